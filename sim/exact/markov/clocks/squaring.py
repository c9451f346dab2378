"""A clock's integrals over a small block of states, however stiff its rates and however long the tail.

Time is cut into octaves, and each octave into cells in which exp(Qt) is a polynomial to rounding. The exponentials
at one octave's nodes are the squares of those at the last. All are stochastic matrices, with a last state for
having left the block, and rescaling their rows keeps rounding from growing with the squarings.
"""

import numpy as np
from numpy.polynomial import chebyshev

from sim.exact.markov.clocks.counts import Counts, log_factorials, poisson
from sim.exact.markov.clocks.moments import TIME, firing_weights
from sim.exact.markov.clocks.rule import Rule
from sim.exact.markov.graphs import stochastic
from sim.exact.space import Floats, OutOfReach

_NODES = 20
_POINTS = -np.cos(np.pi * (np.arange(_NODES) + 0.5) / _NODES)
# Chebyshev series of the nodes' Lagrange polynomials, and of their integrals over a cell of width 1.
_VALUES = np.linalg.inv(chebyshev.chebvander(_POINTS, _NODES - 1))
_AREAS = chebyshev.chebint(_VALUES, lbnd=-1) / 2
_NEGLIGIBLE = 1e-300


class Squaring:
    """`rates` join the block's states and `exits` leave it. No cycle of rates has more than `ring` states."""

    def __init__(self, rates: Floats, exits: Floats, order: int, ring: int, idle_speed: float) -> None:
        size, leaving = len(exits), rates.sum(axis=1) + exits
        self.order = order
        self.speed = 2 * float(leaving.max()) or idle_speed
        # A long cycle makes exp(Qt) oscillate, for a number of turns that grows with its length.
        self.sharpness = 100.0 + 4 * size + 6 * ring**2
        self._cells = max(64, ring, size // 8)
        self._step = np.diag(np.append(1 - leaving / self.speed, 1.0))
        self._step[:size] += np.column_stack([rates, exits]) / self.speed

    def multiply(self, first: Floats, second: Floats) -> Floats:
        """The product of two matrices."""
        return first @ second

    def integrate(self, times: Rule, centre: float) -> Floats:
        """The moments as matrices, octave by octave, from exp(2Qt) = exp(Qt)² (Moler and Van Loan, 2003)."""
        cells, begin = self._cells, 1 / self.speed
        total, exponentials = self._first_stretch(times, centre)
        weights, last = firing_weights(times, centre, self.order), times.times.max()
        while begin <= last:
            shares = _octave_weights(times, weights, begin, cells)
            starts, within = exponentials[:cells], exponentials[cells:]
            for place in np.ndindex(shares.shape[:2]):
                if shares[place].any():
                    total[place] += (np.tensordot(shares[place].T, starts, 1) @ within).sum(axis=0)
            begin *= 2
            exponentials = stochastic(exponentials @ exponentials, _NEGLIGIBLE)
            if (np.abs(exponentials[0] - starts[0]) <= 1e-14 * starts[0]).all():
                total += _rest(times, weights, begin)[..., None, None] * exponentials[0]
                break
        else:
            if times.far and times.chances[-1] * last ** (self.order + 1) > 1e-30 * total[TIME, -1].max():
                raise OutOfReach("A heavy-tailed time competes with events that are too rare to follow it that far.")
        return total[..., :-1, :-1]

    def _first_stretch(self, times: Rule, centre: float) -> tuple[Floats, Floats]:
        """By uniformisation: the integrals up to 1 / speed, and the exponentials for the octave that begins there."""
        terms, end = min(len(self._step) + 20, 170), 1 / self.speed
        counts, early = Counts(self.order, self.speed, terms), times.times < end
        series = counts.integrate(Rule(times.times[early], times.chances[early]), centre)
        series[TIME] += counts.integrate(Rule(np.array([end]), times.chances[~early].sum(keepdims=True)), 0.0)[TIME]
        powers = np.empty((terms, *self._step.shape))
        powers[0] = np.eye(len(self._step))
        for count in range(1, terms):
            powers[count] = powers[count - 1] @ self._step
        means = np.append(1 + np.arange(self._cells) / self._cells, (_POINTS + 1) / 2 / self._cells)
        exponentials = np.tensordot(poisson(means, 0, log_factorials(terms)), powers, 1)
        return np.tensordot(series[..., :terms], powers, 1), stochastic(exponentials, _NEGLIGIBLE)


def _octave_weights(times: Rule, weights: Floats, begin: float, cells: int) -> Floats:
    """The weight of each node of each cell from `begin` to twice that, in each moment."""
    inside = np.flatnonzero((times.times >= begin) & (times.times < 2 * begin))
    width = begin / cells
    position = (times.times[inside] - begin) / width
    cell = np.minimum(position.astype(np.int64), cells - 1)
    basis = np.cos(np.arccos(np.clip(2 * (position - cell) - 1, -1, 1))[:, None] * np.arange(_NODES + 1))
    member = (cell == np.arange(cells)[:, None]).astype(float)
    shares = (member * weights[..., None, inside]) @ (basis[:, :-1] @ _VALUES)
    ending = member * times.chances[inside]
    later = np.append(ending.sum(axis=1)[1:], times.chances[times.times >= 2 * begin].sum())[::-1].cumsum()[::-1]
    running = width * (ending @ (basis @ _AREAS) + np.outer(later, _AREAS.sum(axis=0)))
    nodes = begin + width * (np.arange(cells)[:, None] + (_POINTS + 1) / 2)
    for power in range(shares.shape[1]):
        shares[TIME, power] = running * nodes**power
    return shares


def _rest(times: Rule, weights: Floats, begin: float) -> Floats:
    """Each moment's weight from `begin` on."""
    late = times.times >= begin
    rest, ends = weights[..., late].sum(axis=-1), times.times[late]
    for power in range(rest.shape[1]):
        rest[TIME, power] = times.chances[late] @ (ends ** (power + 1) - begin ** (power + 1)) / (power + 1)
    return rest
