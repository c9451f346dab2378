"""The chain embedded at the moments when the past stops mattering: entry to a state with no clock, or a fresh one.

A period lasts from one such moment to the next. With Q the rates that keep a clock T, R the other rates and F the
firings, a period spends the times C = E[∫ exp(Qt) dt] and ends as P = E[exp(QT)] F + C R (German, 2000).
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array

from sim.exact.markov.clocks.moments import CENTRED, FIRING, TIME, centre_of
from sim.exact.markov.clocks.pauses import paused_times
from sim.exact.markov.clocks.periods import periods
from sim.exact.markov.clocks.rule import HORIZON
from sim.exact.markov.graphs import closed_classes, matrix, matrix_of, reachable, scaled, sources, without_loops
from sim.exact.space import NO_CLOCK, Flags, Floats, Ints, Occupancy, Space
from sim.model.distributions import Deterministic, Distribution
from sim.model.distributions.base import endless_chance


@dataclass(frozen=True)
class Process:
    """A space with only the arcs that can be taken, as matrices.

    A clock that may never end gets clockless twins of its states, numbered after the space's own.
    """

    origin: Ints  # the state of the space that each stands for
    start: Floats
    clock: Ints
    paused: Flags
    clocks: tuple[Distribution, ...]
    keeping: csr_array  # rates that keep the clock
    renewing: csr_array  # all other rates
    firings: csr_array
    endless: csr_array  # from a running state, entered afresh, to its twin

    @property
    def size(self) -> int:
        """The number of states, twins included."""
        return len(self.start)

    def links(self) -> csr_array:
        """A matrix with an entry wherever one state can follow another."""
        return self.keeping + self.renewing + self.firings + self.endless

    def gathered(self, time: Floats, firings: Floats) -> Occupancy:
        """The occupancy of the space's own states, to which that of their twins is added."""
        return Occupancy(*(np.bincount(self.origin, values).astype(np.float64) for values in (time, firings)))


def process_of(space: Space, stops: Flags | None = None) -> Process:
    """Nothing happens in the `stops`."""
    clock = np.where(np.array([*(time.never for time in space.clocks), True])[space.clock], NO_CLOCK, space.clock)
    stops = np.zeros(space.size, dtype=bool) if stops is None else stops
    clock[stops] = NO_CLOCK
    running = (clock != NO_CLOCK) & ~space.paused
    instant = running & np.array([*(time.fixed_value == 0 for time in space.clocks), False])[clock]
    rates = space.rates.where(~(stops | instant)[space.rates.source])
    rates = rates._replace(keeps=rates.keeps & (clock[rates.source] == clock[rates.target]))
    rates = rates._replace(keeps=rates.keeps & (clock[rates.source] != NO_CLOCK))

    chance = np.array([*map(endless_chance, space.clocks), 0.0])[clock]
    doubled = np.flatnonzero(chance > 0)
    origin, twin = np.append(np.arange(space.size), doubled), np.cumsum(chance > 0) - 1 + space.size
    size = len(origin)
    copied = rates.where(chance[rates.source] > 0)
    copied = copied._replace(
        source=twin[copied.source], target=np.where(copied.keeps, twin[copied.target], copied.target)
    )
    entered = doubled[running[doubled]]
    process = Process(
        origin=origin,
        start=np.append(space.start, np.zeros(len(doubled))),
        clock=np.append(clock, np.full(len(doubled), NO_CLOCK)),
        paused=np.append(space.paused & (clock != NO_CLOCK), np.zeros(len(doubled), dtype=bool)),
        clocks=space.clocks,
        keeping=without_loops(matrix_of(rates.where(rates.keeps), size)),
        renewing=matrix_of(rates.where(~rates.keeps), size) + matrix_of(copied, size),
        firings=matrix_of(space.firings.where(running[space.firings.source]), size),
        endless=matrix(entered, twin[entered], chance[entered], (size, size)),
    )
    return _forgetting(process, process.paused & ~reachable(process.keeping.T, ~process.paused))


def _forgetting(process: Process, states: Flags) -> Process:
    """Take the clock from states in which its age can no longer matter."""
    if not states.any():
        return process
    keeping, lost = process.keeping.copy(), process.keeping.copy()
    cut = states[sources(keeping)] | states[keeping.indices]
    keeping.data[cut], lost.data[~cut] = 0, 0
    keeping.eliminate_zeros()
    clock = np.where(states, NO_CLOCK, process.clock)
    return replace(
        process, clock=clock, paused=process.paused & ~states, keeping=keeping, renewing=process.renewing + lost
    )


class Ending(NamedTuple):
    """One way for periods to end: `moments[p][i, j]` is E[(length - centre[i])^p; the next begins in j]."""

    centre: Floats
    moments: list[csr_array]


@dataclass
class Embedded:
    """Each matrix has a row for the period that begins in each state, and a column for each state.

    Lengths are counted on the clock, so the lists' later entries, the moments, leave out pauses.
    """

    steps: list[csr_array]  # E[length^p; the next period begins there]
    time: list[csr_array]  # E[∫ t^p dt while there]
    firings: csr_array
    unbounded: csr_array  # where the period can be left with nothing to end it but its clock
    endings: list[Ending]  # at order 2


