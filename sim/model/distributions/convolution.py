"""The cdf and survival function of a sum of independent times (Feller, An Introduction to Probability Theory 2)."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sim.model.distributions.base import Array, Distribution
from sim.model.distributions.integration import Indices, stieltjes
from sim.model.distributions.table import Table

_BATCH = 256  # times integrated together, which bounds the memory used
_MOST_ATOMS = 1_000_000
_TIE = 1 + 4 * np.finfo(float).eps  # 0.1 + 0.2 has come by 0.3

Function = Callable[[Array], Array]


class Tails(NamedTuple):
    """A time's cdf and survival function, apart so that each keeps its digits."""

    cdf: Function
    sf: Function

    def tabulated(self) -> "Tails":
        """The same functions, interpolated from tables."""
        return Tails(Table(self.cdf), Table(self.sf))


def tails_of_sum(parts: Sequence[Distribution]) -> Tails:
    """Parts with finitely many values are summed over exactly, and the others are convolved."""
    values: Array = np.zeros(1)
    chances: Array = np.ones(1)
    others = []
    for part in parts:
        atoms = part._atoms()
        if atoms is None or len(atoms.values) * len(values) > _MOST_ATOMS:
            # Shifts are taken out, so that the convolution's lower tail starts at 0, where floats are dense.
            values = values + part.shift
            others.append(Tails(partial(_unshifted, part, False), partial(_unshifted, part, True)))
        else:
            values, places = np.unique(np.add.outer(values, atoms.values).ravel(), return_inverse=True)
            chances = np.bincount(places, np.outer(chances, atoms.chances).ravel()).astype(np.float64)
    if not others:
        below, above = np.append(0, chances.cumsum()), np.append(chances[::-1].cumsum()[::-1], 0)
        return Tails(partial(_steps, values, below), partial(_steps, values, above))
    rest = _convolved(others)
    if len(others) > 1 and len(values) > 8:
        rest = rest.tabulated()
    return Tails(partial(_delayed, rest.cdf, 0.0, values, chances), partial(_delayed, rest.sf, 1.0, values, chances))


def _unshifted(part: Distribution, upper: bool, x: Array) -> Array:
    return np.clip(part._sf(x) if upper else part._cdf(x), 0, 1)


def _steps(values: Array, levels: Array, x: Array) -> Array:
    return levels[np.searchsorted(values, x * _TIE, side="right")]


def _delayed(function: Function, before: float, values: Array, chances: Array, x: Array) -> Array:
    result = np.empty(len(x))
    batch = max(1, 200_000 // len(values))
    for first in range(0, len(x), batch):
        times = x[first : first + batch, None]
        begun = times * _TIE >= values
        levels = np.full(begun.shape, before)
        levels[begun] = function(np.maximum(times - values, 0)[begun])
        result[first : first + batch] = levels @ chances
    return result


def _convolved(parts: Sequence[Tails]) -> Tails:
    if len(parts) == 1:
        return parts[0]
    halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    first, second = (_convolved(half).tabulated() if len(half) > 1 else half[0] for half in halves)
    return Tails(partial(_convolve, first, second, False), partial(_convolve, first, second, True))


def _convolve(first: Tails, second: Tails, upper: bool, x: Array) -> Array:
    """P(X + Y ≤ x) = ∫ G(x - u) dF(u) over [0, x]; the upper tail likewise, plus P(X > x)."""
    if len(x) > _BATCH:
        return np.concatenate([_convolve(first, second, upper, x[i : i + _BATCH]) for i in range(0, len(x), _BATCH)])
    tail = second.sf if upper else second.cdf

    def integrand(u: Array, owner: Indices) -> tuple[Array, Array]:
        late = first.cdf(u[:, 0]) > 0.5
        measure = np.empty(u.shape)
        measure[late] = -first.sf(u[late].ravel()).reshape(-1, u.shape[1])
        measure[~late] = first.cdf(u[~late].ravel()).reshape(-1, u.shape[1])
        return tail(np.maximum(x[owner, None] - u, 0).ravel()).reshape(u.shape), measure

    known = first.cdf(np.zeros(1)) * tail(x) + (first.sf(x) if upper else 0)
    return stieltjes(integrand, np.zeros(len(x)), x, np.arange(len(x)), known)
