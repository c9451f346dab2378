"""What a manager asks of a plant, in words and round numbers, for the terminal and the report alike."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sim.measures import MISSION_AMOUNTS
from sim.model import Model, System
from sim.model.analysis.index import model_index
from sim.model.expressions.time_units import size_of
from sim.results import labels
from sim.results.digits import NEARLY_ONE, Estimate, Printed, printed
from sim.results.record import Record
from sim.results.requests import USUAL_PERCENTILES

MANY_COMPONENTS = 20
MOST_CAUSES = 10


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


def long_run(result: Record) -> list[Headline]:
    """Availability in per cent, and the hours down and the stops in a year if the unit of time is known."""
    year, stops = size_of("year", result.model.time_unit), _stops(result)
    wanted: list[tuple[str, str, float | None]] = [
        ("production_availability", "Production availability", None),
        ("availability", "Time up, at any output" if "production_loss" in result.measures else "Availability", None),
    ]
    if year:
        wanted += [
            ("unavailability", "Hours down a year", 8760),
            ("planned_down", "Planned hours among them", 8760),
            ("failure_frequency", f"{stops} a year", float(year)),
        ]
    return [
        _headline(name, label, result.measures[name], factor)
        for name, label, factor in wanted
        if name in result.measures and result.measures[name].value is not None
    ]


def missions(result: Record) -> dict[str, list[Headline]]:
    """For an average, a typical and a bad mission from new: the production lost, the time down and the stops."""
    hour, mission = size_of("hour", result.model.time_unit), mission_name(result)
    time = "Hours down" if hour else labels.with_unit("Time down", result.model.time_unit)
    down, failures, loss = MISSION_AMOUNTS
    amounts = [(loss, "Production lost", None), (down, time, float(1 / (hour or 1))), (failures, _stops(result), 1)]
    typical, bad = USUAL_PERCENTILES
    kinds = {f"_p{typical}": f"A typical {mission} (P{typical})", f"_p{bad}": f"A bad {mission} (P{bad})"}
    found = {
        kind: [
            _headline(name + suffix, label, result.measures[name + suffix], factor)
            for name, label, factor in amounts
            if name + suffix in result.measures
        ]
        for suffix, kind in {"": f"The average {mission}", **kinds}.items()
    }
    return {kind: figures for kind, figures in found.items() if figures}


def mission_name(result: Record) -> str:
    """The word for one mission: "year" if it is a year long."""
    year, horizon = size_of("year", result.model.time_unit), result.run.get("horizon")
    return "year" if year and horizon and math.isclose(horizon, year) else "mission"


def rankings(result: Record) -> Iterator[Ranking]:
    """The largest causes of lost production, or else of down time, and then the same by area."""
    produces = any(name.startswith("production_loss_share") for name in result.breakdowns)
    base, loss = ("production_loss_share", "lost production") if produces else ("down_time_share", "down time")
    described = labels.descriptions(result.model)
    for name, title in ((base, f"Largest causes of {loss}"), (f"{base}_by_area", f"{loss.capitalize()} by area")):
        parts = result.breakdowns.get(name, {})
        rows = [
            _headline(part, described.get(part, "") if name == base else "", share, None)
            for part, share in labels.largest(parts, MOST_CAUSES).items()
            if share.value
        ]
        if rows:
            yield Ranking(name, title, rows, len(parts))


def _stops(result: Record) -> str:
    return "Unplanned stops" if model_index(result.model).has_planned_work else "Stops"


def _headline(name: str, label: str, estimate: Estimate, factor: float | None) -> Headline:
    """With no factor, the estimate is a share, which is given in per cent."""
    if factor is None and estimate.value is not None and 0 < 1 - estimate.value < NEARLY_ONE / 100:
        text = printed(estimate, probability=True)  # too many nines to count
    elif factor == 1:
        text = labels.shown(name, {name: estimate})
    else:
        numbers = estimate.value, estimate.low, estimate.high
        text = printed(Estimate(*(None if x is None else x * (100 if factor is None else factor) for x in numbers)))
        if factor is None:
            text = Printed(*(f"{words}%" if words[-1:].isdigit() else words for words in text))
    return Headline(name, label, text.value, text.interval)
