"""A life's cumulative hazard H = -log(survival), from which `ageing.py` draws the rest of a life of some age."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Floats
from sim.engines.kernel.tables.builder import Tables
from sim.model.distributions import Distribution, Weibull
from sim.model.distributions.base import endless_chance, has_density

HIGHEST = 640.0  # a float holds little less than the chance of survival at this H
ERROR = 1e-4  # in H between two knots, which is the relative error of a chance; it grows with H beyond 10
TRIES = 8  # new lives that are drawn before the knots are used
HALVINGS = 45
MOST_KNOTS = 8192

Probe = Callable[[Floats, Floats, Floats], tuple[Floats, NDArray[np.bool_]]]


def add_hazard(tables: Tables, time: Distribution) -> int:
    """Beyond the last knot, H goes on as a power of the age. That is exact for a Weibull life, which needs none.

    Knots would blur a fixed or listed life, so that is drawn until one outlasts the age.
    """
    if not has_density(time):
        return tables.add("hazards", tries=2**31 - 1)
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
    spans = {"first": first, "end": tables.size("knots"), "tries": TRIES * (first < tables.size("knots"))}
    return tables.add("hazards", age=age * ticks, level=level, power=power, shift=time.shift * ticks, **spans)


def halve_gaps(x: Floats, y: Floats, probe: Probe, *, halvings: int, most_knots: int) -> tuple[Floats, Floats]:
    """Add knots to a rising curve, by halving each gap across which it bends.

    `probe(middle, low, high)` is given the gaps' middles and the values at their ends. It returns the values at the
    middles, and which gaps are bent.
    """
    doubtful = np.arange(len(x) - 1)
    for _ in range(halvings):
        middle = (x[doubtful] + x[doubtful + 1]) / 2
        found, bent = probe(middle, y[doubtful], y[doubtful + 1])
        bent &= (x[doubtful] < middle) & (middle < x[doubtful + 1])
        if not bent.any() or len(x) > most_knots:
            break
        places = doubtful[bent] + 1
        x, y = np.insert(x, places, middle[bent]), np.insert(y, places, found[bent])
        places += np.arange(len(places))
        doubtful = np.sort(np.concatenate([places - 1, places]))
    return x, np.maximum.accumulate(y)


def _knots(time: Distribution) -> tuple[Floats, Floats]:
    """Begin with ages of every size, and halve each gap across which H is not straight, or passes out of reach."""

    def probe(middle: Floats, low: Floats, high: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        found = np.clip(_level(time, middle), low, high)
        bent = abs(found - (low + high) / 2) > ERROR * np.maximum(found / 10, 1) ** 2
        return found, (bent | (high == HIGHEST)) & (low < HIGHEST)

    ages = np.unique([0.0, *(time.support()[0] + time.typical() * np.array([0, *2.0 ** np.arange(-30, 90)]))])
    ages, levels = halve_gaps(ages, _level(time, ages), probe, halvings=HALVINGS, most_knots=MOST_KNOTS)
    return ages[levels < HIGHEST], levels[levels < HIGHEST]


def _level(time: Distribution, ages: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log(time.sf(ages)), HIGHEST)
