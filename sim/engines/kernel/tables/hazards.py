"""A life's cumulative hazard H = -log(survival), from which `ageing.py` draws the rest of a life of some age."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Floats
from sim.engines.kernel.runtime.memory import NONE
from sim.engines.kernel.tables.builder import Tables
from sim.model.distributions import Distribution, Weibull
from sim.model.distributions.base import endless_chance, has_density

HIGHEST = 640.0  # a float holds little less than the chance of survival at this H
ERROR = 1e-4  # in H between two knots, which is the relative error of a chance; it grows with H beyond 10
PAIRED_ERROR, PAIRED_HIGHEST = 1e-6, 30.0  # the same two for a table from which every time is drawn
TRIES = 8  # new lives that are drawn before the knots are used
HALVINGS = 45
MOST_KNOTS = 8192

Probe = Callable[[Floats, Floats, Floats], tuple[Floats, NDArray[np.bool_]]]


def add_hazard(tables: Tables, time: Distribution, error: float = ERROR, highest: float = HIGHEST) -> int:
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
        ages, levels = _knots(time, error, highest)
        for age, level in zip(ages.tolist(), levels.tolist(), strict=True):
            tables.add("knots", age=age * ticks, level=level)
        half = float(np.interp(level / 2, levels, ages))
        stretch = math.log((age - time.shift) / (half - time.shift))
        power = 0.0 if endless_chance(time) else math.log(2) / stretch if stretch else math.inf
    spans = {"first": first, "end": tables.size("knots"), "tries": TRIES * (first < tables.size("knots"))}
    return tables.add("hazards", age=age * ticks, level=level, power=power, shift=time.shift * ticks, **spans)


def add_inverse(tables: Tables, time: Distribution) -> int:
    """The table from which a paired run draws a time, as the age at an exponential level. Some times have none.

    A listed time has two knots for each value. A sum's survival takes too long to work out at so many ages.
    """
    if atoms := time._atoms():
        order, first = np.argsort(atoms.values), tables.size("knots")
        levels = [*(-np.log(np.cumsum(atoms.chances[order][::-1])[::-1])).tolist(), HIGHEST]
        for age, ends in zip(tables.ticks.exactly(atoms.values[order]).tolist(), pairwise(levels), strict=True):
            for level in ends:
                tables.add("knots", age=age, level=level)
        return tables.add("hazards", level=HIGHEST, first=first, end=tables.size("knots"))
    return add_hazard(tables, time, PAIRED_ERROR, PAIRED_HIGHEST) if has_density(time) and not _has_sum(time) else NONE


def _has_sum(time: Distribution) -> bool:
    return time.dist == "sum" or any(map(_has_sum, getattr(time, "parts", ())))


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


def _knots(time: Distribution, error: float, highest: float) -> tuple[Floats, Floats]:
    """Begin with ages of every size, and halve each gap across which H is not straight, or passes out of reach."""

    def probe(middle: Floats, low: Floats, high: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        found = np.clip(_level(time, middle, highest), low, high)
        bent = abs(found - (low + high) / 2) > error * np.maximum(found / 10, 1) ** 2
        return found, (bent | (high == highest)) & (low < highest)

    ages = np.unique([0.0, *(time.support()[0] + time.typical() * np.array([0, *2.0 ** np.arange(-30, 90)]))])
    ages, levels = halve_gaps(ages, _level(time, ages, highest), probe, halvings=HALVINGS, most_knots=MOST_KNOTS)
    return ages[levels < highest], levels[levels < highest]


def _level(time: Distribution, ages: Floats, highest: float) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log(time.sf(ages)), highest)
