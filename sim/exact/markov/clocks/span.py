"""A stretch of a life, for maintenance by age: the life up to that age, and what is left of it beyond."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from sim.exact.space import Floats
from sim.model.distributions import Distribution, Time
from sim.model.distributions.base import Atoms, endless_chance
from sim.model.distributions.integration import moment_about


class Span(Distribution):
    """The `life` T given T ≤ `age`; or if `beyond`, T - `age` given T > `age`. The condition must be possible."""

    life: Time
    age: float
    beyond: bool = False

    @property
    def begins(self) -> float:
        """The age at which this time begins."""
        return self.age if self.beyond else 0.0

    @property
    def rounding(self) -> float:
        """The absolute error of its chances that are found as differences."""
        return 2e-13 * min(self._tails) / self._tails[self.beyond]

    @cached_property
    def _tails(self) -> tuple[float, float]:
        return float(self.life.cdf(self.age)), float(self.life.sf(self.age))

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        if (atoms := self._atoms()) is not None:
            return float(atoms.values.min()), float(atoms.values.max())
        low, high = self.life.support()
        return (max(low - self.age, 0.0), high - self.age) if self.beyond else (low, min(high, self.age))

    def _towards_age(self, times: Floats) -> Floats:
        """The chance of a life between each time and the age, from the tail that holds its digits."""
        below, above = self._tails
        return np.abs(self.life.cdf(times) - below if below < above else self.life.sf(times) - above)

    def _cdf(self, x: Floats) -> Floats:
        chance = self._towards_age(self.age + x) if self.beyond else self.life.cdf(np.minimum(x, self.age))
        return chance / self._tails[self.beyond]

    def _sf(self, x: Floats) -> Floats:
        chance = self.life.sf(self.age + x) if self.beyond else self._towards_age(np.minimum(x, self.age))
        return chance / self._tails[self.beyond]

    @cached_property
    def _mean(self) -> float:
        if (atoms := self._atoms()) is not None:
            return float(atoms.values @ atoms.chances)
        return math.inf if self.beyond and self.life.expectation() == math.inf else moment_about(self, 0.0, 1)

    def _expectation(self) -> float:
        return self._mean

    def _variance(self) -> float:
        return math.inf if self.beyond and self.life.variance() == math.inf else moment_about(self, self._mean, 2)

    def _typical(self) -> float:
        return min(self.life.typical(), self._bounds[1])

    def _constants(self) -> Iterable[float]:
        marks = (*self.life.fixed_times(), *(self.life.shift + value for value in self.life._constants()))
        return (value - self.begins for value in marks if (value > self.age) == self.beyond)

    def _exponential_rate(self) -> float | None:
        return self.life.exponential_rate if self.beyond else None

    def _endless_chance(self) -> float:
        return endless_chance(self.life) / self._tails[1] if self.beyond else 0.0

    def _atoms(self) -> Atoms | None:
        if (atoms := self.life._atoms()) is None:
            return None
        inside = (atoms.values > self.age) == self.beyond
        return Atoms(atoms.values[inside] - self.begins, atoms.chances[inside] / atoms.chances[inside].sum())


# Named only here, since a class that is born with a name becomes a family that model files can use.
Span.dist = "part of a life"
