"""The states of a system.

Identical units are counted. A line, such as a queue, is a sequence of runs of like items, each with its length.
"""

from collections.abc import Iterable
from operator import itemgetter
from typing import Any, NamedTuple

UNBEGUN = -1  # the phase of a job that has not been started
HOLDING = -1  # the phase of a shock that holds the system down
BEFORE = -1  # the date until what is due at time 0 has happened

_LENGTH = itemgetter(-1)

Line = tuple[Any, ...]
Jobs = tuple[tuple[int, int, int], ...]  # runs of task, phase, length


class Units(NamedTuple):
    """The state of one component's units."""

    running: tuple[int, ...]  # how many are in each phase of life
    spares: tuple[tuple[int, int], ...]  # runs of phase and length, longest waiting first
    failed: int
    maintained: int = 0  # out of service, but not failed
    unattended: tuple[tuple[int, int, int], ...] = ()  # of the failed, those that a test or maintenance has yet to find

    @property
    def out(self) -> int:
        """How many are out of service."""
        return self.failed + self.maintained


class Shelf(NamedTuple):
    """The state of one store."""

    stock: int
    orders: tuple[tuple[int, int], ...] = ()  # runs of phase and length
    waiting: tuple[tuple[int, int], ...] = ()  # runs of task and length, longest waiting first


class State(NamedTuple):
    """One state of a system. Equal states have equal tuples."""

    units: tuple[tuple[int, Units], ...]  # of the components that are not as in `Group.home`
    shocks: tuple[int, ...]  # phases
    idle: bool
    duty: int  # phase
    delayed: Jobs
    served: tuple[Jobs, ...]  # for each pool
    queued: tuple[Jobs, ...]
    stores: tuple[Shelf, ...]
    planned: bool = False  # whether the system is down in a planned outage
    date: int = 0  # the tick at which the calendar's clock last ran out, and the ticks for which it was then set
    gap: int = 0
    shortfall: tuple[tuple[int, int], ...] = ()  # each source's standing share, the one that last grew at the end
    calls: tuple[tuple[int, int], ...] = ()  # the pool and the phase of each call-out that is under way


def merged(runs: Iterable[tuple[int, ...]]) -> Line:
    """A line in its one spelling: no empty run, and no two like runs side by side."""
    line: list[tuple[int, ...]] = []
    for run in runs:
        if line and line[-1][0] == run[0] and line[-1][:-1] == run[:-1]:
            line[-1] = (*run[:-1], line[-1][-1] + run[-1])
        elif run[-1]:
            line.append(run)
    return tuple(line)


def without(line: Line, place: int) -> Line:
    """The line less one item of the run at `place`, not yet merged."""
    run = line[place]
    shorter = ((*run[:-1], run[-1] - 1),) if run[-1] > 1 else ()
    return line[:place] + shorter + line[place + 1 :]


def length(line: Iterable[tuple[int, ...]]) -> int:
    """The number of items in a line."""
    return sum(map(_LENGTH, line))
