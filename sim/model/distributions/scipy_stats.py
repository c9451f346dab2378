"""Frozen scipy.stats distributions as times."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from sim.model.distributions.base import Array, Distribution
from sim.model.errors import ModelError, shown, unknown
from sim.model.reading.fields import ByName, Number
from sim.model.reading.scipy_objects import Unwritable, scipy_families

_EXPONENTIAL_AT_SHAPE_ONE = ("expon", "gamma", "erlang", "weibull_min")


class _Lattice:
    """A frozen distribution on the whole numbers, moved by its `loc`. The methods are SciPy's.

    SciPy's own samples drop the fraction of `loc`, its pmf misses a value where x - loc is rounded, and some of its
    cdfs slope, or give NaN, between the values.
    """

    def __init__(self, frozen: Any) -> None:
        keys, shapes = dict(frozen.kwds), frozen.dist.numargs
        self.loc = float(keys.pop("loc", sum(frozen.args[shapes:])))
        self.whole = frozen.dist(*frozen.args[:shapes], **keys)
        self.support, self.mean, self.var = frozen.support, frozen.mean, frozen.var
        self.ppf, self.isf = frozen.ppf, frozen.isf

    def _floor(self, x: Array) -> Array:
        nearest = np.rint(x - self.loc)
        return nearest - (nearest + self.loc > x)

    def cdf(self, x: Array) -> Array:
        return self.whole.cdf(self._floor(x))

    def sf(self, x: Array) -> Array:
        return self.whole.sf(self._floor(x))

    def pmf(self, x: Array) -> Array:
        return self.whole.pmf(np.round(x - self.loc, 6))

    def rvs(self, **options: Any) -> Array:
        return self.whole.rvs(**options) + self.loc


class ScipyDistribution(Distribution):
    """A `family` of scipy.stats with its `arguments`, or any frozen distribution object."""

    dist: ClassVar[str] = "scipy"

    family: Any
    arguments: Annotated[dict[str, Number], ByName] = Field(default_factory=dict)

    @cached_property
    def frozen(self) -> Any:
        """The SciPy object, wrapped if its values are whole numbers plus a `loc`."""
        frozen = self._freeze()
        family = getattr(frozen, "dist", frozen)
        whole = family is not frozen and hasattr(frozen, "pmf") and not hasattr(family, "xk")
        return _Lattice(frozen) if whole else frozen

    def _freeze(self) -> Any:
        if isinstance(self.family, Unwritable):
            return self.family.value
        if self.family == Unwritable.placeholder:
            raise ModelError("this stood for a Python object, which could not be saved; build the model in Python")
        families = scipy_families()
        if not isinstance(self.family, str) or self.family not in families:
            raise ModelError(unknown("scipy.stats family", self.family, families), path=("family",))
        # SciPy's samplers refuse a count, such as the binomial's n, that is written as a float.
        counted = ("n", "M", "N") if hasattr(families[self.family], "pmf") else ()
        counts = {key: int(x) for key, x in self.arguments.items() if key in counted and x % 1 == 0 and abs(x) < 2**53}
        return families[self.family](**self.arguments | counts)

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        low, high = self.frozen.support()
        return float(low), 0.0 if low == 0 and self.frozen.sf(0) == 0 else float(high)

    def _check(self) -> None:
        try:
            low, _ = self._bounds
        except (TypeError, AttributeError, IndexError):
            name = shown(getattr(getattr(self.family, "value", None), "name", self.family))
            cause = f"{name} needs one number for each of its arguments, as in scipy.stats.gamma(a=2, scale=5)"
            raise ModelError(cause) from None
        if math.isnan(low):
            raise ModelError("SciPy rejects this distribution's arguments; check their ranges")
        if low < 0:
            raise ModelError(f"this distribution reaches down to {low:g}; a time needs one on [0, ∞), so truncate it")

    @property
    def discrete(self) -> bool:
        return hasattr(self.frozen, "pmf")

    def _expectation(self) -> float:
        return _moment(self.frozen.mean())

    def _variance(self) -> float:
        return _moment(self.frozen.var())

    def _cdf(self, x: Array) -> Array:
        return self.frozen.cdf(x)

    def _sf(self, x: Array) -> Array:
        return self.frozen.sf(x)

    def _inverse(self, below: Array, above: Array) -> Array:
        times, lower = np.empty(below.shape), below < 0.5
        times[lower], times[~lower] = self.frozen.ppf(below[lower]), self.frozen.isf(above[~lower])
        if self.discrete and (lost := ~np.isfinite(times)).any():  # SciPy gives up once 1 - above rounds to 1
            times[lost] = super()._inverse(below[lost], above[lost])
        return np.maximum(times, self._bounds[0])

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return np.asarray(self.frozen.rvs(size=size, random_state=rng), dtype=float)

    @cached_property
    def _positive_median(self) -> float:
        positive = float(self.frozen.sf(0))
        return float(self.frozen.isf(positive / 2)) if positive else 0.0

    def _typical(self) -> float:
        return self._positive_median

    def _constants(self) -> Iterable[float]:
        low = self._bounds[0]
        if not self.discrete:
            return (low,) if low else ()
        listed = getattr(getattr(self.frozen, "dist", self.frozen), "xk", None)
        return (low, 1.0) if listed is None else (listed - listed[0] + float(low)).tolist()

    def _exponential_rate(self) -> float | None:
        if self.family not in _EXPONENTIAL_AT_SHAPE_ONE or self._bounds[0]:
            return None
        shapes = [value for key, value in self.arguments.items() if key not in ("loc", "scale")]
        return 1 / self.arguments.get("scale", 1.0) if shapes in ([], [1]) else None


def _moment(value: float) -> float:
    """SciPy gives NaN for some moments that diverge; those of a time can only diverge upwards."""
    return math.inf if math.isnan(value) or value < 0 else float(value)
