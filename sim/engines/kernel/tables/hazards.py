"""A life's cumulative hazard H = -log(survival), from which `ageing.py` draws the rest of a life of some age."""

import math

import numpy as np

from sim.engines.contract import Floats
from sim.engines.kernel.tables.builder import Tables
from sim.model.distributions import Distribution, Weibull
from sim.model.distributions.base import endless_chance

HIGHEST = 640.0  # a float holds little less than the chance of survival at this H
ERROR = 1e-4  # in H between two knots, which is the relative error of a chance; it grows with H beyond 10
HALVINGS = 45
MOST_KNOTS = 8192


def add_hazard(tables: Tables, time: Distribution) -> int:
    """Beyond the last knot, H goes on as a power of the age. That is exact for a Weibull life, which needs none."""
    ticks, first = tables.ticks_per_unit, tables.size("knots")
    if isinstance(time, Weibull):
        power, scale = time.shape_and_scale
        age, level = time.shift + scale, 1.0
    else:
        ages, levels = _knots(time)
        for age, level in zip(ages.tolist(), levels.tolist(), strict=True):
            tables.add("knots", age=age * ticks, level=level)
        half = float(np.interp(level / 2, levels, ages))
        stretch = math.log((age - time.shift) / (half - time.shift))
        power = 0.0 if endless_chance(time) else math.log(2) / stretch if stretch else math.inf
    spans = {"first": first, "end": tables.size("knots")}
    return tables.add("hazards", age=age * ticks, level=level, power=power, shift=time.shift * ticks, **spans)


def _knots(time: Distribution) -> tuple[Floats, Floats]:
    """Begin with ages of every size, and halve each gap across which H is not straight, or passes out of reach."""
    ages = np.unique([0.0, *(time.support()[0] + time.typical() * np.array([0, *2.0 ** np.arange(-30, 90)]))])
    levels = _level(time, ages)
    doubtful = np.flatnonzero(levels[:-1] < HIGHEST)
    for _ in range(HALVINGS):
        middle, straight = ((values[doubtful] + values[doubtful + 1]) / 2 for values in (ages, levels))
        found = np.clip(_level(time, middle), levels[doubtful], levels[doubtful + 1])
        bent = (abs(found - straight) > ERROR * np.maximum(found / 10, 1) ** 2) | (levels[doubtful + 1] == HIGHEST)
        bent &= (ages[doubtful] < middle) & (middle < ages[doubtful + 1]) & (levels[doubtful] < HIGHEST)
        if not bent.any() or len(ages) > MOST_KNOTS:
            break
        places = doubtful[bent] + 1
        ages, levels = np.insert(ages, places, middle[bent]), np.insert(levels, places, found[bent])
        places += np.arange(len(places))
        doubtful = np.sort(np.concatenate([places - 1, places]))
    levels = np.maximum.accumulate(levels)
    return ages[levels < HIGHEST], levels[levels < HIGHEST]


def _level(time: Distribution, ages: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log(time.sf(ages)), HIGHEST)
