"""Cutting a mission into periods, and what to say of a mission that misses or lands on the dates of planned work."""

import math

from sim.model import Model, ModelError, System
from sim.model.analysis.index import model_index
from sim.model.analysis.scales import default_times, simplest
from sim.model.errors import listed
from sim.model.expressions.time_units import recognised, size_of
from sim.results.notices import Notice
from sim.results.record import Record

MAX_PERIODS = 10_000
ROUNDING = 1e-9  # of a period: what is left over below this is a rounding error, and no further period
POINT_CURVES = frozenset({"availability", "normal", "degraded", "idle", "production_availability", "production_loss"})


def whole_periods(horizon: float, length: float) -> int:
    """The number of periods of this length that fit into the mission."""
    return math.floor(horizon / length + ROUNDING)


def cut(horizon: float, length: float) -> tuple[float, ...]:
    """The edges of the periods, from 0 to the horizon. They are exact fractions, so that twelve months make a year."""
    step, count = simplest(length), max(math.ceil(horizon / length - ROUNDING), 1)
    return (*(float(number * step) for number in range(count)), horizon)


def check_length(horizon: float | None, length: float) -> None:
    """Refuse a `by` that does not cut the mission into a fair number of periods."""
    if horizon is None:
        raise ModelError('by: it cuts a mission into periods, so it needs a horizon, as in --horizon "20 years"')
    if horizon / length > MAX_PERIODS + ROUNDING:
        raise ModelError(
            f"by: {horizon / length:,.6g} periods are too many, and the limit is {MAX_PERIODS:,}; "
            f"give a period of at least {horizon / MAX_PERIODS!r}, or a shorter horizon"
        )
    if not whole_periods(horizon, length):
        raise ModelError(f"by: a period of {length:.10g} is longer than the horizon of {horizon:.10g}; shorten it")


def name_of(model: Model, length: float | None) -> str:
    """The word for a period of this length: "year", "month", "week", "day", or else "period"."""
    for word in ("year", "month", "week", "day") if length and recognised(model.time_unit) else ():
        if math.isclose(length or 0, size_of(word, model.time_unit) or 0):
            return word
    return "period"


def usual_length(model: Model, horizon: float) -> float:
    """The period of a plot for which none was given: a year in a life of some years, and else a twelfth of it."""
    year = size_of("year", model.time_unit)
    return float(year if year and 4 <= horizon / year <= 100 else simplest(horizon) / 12)


def has_dates(model: Model) -> bool:
    """Whether it is a system with planned work on a calendar."""
    return isinstance(model, System) and bool(model_index(model).first_dates)


def misleading_curves(result: Record) -> frozenset[str]:
    """The curves at times that nobody chose, if those may land on the dates of planned work."""
    chosen = result.times != default_times(result.model, result.run.get("horizon")) if result.times else True
    return frozenset() if chosen or not has_dates(result.model) else POINT_CURVES.intersection(result.curves)


def work_left_out(model: Model, horizon: float) -> list[Notice]:
    """A notice if the mission ends before some planned work has come for the first time."""
    late = [(owner, date) for owner, date in model_index(model).first_dates if date >= horizon * (1 - ROUNDING)]
    if not late:
        return []
    last = f"{max(date for _, date in late):.10g} {model.time_unit or ''}".strip()
    text = (
        f"Some planned work on {listed(dict(late), most=4)} first falls due at or after the horizon, so the mission's "
        f"figures leave it out. To include it, give a horizon above {last}; --by then shows each period."
    )
    return [Notice("outside_horizon", text)]
