"""The classical families on [0, ∞)."""

import math
from functools import cached_property
from typing import ClassVar

import numpy as np

from sim.model.distributions.base import Array, Distribution, families_with, special
from sim.model.errors import ModelError, listed
from sim.model.reading.fields import Count, NonNegative, Number, Positive

_ZETA = (1.6449340668482264, 1.2020569031595942, 1.0823232337111381, 1.03692775514337, 1.0173430619844492)


def _exp(x: float) -> float:
    return math.exp(x) if x < 709 else math.inf


def _hazard(below: Array, above: Array) -> Array:
    """The cumulative hazard at a quantile, from whichever tail holds the digits."""
    return np.where(below < 0.5, -np.log1p(-below), -np.log(above))


class _GammaFamily(Distribution):
    @property
    def shape_and_scale(self) -> tuple[float, float]:
        """The k and s of the density x^(k-1) exp(-x/s) / (Γ(k) s^k), whichever keys were given."""
        raise NotImplementedError

    def _check(self) -> None:
        if not self.never and not all(0 < value < math.inf for value in self.shape_and_scale):
            raise ModelError("these values are too extreme to compute with; check them, or change the unit of time")

    def _expectation(self) -> float:
        shape, scale = self.shape_and_scale
        return getattr(self, "mean", None) or shape * scale

    def _variance(self) -> float:
        return self._expectation() * self.shape_and_scale[1]

    def _cdf(self, x: Array) -> Array:
        shape, scale = self.shape_and_scale
        return -np.expm1(-x / scale) if shape == 1 else special().gammainc(shape, x / scale)

    def _sf(self, x: Array) -> Array:
        shape, scale = self.shape_and_scale
        return np.exp(-x / scale) if shape == 1 else special().gammaincc(shape, x / scale)

    def _inverse(self, below: Array, above: Array) -> Array:
        shape, scale = self.shape_and_scale
        if shape == 1:
            return scale * _hazard(below, above)
        times, lower = np.empty(below.shape), below < 0.5
        times[lower] = special().gammaincinv(shape, below[lower])
        times[~lower] = special().gammainccinv(shape, above[~lower])
        return scale * times

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        shape, scale = self.shape_and_scale
        return scale * (rng.standard_exponential(size) if shape == 1 else rng.standard_gamma(shape, size))

    @property
    def _bounds(self) -> tuple[float, float]:
        return math.inf if getattr(self, "rate", None) == 0 else 0.0, math.inf

    def _exponential_rate(self) -> float | None:
        shape, scale = self.shape_and_scale
        return (getattr(self, "rate", None) or 1 / scale) if shape == 1 else None


def _phase_mean(phases: int, rate: float | None, mean: float | None) -> float:
    if mean is not None:
        return mean / phases
    return 1 / rate if rate else math.inf


class Exponential(_GammaFamily):
    """Memoryless, with a `rate` or a `mean`. Rate 0 means never."""

    dist: ClassVar[str] = "exponential"

    rate: NonNegative | None = None
    mean: NonNegative | None = None

    @property
    def shape_and_scale(self) -> tuple[float, float]:
        return 1.0, _phase_mean(1, self.rate, self.mean)

    def _check(self) -> None:
        self._require(("rate",), ("mean",))
        if self.mean == 0:
            cause = "must be above 0; for no time at all, write {dist: deterministic, value: 0}"
            raise ModelError(cause, path=("mean",))
        super()._check()

    def _unknown_key(self, key: str) -> str:
        if families := families_with(key):
            return f"an exponential time has no {key!r}; name the distribution with `dist`: {listed(families)}"
        if key.casefold().startswith("dis") or key in ("type", "kind"):
            return f"unknown key {key!r}; did you mean 'dist'?"
        return super()._unknown_key(key)


class Erlang(_GammaFamily):
    """`k` exponential phases in a row, with the `mean` of the whole or the `rate` of one phase."""

    dist: ClassVar[str] = "erlang"

    k: Count
    mean: Positive | None = None
    rate: NonNegative | None = None

    @property
    def shape_and_scale(self) -> tuple[float, float]:
        return float(self.k), _phase_mean(self.k, self.rate, self.mean)

    def _check(self) -> None:
        self._require(("mean",), ("rate",))
        super()._check()


class _ShapeAndScale(Distribution):
    shape: Positive | None = None
    scale: Positive | None = None
    mean: Positive | None = None
    cv: Positive | None = None

    def _check(self) -> None:
        self._require(("shape", "scale"), ("shape", "mean"), ("mean", "cv"))
        super()._check()


class Gamma(_ShapeAndScale, _GammaFamily):
    """Given by `shape` + `scale`, `shape` + `mean`, or `mean` + `cv`."""

    dist: ClassVar[str] = "gamma"

    @cached_property
    def shape_and_scale(self) -> tuple[float, float]:
        shape = self.shape or (self.cv or math.nan) ** -2
        return shape, self.scale or (self.mean or math.nan) / shape


def _weibull_spread(shape: float) -> float:
    """log(1 + cv²). For a large shape the two log-gammas cancel, so their series is used."""
    if shape < 300:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)
    return sum(zeta * (2**n - 2) / n * (-1 / shape) ** n for n, zeta in enumerate(_ZETA, start=2))


