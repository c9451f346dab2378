"""General clocks, in one heap for each domain.

Pausing costs nothing: a domain's time advances only in the conditions of its mask.
"""

import math
from typing import NamedTuple

from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import STOPPED, clock, domain, heap_entry
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.rows import DomainRow

PRIORITY_STEP = 2.0**32  # more than the number of any clock


class Soonest(NamedTuple):
    """The next general clock to run out."""

    wait: float  # the time until it does
    domain: int
    tied: bool  # whether one of another domain does so too


@inline
def runs(run: Header, mask: int) -> bool:
    """Whether the system's present condition is in the mask."""
    return (mask >> run.condition) & 1 != 0


@inline
def _place(run: Header, base: int, position: int, deadline: float, number: int) -> None:
    entry = heap_entry(run, base + position)
    entry.deadline = deadline
    entry.clock = number
    clock(run, number).position = position


@inline
def _sift_up(run: Header, base: int, position: int, deadline: float, number: int) -> None:
    while position > 0:
        above = heap_entry(run, base + ((position - 1) >> 1))
        if above.deadline <= deadline:
            break
        _place(run, base, position, above.deadline, above.clock)
        position = (position - 1) >> 1
    _place(run, base, position, deadline, number)


@inline
def start_clock(run: Header, number: int, duration: float) -> None:
    """Start a clock that is stopped. One of infinite duration stays so."""
    if duration < math.inf:
        heap = domain(run, clock(run, number).domain)
        deadline = heap.time + duration
        heap.top = min(heap.top, deadline)
        heap.size += 1
        _sift_up(run, heap.base, heap.size - 1, deadline, number)


@inline
def remove(run: Header, heap: DomainRow, position: int) -> None:
    """Move the hole down to a leaf, which takes no unpredictable branch, and fill it with the last entry."""
    base, size = heap.base, heap.size - 1
    heap.size = size
    clock(run, heap_entry(run, base + position).clock).position = STOPPED
    if position < size:
        last = heap_entry(run, base + size)
        child = 2 * position + 1
        while child < size:
            child += (heap_entry(run, base + child + 1).deadline < heap_entry(run, base + child).deadline) & (
                child + 1 < size
            )
            below = heap_entry(run, base + child)
            _place(run, base, position, below.deadline, below.clock)
            position, child = child, 2 * child + 1
        _sift_up(run, base, position, last.deadline, last.clock)
    heap.top = heap_entry(run, base).deadline if size else math.inf


@inline
def this_round(run: Header) -> DomainRow:
    """The heap of what is due now. Its deadlines are the event priorities, with the clocks' numbers to break ties."""
    return domain(run, run.n_domains)


@routine
def insert(run: Header, heap: DomainRow, number: int, key: float) -> None:
    """Add an entry to a heap."""
    heap.top = min(heap.top, key)
    heap.size += 1
    _sift_up(run, heap.base, heap.size - 1, key, number)


@inline
def add_to_round(run: Header, number: int, priority: int) -> None:
    """Have a clock that is stopped fire in the present round, whether or not its domain is paused."""
    clock(run, number).due = True
    insert(run, this_round(run), number, priority * PRIORITY_STEP + number)


@inline
def call_for(run: Header, number: int, priority: int) -> None:
    """Add a clock to the round, unless it is there."""
    if not clock(run, number).due:
        add_to_round(run, number, priority)


@routine
def take_first(run: Header, heap: DomainRow) -> int:
    """Take a heap's first clock out, and return its number."""
    number = heap_entry(run, heap.base).clock
    remove(run, heap, 0)
    clock(run, number).due = False
    return number


@inline
def time_left(run: Header, number: int) -> float:
    """The time until a clock runs out."""
    row = clock(run, number)
    if row.position == STOPPED:
        return math.inf
    heap = domain(run, row.domain)
    return 0.0 if row.due else heap_entry(run, heap.base + row.position).deadline - heap.time


@routine
def stop_clock(run: Header, number: int) -> float:
    """Stop a clock, even one that is due in this round, and return the time that it had left."""
    row, left = clock(run, number), time_left(run, number)
    if row.position != STOPPED:
        remove(run, domain(run, run.n_domains if row.due else row.domain), row.position)
        row.due = False
    return left


@routine
def call_start_clock(run: Header, number: int, duration: float) -> None:
    """`start_clock`, as a call, which keeps the code of rarer events small."""
    start_clock(run, number, duration)


@routine
def restart_clock(run: Header, number: int, duration: float) -> None:
    """Start a clock afresh, whether or not it is running."""
    stop_clock(run, number)
    call_start_clock(run, number, duration)


@inline
def soonest(run: Header) -> Soonest:
    """Look at the first clock of each domain that runs."""
    wait, where, tied = domain(run, 0).top - domain(run, 0).time, 0, False
    for number in range(1, run.n_domains):
        heap = domain(run, number)
        if runs(run, heap.mask) and heap.top - heap.time <= wait:
            wait, where, tied = heap.top - heap.time, number, heap.top - heap.time == wait
    return Soonest(wait, where, tied)
