"""Distributions as forcing needs them: a life's cumulative hazard, and a job's time biased towards long ones."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from sim.engines.contract import Floats
from sim.engines.kernel.tables.hazards import halve_gaps
from sim.engines.rare.forcing.memory import STEP
from sim.model.distributions import Distribution, Weibull

LOWEST, HIGHEST = 1e-250, 40.0  # the cumulative hazards between which there are knots
ERROR = 1e-5  # in the log of the cumulative hazard, halfway between two knots
HALVINGS = 40
MOST_KNOTS = 20_000
LONGEST = 1e100


def hazard_pieces(time: Distribution) -> tuple[Floats, Floats, Floats]:
    """The cumulative hazard H as powers of the time since the least life: each piece's log time, log H and power.

    One piece is exact for a Weibull life. Otherwise every piece that is not straight on those scales is halved.
    """
    if isinstance(time, Weibull):
        shape, scale = time.shape_and_scale
        return np.log([scale]), np.zeros(1), np.array([shape], float)
    lowest, highest = np.log([LOWEST, HIGHEST])

    def probe(middle: Floats, low: Floats, high: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        found = np.clip(_log_hazard(time, middle), low, np.maximum(low, high))
        bent = abs(found - (low + high) / 2) > ERROR * np.maximum(-found / 20, 1) ** 2
        return found, bent | ((high == highest) & (low < high))

    x = math.log(time.typical()) + np.arange(-24.0, 60.0, 0.5)
    x, y = halve_gaps(x, _log_hazard(time, x), probe, halvings=HALVINGS, most_knots=MOST_KNOTS)
    inside = (lowest < y) & (y < highest) & (np.diff(x, prepend=-np.inf) > 0)
    x, y = x[inside], y[inside]
    powers = np.diff(y) / np.diff(x)
    rising = np.flatnonzero(powers > 0)
    kept = slice(rising[0], rising[-1] + 1)  # the first and the last piece go on without end
    return x[kept], y[kept], powers[kept]


def _log_hazard(time: Distribution, x: Floats) -> Floats:
    ages = time.support()[0] + np.exp(x)
    below = time.cdf(ages)
    with np.errstate(divide="ignore"):
        return np.log(np.clip(np.where(below < 0.5, -np.log1p(-below), -np.log(time.sf(ages))), LOWEST, HIGHEST))


class Cells:
    """A time's range, cut into cells at `edges`. The last cell has all beyond `longest`, where length adds no risk."""

    def __init__(self, time: Distribution, longest: float) -> None:
        self.time = time
        start = (time.typical() or 1.0) / (100 * math.pi)  # so that no round value lies on an edge
        count = min(max(math.ceil(math.log(longest / start) / STEP), 1), 220)
        self.edges = start * np.exp(STEP * np.arange(count))
        self.below = np.maximum.accumulate(np.concatenate([[0], time.cdf(self.edges), [1]]))
        self.above = np.minimum.accumulate(np.concatenate([[1], time.sf(self.edges), [0]]))
        self.chances = np.where(self.below[1:] < 0.5, np.diff(self.below), -np.diff(self.above))
        self.chances[self.chances < LOWEST] = 0


class Biased:
    """A time whose cells' chances are raised by their length to a power. `log_norm` makes them sum to 1."""

    def __init__(self, cells: Cells, power: int) -> None:
        self.cells = cells
        with np.errstate(divide="ignore"):
            logs = np.log(cells.chances) + power * STEP * np.arange(len(cells.chances))
        self.log_norm = float(special.logsumexp(logs))
        self.chances = np.exp(logs - self.log_norm)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Independent times."""
        below, above = self.cells.below, self.cells.above
        cell, part = rng.choice(len(self.chances), size, p=self.chances), rng.uniform(1e-12, 1 - 1e-12, size)
        times = self.cells.time._quantile(
            below[cell] + part * (below[cell + 1] - below[cell]),
            above[cell + 1] + (1 - part) * (above[cell] - above[cell + 1]),
        )
        return np.minimum(times, LONGEST * self.cells.edges[0])

    def fixed_times(self) -> tuple[float, ...]:
        """Those of the time itself."""
        return self.cells.time.fixed_times()
