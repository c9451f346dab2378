"""Both engines count time in whole ticks, so that their sums are exact: 0.1 + 0.2 ties with 0.3."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.model import Model, ModelError, System
from sim.model.analysis.fractions import simple_fraction
from sim.model.analysis.index import model_index, timers
from sim.model.distributions import Distribution

RESOLUTION = 2**30  # the least number of ticks in the model's shortest typical time
LONGEST = 1e280  # in ticks; sums of many such times are still finite
ROUNDING = 2.0**-50  # the relative error of a sum of a few decimals in floating point
SPEED_CHANGES = 4  # how many changes of speed in one life the ticks are chosen to hold exactly, if there is room
SAMPLE_SIZE = 10  # a distribution with more fixed values than this is taken for a sample of measurements


class Ticks(NamedTuple):
    """`per_unit` ticks make a unit of time: `grid`, the fixed times' common denominator, times a power of 2."""

    per_unit: float
    grid: int

    def exactly(self, times: ArrayLike) -> NDArray[np.float64]:
        """Times in whole ticks; one that lies on the grid but for a rounding error is put on it."""
        times = np.asarray(times, dtype=float)
        with np.errstate(over="ignore", invalid="ignore"):
            steps = times * self.grid
            whole = np.rint(steps)
            return np.rint(np.where(abs(steps - whole) <= ROUNDING * steps, whole, steps) * (self.per_unit / self.grid))

    def sample(self, time: Distribution, rng: np.random.Generator, size: int) -> NDArray[np.float64]:
        """Independent draws of `time`, in whole ticks. A plain product can miss the grid only if it is huge."""
        times = time.sample(rng, size)
        with np.errstate(over="ignore"):
            ticks = np.rint(times * self.per_unit)
        return self.exactly(times) if ticks.max() * ROUNDING > 0.25 and time.fixed_times() else ticks

    def with_fraction(self, time: float) -> int | Fraction | float:
        """A time that the ticks were not chosen for. It keeps its fraction of a tick where that could matter."""
        ticks = time * self.per_unit
        if not math.isfinite(ticks):
            return ticks
        if ticks % 1 == 0 and ticks * ROUNDING <= 0.25:
            return int(ticks)
        meant = _fraction(time, largest_denominator=1000)
        if meant is None and ticks >= 2**20:
            return round(ticks)
        exact = (meant or Fraction(float(time))) * Fraction(self.per_unit)
        return exact.numerator if exact.denominator == 1 else exact


def ticks_of(model: Model) -> Ticks:
    """A tick is tiny beside every time in the model, and divides its fixed times where they are simple fractions."""
    found = timers(model)
    typical = [timer.time.typical() / timer.copies for timer in found]
    shortest = min((time for time in typical if 0 < time < math.inf), default=1.0)
    longest = max((time for time in typical if time < math.inf), default=1.0)
    if not 1e-100 <= shortest <= 1e100 or longest > 1e100:
        raise ModelError("the model has times below 1e-100 or above 1e100, which cannot be simulated; rescale them")
    fixed = sorted({value for timer in found for value in timer.time.fixed_times()})
    exact = (*fixed[:1000], *_dates(model)[:1000], *model_index(model).drain_times)
    denominators = [(_fraction(value) or 1).denominator for value in exact]
    if fixed and isinstance(model, System):
        denominators += [_speed_factor(part.spare_speed) for part in model.components.values()]
    grid = 1
    for denominator in sorted(set(denominators)):
        if math.lcm(grid, denominator) * shortest <= RESOLUTION:
            grid = math.lcm(grid, denominator)
    for factor in _changing_speeds(model) * SPEED_CHANGES if fixed else ():
        if grid * factor * shortest <= RESOLUTION / 2**8:  # leaves some factors of 2 as well
            grid *= factor
    return Ticks(grid * 2.0 ** math.ceil(math.log2(RESOLUTION / (grid * shortest))), grid)


def inexact_times(model: Model) -> list[float]:
    """The fixed times that ticks cannot hold exactly, so that a tie with one may be missed. They are in rising order.

    Measurements with all their digits are left out, since they tie only with themselves.
    """
    ticks, longest, found = ticks_of(model), _longest_exact(model), set()
    for time in {id(timer.time): timer.time for timer in timers(model)}.values():
        values = time.fixed_times()[:1000]
        for value, count in zip(values, ticks.exactly(values).tolist(), strict=True):
            meant = _fraction(value)
            if meant is None and len(values) > SAMPLE_SIZE:
                continue
            if count > longest or (meant or Fraction(value)) * Fraction(ticks.per_unit) != count:
                found.add(value)
    for date in _dates(model)[:1000]:
        if (_fraction(date) or Fraction(date)) * Fraction(ticks.per_unit) != float(ticks.exactly(date)):
            found.add(date)
    return sorted(found)


def _dates(model: Model) -> list[float]:
    """The constants that calendars and working hours are made of, and the ages that fixed times count from."""
    return sorted({*model_index(model).periods, *model_index(model).dates, *model_index(model).tying_ages})


def _speed_factor(speed: float) -> int:
    """A time that is a multiple of this can be multiplied or divided by the speed without a remainder."""
    meant = _fraction(speed) or 1
    return meant.numerator * meant.denominator


def _changing_speeds(model: Model) -> list[int]:
    """The odd factors that a life's ticks need at each change of speed, where its speed can change again and again."""
    factors = set()
    for part in model.components.values() if isinstance(model, System) else ():
        if part.load_sharing or part.standby_for or part.modes or part.maintenance:
            factors |= {_speed_factor(speed) for speed in (part.spare_speed, *part.load_sharing)}
    return sorted({factor // (factor & -factor) for factor in factors} - {1})


def _longest_exact(model: Model) -> float:
    """The most ticks that stay exact in floating point, when added to a random time or scaled by a speed."""
    parts = model.components.values() if isinstance(model, System) else ()
    speeds = {own * load for part in parts for own in (1, part.spare_speed) for load in part.load_sharing or (1,)}
    if scaled := speeds - {0, 1}:
        return min(1, *scaled) / ROUNDING
    return math.inf if all(timer.time.discrete for timer in timers(model)) else 2.0**52


def _fraction(value: float, largest_denominator: int = 100_000) -> Fraction | None:
    """The short decimal or simple fraction that the user meant by `value`, if there is one."""
    if math.isclose(float(decimal := f"{value:.9g}"), value, rel_tol=1e-14):
        return Fraction(decimal)
    return simple_fraction(value, largest_denominator=largest_denominator, tolerance=1e-14)
