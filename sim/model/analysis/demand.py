"""A system's demand in its own unit. The methods count lost output in shares of the greatest demand."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.model import Demand, Model, System
from sim.model.expressions.time_units import recognised, size_of

ROUNDING = 1e-12  # of the time since 0
_RATE = re.compile(r"(.*\S)\s*(?:/|\sper\s)\s*(\S+)")  # such as t/day


class RateUnit(NamedTuple):
    """A `demand_unit` such as t/day: its amount, its time, and the length of that in the model's unit."""

    amount: str
    time: str
    length: float


def rate_unit(model: Model) -> RateUnit | None:
    """The parts of the demand's unit, if it ends in a known time."""
    rate = _RATE.fullmatch((getattr(model, "demand_unit", None) or "").strip())
    length = size_of(rate[2], model.time_unit) if rate and recognised(rate[2]) else None
    return RateUnit(rate[1], rate[2], float(length)) if rate and length else None


def greatest_demand(model: Model) -> float:
    """The most that is ever demanded; 0 for a model with no demand."""
    return model.greatest_demand if isinstance(model, System) and model.demand else 0.0


def steps_of(model: Model) -> Demand | None:
    """The model's demand, if that varies."""
    return model.varying_demand if isinstance(model, System) else None


def relative_demand(model: Model) -> float:
    """The long-run mean of the demand, over the greatest."""
    return float(np.mean(steps.values) / max(steps.values)) if (steps := steps_of(model)) else 1.0


def relative_demands(model: Model, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.float64]:
    """The same from each start to its end; 1 over no time at all."""
    times = np.array(np.broadcast_arrays(starts, ends), dtype=float)
    lengths = times[1] - times[0]
    if not (steps := steps_of(model)):
        return np.ones_like(lengths)
    totals = np.append(0, np.cumsum(steps.values)) * steps.step / max(steps.values)
    rounds, phases = np.divmod(times, steps.period)
    within = np.interp(phases, steps.step * np.arange(len(totals)), totals)
    amounts = (rounds[1] - rounds[0]) * totals[-1] + (within[1] - within[0])
    amounts = np.where(amounts > ROUNDING * times[1], amounts, 0)
    return np.divide(amounts, lengths, out=np.ones_like(lengths), where=lengths > 0).clip(0, 1)


def demanded(model: Model, edges: ArrayLike) -> NDArray[np.float64]:
    """The amount that is demanded from each of these times to the next."""
    times = np.asarray(edges, dtype=float)
    return greatest_demand(model) * np.diff(times) * relative_demands(model, times[:-1], times[1:])
