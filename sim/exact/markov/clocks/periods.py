"""One clock's integrals, from each state in which it can start to each state that it can then run in."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array, diags_array

from sim.exact.markov.clocks.counts import Counts
from sim.exact.markov.clocks.moments import CENTRED, centre_of, moments
from sim.exact.markov.clocks.squaring import Squaring
from sim.exact.markov.graphs import closed_classes, groups, matrix, sources
from sim.exact.space import Floats, Ints, OutOfReach
from sim.model.distributions import Distribution
from sim.model.distributions.base import endless_chance

_TOLERANCE = 1e-13
_SMALL_BLOCK = 24
_MOST_PAIRS = 6_000_000
_MOST_TERMS = 65_536
_MOST_SECONDS = 40.0  # by the rough costs below, so that the choice is the same on every machine
_STRIDE = 16
_SHALLOW = 24


class Periods(NamedTuple):
    """A clock's moments, for each pair of a state in which it starts and a state that it can then run in."""

    pairs: csr_array  # a row for each entry, with the states that it leads to
    values: Floats  # the moments, along the last axis in the order of the pairs

    def moment(self, kind: int, power: int) -> csr_array:
        """One moment, with a row for each entry and a column for each state."""
        return csr_array((self.values[kind, power], self.pairs.indices, self.pairs.indptr), shape=self.pairs.shape)


def periods(time: Distribution, rates: csr_array, exits: Floats, entries: Ints, order: int) -> Periods:
    """`rates`, which have no loops, keep the clock; `exits` are each state's total rate of discarding it."""
    pairs = _pairs(rates, entries)
    blocks = _blocks(rates)
    _, labels = csgraph.connected_components(rates, connection="strong")
    rings = np.bincount(labels)[labels]
    squaring = sum(_squaring_seconds(len(block), rings[block].max()) for block in blocks)
    values = None
    if len(exits) > _SMALL_BLOCK:
        values = _uniformised(time, rates, exits, entries, pairs, order, min(squaring, _MOST_SECONDS))
    if values is None:
        if squaring > _MOST_SECONDS:
            raise OutOfReach(
                f"While a {time.dist} time runs, the model moves among too many states ({len(exits):,}), at rates "
                "too fast beside its longest values, to be integrated in reasonable time."
            )
        values = _squared(time, rates, exits, entries, pairs, order, blocks, rings)
    if not np.isfinite(values).all():
        raise OutOfReach(f"A {time.dist} time is too extreme to compute with; change the unit of time.")
    # What is possible must stay possible, though its chance underflows.
    values[:CENTRED] = np.maximum(values[:CENTRED], 1e-300 if time.fixed_value != 0 else 0.0)
    return Periods(pairs, values)


def _pairs(rates: csr_array, entries: Ints) -> csr_array:
    shape = (len(entries), rates.shape[0])
    found = matrix(np.arange(len(entries)), entries, np.ones(len(entries)), shape).astype(bool)
    newest, links = found, rates.astype(bool)
    for _ in range(_SHALLOW):
        newest = (newest @ links) > found
        found = found + newest
        _limit_pairs(found.nnz)
        if not newest.nnz:
            found.sort_indices()
            return found
    # Long paths make it quicker to search from each entry in turn.
    rows, ends = [], [0]
    for entry in entries:
        rows.append(np.sort(csgraph.breadth_first_order(rates, entry, return_predecessors=False)))
        ends.append(ends[-1] + len(rows[-1]))
        _limit_pairs(ends[-1])
    return csr_array((np.ones(ends[-1], dtype=bool), np.concatenate(rows), ends), shape=shape)


def _limit_pairs(count: int) -> None:
    if count > _MOST_PAIRS:
        raise OutOfReach("Too many states can follow one another while a single non-exponential time runs.")


