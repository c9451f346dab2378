"""The event loop of a system of components."""

import math

from sim.engines.kernel.loops.rebasing import REBASE_AT, rebase
from sim.engines.kernel.loops.rounds import choose_jobs, fire, fire_overdue, fire_round, fire_slot, settle
from sim.engines.kernel.rules.crews import queue_raised, start_at_once
from sim.engines.kernel.rules.losses import place_loss
from sim.engines.kernel.rules.plain import fail_plain, repair_plain
from sim.engines.kernel.runtime.clocks import Soonest, remove, runs, soonest
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    ABSORBED,
    ALWAYS,
    AT_MARK,
    ENDLESS,
    NONE,
    PAUSED,
    SERVED,
    WENT_DOWN,
    condition_time,
    domain,
    group,
    heap_entry,
    slot,
    source,
)
from sim.engines.kernel.runtime.native import inline, routine, select
from sim.engines.kernel.runtime.rate_classes import candidate, true_race
from sim.engines.kernel.runtime.rows import DomainRow
from sim.engines.kernel.runtime.sampling import CANDIDATES, draw


@inline
def pass_time(run: Header, time: float) -> None:
    """Advance the time, and tally it under the present condition and cause."""
    condition_time(run, run.condition).value += time
    source(run, run.cause).time += time
    run.left -= time
    run.now += time
    run.instants += 1
    run.same_instant = 0


@inline
def age_clocks(run: Header, time: float) -> None:
    """Let time pass, also in each domain whose clocks run in the present condition."""
    pass_time(run, time)
    for number in range(run.n_domains):
        heap = domain(run, number)
        heap.time += time * ((heap.mask >> run.condition) & 1)


@inline
def _end_life(run: Header, life: int) -> None:
    """Fire a slot's first clock, or end its life in a rate class. It is alone in its round."""
    part = group(run, slot(run, life).group)
    if part.plain:
        fail_plain(run, life, part)
    else:
        fire_slot(run, slot(run, life).kind, life)


@inline
def _fire_first(run: Header, heap: DomainRow, tied: bool) -> int:
    """Fire the round that begins with this domain's first clock. A lone life is not ended, but returned."""
    first = heap_entry(run, heap.base).clock
    remove(run, heap, 0)
    row = slot(run, first >> 1)
    if tied or heap.top <= heap.time:
        fire_round(run, first)
    elif not first & 1:
        return first >> 1
    elif group(run, row.group).plain and row.job == SERVED:
        repair_plain(run, first >> 1, group(run, row.group))
    else:
        fire(run, first)
    return NONE


@inline
def _end_instant(run: Header) -> Soonest:
    """If no clock has run out, have the crews choose. Return what `soonest` then would."""
    wait, where, tied = soonest(run)
    if run.raised != NONE and wait > 0 and start_at_once(run):
        left = domain(run, ALWAYS).top - domain(run, ALWAYS).time
        return Soonest(min(left, wait), select(left < wait, ALWAYS, where), tied | (left == wait))
    queue_raised(run)
    if run.n_unsettled and wait > 0 and not run.has_plan:
        choose_jobs(run)
        return soonest(run)
    return Soonest(wait, where, tied)


@routine
def advance_system(run: Header) -> int:
    """Run until the time `run.left` has passed or `run.pause_at` events have fired, and say why it stopped."""
    fire_overdue(run)
    while True:
        wait, where, tied = _end_instant(run)
        life = NONE
        if wait <= 0 or run.n_unsettled:
            run.same_instant += 1
            if run.same_instant > run.instant_limit:
                return ENDLESS
        elif run.events >= run.pause_at:
            return PAUSED
        else:
            if run.splits_loss and (run.shortfall != run.held or run.unheld):
                place_loss(run)
            voided, ageing = run.voided, runs(run, run.class_mask)
            race = run.candidate if ageing else math.inf
            if voided:
                race, life = true_race(run)
                ageing = False
            fails, step = race < wait, min(race, wait)
            if not step < run.left:
                if step > run.left:
                    run.candidate -= run.left * ageing
                    age_clocks(run, run.left)
                    return AT_MARK
                if step == math.inf:
                    return ABSORBED
            age_clocks(run, step)
            if run.now > REBASE_AT:
                if not fails:  # rounding may have left the clock a little short or over
                    domain(run, where).time = domain(run, where).top
                rebase(run)
            if not fails:
                life = NONE
                run.candidate -= step * ageing
            else:
                if not voided:
                    life, run.candidate = candidate(run), draw(run, CANDIDATES)
                if life == NONE:
                    run.voided = True
                    continue
        if run.n_unsettled and wait > 0:  # with a plan, the choice is like a round: maintenance may stop the system
            choose_jobs(run)
        else:
            if life == NONE:
                life = _fire_first(run, domain(run, where), tied)
            if life != NONE:
                _end_life(run, life)
        if settle(run) and run.stop_at_down:
            queue_raised(run)
            return WENT_DOWN
