"""What every distribution offers. A family describes its unshifted time; the shift is added here."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BeforeValidator

from sim.model.errors import ModelError, shown
from sim.model.reading.fields import NonNegative, choice
from sim.model.reading.part import Part

Array = NDArray[np.float64]

_FAMILIES: dict[str, type["Distribution"]] = {}
_read_family = choice("distribution", _FAMILIES)


class Atoms(NamedTuple):
    """The values of a time that has finitely many, and their chances."""

    values: Array
    chances: Array


class Distribution(Part):
    """The distribution of a time: a life, a repair, a wait. `shift` adds a fixed time to it."""

    dist: ClassVar[str]

    shift: NonNegative = 0.0

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        if "dist" in vars(cls):
            _FAMILIES[cls.dist] = cls

    def expectation(self) -> float:
        """The mean, shift included; it may be infinite."""
        return math.inf if self.never else self.shift + self._expectation()

    def variance(self) -> float:
        """The variance, which may be infinite."""
        return math.inf if self.never else self._variance()

    def cdf(self, x: ArrayLike) -> Any:
        """P(T ≤ x), in the shape of x."""
        return self._probability(x, self._cdf, 0.0)

    def sf(self, x: ArrayLike) -> Any:
        """P(T > x), in the shape of x; it keeps its digits far into the tail."""
        return self._probability(x, self._sf, 1.0)

    def support(self) -> tuple[float, float]:
        """The least and the greatest possible time."""
        low, high = self._bounds
        return self.shift + low, self.shift + high

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        """Independent times; inf stands for never."""
        if self.never:
            return np.full(size, math.inf)
        times = self._sample(rng, size)
        return times + self.shift if self.shift else times

    def typical(self) -> float:
        """The rough size of the shortest ordinary non-zero times; 0 only if the time is always zero."""
        return math.inf if self.never else self.shift + self._typical()

    def fixed_times(self) -> tuple[float, ...]:
        """The constants, values and shifts, that sampled times can be made of."""
        if self.never:
            return ()
        return tuple(sorted({*self._constants(), *([self.shift] if self.shift else [])}))

    @property
    def never(self) -> bool:
        """Whether the time never ends, as at rate 0."""
        return self._bounds[0] == math.inf

    @property
    def exponential_rate(self) -> float | None:
        """The rate, if this is the exponential distribution under any name."""
        if self.never:
            return 0.0
        return None if self.shift else self._exponential_rate()

    @property
    def fixed_value(self) -> float | None:
        """The time, if it is always the same."""
        low, high = self.support()
        return low if low == high < math.inf else None

    @property
    def discrete(self) -> bool:
        """Whether the time takes only separate values, as a fixed or an empirical one does."""
        parts = getattr(self, "parts", ())
        return all(part.discrete for part in parts) if parts else self._atoms() is not None

    def _probability(self, x: ArrayLike, function: Callable[[Array], Array], before: float) -> Any:
        times = np.asarray(x, dtype=float)
        result = np.where(np.isnan(times), math.nan, before)
        if not self.never:
            inside = (times >= self.shift) & (times < math.inf)
            with np.errstate(divide="ignore", over="ignore", under="ignore"):
                result[inside] = np.clip(function(self._unshifted(times[inside])), 0, 1)
            result[times == math.inf] = abs(1 - self._endless_chance() - before)
        return result[()]

    def _unshifted(self, times: Array) -> Array:
        return times - self.shift

    def _quantile(self, below: Array, above: Array) -> Array:
        """The least time whose cdf reaches `below`. `above` is 1 - `below`, given apart to keep the tail's digits."""
        if self.never:
            return np.full(below.shape, math.inf)
        with np.errstate(divide="ignore", over="ignore", under="ignore"):
            return self.shift + self._inverse(below, above)

    def _inverse(self, below: Array, above: Array) -> Array:
        return inverted(self._cdf, self._sf, below, above)

    def _build(self, given: dict[str, Any]) -> None:
        if "dist" in given and _read_family(given["dist"]) != self.dist:
            raise ModelError(f"{type(self).__name__} cannot be {shown(given['dist'])}; remove `dist`")
        try:
            super()._build({key: value for key, value in given.items() if key != "dist"})
            usable = self.never or self.fixed_value == 0 or self.typical() > 0
        except ArithmeticError:
            usable = False
        if not usable:
            raise ModelError("these values are too extreme to compute with; check them, or change the unit of time")

    def _description(self) -> dict[str, Any]:
        return {"dist": self.dist, **super()._description()}

    def _require(self, *forms: tuple[str, ...]) -> None:
        """Insist that the keys given are exactly one of the family's forms."""
        given = {key for form in forms for key in form if getattr(self, key) is not None}
        if given not in map(set, forms):
            choices = ", or ".join(" + ".join(form) for form in forms)
            raise ModelError(f"{self.dist} takes {choices}; found {' + '.join(sorted(given)) or 'none of them'}")

    def _expectation(self) -> float:
        raise NotImplementedError

    def _variance(self) -> float:
        raise NotImplementedError

    def _cdf(self, x: Array) -> Array:
        raise NotImplementedError

    def _sf(self, x: Array) -> Array:
        raise NotImplementedError

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        below = rng.random(size)
        return self._inverse(below, 1 - below)

    def _support(self) -> tuple[float, float]:
        return self._bounds

    @property
    def _bounds(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _typical(self) -> float:
        return self._expectation()

    def _constants(self) -> Iterable[float]:
        return (value for part in getattr(self, "parts", ()) for value in part.fixed_times())

    def _exponential_rate(self) -> float | None:
        return None

    def _endless_chance(self) -> float:
        """The chance of never ending, where that is possible but not certain."""
        return 0.0

    def _atoms(self) -> Atoms | None:
        """The values, shift included, and their chances, if there are finitely many."""
        value = self.fixed_value
        return None if value is None else Atoms(np.array([value]), np.ones(1))


def special() -> Any:
    """`scipy.special`, imported late because loading a model does not need it."""
    import scipy.special

    return scipy.special


def has_density(time: Distribution) -> bool:
    """Whether no single finite value has a chance above zero. One part with a density gives one to a sum."""
    parts = [has_density(part) for part in getattr(time, "parts", ())]
    return time.never or ((any if time.dist == "sum" else all)(parts) if parts else not time.discrete)


def endless_chance(time: Distribution) -> float:
    """The chance that the time never ends."""
    return 1.0 if time.never else time._endless_chance()


def inverted(cdf: Callable[[Array], Array], sf: Callable[[Array], Array], below: Array, above: Array) -> Array:
    """Quantiles by search, each in the tail that holds its digits."""
    times, lower = np.empty(below.shape), below < 0.5
    times[lower] = _least_time(lambda x: cdf(x) >= below[lower], int(lower.sum()))
    times[~lower] = _least_time(lambda x: sf(x) <= above[~lower], int((~lower).sum()))
    return times


def _least_time(reached: Callable[[Array], NDArray[np.bool_]], size: int) -> Array:
    """Bisect on the bits of a float, which sort as it does: 63 steps give the exact answer at any scale."""
    low = np.full(size, -1, dtype=np.int64)
    high = np.full(size, math.inf).view(np.int64)
    for _ in range(63):
        middle = np.maximum(low + (high - low) // 2, 0)
        found = reached(middle.view(np.float64))
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high.view(np.float64)


def read_distribution(value: object) -> Distribution:
    """The distribution that an entry of a description stands for."""
    if not isinstance(value, Mapping):
        hint = value if re.fullmatch(r"[0-9][0-9.e+-]*( \w+)?", shown(value).strip("'")) else 10
        raise ModelError(
            f"expected a distribution, but found {shown(value)}; "
            f"write {{mean: {hint}}} or {{rate: {hint}}} (exponential), or {{dist: deterministic, value: {hint}}}"
        )
    try:
        family = _read_family(value.get("dist", "exponential"))
    except ModelError as error:
        raise error.under("dist") from None
    return _FAMILIES[family]._read(value)


def read_delay(value: object) -> Distribution:
    """A distribution, or a bare time such as 8 or 6 weeks, which is a fixed one."""
    if not isinstance(value, str | int | float):
        return read_distribution(value)
    try:
        return read_distribution({"dist": "deterministic", "value": value})
    except ModelError as error:
        raise type(error)(error.cause) from None  # there is no key `value` to point at


def families_with(key: str) -> list[str]:
    """The names of the families that take this key."""
    return [name for name, family in _FAMILIES.items() if key in family.model_fields]


Time = Annotated[Distribution, BeforeValidator(read_distribution)]
# For what is planned or agreed. A bare life or repair time is more often a mean, so those are a `Time`.
Delay = Annotated[Distribution, BeforeValidator(read_delay)]
