"""What a manager asks of a plant, in words and round numbers, for the terminal and the report alike."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sim.measures import MISSION_AMOUNTS, POOLED
from sim.model import Model, System
from sim.model.analysis.index import model_index
from sim.model.expressions.time_units import size_of
from sim.results import labels, periods
from sim.results.digits import NEARLY_ONE, Estimate, Printed, printed, scaled
from sim.results.leading import CAUSES_OF, MOST_PARTS, leading_loss
from sim.results.record import Record
from sim.results.requests import USUAL_PERCENTILES

MANY_COMPONENTS = 20
HOURS_A_YEAR = 8760


class Amount(NamedTuple):
    """What a measure is called in a headline, and the factor to that unit. With none, it is a share, in per cent."""

    label: str
    factor: float | None = None


class Headline(NamedTuple):
    """A figure in words, such as "Hours down a year". `name` is the measure or the part that it comes from."""

    name: str
    label: str
    value: str
    interval: str


@dataclass(frozen=True)
class Ranking:
    """The largest parts of the breakdown `name`, out of `count`. A cause's label is its description, if it has one."""

    name: str
    title: str
    rows: list[Headline]
    count: int


def is_plant(model: Model) -> bool:
    """Whether it is a system with a demand, a maintenance plan, areas, descriptions or many components."""
    if not isinstance(model, System):
        return False
    parts = model_index(model)
    many = len(model.components) >= MANY_COMPONENTS
    return bool(many or model.demand or parts.has_plan or parts.areas or labels.descriptions(model))


def stops_name(model: Model) -> str:
    """What system failures are called, where planned work may stop the system too."""
    return "Unplanned stops" if model_index(model).has_planned_work else "Stops"


def down_time_scale(model: Model) -> tuple[float, str]:
    """The factor and the unit of down time: hours, if the model's unit can be turned into them."""
    hour = size_of("hour", model.time_unit)
    return (float(1 / hour), "h") if hour else (1, model.time_unit or "")


def yearly(model: Model) -> dict[str, Amount]:
    """The long-run measures that are given as amounts a year; none if the unit of time is not known."""
    if not (year := size_of("year", model.time_unit)):
        return {}
    return {
        "unavailability": Amount("Hours down a year", HOURS_A_YEAR),
        "planned_down": Amount("Planned hours among them", HOURS_A_YEAR),
        "failure_frequency": Amount(f"{stops_name(model)} a year", float(year)),
    }


def long_run(result: Record) -> list[Headline]:
    """Availability in per cent, and the hours down and the stops in a year if the unit of time is known."""
    wanted = {
        "production_availability": Amount("Production availability"),
        "availability": Amount("Time up, at any output" if "production_loss" in result.measures else "Availability"),
        **yearly(result.model),
    }
    if (year := size_of("year", result.model.time_unit)) and getattr(result.model, "demand_unit", None):
        unit, factor = labels.display("lost_amount", result.model)
        wanted["loss_rate"] = Amount(labels.with_unit("Amount lost a year", unit), factor * float(year))
    return [
        _headline(name, amount, result.measures[name])
        for name, amount in wanted.items()
        if name in result.measures and result.measures[name].value is not None
    ]


def missions(result: Record) -> dict[str, list[Headline]]:
    """For an average, a median and a bad mission from new: the production lost, the time down and the stops."""
    down, failures, loss = MISSION_AMOUNTS
    amounts = _losses(result.model, loss, down) | {failures: Amount(stops_name(result.model), 1)}
    mission = "first year" if mission_name(result) == "year" else "mission"
    return _by_kind(result, amounts, mission)


def pooled(result: Record) -> dict[str, list[Headline]]:
    """For a typical and a bad period of the mission: the production lost and the time down."""
    return _by_kind(result, _losses(result.model, *POOLED), periods.name_of(result.model, result.run.get("by")))


def _losses(model: Model, loss: str, down: str) -> dict[str, Amount]:
    factor, unit = down_time_scale(model)
    time = "Hours down" if unit == "h" else labels.with_unit("Time down", unit)
    return {loss: Amount("Production lost"), down: Amount(time, factor)}


def _by_kind(result: Record, amounts: dict[str, Amount], span: str) -> dict[str, list[Headline]]:
    middle, bad = USUAL_PERCENTILES
    usual = "The median" if mission_name(result) == "year" else "A typical"  # a first year is not typical of a life
    kinds = {
        "": f"The average {span}",
        f"_p{middle}": f"{usual} {span} (P{middle})",
        f"_p{bad}": f"A bad {span} (P{bad})",
    }
    found = {
        kind: [
            _headline(name + suffix, amount, result.measures[name + suffix])
            for name, amount in amounts.items()
            if name + suffix in result.measures
        ]
        for suffix, kind in kinds.items()
    }
    return {kind: figures for kind, figures in found.items() if figures}


def mission_name(result: Record) -> str:
    """The word for one mission: "year" if it is a year long."""
    year, horizon = size_of("year", result.model.time_unit), result.run.get("horizon")
    return "year" if year and horizon and math.isclose(horizon, year) else "mission"


def rankings(result: Record) -> Iterator[Ranking]:
    """The largest causes of lost production, or else of down time, and then the same by area."""
    produces = any(name.startswith("production_loss_share") for name in result.breakdowns)
    base = leading_loss(produces).causes
    loss, described = CAUSES_OF[base], labels.descriptions(result.model)
    for name, title in ((base, f"Largest causes of {loss}"), (f"{base}_by_area", f"{loss.capitalize()} by area")):
        parts = result.breakdowns.get(name, {})
        rows = [
            _headline(part, Amount(described.get(part, "") if name == base else ""), share)
            for part, share in labels.largest(parts, MOST_PARTS).items()
            if share.value
        ]
        if rows:
            yield Ranking(name, title, rows, len(parts))


def _headline(name: str, amount: Amount, estimate: Estimate) -> Headline:
    label, factor = amount
    if factor is None and estimate.value is not None and 0 < 1 - estimate.value < NEARLY_ONE / 100:
        text = printed(estimate, probability=True)  # too many nines to count
    elif factor == 1:
        text = labels.shown(name, {name: estimate})
    else:
        text = printed(scaled(estimate, 100 if factor is None else factor))
        if factor is None:
            text = Printed(*(f"{words}%" if words[-1:].isdigit() else words for words in text))
    return Headline(name, label, text.value, text.interval)
