"""The linear equations of a Markov chain, solved without subtraction (Grassmann, Taksar and Heyman, 1985).

States are censored a set at a time. A state's total weight of leaving is always found by adding up its arcs, never
as one minus the chance of staying, so that every result keeps its relative accuracy however small it is.
Censoring the states G leaves the weights W[K, K] + W[K, G] N W[G, K] among the rest, where N holds the visits within G.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array, diags_array

from sim.exact.markov.graphs import reachable, sources, without_loops
from sim.exact.markov.iteration import iterate
from sim.exact.space import Flags, Floats, Ints, OutOfReach

_LEAST_PIVOT = 1e-250
_BLOCK = 64
_ALWAYS_DENSE = 48
_QUICKLY_DENSE = 2500
_MOST_DENSE = 6000
_MOST_ARCS = 12_000_000
_ELIMINATION_WORK = 4e8  # arcs handled, over all rounds
_ITERATION_WORK = 2e10

_TOO_RARE = "Some of the model's events are too rare to compute with: their chances are below 1e-250."
_TOO_TANGLED = (
    "The states are too many and too interlinked to eliminate, and they mix too slowly for iteration to reach "
    "the stated accuracy."
)


class _Round(NamedTuple):
    """One set of states censored. The matrices are sparse or dense."""

    gone: Ints
    kept: Ints
    into: Any  # weights from the kept to the gone
    stays: Any  # visits among the gone, from each of them
    onward: Any  # the chance of coming out at each kept state


class Chain:
    """Weights between states, and `exits` out of the chain. With exits, every state must lead to one."""

    def __init__(self, weights: csr_array, exits: Floats | None = None) -> None:
        self._weights: Any = without_loops(weights)
        self._exits = np.zeros(weights.shape[0]) if exits is None else exits
        self._fewest = 1 if exits is None else 0
        self._rounds: list[_Round] = []
        self._thin()
        if len(self._exits) <= _QUICKLY_DENSE:
            self._finish()

    def balance(self) -> Floats:
        """For an irreducible chain without exits: visits to each state, up to a common factor."""
        visits = iterate(self._weights, _ITERATION_WORK) if len(self._exits) > 1 else None
        if visits is None:
            self._finish()
            visits = np.ones(1)
        for step in reversed(self._rounds):
            visits = visits / visits.max()
            visits = _merged(step, (visits @ step.into) @ step.stays, visits)
        return visits / visits.max()

    def visits(self, start: Floats) -> Floats:
        """The expected visits to each state before the exit."""
        arriving, own = start, []
        for step in self._rounds:
            own.append(arriving[step.gone])
            arriving = arriving[step.kept] + own[-1] @ step.onward
        visits = self._iterated_visits(arriving) if arriving.any() else arriving
        if visits is None:
            self._finish()
            return self.visits(start)
        with np.errstate(over="ignore", invalid="ignore"):
            for step, direct in zip(reversed(self._rounds), reversed(own), strict=True):
                visits = _merged(step, (direct + visits @ step.into) @ step.stays, visits)
        return _finite(visits)

    def earnings(self, reward: Floats) -> Floats:
        """From each state, the expected sum of the rewards of all visits before the exit."""
        self._finish()
        own = []
        with np.errstate(over="ignore", invalid="ignore"):
            for step in self._rounds:
                own.append(step.stays @ reward[step.gone])
                reward = reward[step.kept] + step.into @ own[-1]
            for step, direct in zip(reversed(self._rounds), reversed(own), strict=True):
                reward = _merged(step, direct + step.onward @ reward, reward)
        return _finite(reward)

    def _iterated_visits(self, start: Floats) -> Floats | None:
        """Starting again after every exit makes the visits a balance."""
        live = np.flatnonzero(reachable(self._weights, start > 0))
        exits, restart = csr_array(self._exits[live, None]), csr_array(start[None, live] / start.sum())
        looped = block_array([[self._weights[live][:, live], exits], [restart, None]], format="csr")
        balance = iterate(looped, _ITERATION_WORK)
        if balance is None:
            return None
        if balance[-1] < _LEAST_PIVOT * balance.max():
            raise OutOfReach(_TOO_RARE)
        visits = np.zeros(len(start))
        visits[live] = balance[:-1] / balance[-1] * start.sum()
        return visits

    def _thin(self) -> None:
        """Censor the states that cost next to nothing, as all those of a birth-death chain do."""
        most = 2 * self._weights.nnz
        while len(self._exits) > _ALWAYS_DENSE and self._weights.nnz <= most:
            gone = self._unlinked(cheap=True)
            if len(gone) < 0.02 * len(self._exits):
                return
            self._censor_sparse(gone)

    def _finish(self) -> None:
        work = 0
        while (size := len(self._exits)) > _QUICKLY_DENSE:
            if size <= _MOST_DENSE and self._weights.nnz > 0.02 * size**2:
                break
            gone = self._unlinked(cheap=False)
            work += self._weights.nnz
            ahead = (size - _MOST_DENSE) / max(len(gone), 1) * self._weights.nnz
            if not len(gone) or self._weights.nnz > _MOST_ARCS or work + ahead > _ELIMINATION_WORK:
                raise OutOfReach(_TOO_TANGLED)
            self._censor_sparse(gone)
        if not isinstance(self._weights, np.ndarray):
            self._weights = self._weights.toarray()
        while len(self._exits) > self._fewest:
            self._censor_dense()

    def _unlinked(self, *, cheap: bool) -> Ints:
        """States with no arc between any two, each of which adds fewer arcs than its neighbours would."""
        weights, size = self._weights, len(self._exits)
        outward, inward = np.diff(weights.indptr).astype(np.int64), np.bincount(weights.indices, minlength=size)
        added = outward * inward - outward - inward
        free = added <= (outward + inward if cheap else np.quantile(added, 0.5))
        free &= weights.sum(axis=1) + self._exits > _LEAST_PIVOT
        rank = added + np.random.default_rng(0).random(size)  # ties in index order would leave one state a round
        first, second = sources(weights), weights.indices
        chosen = np.zeros(size, dtype=bool)
        for _ in range(3):
            rivals = free[first] & free[second]
            first, second = first[rivals], second[rivals]
            best = free.copy()
            best[np.where(rank[first] > rank[second], first, second)] = False
            chosen |= best
            free &= ~best
            free[second[best[first]]] = free[first[best[second]]] = False
        return np.flatnonzero(chosen)[: size - 1]

    def _censor_sparse(self, gone: Ints) -> None:
        kept = np.delete(np.arange(len(self._exits)), gone)
        outward, rest = self._weights[gone], self._weights[kept]
        stays = diags_array(1 / (outward.sum(axis=1) + self._exits[gone]), format="csr")
        step = _Round(gone, kept, rest[:, gone], stays, stays @ outward[:, kept])
        self._weights = without_loops(rest[:, kept] + step.into @ step.onward)
        self._record(step)

    def _censor_dense(self) -> None:
        weights = self._weights
        order = np.argsort(-(weights.sum(axis=1) + self._exits))
        count = min(max(_BLOCK, len(order) // 3), len(order) - self._fewest)
        # A block that can hardly be left holds the likeliest state, which must be kept to the end.
        while count:
            gone, kept = order[:count], np.sort(order[count:])
            outward = weights[np.ix_(gone, kept)]
            exits = outward.sum(axis=1) + self._exits[gone]
            with np.errstate(over="ignore", invalid="ignore"):
                stays = resolvent(weights[np.ix_(gone, gone)], exits, _stays_one_by_one)
            if stays.max() <= 1 / _LEAST_PIVOT:
                step = _Round(gone, kept, weights[np.ix_(kept, gone)], stays, stays @ outward)
                self._weights = weights = weights[np.ix_(kept, kept)]
                self._weights += step.into @ step.onward
                np.fill_diagonal(self._weights, 0)
                self._record(step)
                return
            count //= 2
        raise OutOfReach(_TOO_RARE)

    def _record(self, step: _Round) -> None:
        self._exits = self._exits[step.kept] + step.into @ (step.stays @ self._exits[step.gone])
        self._rounds.append(step)


class Subchain:
    """A chain among some of the states, which ends on reaching any other. Its vectors are over all the states."""

    def __init__(self, steps: csr_array, among: Flags) -> None:
        self.states, self._size = np.flatnonzero(among), len(among)
        onward = steps[self.states]
        self._chain = Chain(onward[:, self.states], onward @ (~among).astype(float))

    def visits(self, start: Floats) -> Floats:
        """As `Chain.visits`, and zero in the other states."""
        return self._spread(self._chain.visits(start[self.states]))

    def earnings(self, reward: Floats) -> Floats:
        """As `Chain.earnings`, and zero from the other states."""
        return self._spread(self._chain.earnings(reward[self.states]))

    def _spread(self, values: Floats) -> Floats:
        whole = np.zeros(self._size)
        whole[self.states] = values
        return whole


def resolvent(weights: NDArray, exits: NDArray, small: Callable[[Floats, Floats], Floats] | None = None) -> NDArray:
    """The inverse of the matrix that has -weights[..., n, n] off its diagonal, and rows that sum to exits[..., n].

    It follows from the inverses of the first block A and of its Schur complement D - C A⁻¹ B. For transforms near
    s = 0 all the terms are almost real and positive, so an exit of 1e-20 keeps its digits.
    Small blocks go to `small`, if it is given.
    """
    size, half = exits.shape[-1], exits.shape[-1] // 2
    if small and size <= _BLOCK:
        return small(weights, exits)
    if size == 1:
        return 1 / exits[..., None]
    across, back = weights[..., :half, half:], weights[..., half:, :half]
    first = resolvent(weights[..., :half, :half], exits[..., :half] + across.sum(axis=-1), small)
    onward, returning = first @ across, back @ first
    later_exits = exits[..., half:] + (returning @ exits[..., :half, None])[..., 0]
    second = resolvent(weights[..., half:, half:] + back @ onward, later_exits, small)
    inverse = np.empty(weights.shape, second.dtype)
    inverse[..., half:, half:] = second
    inverse[..., half:, :half] = second @ returning
    inverse[..., :half, half:] = onward @ second
    inverse[..., :half, :half] = first + onward @ inverse[..., half:, :half]
    return inverse


def _stays_one_by_one(weights: Floats, exits: Floats) -> Floats:
    """Expected visits within a block, from each of its states; infinite if it is all but closed."""
    size = len(exits)
    table = np.column_stack([weights, exits, np.eye(size)])
    for state, row in enumerate(table):
        row[state] = 0
        leaving = row[: size + 1].sum()
        if leaving < _LEAST_PIVOT * row[size + 1 :].max():
            return np.full(weights.shape, np.inf)
        row /= leaving
        entering = table[:, state].copy()
        table[:, state] = 0
        table += entering[:, None] * row
    return table[:, size + 1 :]


def _merged(step: _Round, gone: Floats, kept: Floats) -> Floats:
    values = np.empty(len(gone) + len(kept))
    values[step.gone], values[step.kept] = gone, kept
    return values


def _finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise OutOfReach(_TOO_RARE)
    return values
