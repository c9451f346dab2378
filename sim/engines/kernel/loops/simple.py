"""A quicker event loop for the commonest systems: hot units that share one head-of-line queue, with no fixed times.

It has no ties to order and no rounds, so a free crew starts at once, and its counters stay in registers. The lives are
all in one bag, or all in one domain of clocks.
"""

import math

import numpy as np

from sim.engines.contract import DEGRADED, DOWN, NORMAL
from sim.engines.kernel.loops.rebasing import REBASE_AT, rebase
from sim.engines.kernel.rules.units import set_working
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import call_start_clock, remove, start_clock
from sim.engines.kernel.runtime.memory import (
    ABSORBED,
    AT_MARK,
    NONE,
    PAUSED,
    WENT_DOWN,
    bag,
    detail,
    domain,
    extra,
    group,
    heap_entry,
    member,
    pool,
    slot,
    source,
    spell,
    task,
)
from sim.engines.kernel.runtime.native import Record, inline, int64, routine, select
from sim.engines.kernel.runtime.sampling import draw, exponential, uniform

Repair = tuple[float, int]  # when it ends, and the unit
LIVES = 1  # the domain of the lives, if they are not exponential


@routine
def advance_simple(k: Record) -> int:
    """Like `advance_system`."""
    outcome = NONE
    while outcome == NONE:
        outcome = _run(k, True) if k.n_bags else _run(k, False)
        if k.now > REBASE_AT:
            rebase(k)
    return outcome


@inline
def _take_next(k: Record, home: Record) -> int:
    """The slot of the domain's first clock, which has run out."""
    number = heap_entry(k, home.base).clock
    home.time = home.top
    remove(k, home, 0)
    return number >> 1


@inline
def _take_from_bag(k: Record, place: int, size: int) -> int:
    """The working unit at this place, or none if this failure is void: see `bags.py`."""
    unit = member(k, place).value
    if not bag(k, 0).exact and uniform(k) * bag(k, 0).rate >= detail(k, slot(k, unit).group).rate:
        return NONE
    member(k, place).value = member(k, size - 1).value
    return unit


@inline
def _earliest_repair(k: Record) -> Repair:
    """Take a repair's end, and its unit, out of the heap."""
    repairs = domain(k, 0)
    if not repairs.size:
        return math.inf, 0
    end, number = repairs.top, heap_entry(k, repairs.base).clock
    remove(k, repairs, 0)
    return end, number >> 1


@inline
def _shelve(k: Record, repair: Repair) -> None:
    """Put a repair in the heap, whose own time stays zero so that the ends keep their meaning."""
    if repair[0] < math.inf:
        call_start_clock(k, 2 * repair[1] + 1, repair[0])


@inline
def _ordered(first: Repair, second: Repair) -> tuple[Repair, Repair]:
    swap = second[0] < first[0]
    earlier = select(swap, second[0], first[0]), select(swap, second[1], first[1])
    return earlier, (select(swap, first[0], second[0]), select(swap, first[1], second[1]))


@inline
def _run(k: Record, pooled: bool) -> int:
    """Returns NONE when the time must be rebased. The queue holds the waiting jobs only, and the heap of repairs all
    but the two that end first."""
    crews = pool(k, 0)
    mask = bag(k, 0).mask if pooled else domain(k, LIVES).mask
    rate = bag(k, 0).rate if pooled else 0.0
    size = int64(bag(k, 0).size) if pooled else 0
    condition, degraded, events, now, left = k.condition, k.degraded, k.events, k.now, k.left
    busy, queued, busy_time, queued_time = int64(crews.busy), int64(crews.queued), 0.0, 0.0
    cost, jobs = k.cost, crews.jobs - busy - queued
    domain(k, 0).time = 0
    first = _earliest_repair(k)
    second = _earliest_repair(k)
    outcome, pick = NONE, 0.0
    while now <= REBASE_AT:
        if events >= k.pause_at:
            outcome = PAUSED
            break
        ageing, step = (mask >> condition) & 1, first[0] - now
        if pooled:
            hazard, total = exponential(k), rate * (size * ageing)
            fails = hazard < step * total
            failure = np.rint(hazard / total)
        else:
            failure = domain(k, LIVES).top - domain(k, LIVES).time if ageing else math.inf
            fails = failure < step
        if fails:
            # A true branch, so that a repair's end need not wait for the division.
            step, pick = min(failure, step), uniform(k) if pooled else 0.0
        if not step < left:
            outcome, step = (ABSORBED, 0.0) if left == math.inf else (AT_MARK if step > left else NONE, left)
        left -= step
        now += step
        if not pooled:
            domain(k, LIVES).time += step * ageing
        spell(k, condition).value += step
        busy_time += busy * step
        queued_time += queued * step
        if condition == DOWN:
            source(k, k.cause).time += step
        if outcome != NONE:
            break
        starting = NONE
        if fails:
            unit = _take_from_bag(k, int(pick * size), size) if pooled else _take_next(k, domain(k, LIVES))
            if unit == NONE:
                continue
            size -= 1
            number = slot(k, unit).group
            part = group(k, number)
            source(k, number).count += 1
            part.working -= 1
            degraded += part.degrades
            crews.jobs += 1
            if busy < crews.size:
                crews.visits += busy == 0
                busy, starting = busy + 1, unit
            else:
                slot(k, select(queued != 0, crews.last, unit)).later = unit
                crews.first, crews.last = select(queued != 0, crews.first, unit), unit
                queued += 1
            if part.working == part.need - 1:
                set_working(k, part, False)
                if k.blockers and condition != DOWN:
                    k.cause = number
                    k.failures += 1
                    outcome = WENT_DOWN if k.stop_at_down else NONE
        else:
            now, unit = first
            first, second = second, _earliest_repair(k)
            part = group(k, slot(k, unit).group)
            k.cost += task(k, slot(k, unit).task).cost
            part.working += 1
            degraded -= part.degrades
            if pooled:
                member(k, size).value = unit
                size += 1
            else:
                extra(k, unit).born = events + 1
                start_clock(k, 2 * unit, draw(k, part.life))
            if queued:
                queued, starting = queued - 1, crews.first
                crews.first = slot(k, starting).later
            else:
                busy -= 1
            if part.working == part.need:
                set_working(k, part, True)
        if starting != NONE:
            first, later = _ordered(first, (now + draw(k, slot(k, starting).repair), starting))
            second, later = _ordered(second, later)
            _shelve(k, later)
        events += 1
        condition = select(k.blockers != 0, DOWN, select(degraded != 0, DEGRADED, NORMAL))
        if outcome != NONE:
            break
    _shelve(k, first)
    _shelve(k, second)
    if pooled:
        bag(k, 0).size = size
    k.condition, k.degraded, k.failed, k.left = condition, degraded, busy + queued, left
    k.now = crews.since = domain(k, 0).time = now
    k.events = k.instants = events
    crews.busy, crews.queued = busy, queued
    count(k, k.at_finished, crews.jobs - busy - queued - jobs)
    count(k, k.at_job_cost, k.cost - cost)
    crews.busy_time += busy_time
    crews.queued_time += queued_time
    return outcome
