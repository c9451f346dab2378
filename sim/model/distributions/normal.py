"""The normal distribution, cut off at zero."""

import math
from functools import cached_property
from typing import ClassVar

import numpy as np

from sim.model.distributions.base import Array, Distribution, special
from sim.model.errors import ModelError
from sim.model.reading.fields import Positive

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class Normal(Distribution):
    """A normal cut off at zero, given by `mean` + `sd` or `mean` + `cv`. They describe the time after the cut.

    P(T > x) = Φ(z - x/s) / Φ(z). With h = φ(z) / Φ(z), the mean is s(z + h) and the variance s²(1 - h(z + h)), and
    these are solved for z and s (Johnson, Kotz and Balakrishnan, Continuous Univariate Distributions 1, chapter 13).
    """

    dist: ClassVar[str] = "normal"

    mean: Positive
    sd: Positive | None = None
    cv: Positive | None = None

    @property
    def _cv(self) -> float:
        return self.cv or (self.sd or math.nan) / self.mean

    def _check(self) -> None:
        self._require(("mean", "sd"), ("mean", "cv"))
        if not 1e-9 <= self._cv <= 0.99:
            remedy = "gamma or lognormal" if self._cv > 0.99 else "deterministic"
            cause = f"a normal cut off at zero needs an sd of 1e-9 to 0.99 times its mean, not {self._cv:g}"
            raise ModelError(f"{cause}; use dist: {remedy}", path=("cv" if self.cv else "sd",))

    @cached_property
    def _uncut(self) -> tuple[float, float]:
        """z and s: the normal before the cut has the mean zs and the standard deviation s."""
        low, high = -11.0, 1 + 1 / self._cv
        for _ in range(70):
            z = (low + high) / 2
            h = math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(-z / math.sqrt(2))
            low, high = (z, high) if math.sqrt(1 - h * (z + h)) > self._cv * (z + h) else (low, z)
        return z, self.mean / (z + h)

    def _expectation(self) -> float:
        return self.mean

    def _variance(self) -> float:
        return self._cv * self.mean * self._cv * self.mean

    def _cdf(self, x: Array) -> Array:
        (z, s), phi = self._uncut, special().ndtr
        area = phi(x / s - z) - phi(-z) if z > 0 else phi(z) - phi(z - x / s)
        near = x / s * (1 + abs(z)) < 1  # here the difference cancels, so the density is integrated instead
        half = x[near, None] / s / 2
        area[near] = half * np.exp(-((half * (_POINTS + 1) - z) ** 2) / 2) @ _WEIGHTS / math.sqrt(2 * math.pi)
        return area / phi(z)

    def _sf(self, x: Array) -> Array:
        z, s = self._uncut
        return special().ndtr(z - x / s) / special().ndtr(z)

    def _inverse(self, below: Array, above: Array) -> Array:
        (z, s), phi = self._uncut, special().ndtr
        lower, upper = phi(-z) + below * phi(z), above * phi(z)
        return s * np.maximum(z + np.copysign(special().ndtri(np.minimum(lower, upper)), lower - upper), 0)
