"""Exponential lives, which need no clocks: those of about the same rate share a rate class.

Failures are found by thinning (Lewis and Shedler, Naval Research Logistics Quarterly 26, 1979). Candidates come at the
constant rate that the classes would have if they were full. Each falls on one place in a class, and is void if that
place is empty or paused. Lives have no memory, so after a void one the next may be drawn from the classes as they
really are. An event then costs the same however many classes there are, unless many places are empty.
"""

import numpy as np

from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import NONE, RUNNING, detail, member, mode, rate_class, slot
from sim.engines.kernel.runtime.native import inline, int64
from sim.engines.kernel.runtime.rows import RateClassRow
from sim.engines.kernel.runtime.sampling import PLACES, draw, exponential, uniform

SPARSE = 0.75  # of the full rate


@inline
def join_class(run: Header, life: int, number: int) -> None:
    """Add a slot's life to a rate class."""
    row, class_row = slot(run, life), rate_class(run, number)
    row.rate_class = number
    row.member = class_row.base + class_row.size
    member(run, row.member).value = life
    class_row.size += 1


@inline
def leave_class(run: Header, life: int) -> None:
    """Take a slot's life out of its rate class; the class's last member fills the gap."""
    row = slot(run, life)
    class_row = rate_class(run, row.rate_class)
    class_row.size -= 1
    end = member(run, class_row.base + class_row.size)
    last = end.value
    member(run, row.member).value = last
    end.value = NONE
    slot(run, last).member = row.member
    row.rate_class = NONE


@inline
def pass_place(run: Header, life: int, successor: int) -> None:
    """Give one life's place in its rate class to another."""
    row, other = slot(run, life), slot(run, successor)
    member(run, row.member).value = successor
    other.rate_class, other.member = row.rate_class, row.member
    row.rate_class = NONE


@inline
def _thinned(run: Header, life: int) -> int:
    """A class runs at its fastest life's rate, so a life ends with the chance of its own rate over the class's."""
    row = slot(run, life)
    class_row = rate_class(run, row.rate_class)
    if (class_row.mask >> run.condition) & 1 == 0:
        return NONE
    rate = mode(run, row.mode).rate * (1.0 if slot(run, row.unit).state == RUNNING else detail(run, row.group).speed)
    return life if class_row.exact or uniform(run) * class_row.rate < rate else NONE


@inline
def candidate(run: Header) -> int:
    """The slot whose life the next candidate ends, or none."""
    life = member(run, int64(draw(run, PLACES))).value
    return life if run.classes_alike or life == NONE else _thinned(run, life)


@inline
def _rate(run: Header, class_row: RateClassRow) -> float:
    return class_row.rate * (class_row.size * ((class_row.mask >> run.condition) & 1))


@inline
def true_race(run: Header) -> tuple[float, int]:
    """The time until the next candidate among the lives that really run, and the slot that it would end, or none.

    The one after is drawn in the same way if many places are empty.
    """
    total = 0.0
    for number in range(run.n_rate_classes):
        total += _rate(run, rate_class(run, number))
    run.voided = total < SPARSE * run.full_rate
    time, point = np.rint(exponential(run) / total), uniform(run) * total
    for number in range(run.n_rate_classes):
        class_row = rate_class(run, number)
        if point < _rate(run, class_row):
            return time, _thinned(
                run, member(run, class_row.base + min(int(point / class_row.rate), class_row.size - 1)).value
            )
        point -= _rate(run, class_row)
    return time, NONE