def _weibull_shape(cv: float) -> float:
    if cv == 1:
        return 1.0
    low, high, spread = 1e-3, 10 + 2 / cv, math.log1p(cv * cv)
    for _ in range(70):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if _weibull_spread(middle) > spread else (low, middle)
    return high


class Weibull(_ShapeAndScale):
    """Given by `shape` + `scale`, `shape` + `mean`, or `mean` + `cv`."""

    dist: ClassVar[str] = "weibull"

    @cached_property
    def shape_and_scale(self) -> tuple[float, float]:
        """The k and s of P(T > x) = exp(-(x/s)^k), whichever keys were given."""
        shape = self.shape or _weibull_shape(self.cv or math.nan)
        return shape, self.scale or (self.mean or math.nan) / math.gamma(1 + 1 / shape)

    def _expectation(self) -> float:
        shape, scale = self.shape_and_scale
        return self.mean or scale * _exp(math.lgamma(1 + 1 / shape))

    def _variance(self) -> float:
        mean, spread = self._expectation(), _weibull_spread(self.shape_and_scale[0])
        return mean * mean * (math.expm1(spread) if spread < 709 else math.inf)

    def _cdf(self, x: Array) -> Array:
        shape, scale = self.shape_and_scale
        return -np.expm1(-((x / scale) ** shape))

    def _sf(self, x: Array) -> Array:
        shape, scale = self.shape_and_scale
        return np.exp(-((x / scale) ** shape))

    def _inverse(self, below: Array, above: Array) -> Array:
        shape, scale = self.shape_and_scale
        return scale * _hazard(below, above) ** (1 / shape)

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        shape, scale = self.shape_and_scale
        return scale * rng.standard_exponential(size) ** (1 / shape)

    def _typical(self) -> float:
        shape, scale = self.shape_and_scale
        return scale * math.log(2) ** (1 / shape)

    def _exponential_rate(self) -> float | None:
        shape, scale = self.shape_and_scale
        return 1 / scale if shape == 1 else None


class Lognormal(Distribution):
    """Given by `mu` + `sigma` of the logarithm, or `mean` + `cv` of the time itself."""

    dist: ClassVar[str] = "lognormal"

    mu: Number | None = None
    sigma: Positive | None = None
    mean: Positive | None = None
    cv: Positive | None = None

    @cached_property
    def log_parameters(self) -> tuple[float, float]:
        """The mean and standard deviation of the logarithm."""
        if self.mu is not None and self.sigma is not None:
            return self.mu, self.sigma
        spread = math.log1p((self.cv or math.nan) ** 2)
        return math.log(self.mean or math.nan) - spread / 2, math.sqrt(spread)

    def _check(self) -> None:
        self._require(("mu", "sigma"), ("mean", "cv"))
        if not 1e-100 < self.log_parameters[1] < 1e100:
            raise ModelError("the spread is too extreme to compute with; for a fixed time, use dist: deterministic")

    def _expectation(self) -> float:
        mu, sigma = self.log_parameters
        return self.mean or _exp(mu + sigma**2 / 2)

    def _variance(self) -> float:
        mu, sigma = self.log_parameters
        return _exp(2 * mu + 2 * sigma**2) * -math.expm1(-(sigma**2))

    def _cdf(self, x: Array) -> Array:
        mu, sigma = self.log_parameters
        return special().ndtr((np.log(x) - mu) / sigma)

    def _sf(self, x: Array) -> Array:
        mu, sigma = self.log_parameters
        return special().ndtr((mu - np.log(x)) / sigma)

    def _inverse(self, below: Array, above: Array) -> Array:
        mu, sigma = self.log_parameters
        return np.exp(mu + sigma * np.copysign(special().ndtri(np.minimum(below, above)), below - 0.5))

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        mu, sigma = self.log_parameters
        return np.exp(mu + sigma * rng.standard_normal(size))

    def _typical(self) -> float:
        return math.exp(self.log_parameters[0])


class Lomax(Distribution):
    """A power tail, P(T > x) = (1 + x/`scale`)^-`shape`. The mean needs shape > 1, and the variance shape > 2."""

    dist: ClassVar[str] = "lomax"

    shape: Positive
    scale: Positive

    def _expectation(self) -> float:
        return self.scale / (self.shape - 1) if self.shape > 1 else math.inf

    def _variance(self) -> float:
        mean = self._expectation()
        return mean * mean * self.shape / (self.shape - 2) if self.shape > 2 else math.inf

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self.shape * np.log1p(x / self.scale))

    def _sf(self, x: Array) -> Array:
        return np.exp(-self.shape * np.log1p(x / self.scale))

    def _inverse(self, below: Array, above: Array) -> Array:
        return self.scale * np.expm1(_hazard(below, above) / self.shape)

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        with np.errstate(over="ignore"):
            return self.scale * np.expm1(rng.standard_exponential(size) / self.shape)

    def _typical(self) -> float:
        return self.scale * math.expm1(math.log(2) / self.shape)
