"""Two designs side by side, with an interval on their difference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from sim.estimate.running.stopping import Progress
from sim.model import Model, ModelError
from sim.results import labels
from sim.results.digits import in_words as estimate_in_words
from sim.results.digits import printed
from sim.results.notices import Notice, about_model
from sim.results.result import Estimate
from sim.results.text_tables import Table
from sim.studies.compare import wording
from sim.studies.compare.plots import plot_designs
from sim.studies.differences import change, ends, negated, sign
from sim.studies.evaluate import Evaluation, evaluate, independent, relabelled, step
from sim.studies.measures import COMPLEMENTS, percentile_note
from sim.studies.options import Options
from sim.studies.paired.pairing import Pairing
from sim.studies.paired.runs import numbers
from sim.studies.study import About, Study, in_words, study

COLUMNS = (
    *("measure", "a", "a_low", "a_high", "b", "b_low", "b_high"),
    *("difference", "low", "high", "a_method", "b_method", "pairing_gain"),
)
KINDS = "cost_by_kind"
TOLERANCE = 0.7  # a slight difference is run to this multiple of the precision, relative to the measure
FIRST_PASS = 0.2  # the precision of the runs that only find each measure's method


@dataclass(frozen=True)
class Row:
    """One measure in both designs, and B less A."""

    a: Estimate
    b: Estimate
    gap: Estimate
    methods: tuple[str, str]
    gain: float = math.nan  # from common random numbers, where they were used


def compare_designs(a: Model, b: Model, measures: list[str], how: Options, progress: Progress) -> Study:
    """The study of each measure in two designs, and of its difference."""
    if a.time_unit and b.time_unit and a.time_unit != b.time_unit:
        raise ModelError(
            f"the designs' time_unit differs ({a.time_unit!r} and {b.time_unit!r}); write both in one unit"
        )
    found, warnings = _rows((a, b), measures, how, progress)
    kinds = {name.removeprefix(f"{KINDS}."): row for name, row in found.items() if name not in measures}
    rows = pd.DataFrame(
        [(name, *ends(row.a), *ends(row.b), *ends(row.gap), *row.methods, row.gain) for name, row in found.items()],
        columns=COLUMNS,
    )
    methods = {method for row in found.values() for method in row.methods}
    simulated, time_unit, shown = methods != {"exact"}, a.time_unit or b.time_unit, wording.headline(measures)
    title = f"A: {a.name or 'the first design'}; B: {b.name or 'the second design'}"
    note = f"Bars are {100 * how.confidence:.10g}% intervals." if simulated else "Exact values."
    common = ", with common random numbers" if rows["pairing_gain"].notna().any() else ""
    about = About(
        kind="compare",
        title=title,
        summary=[wording.design_verdict(name, found[name].gap, time_unit) for name in shown]
        + _largest_change(kinds, time_unit),
        method=in_words(list(methods)) + common,
        draw=partial(plot_designs, rows.copy(), shown, title, note, time_unit),
        tables=[_table("measure", {name: found[name] for name in measures}, time_unit, how.confidence)]
        + [_table(_cost_heading(time_unit), kinds, None, how.confidence)] * bool(kinds),
        warnings=warnings,
        seed=how.seed if simulated else None,
        confidence=how.confidence if simulated else None,
    )
    return study(rows, about)


def _rows(
    models: Sequence[Model], measures: list[str], how: Options, progress: Progress
) -> tuple[dict[str, Row], list[Notice]]:
    """A rough first pass finds what is exact. What both designs leave to plain simulation is then paired.

    The kinds of cost follow the measures, as `cost_by_kind.repair`. They come from the same runs as `cost_rate`.
    """
    asked = [*measures, *[KINDS] * ("cost_rate" in measures)]
    first_pass = replace(independent(how, 2), precision=FIRST_PASS, max_events=how.settings.max_events // 20 + 1)
    rough = [evaluate(model, asked, first_pass, step(progress, "first pass", n, 2)) for n, model in enumerate(models)]
    plain = [name for name in asked if all(one.methods[name] == "simulation" for one in rough)]
    within = relabelled(progress, "both designs")
    pairing = Pairing(models, plain, how, within)
    gaps = pairing.gaps(models[0], models[1], plain, pairing.resolved(TOLERANCE), within)
    found = {name: Row(x.first, x.second, x.difference, ("simulation",) * 2, x.gain) for name, x in gaps.items()}
    rest = [name for name in asked if ("cost_rate" if name == KINDS else name) not in found]
    warnings = pairing.notices
    for side, (label, model, one) in enumerate(zip("AB", models, rough, strict=True)):
        warnings += [notice.at(label) for notice in about_model(model)]
        if all(method == "exact" for method in one.methods.values()):
            warnings += [notice.at(label) for notice in one.notices]
        elif again := [name for name in rest if one.methods[name] != "exact"]:
            within = step(progress, f"design {label}", side, 2)
            full = evaluate(model, again, independent(how, 3, side), within, one.method_hint)
            one.measures |= full.measures
            one.breakdowns |= full.breakdowns
            one.methods |= full.methods
            warnings += [notice.at(label) for notice in full.notices]
    for name in rest:
        found |= _unpaired(name, rough[0], rough[1])
    for name, complement in COMPLEMENTS.items():
        if name in found and complement in found:
            found[name] = replace(found[name], gap=negated(found[complement].gap))
    return {name: found[name] for name in measures} | found, warnings


def _unpaired(name: str, a: Evaluation, b: Evaluation) -> dict[str, Row]:
    """A measure's row, or a row for each part of a breakdown. A design that lacks a part has none of it."""
    first, second = (numbers(one, [name]) for one in (a, b))
    pairs = {key: (first.get(key, Estimate(0.0)), second.get(key, Estimate(0.0))) for key in first | second}
    return {key: Row(*pair, change(*pair), (a.methods[name], b.methods[name])) for key, pair in pairs.items()}


