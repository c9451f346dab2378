"""Exponential lives, which need no clocks: those of about the same rate share a bag.

Failures are found by thinning (Lewis and Shedler, Naval Research Logistics Quarterly 26, 1979). Candidates come at the
constant rate that the bags would have if they were full. Each falls on one place in a bag, and is void if that place is
empty or paused. Lives have no memory, so after a void one the next may be drawn from the bags as they really are. An
event then costs the same however many bags there are, unless many places are empty.
"""

import numpy as np

from sim.engines.kernel.runtime.memory import NONE, RUNNING, bag, detail, member, mode, slot
from sim.engines.kernel.runtime.native import Record, inline, int64
from sim.engines.kernel.runtime.sampling import PLACES, draw, exponential, uniform

SPARSE = 0.75  # of the full rate


@inline
def join_bag(k: Record, life: int, number: int) -> None:
    """Add a slot's life to a bag."""
    row, holder = slot(k, life), bag(k, number)
    row.bag = number
    row.member = holder.base + holder.size
    member(k, row.member).value = life
    holder.size += 1


@inline
def leave_bag(k: Record, life: int) -> None:
    """Take a slot's life out of its bag; the bag's last member fills the gap."""
    row = slot(k, life)
    holder = bag(k, row.bag)
    holder.size -= 1
    end = member(k, holder.base + holder.size)
    last = end.value
    member(k, row.member).value = last
    end.value = NONE
    slot(k, last).member = row.member
    row.bag = NONE


@inline
def pass_place(k: Record, life: int, successor: int) -> None:
    """Give one life's place in its bag to another."""
    row, other = slot(k, life), slot(k, successor)
    member(k, row.member).value = successor
    other.bag, other.member = row.bag, row.member
    row.bag = NONE


@inline
def _thinned(k: Record, life: int) -> int:
    """A bag runs at its fastest life's rate, so a life ends with the chance of its own rate over the bag's."""
    row = slot(k, life)
    holder = bag(k, row.bag)
    if (holder.mask >> k.condition) & 1 == 0:
        return NONE
    rate = mode(k, row.mode).rate * (1.0 if slot(k, row.unit).state == RUNNING else detail(k, row.group).speed)
    return life if holder.exact or uniform(k) * holder.rate < rate else NONE


@inline
def candidate(k: Record) -> int:
    """The slot whose life the next candidate ends, or none."""
    life = member(k, int64(draw(k, PLACES))).value
    return life if k.bags_alike or life == NONE else _thinned(k, life)


@inline
def _rate(k: Record, holder: Record) -> float:
    return holder.rate * (holder.size * ((holder.mask >> k.condition) & 1))


@inline
def true_race(k: Record) -> tuple[float, int]:
    """The time until the next candidate among the lives that really run, and the slot that it would end, or none.

    The one after is drawn in the same way if many places are empty.
    """
    total = 0.0
    for number in range(k.n_bags):
        total += _rate(k, bag(k, number))
    k.voided = total < SPARSE * k.full_rate
    time, point = np.rint(exponential(k) / total), uniform(k) * total
    for number in range(k.n_bags):
        holder = bag(k, number)
        if point < _rate(k, holder):
            return time, _thinned(k, member(k, holder.base + min(int(point / holder.rate), holder.size - 1)).value)
        point -= _rate(k, holder)
    return time, NONE
