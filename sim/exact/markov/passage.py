"""The time until a target state is first entered.

Over the embedded chain, with L the length of a period, the means solve m = E[L] + Pm and the second moments solve
s = E[L²] + 2 E[L m(next)] + Ps (Howard, 1971).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sim.exact.markov.elimination import Subchain
from sim.exact.markov.embedded import Embedded, Process, embed, infinite_times, process_of
from sim.exact.markov.graphs import reachable, sources
from sim.exact.space import Arcs, Flags, Floats, Ints, Occupancy, OutOfReach, Space

_NARROW = 1e-2  # below this share of the squared mean, a variance is not taken from the second moment
_MOST_CANCELLATION = 1e5
_TOO_NARROW = "The time to failure varies too little beside its mean for its variance to be computed accurately."


class Passage(NamedTuple):
    """If the target may never be reached, the mean is inf and the variance nan, as it is when not asked for."""

    mean: float
    variance: float
    certain: bool
    before: Occupancy  # in the states from which the target can be reached, and zero elsewhere


def first_passage(space: Space, target: Flags, *, variance: bool = True) -> Passage:
    """From the space's start. Entering the target counts even if it is left at once."""
    process = process_of(space, target)
    links, goal = process.links(), target[process.origin]
    reached, hopeful = reachable(links, process.start > 0), reachable(links.T, goal)
    certain, live = bool(hopeful[reached].all()), reached & hopeful & ~goal
    chain = embed(process, live, int(variance and certain))
    begun = live & reachable(chain.steps[0], process.start > 0)
    solver = Subchain(chain.steps[0], begun)
    visits = solver.visits(process.start)
    time = visits @ chain.time[0]
    time[infinite_times(process, chain)[solver.states].indices] = math.inf
    mean = float(time.sum()) if certain else math.inf

    if not (variance and certain):
        spread = math.nan
    elif chain.unbounded[solver.states].nnz:
        spread = math.inf
    elif _pauses(process, live):
        spread = _variance_with_pauses(space, target, mean)
    else:
        spread = _variance(process, live, chain, solver, visits, mean)
    return Passage(mean, spread, certain, process.gathered(time, visits @ chain.firings))


def from_every_state(space: Space, target: Flags) -> tuple[Floats, Floats]:
    """The mean and the variance from each state, entered with a fresh clock."""
    process = process_of(space, target)
    links, goal = process.links(), target[process.origin]
    doubtful = reachable(links.T, ~reachable(links.T, goal))
    live = ~doubtful & ~goal
    chain = embed(process, live, 2, everywhere=True)
    endless = reachable(chain.steps[0].T, np.diff(infinite_times(process, chain).indptr) > 0)
    wild = reachable(chain.steps[0].T, np.diff(chain.unbounded.indptr) > 0)
    solver = Subchain(chain.steps[0], live & ~endless)
    means = solver.earnings(chain.time[0].sum(axis=1))
    if _pauses(process, live):
        variances = np.zeros(process.size)
        for state in np.flatnonzero((live & ~wild)[: space.size]):
            start = (np.arange(space.size) == state).astype(float)
            variances[state] = _variance_with_pauses(replace(space, start=start), target, means[state])
    else:
        variances = _variances(chain, solver, means, wild)
    means[doubtful | endless] = variances[wild] = math.inf
    variances[doubtful] = math.nan
    return means[: space.size], variances[: space.size]


def _pauses(process: Process, live: Flags) -> bool:
    """Whether a clock that has begun to run can be paused."""
    kept = process.keeping[np.flatnonzero(live & ~process.paused)].indices
    return bool((process.paused & live)[kept].any())


