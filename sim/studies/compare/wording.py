"""The conclusions of a comparison, which claim a difference only where an interval shows one."""

import math
from collections.abc import Mapping, Sequence

from sim.measures import percentile
from sim.results import labels
from sim.results.digits import in_words, printed
from sim.results.result import Estimate
from sim.studies.compare.variants import EXPONENTIAL, GIVEN, Shape
from sim.studies.differences import among, ends, is_exact, sign
from sim.studies.measures import COMPLEMENTS

_NOUNS = {
    "mtsf": "MTSF",
    "availability": "long-run availability",
    "tsf_variance": "the variance of the time to failure",
    **{name: f"the {name} share of time" for name in ("normal", "degraded", "idle")},
}


def headline(measures: Sequence[str]) -> list[str]:
    """Availability tells nothing that unavailability does not tell more clearly."""
    return [name for name in measures if COMPLEMENTS.get(name) not in measures]


def percent(error: Estimate) -> str:
    """A relative error in per cent, with its interval."""
    if error.value is None:
        return "undefined"
    if is_exact(error):
        return f"{float(f'{100 * error.value:.3g}'):g}%"
    value, interval, _ = printed(Estimate(*(100 * end for end in ends(error))))
    if not interval or interval == "no spread":
        return f"{value}%"
    return f"{value}% ({interval.replace(' to ', '% to ')}%)"


def exponential_verdict(errors: Mapping[str, Mapping[Shape, Estimate]], as_given: bool, confidence: float) -> str:
    """`errors` holds the exponential's error against each shape, by measure.

    A model whose repairs are exponential `as_given` says nothing of the true shape, so it is held against them all.
    """
    truths = {
        name: {
            shape: error for shape, error in row.items() if shape is not EXPONENTIAL and as_given != (shape is GIVEN)
        }
        for name, row in errors.items()
    }
    count = sum(not is_exact(error) for row in truths.values() for error in row.values())
    clauses, unchanged = [], []
    for name, row in truths.items():
        if all(error == Estimate(0.0) for error in errors[name].values()):
            unchanged.append(_noun("availability" if name == "unavailability" else name))
        else:
            clauses.append(_clause(_noun(name), {shape: among(x, count, confidence) for shape, x in row.items()}))
    if unchanged:
        verb = "does" if len(unchanged) == 1 else "do"
        clauses.append(f"is harmless for {' and '.join(unchanged)}, which {verb} not change with the shape")
    return f"Assuming exponential repair {'; it '.join(clauses)}."


def design_verdict(name: str, gap: Estimate, time_unit: str | None) -> str:
    """A sentence on how the designs differ in one measure."""
    noun, unit = _noun(name), labels.unit(name, time_unit)
    unit = f" {unit}" if unit else ""
    if gap.value is None:
        return f"The difference in {noun} is undefined, since a value is infinite or unknown."
    if gap == Estimate(0.0):
        return f"A and B do not differ in {noun}."
    if not sign(gap):
        return f"No difference in {noun} is shown: B - A is {in_words(gap)}{unit}."
    return f"B {'raises' if sign(gap) > 0 else 'lowers'} {noun} by {in_words(_size(gap))}{unit}."


def _clause(noun: str, errors: Mapping[Shape, Estimate]) -> str:
    known = {shape: error for shape, error in errors.items() if error.value is not None}
    if not known:
        return f"has no percentage error in {noun}, which is infinite, unknown or near zero"
    claims = []
    for side, verb in ((1, "overstates"), (-1, "understates")):
        if clear := {shape: _size(error) for shape, error in known.items() if sign(error) == side}:
            worst = max(clear, key=lambda shape: ends(clear[shape])[1])
            condition = "" if worst is GIVEN else f" if repair is really {worst}"
            claims.append(f"{verb} {noun} by {percent(clear[worst])}{condition}")
    if claims:
        return " and ".join(claims)
    bound = max(abs(end) for error in known.values() for end in ends(error))
    if bound == 0:
        return f"gets {noun} right for the repairs as given" if GIVEN in known else f"gets {noun} right where known"
    if math.isinf(bound) or len(known) < len(errors):
        return f"makes no error in {noun} that this run could measure"
    limit = printed(Estimate(None, 0, 100 * bound)).value
    return f"makes no error in {noun} that this run could detect ({limit}%)"


def _size(estimate: Estimate) -> Estimate:
    """An estimate that is clear of zero, without its sign."""
    value, low, high = ends(estimate)
    if value > 0:
        return estimate
    return Estimate(-value) if is_exact(estimate) else Estimate(-value, -high, -low)


def _noun(name: str) -> str:
    return _NOUNS.get(name, name if percentile(name) else name.replace("_", " "))
