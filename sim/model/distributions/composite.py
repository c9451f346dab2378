"""Times made of other times: one of them by chance, or all of them in turn."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import ClassVar

import numpy as np

from sim.model.distributions.base import Array, Atoms, Distribution, Time, endless_chance, inverted
from sim.model.distributions.convolution import Tails, tails_of_sum
from sim.model.errors import ModelError
from sim.model.reading.fields import Probabilities


class Mixture(Distribution):
    """One of the `parts`, chosen with the chances in `weights`."""

    dist: ClassVar[str] = "mixture"

    weights: Probabilities
    parts: tuple[Time, ...]

    def _check(self) -> None:
        if len(self.weights) != len(self.parts):
            cause = f"there are {len(self.weights)} weights for {len(self.parts)} parts; give one for each part"
            raise ModelError(cause, path=("weights",))

    @cached_property
    def _possible(self) -> list[tuple[float, Distribution]]:
        return [(weight, part) for weight, part in zip(self.weights, self.parts, strict=True) if weight > 0]

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        lows, highs = zip(*(part.support() for _, part in self._possible), strict=True)
        return min(lows), max(highs)

    def _expectation(self) -> float:
        return sum(weight * part.expectation() for weight, part in self._possible)

    def _variance(self) -> float:
        mean = self._expectation()
        if mean == math.inf:
            return mean
        return sum(weight * (part.variance() + (part.expectation() - mean) ** 2) for weight, part in self._possible)

    def _cdf(self, x: Array) -> Array:
        return sum((weight * part.cdf(x) for weight, part in self._possible), np.zeros(x.shape))

    def _sf(self, x: Array) -> Array:
        return sum((weight * part.sf(x) for weight, part in self._possible), np.zeros(x.shape))

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        thresholds = np.cumsum([weight for weight, _ in self._possible[:-1]])
        chosen = np.searchsorted(thresholds, rng.random(size), side="right")
        times = np.empty(size)
        for index, (_, part) in enumerate(self._possible):
            places = np.flatnonzero(chosen == index)
            times[places] = part.sample(rng, len(places))
        return times

    def _typical(self) -> float:
        sizes = [part.typical() for _, part in self._possible]
        return min(sizes) if self.shift else min((size for size in sizes if size > 0), default=0.0)

    def _constants(self) -> Iterable[float]:
        return (value for _, part in self._possible for value in part.fixed_times())

    def _exponential_rate(self) -> float | None:
        rates = {part.exponential_rate for _, part in self._possible}
        return rates.pop() if len(rates) == 1 else None

    def _endless_chance(self) -> float:
        return sum(weight * endless_chance(part) for weight, part in self._possible)

    def _atoms(self) -> Atoms | None:
        values, chances = [], []
        for weight, part in self._possible:
            if (atoms := part._atoms()) is None:
                return None
            values.append(atoms.values + self.shift)
            chances.append(atoms.chances * weight)
        return Atoms(np.concatenate(values), np.concatenate(chances))


class Sum(Distribution):
    """Independent `parts`, one after another."""

    dist: ClassVar[str] = "sum"

    parts: tuple[Time, ...]

    def _check(self) -> None:
        if not self.parts:
            raise ModelError("the list is empty; give at least one distribution", path=("parts",))

    def _stages(self) -> list[Distribution]:
        """The parts, with sums inside this one opened up."""
        stages: list[Distribution] = []
        for part in self.parts:
            stages += part._stages() if isinstance(part, Sum) and not part.shift else [part]
        return stages

    @cached_property
    def _tails(self) -> Tails:
        return tails_of_sum(self._stages())

    @cached_property
    def _quick_tails(self) -> Tails:
        """For searches, which ask for far too many values to integrate each."""
        return self._tails.tabulated()

    def _inverse(self, below: Array, above: Array) -> Array:
        return inverted(*self._quick_tails, below, above)

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        lows, highs = zip(*(part.support() for part in self.parts), strict=True)
        return sum(lows), sum(highs)

    def _expectation(self) -> float:
        return sum(part.expectation() for part in self.parts)

    def _variance(self) -> float:
        return sum(part.variance() for part in self.parts)

    def _cdf(self, x: Array) -> Array:
        return self._tails.cdf(x)

    def _sf(self, x: Array) -> Array:
        return self._tails.sf(x)

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return sum((part.sample(rng, size) for part in self.parts), np.zeros(size))

    def _typical(self) -> float:
        return sum(part.typical() for part in self.parts)

    def _exponential_rate(self) -> float | None:
        lasting = [part for part in self.parts if part.fixed_value != 0]
        return lasting[0].exponential_rate if len(lasting) == 1 else None

    def _endless_chance(self) -> float:
        return 1 - math.prod(1 - endless_chance(part) for part in self.parts)