def embed(process: Process, live: Flags, order: int = 0, *, everywhere: bool = False) -> Embedded:
    """The periods that begin in `live` states, with moments up to `order`. No clock runs on into any other state."""
    process = _forgetting(process, ~live & (process.clock != NO_CLOCK))
    running = (process.clock != NO_CLOCK) & ~process.paused
    entered = np.full(process.size, everywhere) | (process.start > 0)
    for arcs in (process.renewing, process.firings):
        entered[arcs[np.flatnonzero(live)].indices] = True
    # A clock that has been paused since it began is still fresh when it first runs.
    entered[process.keeping[np.flatnonzero(process.paused)].indices] = True

    chain = _memoryless(process, live & ~running, order)
    for index in np.unique(process.clock[running & entered]):
        _add_clock(chain, process, _stage(process, index), entered, order)
    chain.steps[0] = chain.steps[0] + process.endless
    return chain


def _memoryless(process: Process, states: Flags, order: int) -> Embedded:
    rates = without_loops(scaled(process.keeping + process.renewing, states.astype(float)))
    leaving, own = rates.sum(axis=1), np.flatnonzero(states)
    mean = 1 / np.where(leaving > 0, leaving, 1.0)  # an absorbing state may be given periods of any length
    steps = [scaled(rates, math.factorial(p) * mean ** (p + 1)) for p in range(order + 1)]
    time = [matrix(own, own, math.factorial(p) * mean[own] ** (p + 1), rates.shape) for p in range(order + 1)]
    endings = [Ending(np.zeros(process.size), list(steps))] if order == 2 else []
    return Embedded(steps, time, csr_array(rates.shape), csr_array(rates.shape), endings)


class _Stage(NamedTuple):
    """The states in which one clock runs, with the pauses between them censored."""

    time: Distribution
    states: Ints
    rates: csr_array
    exits: csr_array  # rates of discarding the clock, to every state
    spent: csr_array  # the time in every state, for each unit of the clock's time

    def trapped(self) -> Flags:
        return closed_classes(self.rates, np.diff(self.exits.indptr) > 0) >= 0


def _stage(process: Process, index: int) -> _Stage:
    own = process.clock == index
    states, paused = np.flatnonzero(own & ~process.paused), np.flatnonzero(own & process.paused)
    identity = eye_array(process.size, format="csr")
    spent = identity[states]
    if len(paused):
        onward = process.keeping[paused]
        times = paused_times(onward[:, paused], onward[:, states].sum(axis=1) + process.renewing[paused].sum(axis=1))
        spent = spent + process.keeping[states][:, paused] @ times @ identity[paused]
    rates = without_loops((spent @ process.keeping)[:, states])
    return _Stage(process.clocks[index], states, rates, spent @ process.renewing, spent)


def _add_clock(chain: Embedded, process: Process, stage: _Stage, entered: Flags, order: int) -> None:
    entries = np.flatnonzero(entered[stage.states])
    found = periods(stage.time, stage.rates, stage.exits.sum(axis=1), entries, order)
    identity = eye_array(process.size, format="csr")
    rows, columns = csr_array(identity[stage.states[entries]].T), identity[stage.states]
    fired = process.firings[stage.states]
    cut_short = []
    for power in range(order + 1):
        time, firings = rows @ found.moment(TIME, power), rows @ found.moment(FIRING, power)
        cut_short.append(time @ stage.exits)
        chain.steps[power] = chain.steps[power] + cut_short[-1] + firings @ fired
        chain.time[power] = chain.time[power] + time @ stage.spent
        if power == 0:
            chain.firings = chain.firings + firings @ columns
    if _diverges(stage.time, 2):
        chain.unbounded = chain.unbounded + rows @ found.pairs @ scaled(stage.spent, stage.trapped().astype(float))
    if order == 2:
        centred = [rows @ found.moment(CENTRED, power) @ fired for power in range(3)]
        chain.endings += [Ending(np.zeros(process.size), cut_short)]
        chain.endings += [Ending(np.full(process.size, centre_of(stage.time)), centred)]


def _diverges(time: Distribution, power: int) -> bool:
    """Whether the mean (power 1) or the variance of the clock's finite times is infinite."""
    if not endless_chance(time):
        return (time.expectation() if power == 1 else time.variance()) == math.inf
    parts = [part for _, part in time._possible] if hasattr(time, "_possible") else getattr(time, "parts", ())
    return any(_diverges(part, power) for part in parts if not part.never)


def infinite_times(process: Process, chain: Embedded) -> csr_array:
    """Where each period spends an infinite expected time."""
    heavy = np.array([*(_diverges(time, 1) for time in process.clocks), False])[process.clock]
    infinite = scaled(chain.unbounded, heavy.astype(float)).copy()
    infinite.eliminate_zeros()
    return infinite


def last_resort(process: Process, index: int, visits: Floats) -> Floats:
    """Where the periods of one clock, begun as often as `visits` says, spend their time if it runs on and on."""
    stage = _stage(process, index)
    entries = np.flatnonzero(visits[stage.states] > 0)
    forever = Deterministic(value=stage.time.typical() * HORIZON)
    limit = periods(forever, stage.rates, stage.exits.sum(axis=1), entries, 0).moment(FIRING, 0)
    return (visits[stage.states[entries]] @ limit * stage.trapped()) @ stage.spent
