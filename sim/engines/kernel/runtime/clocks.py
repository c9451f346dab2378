"""General clocks, in one heap for each domain.

Pausing costs nothing: a domain's time advances only in the conditions of its mask.
"""

import math

from sim.engines.kernel.runtime.memory import STOPPED, clock, domain, heap_entry
from sim.engines.kernel.runtime.native import Record, inline, routine

TURN = 2.0**32  # more than the number of any clock


@inline
def runs(k: Record, mask: int) -> bool:
    """Whether the system's present condition is in the mask."""
    return (mask >> k.condition) & 1 != 0


@inline
def _place(k: Record, base: int, position: int, deadline: float, number: int) -> None:
    entry = heap_entry(k, base + position)
    entry.deadline = deadline
    entry.clock = number
    clock(k, number).position = position


@inline
def _sift_up(k: Record, base: int, position: int, deadline: float, number: int) -> None:
    while position > 0:
        above = heap_entry(k, base + ((position - 1) >> 1))
        if above.deadline <= deadline:
            break
        _place(k, base, position, above.deadline, above.clock)
        position = (position - 1) >> 1
    _place(k, base, position, deadline, number)


@inline
def start_clock(k: Record, number: int, duration: float) -> None:
    """Start a clock that is stopped. One of infinite duration stays so."""
    if duration < math.inf:
        home = domain(k, clock(k, number).domain)
        deadline = home.time + duration
        home.top = min(home.top, deadline)
        home.size += 1
        _sift_up(k, home.base, home.size - 1, deadline, number)


@inline
def remove(k: Record, home: Record, position: int) -> None:
    """Move the hole down to a leaf, which takes no unpredictable branch, and fill it with the last entry."""
    base, size = home.base, home.size - 1
    home.size = size
    clock(k, heap_entry(k, base + position).clock).position = STOPPED
    if position < size:
        last = heap_entry(k, base + size)
        child = 2 * position + 1
        while child < size:
            child += (heap_entry(k, base + child + 1).deadline < heap_entry(k, base + child).deadline) & (
                child + 1 < size
            )
            below = heap_entry(k, base + child)
            _place(k, base, position, below.deadline, below.clock)
            position, child = child, 2 * child + 1
        _sift_up(k, base, position, last.deadline, last.clock)
    home.top = heap_entry(k, base).deadline if size else math.inf


@inline
def this_round(k: Record) -> Record:
    """The heap of what is due now. Its deadlines are the turns, with the clocks' numbers to break ties."""
    return domain(k, k.n_domains)


@routine
def insert(k: Record, home: Record, number: int, key: float) -> None:
    """Add an entry to a heap."""
    home.top = min(home.top, key)
    home.size += 1
    _sift_up(k, home.base, home.size - 1, key, number)


@inline
def add_to_round(k: Record, number: int, turn: int) -> None:
    """Have a clock that is stopped fire in the present round, whether or not its domain is paused."""
    clock(k, number).due = True
    insert(k, this_round(k), number, turn * TURN + number)


@inline
def call_for(k: Record, number: int, turn: int) -> None:
    """Add a clock to the round, unless it is there."""
    if not clock(k, number).due:
        add_to_round(k, number, turn)


@routine
def take_first(k: Record, home: Record) -> int:
    """Take a heap's first clock out, and return its number."""
    number = heap_entry(k, home.base).clock
    remove(k, home, 0)
    clock(k, number).due = False
    return number


@inline
def time_left(k: Record, number: int) -> float:
    """The time until a clock runs out."""
    row = clock(k, number)
    if row.position == STOPPED:
        return math.inf
    home = domain(k, row.domain)
    return 0.0 if row.due else heap_entry(k, home.base + row.position).deadline - home.time


@routine
def stop_clock(k: Record, number: int) -> float:
    """Stop a clock, even one that is due in this round, and return the time that it had left."""
    row, left = clock(k, number), time_left(k, number)
    if row.position != STOPPED:
        remove(k, domain(k, k.n_domains if row.due else row.domain), row.position)
        row.due = False
    return left


@routine
def call_start_clock(k: Record, number: int, duration: float) -> None:
    """`start_clock`, as a call, which keeps the code of rarer events small."""
    start_clock(k, number, duration)


@routine
def restart_clock(k: Record, number: int, duration: float) -> None:
    """Start a clock afresh, whether or not it is running."""
    stop_clock(k, number)
    call_start_clock(k, number, duration)


@inline
def soonest(k: Record) -> tuple[float, int, bool]:
    """The time until the next general clock runs out, its domain, and whether one of another domain does so too."""
    wait, where, tied = domain(k, 0).top - domain(k, 0).time, 0, False
    for number in range(1, k.n_domains):
        home = domain(k, number)
        if runs(k, home.mask) and home.top - home.time <= wait:
            wait, where, tied = home.top - home.time, number, home.top - home.time == wait
    return wait, where, tied
