"""Times with a greatest value: fixed, observed, uniform and triangular."""

from collections.abc import Iterable
from functools import cached_property
from typing import ClassVar

import numpy as np

from sim.model.distributions.base import Array, Atoms, Distribution
from sim.model.errors import ModelError
from sim.model.reading.fields import NonNegative


class _EquallyLikely(Distribution):
    """One of finitely many values."""

    @property
    def _sorted(self) -> Array:
        raise NotImplementedError

    def _expectation(self) -> float:
        return float(self._sorted.mean())

    def _variance(self) -> float:
        return 0.0 if self.fixed_value is not None else float(self._sorted.var())

    def _unshifted(self, times: Array) -> Array:
        # (value + shift) - shift can round to just under value, which would put the step in the wrong place.
        reached = np.searchsorted(self._sorted + self.shift, times, side="right")
        return np.where(reached > 0, self._sorted[reached - 1], -1.0)

    def _cdf(self, x: Array) -> Array:
        return np.searchsorted(self._sorted, x, side="right") / len(self._sorted)

    def _sf(self, x: Array) -> Array:
        return (len(self._sorted) - np.searchsorted(self._sorted, x, side="right")) / len(self._sorted)

    def _inverse(self, below: Array, above: Array) -> Array:
        return self._sorted[np.maximum(np.ceil(below * len(self._sorted)).astype(int) - 1, 0)]

    @property
    def _bounds(self) -> tuple[float, float]:
        return float(self._sorted[0]), float(self._sorted[-1])

    def _typical(self) -> float:
        positive = self._sorted[self._sorted > 0]
        return float(positive[(len(positive) - 1) // 2]) if len(positive) else 0.0

    def _constants(self) -> Iterable[float]:
        return self._sorted.tolist()

    def _atoms(self) -> Atoms:
        values, counts = np.unique(self._sorted, return_counts=True)
        return Atoms(values + self.shift, counts / len(self._sorted))


class Deterministic(_EquallyLikely):
    """Always `value`."""

    dist: ClassVar[str] = "deterministic"

    value: NonNegative

    @cached_property
    def _sorted(self) -> Array:
        return np.array([self.value])

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return np.full(size, self.value)


class Empirical(_EquallyLikely):
    """One of the observed `values`, each equally likely. `sim.files.read_durations` reads them from a log."""

    dist: ClassVar[str] = "empirical"

    values: tuple[NonNegative, ...]

    @cached_property
    def _sorted(self) -> Array:
        return np.sort(self.values)

    def _check(self) -> None:
        if not self.values:
            raise ModelError("the list is empty; give at least one time", path=("values",))

    def _unknown_key(self, key: str) -> str:
        if key in ("file", "column"):
            return "only a model file can name a log; in Python, pass values=sim.files.read_durations(file, column)"
        return f"unknown key {key!r}; empirical takes `values`, or `file` + `column`"

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return self._sorted[rng.integers(len(self._sorted), size=size)]


class _Interval(Distribution):
    low: NonNegative
    high: NonNegative

    def _check(self) -> None:
        if self.high <= self.low:
            cause = f"must be above low ({self.low:g}); for a fixed time, use dist: deterministic"
            raise ModelError(cause, path=("high",))

    @property
    def _bounds(self) -> tuple[float, float]:
        return self.low, self.high


class Uniform(_Interval):
    """Equally likely anywhere from `low` to `high`."""

    dist: ClassVar[str] = "uniform"

    def _expectation(self) -> float:
        return (self.low + self.high) / 2

    def _variance(self) -> float:
        return (self.high - self.low) ** 2 / 12

    def _cdf(self, x: Array) -> Array:
        return (x - self.low) / (self.high - self.low)

    def _sf(self, x: Array) -> Array:
        return (self.high - x) / (self.high - self.low)

    def _inverse(self, below: Array, above: Array) -> Array:
        return self.low + below * (self.high - self.low)

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.uniform(self.low, self.high, size)


class Triangular(_Interval):
    """From `low` to `high`, most likely at `mode`."""

    dist: ClassVar[str] = "triangular"

    mode: NonNegative

    def _check(self) -> None:
        super()._check()
        if not self.low <= self.mode <= self.high:
            raise ModelError(f"must lie from low ({self.low:g}) to high ({self.high:g})", path=("mode",))

    def _expectation(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def _variance(self) -> float:
        rise, fall = self.mode - self.low, self.high - self.mode
        return (rise * rise + rise * fall + fall * fall) / 18

    def _cdf(self, x: Array) -> Array:
        return _triangle_area(x - self.low, self.mode - self.low, self.high - self.mode)

    def _sf(self, x: Array) -> Array:
        return _triangle_area(self.high - x, self.high - self.mode, self.mode - self.low)

    def _inverse(self, below: Array, above: Array) -> Array:
        rise, fall, width = self.mode - self.low, self.high - self.mode, self.high - self.low
        rising, falling = self.low + np.sqrt(below * width * rise), self.high - np.sqrt(above * width * fall)
        return np.where(below * width < rise, rising, falling)

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.triangular(self.low, self.mode, self.high, size)


def _triangle_area(distance: Array, near: float, far: float) -> Array:
    """The share of a triangle within `distance` of one end, given the widths of its near and far slopes."""
    up, down = np.clip(distance, 0, near), np.clip(distance - near, 0, far)
    area = (up * up / near if near else 0) + (down * (2 - down / far) if far else 0)
    return np.where(distance >= near + far, 1.0, area / (near + far))
