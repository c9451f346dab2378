"""Repair-time distributions: their Laplace transforms, and how a model file spells them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtr

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


class Repair(ABC):
    """The papers write S(s) for the transform of the density, and D(s) or F(s) for that of the survival function."""

    mean: float

    @abstractmethod
    def description(self) -> dict[str, Any]:
        """The same distribution in a model file."""

    @abstractmethod
    def survival_transform(self, s: complex) -> complex:
        """(1 − S(s)) / s, which is the mean at s = 0."""

    def transform(self, s: complex) -> complex:
        """S(s)."""
        return 1 - s * self.survival_transform(s)


@dataclass(frozen=True)
class Never(Repair):
    """A repair rate of zero."""

    mean: float = math.inf

    def description(self) -> dict[str, Any]:
        return {"rate": 0}

    def survival_transform(self, s: complex) -> complex:
        return 1 / s if s else math.inf

    def transform(self, s: complex) -> complex:
        return 0


@dataclass(frozen=True)
class Exponential(Repair):
    mean: float

    def description(self) -> dict[str, Any]:
        return {"mean": self.mean}

    def survival_transform(self, s: complex) -> complex:
        return 1 / (s + 1 / self.mean)


@dataclass(frozen=True)
class Erlang(Repair):
    mean: float
    k: int = 3

    def description(self) -> dict[str, Any]:
        return {"dist": "erlang", "k": self.k, "mean": self.mean}

    def survival_transform(self, s: complex) -> complex:
        rate = self.k / self.mean
        return sum((rate / (s + rate)) ** phase for phase in range(self.k)) / (s + rate)


class _ByQuadrature(Repair):
    """A distribution whose transform has no closed form."""

    @abstractmethod
    def survival(self, x: np.ndarray) -> np.ndarray:
        """P(repair time > x), for x > 0."""

    def survival_transform(self, s: complex) -> complex:
        return _integrate(self, complex(s)) if s else self.mean


@dataclass(frozen=True)
class Weibull(_ByQuadrature):
    mean: float
    shape: float = 2.0

    def description(self) -> dict[str, Any]:
        return {"dist": "weibull", "shape": self.shape, "mean": self.mean}

    def survival(self, x: np.ndarray) -> np.ndarray:
        scale = self.mean / math.gamma(1 + 1 / self.shape)
        return np.exp(-((x / scale) ** self.shape))


@dataclass(frozen=True)
class Lognormal(_ByQuadrature):
    mean: float
    cv: float = 1.5

    def description(self) -> dict[str, Any]:
        return {"dist": "lognormal", "mean": self.mean, "cv": self.cv}

    def survival(self, x: np.ndarray) -> np.ndarray:
        sigma = math.sqrt(math.log1p(self.cv**2))
        return ndtr(-np.log(x / self.mean) / sigma - sigma / 2)


@lru_cache(maxsize=4096)
def _integrate(repair: _ByQuadrature, s: complex) -> complex:
    """∫ exp(−sx) survival(x) dx for Re s > 0, by Gauss–Legendre panels.

    Geometric panels follow the survival function over its many scales; equal ones follow the oscillation.
    """
    end = 38 / s.real  # exp(-38) is below the rounding error
    start = 1e-9 * min(end, repair.mean)
    geometric = np.geomspace(start, end, math.ceil(4 * math.log(end / start)))
    equal = np.linspace(0, end, math.ceil(abs(s) * end / 10) + 1)
    edges = np.union1d(geometric, equal)
    half = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + half * (1 + _NODES)
    return complex(np.sum(half * _WEIGHTS * repair.survival(x) * np.exp(-s * x)))


Family = Callable[[float], Repair]  # from a mean to a distribution

FAMILIES: dict[str, Family] = {
    "exponential": Exponential,
    "Erlang (k = 3)": Erlang,
    "Weibull (shape 2)": Weibull,
    "lognormal (cv 1.5)": Lognormal,
}