def _cost_heading(time_unit: str | None) -> str:
    return labels.with_unit("cost by kind", labels.unit("cost_rate", time_unit))


def _largest_change(kinds: dict[str, Row], time_unit: str | None) -> list[str]:
    """A sentence on the kind of cost that rises most, and the one that falls most."""
    clauses = []
    for side, word in ((1, "more"), (-1, "less")):
        if clear := {name: row.gap for name, row in kinds.items() if sign(row.gap) == side}:
            name = max(clear, key=lambda name: abs(clear[name].value or 0))
            size = printed(clear[name] if side > 0 else negated(clear[name])).value
            clauses.append(f"{name} costs {f'{size} ' + labels.unit('cost_rate', time_unit)}".strip() + f" {word}")
    return [f"In B, {' and '.join(clauses)}."] if clauses else []


def _table(heading: str, found: dict[str, Row], time_unit: str | None, confidence: float) -> Table:
    def cell(name: str, side: str) -> str:
        estimate = getattr(found[name], side)
        if name not in labels.PROBABILITIES:
            return estimate_in_words(estimate)
        rest = getattr(found[COMPLEMENTS[name]], side) if COMPLEMENTS.get(name) in found else None
        value, interval, _ = printed(estimate, probability=True, complement=rest)
        return f"{value} ({interval})" if interval else value

    rows = [
        (
            labels.with_unit(name, labels.unit(name, time_unit)),
            cell(name, "a"),
            cell(name, "b"),
            *printed(row.gap)[:2],
            "paired" if not math.isnan(row.gain) else " / ".join(dict.fromkeys(row.methods)),
        )
        for name, row in found.items()
    ]
    interval = f"{100 * confidence:.10g}% interval"
    return Table((heading, "A", "B", "B - A", interval, "method"), rows, percentile_note(found))
