"""Distributions that the solver makes out of a model's own."""

from functools import lru_cache
from typing import Any, TypeVar

from sim.exact.space import Floats
from sim.model.distributions import Distribution, Sum

T = TypeVar("T", bound=Distribution)


def derived(kind: type[T], **keys: Any) -> T:
    """The parts are taken as they are. A constructor would read their descriptions again, without the parameters."""
    given = {key: tuple(value) if isinstance(value, list) else value for key, value in keys.items()}
    return kind._unchecked({key: field.default for key, field in kind.model_fields.items()} | given)


class _TabulatedSum(Sum):
    """A sum whose tails come from tables, since each of its values is otherwise an integral of its own."""

    def _cdf(self, x: Floats) -> Floats:
        return self._quick_tails.cdf(x)

    def _sf(self, x: Floats) -> Floats:
        return self._quick_tails.sf(x)


@lru_cache(maxsize=64)
def quick(time: Distribution) -> Distribution:
    """The same time, in a form that is cheap to evaluate inside another integral."""
    if type(time) is Sum and sum(part._atoms() is None for part in time.parts) > 1:
        return derived(_TabulatedSum, parts=time.parts, shift=time.shift)
    return time
