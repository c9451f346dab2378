"""A quicker event loop for the commonest systems: hot units that share one head-of-line queue, with no fixed times.

It has no ties to order and no rounds, so a free crew starts at once, and its counters stay in registers. The lives are
all in one rate class, or all in one domain of clocks.
"""

import math
from typing import NamedTuple

import numpy as np

from sim.engines.contract import DEGRADED, DOWN, NORMAL
from sim.engines.kernel.loops.rebasing import REBASE_AT, rebase
from sim.engines.kernel.rules.units import set_working
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import call_start_clock, remove, start_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    ABSORBED,
    AT_MARK,
    NONE,
    PAUSED,
    WENT_DOWN,
    condition_time,
    detail,
    domain,
    extra,
    group,
    heap_entry,
    member,
    pool,
    rate_class,
    slot,
    source,
    task,
)
from sim.engines.kernel.runtime.native import inline, int64, routine, select
from sim.engines.kernel.runtime.rows import DomainRow
from sim.engines.kernel.runtime.sampling import draw, exponential, uniform

LIVES = 1  # the domain of the lives, if they are not exponential


class Repair(NamedTuple):
    """A repair under way."""

    end: float
    unit: int


@routine
def advance_simple(run: Header) -> int:
    """Like `advance_system`."""
    outcome = NONE
    while outcome == NONE:
        outcome = _run(run, True) if run.n_rate_classes else _run(run, False)
        if run.now > REBASE_AT:
            rebase(run)
    return outcome


@inline
def _take_next(run: Header, heap: DomainRow) -> int:
    """The slot of the domain's first clock, which has run out."""
    number = heap_entry(run, heap.base).clock
    heap.time = heap.top
    remove(run, heap, 0)
    return number >> 1


@inline
def _take_from_class(run: Header, place: int, size: int) -> int:
    """The working unit at this place, or none if this failure is void: see `rate_classes.py`."""
    unit = member(run, place).value
    if (
        not rate_class(run, 0).exact
        and uniform(run) * rate_class(run, 0).rate >= detail(run, slot(run, unit).group).rate
    ):
        return NONE
    member(run, place).value = member(run, size - 1).value
    return unit


@inline
def _earliest_repair(run: Header) -> Repair:
    """Take a repair's end, and its unit, out of the heap."""
    repairs = domain(run, 0)
    if not repairs.size:
        return Repair(math.inf, int64(0))
    end, number = repairs.top, heap_entry(run, repairs.base).clock
    remove(run, repairs, 0)
    return Repair(end, int64(number >> 1))


@inline
def _shelve(run: Header, repair: Repair) -> None:
    """Put a repair in the heap, whose own time stays zero so that the ends keep their meaning."""
    if repair.end < math.inf:
        call_start_clock(run, 2 * repair.unit + 1, repair.end)


@inline
def _ordered(first: Repair, second: Repair) -> tuple[Repair, Repair]:
    swap = second.end < first.end
    earlier = Repair(select(swap, second.end, first.end), select(swap, second.unit, first.unit))
    return earlier, Repair(select(swap, first.end, second.end), select(swap, first.unit, second.unit))


@inline
def _run(run: Header, pooled: bool) -> int:
    """Returns NONE when the time must be rebased. The queue holds the waiting jobs only, and the heap of repairs all
    but the two that end first."""
    crews = pool(run, 0)
    mask = rate_class(run, 0).mask if pooled else domain(run, LIVES).mask
    rate = rate_class(run, 0).rate if pooled else 0.0
    size = int64(rate_class(run, 0).size) if pooled else 0
    condition, degraded, events, now, left = run.condition, run.degraded, run.events, run.now, run.left
    busy, queued, busy_time, queued_time = int64(crews.busy), int64(crews.queued), 0.0, 0.0
    cost, jobs = run.cost, crews.jobs - busy - queued
    domain(run, 0).time = 0
    first = _earliest_repair(run)
    second = _earliest_repair(run)
    outcome, pick = NONE, 0.0
    while now <= REBASE_AT:
        if events >= run.pause_at:
            outcome = PAUSED
            break
        ageing, step = (mask >> condition) & 1, first.end - now
        if pooled:
            hazard, total = exponential(run), rate * (size * ageing)
            fails = hazard < step * total
            failure = np.rint(hazard / total)
        else:
            failure = domain(run, LIVES).top - domain(run, LIVES).time if ageing else math.inf
            fails = failure < step
        if fails:
            # A true branch, so that a repair's end need not wait for the division.
            step, pick = min(failure, step), uniform(run) if pooled else 0.0
        if not step < left:
            outcome, step = (ABSORBED, 0.0) if left == math.inf else (AT_MARK if step > left else NONE, left)
        left -= step
        now += step
        if not pooled:
            domain(run, LIVES).time += step * ageing
        condition_time(run, condition).value += step
        busy_time += busy * step
        queued_time += queued * step
        if condition == DOWN:
            source(run, run.cause).time += step
        if outcome != NONE:
            break
        starting = NONE
        if fails:
            unit = _take_from_class(run, int(pick * size), size) if pooled else _take_next(run, domain(run, LIVES))
            if unit == NONE:
                continue
            size -= 1
            number = slot(run, unit).group
            part = group(run, number)
            source(run, number).count += 1
            part.working -= 1
            degraded += part.degrades
            crews.jobs += 1
            if busy < crews.size:
                crews.visits += busy == 0
                busy, starting = busy + 1, unit
            else:
                slot(run, select(queued != 0, crews.last, unit)).later = unit
                crews.first, crews.last = select(queued != 0, crews.first, unit), unit
                queued += 1
            if part.working == part.need - 1:
                set_working(run, part, False)
                if run.blockers and condition != DOWN:
                    run.cause = number
                    run.failures += 1
                    outcome = WENT_DOWN if run.stop_at_down else NONE
        else:
            now, unit = first
            first, second = second, _earliest_repair(run)
            part = group(run, slot(run, unit).group)
            run.cost += task(run, slot(run, unit).task).cost
            part.working += 1
            degraded -= part.degrades
            if pooled:
                member(run, size).value = unit
                size += 1
            else:
                extra(run, unit).born = events + 1
                start_clock(run, 2 * unit, draw(run, part.life))
            if queued:
                queued, starting = queued - 1, crews.first
                crews.first = slot(run, starting).later
            else:
                busy -= 1
            if part.working == part.need:
                set_working(run, part, True)
        if starting != NONE:
            first, later = _ordered(first, Repair(now + draw(run, slot(run, starting).repair), starting))
            second, later = _ordered(second, later)
            _shelve(run, later)
        events += 1
        condition = select(run.blockers != 0, DOWN, select(degraded != 0, DEGRADED, NORMAL))
        if outcome != NONE:
            break
    _shelve(run, first)
    _shelve(run, second)
    if pooled:
        rate_class(run, 0).size = size
    run.condition, run.degraded, run.failed, run.left = condition, degraded, busy + queued, left
    run.now = crews.since = domain(run, 0).time = now
    run.events = run.instants = events
    crews.busy, crews.queued = busy, queued
    count(run, run.at_finished, crews.jobs - busy - queued - jobs)
    count(run, run.at_job_cost, run.cost - cost)
    crews.busy_time += busy_time
    crews.queued_time += queued_time
    return outcome
