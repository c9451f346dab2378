"""What each measure is: its description, its unit, and whether it is a probability."""

from collections.abc import Iterable, Mapping

from sim.measures import percentile
from sim.model import Diagram, Model, System
from sim.results.digits import Estimate, Printed, printed, printed_count
from sim.results.record import Record

PROBABILITIES = frozenset(
    {
        "availability",
        "unavailability",
        "normal",
        "degraded",
        "idle",
        "reliability",
        "interval_availability",
        "mission_availability",
        "state_probability",
        "planned_down",
        "production_availability",
        "production_loss",
        "mission_production_availability",
        "mission_production_loss",
    }
)
PERCENTILES = "P90 is the value that 90% of missions stay at or under; some industries mean the opposite by it."

_UNITS = {
    "mtsf": "{}",
    "mean_up_time": "{}",
    "mean_down_time": "{}",
    "mean_queue_time": "{}",
    "mtsf_from": "{}",
    "tsf_variance": "{}^2",
    "tsf_variance_from": "{}^2",
    "profit_rate": "per {}",
    "failure_frequency": "1/{}",
    "repair_frequency": "1/{}",
    "crew_visits": "1/{}",
    "cost_rate": "per {}",
    "cost_by_kind": "per {}",
    "mean_part_wait": "{}",
    "mission_down_time": "{}",
    "tsf": "{}",
}

_TITLES = {
    "first_failure_share": "Share of first system failures",
    "down_time_share": "Share of down time",
    "state_probability": "Long-run probability of each state",
    "mean_queue_time": "Mean time in the queue",
    "mtsf": "Mean time to system failure",
    "tsf_variance": "Variance of the time to system failure",
    "tsf": "Time to the first system failure",
    "planned_down": "Share of time in planned stops",
    "production_loss_share": "Share of lost production",
    "output_level": "Share of time at each output",
    "stockout_share": "Share of jobs that wait for a part",
    "mean_part_wait": "Mean wait for a part that is out of stock",
    "mean_stock": "Mean number of parts in stock",
    "outage_stage_share": "Where the units' time out of service goes",
    "down_stage_share": "Where the down time goes",
    "mission_down_time": "Down time in a mission",
    "mission_failures": "System failures in a mission",
    "mission_production_loss": "Share of production lost in a mission",
}


def title(name: str) -> str:
    """A measure's name in words, for a heading."""
    if spread := percentile(name):
        return f"{title(spread.quantity)}, P{100 * spread.share:.6g}"
    base, _, grouping = name.rpartition("_by_")
    if base in _TITLES:
        return f"{_TITLES[base]}, by {grouping}"
    return _TITLES.get(name, name.replace("_", " ").capitalize())


def unit(name: str, time_unit: str | None, *, model: Model | None = None) -> str:
    """The unit of a measure; empty if it has none, or if the unit of time is not named.

    A measure of the user's own has its unit only if the `model` is given.
    """
    own = model.measures.get(name) if isinstance(model, Diagram) else None
    form = "1/{}" if own and own.count is not None else _UNITS.get((percentile(name) or (name,))[0], "")
    return form.format(time_unit) if time_unit else ""


def percentile_note(names: Iterable[str]) -> str:
    """What to print beside these measures, if a percentile is among them."""
    return PERCENTILES if any(map(percentile, names)) else ""


def descriptions(model: Model) -> dict[str, str]:
    """The description of each component, shock and mode that has one, under its name in the breakdowns."""
    if not isinstance(model, System):
        return {}
    found = {name: shock.description for name, shock in model.shocks.items()}
    for name, part in model.components.items():
        found[name] = part.description
        found |= {f"{name}.{title}": part.of_mode(mode, "description") for title, mode in part.modes.items()}
    return {name: text for name, text in found.items() if text}


def with_unit(label: str, unit: str | None) -> str:
    """The label, with the unit in brackets if there is one."""
    return f"{label} ({unit})" if unit else label


def interval_name(result: Record) -> str:
    """The heading for a result's intervals, such as "95% interval"."""
    confidence = result.run.get("confidence")
    return f"{100 * confidence:.10g}% interval" if confidence else "interval"


def shown(name: str, measures: Mapping[str, Estimate]) -> Printed:
    """One of the measures, rounded. An availability takes its digits from the unavailability, which keeps more."""
    if name.startswith("mission_failures_p"):
        return printed_count(measures[name])
    complement = measures.get("unavailability") if name == "availability" else None
    return printed(measures[name], probability=name in PROBABILITIES, complement=complement)


def largest(parts: dict[str, Estimate], most: int) -> dict[str, Estimate]:
    """At most `most` parts of a breakdown, the largest first."""
    return dict(sorted(parts.items(), key=lambda part: -(part[1].value or 0))[:most])