def _variance(process: Process, live: Flags, chain: Embedded, solver: Subchain, visits: Floats, mean: float) -> float:
    if mean == 0:
        return 0.0
    # Counted in squared means, which may themselves overflow.
    shares = visits / mean
    elapsed = solver.visits(shares @ chain.steps[1])
    ratio = 2 * float(shares @ chain.time[1].sum(axis=1) + elapsed @ chain.time[0].sum(axis=1)) / mean - 1
    if ratio >= _NARROW:
        if ratio * mean * mean == math.inf:
            raise OutOfReach("The variance of the time to failure is too large to compute with.")
        return ratio * mean * mean
    chain = embed(process, live, 2)
    means = solver.earnings(chain.time[0].sum(axis=1))
    surprise, size = _surprises(chain, means)
    spread = float(visits @ surprise + process.start @ _unless_rounding(means - mean, mean) ** 2)
    if visits @ size > _MOST_CANCELLATION * spread:
        raise OutOfReach(_TOO_NARROW)
    return spread


def _variances(chain: Embedded, solver: Subchain, means: Floats, wild: Flags) -> Floats:
    squares = solver.earnings(np.where(wild, 0, 2 * (chain.time[1].sum(axis=1) + chain.steps[1] @ means)))
    variances = squares - means**2
    narrow = (variances < _NARROW * means**2) & ~wild
    if narrow.any():
        centred, size = (solver.earnings(np.where(wild, 0, reward)) for reward in _surprises(chain, means))
        if (size > _MOST_CANCELLATION * centred)[narrow].any():
            raise OutOfReach(_TOO_NARROW)
        variances[narrow] = centred[narrow]
    return variances


def _surprises(chain: Embedded, means: Floats) -> tuple[Floats, Floats]:
    """How much each period changes the expected time of passage, in mean square; and the size of that sum's terms.

    These changes are uncorrelated, so they add up to the variance with no squared mean to subtract.
    """
    total, size = np.zeros(len(means)), np.zeros(len(means))
    for centre, moments in chain.endings:
        for power, factor in enumerate((1, 2, 1)):
            moment: csr_array = moments[power]
            rows = sources(moment)
            gap = _unless_rounding(centre[rows] + means[moment.indices] - means[rows], means[rows])
            terms = factor * moment.data * gap ** (2 - power)
            total += np.bincount(rows, terms, len(means))
            size += np.bincount(rows, np.abs(terms), len(means))
    return np.maximum(total, 0), size


def _unless_rounding(gaps: Floats, scale: Floats | float) -> Floats:
    return np.where(np.abs(gaps) <= 1e-13 * scale, 0.0, gaps)


def _variance_with_pauses(space: Space, target: Flags, mean: float) -> float:
    """Pauses part a clock's age from the time, so the second moment is found another way.

    If a mark falls at a vanishing rate ε, the expected time from the mark to the passage is ε E[T²] / 2. Relative
    accuracy lets ε be as small as need be, and two values of it must agree.
    """
    if mean == 0:
        return 0.0
    ratios = []
    for chance in (1e-24, 1e-36):
        marked = first_passage(_marked(space, chance / mean), np.tile(target, 2), variance=False)
        ratios.append(2 * float(marked.before.time[space.size :].sum()) / chance / mean - 1)
    if ratios[1] < 1 / _MOST_CANCELLATION:
        raise OutOfReach(_TOO_NARROW)
    if abs(ratios[0] - ratios[1]) > 1e-9 * ratios[1]:
        raise OutOfReach("A time that can be paused has too heavy a tail for the variance of the time to failure.")
    return ratios[1] * mean * mean


def _marked(space: Space, rate: float) -> Space:
    """The space twice over: before the mark, and after it."""
    size = space.size
    states: Ints = np.arange(size)

    def doubled(arcs: Arcs, *more: Arcs) -> Arcs:
        after = arcs._replace(source=arcs.source + size, target=arcs.target + size)
        return Arcs(*map(np.concatenate, zip(arcs, after, *more, strict=True)))

    return Space(
        start=np.append(space.start, np.zeros(size)),
        clock=np.tile(space.clock, 2),
        paused=np.tile(space.paused, 2),
        clocks=space.clocks,
        rates=doubled(space.rates, Arcs(states, states + size, np.full(size, rate), np.ones(size, dtype=bool))),
        firings=doubled(space.firings),
    )