def _blocks(rates: csr_array) -> list[Ints]:
    """Sets of states with no rates between them, the smallest put together."""
    _, labels = csgraph.connected_components(rates, connection="weak")
    sizes = np.bincount(labels)
    small = sizes < _SMALL_BLOCK
    block = np.where(small, np.cumsum(sizes * small) // _SMALL_BLOCK, len(labels) + np.arange(len(sizes)))
    return groups(block[labels])


def _squaring_seconds(size: int, ring: int) -> float:
    return 0.03 + (1e-7 * size**3 + 3e-5 * size**2) * max(1, ring / 64)


def _squared(
    time: Distribution,
    rates: csr_array,
    exits: Floats,
    entries: Ints,
    pairs: csr_array,
    order: int,
    blocks: list[Ints],
    rings: Ints,
) -> Floats:
    values = np.zeros((3 if order == 2 else 2, order + 1, pairs.nnz))
    begins, ends = entries[sources(pairs)], pairs.indices
    for block in blocks:
        place = np.full(len(exits), -1)
        place[block] = np.arange(len(block))
        own = np.flatnonzero(place[begins] >= 0)
        if len(own):
            ring, idle_speed = int(rings[block].max()), 1 / (time.typical() or 1.0)
            method = Squaring(rates[block][:, block].toarray(), exits[block], order, ring, idle_speed)
            values[..., own] = moments(time, method, centre_of(time))[..., place[begins[own]], place[ends[own]]]
    return values


def _uniformised(
    time: Distribution, rates: csr_array, exits: Floats, entries: Ints, pairs: csr_array, order: int, seconds: float
) -> Floats | None:
    """Sum the series for all pairs at once; None if the remainder is not negligible within about `seconds`."""
    leaving = rates.sum(axis=1) + exits
    speed = 1.02 * float(leaving.max()) or 1 / (time.typical() or 1.0)
    if np.diff(rates.indptr)[pairs.indices].sum() > 5 * _MOST_PAIRS:
        return None
    step = _step_between_pairs(csr_array(rates / speed + diags_array(1 - leaving / speed)), pairs)
    most = min(_MOST_TERMS, int(seconds / (1e-5 + 2e-9 * (step.nnz + 2 * pairs.nnz))))
    restless = (closed_classes(rates, exits > 0) >= 0) & (leaving > 0)
    if restless[pairs.indices].any() and _outlasts(time, most / speed):
        return None
    moving, firsts = leaving[pairs.indices] > 0, pairs.indptr[:-1]
    start = (entries[sources(pairs)] == pairs.indices).astype(float)
    chances, recent = start, np.empty((_STRIDE, pairs.nnz))
    values = np.zeros((3 if order == 2 else 2, order + 1, pairs.nnz))
    terms, gaps = 0, []
    for done in range(0, most, _STRIDE):
        if done == terms:
            terms = min(max(256, 4 * terms), _MOST_TERMS)
            series = moments(time, Counts(order, speed, terms), centre_of(time))
            tails = series[..., ::-1].cumsum(axis=-1)[..., ::-1]
        for count in range(_STRIDE):
            recent[count] = chances
            chances = step @ chances
        chances[chances < 1e-305] = 0
        values += np.tensordot(series[..., done : done + _STRIDE], recent, 1)
        # Chance that has come to rest takes all the remaining terms. What still moves bounds the error of any pair.
        tail = tails[..., done + _STRIDE, None]
        estimate = values + tail * np.where(moving, 0.0, chances)
        error = tail[:CENTRED] * np.add.reduceat(chances * moving, firsts)
        least = np.maximum(np.minimum.reduceat(estimate[:CENTRED], firsts, axis=-1), 1e-270)
        with np.errstate(over="ignore"):
            gaps.append(min(float((error / least).max()) / _TOLERANCE, 1e300))
        if gaps[-1] <= 1:
            return estimate
        # The gap's pace says nothing until the series has come to the clock's ordinary values.
        if done > min(2 * speed * time.typical(), most // 2) and _hopeless(gaps, most // _STRIDE):
            break
    return None


def _outlasts(time: Distribution, span: float) -> bool:
    """Where chance never comes to rest, only the end of the clock can end the series."""
    return bool(time.sf(span) - endless_chance(time) > _TOLERANCE)


def _hopeless(gaps: list[float], most: int) -> bool:
    """Whether the gap, closing at twice its recent pace, would still be open when the work runs out."""
    span = len(gaps) // 2
    if len(gaps) < max(8, most // 8):
        return False
    return 2 * math.log(gaps[-1 - span] / gaps[-1]) / span * (most - len(gaps)) < math.log(gaps[-1])


def _step_between_pairs(step: csr_array, pairs: csr_array) -> csr_array:
    """The step, transposed, acting on every entry's row at once."""
    rows, size = sources(pairs), pairs.shape[1]
    moves = step[pairs.indices]
    origins = sources(moves)
    targets = np.searchsorted(rows * size + pairs.indices, rows[origins] * size + moves.indices)
    return matrix(targets.astype(np.int32), origins.astype(np.int32), moves.data, (pairs.nnz, pairs.nnz))
