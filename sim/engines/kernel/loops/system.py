"""The event loop of a system of components."""

import math

from sim.engines.kernel.loops.rebasing import REBASE_AT, rebase
from sim.engines.kernel.loops.rounds import choose_jobs, fire, fire_round, settle, take_turn
from sim.engines.kernel.rules.crews import queue_raised, start_at_once
from sim.engines.kernel.rules.plain import fail_plain, repair_plain
from sim.engines.kernel.runtime.clocks import remove, runs, soonest
from sim.engines.kernel.runtime.memory import (
    ABSORBED,
    ALWAYS,
    AT_MARK,
    ENDLESS,
    NONE,
    PAUSED,
    SERVED,
    WENT_DOWN,
    domain,
    group,
    heap_entry,
    slot,
    source,
    spell,
)
from sim.engines.kernel.runtime.native import Record, inline, routine, select
from sim.engines.kernel.runtime.rate_classes import candidate, true_race
from sim.engines.kernel.runtime.sampling import CANDIDATES, draw


@inline
def pass_time(k: Record, time: float) -> None:
    """Advance the time, and tally it under the present condition and cause."""
    spell(k, k.condition).value += time
    source(k, k.cause).time += time
    k.left -= time
    k.now += time
    k.instants += 1
    k.same_instant = 0


@inline
def age_clocks(k: Record, time: float) -> None:
    """Let time pass, also in each domain whose clocks run in the present condition."""
    pass_time(k, time)
    for number in range(k.n_domains):
        home = domain(k, number)
        home.time += time * ((home.mask >> k.condition) & 1)


@inline
def _end_life(k: Record, life: int) -> None:
    """Fire a slot's first clock, or end its life in a bag. It is alone in its round."""
    part = group(k, slot(k, life).group)
    if part.plain:
        fail_plain(k, life, part)
    else:
        take_turn(k, slot(k, life).kind, life)


@inline
def _fire_first(k: Record, home: Record, tied: bool) -> int:
    """Fire the round that begins with this domain's first clock. A lone life is not ended, but returned."""
    first = heap_entry(k, home.base).clock
    remove(k, home, 0)
    row = slot(k, first >> 1)
    if tied or home.top <= home.time:
        fire_round(k, first)
    elif not first & 1:
        return first >> 1
    elif group(k, row.group).plain and row.job == SERVED:
        repair_plain(k, first >> 1, group(k, row.group))
    else:
        fire(k, first)
    return NONE


@inline
def _end_instant(k: Record) -> tuple[float, int, bool]:
    """If no clock has run out, have the crews choose. Return what `soonest` then would."""
    wait, where, tied = soonest(k)
    if k.raised != NONE and wait > 0 and start_at_once(k):
        left = domain(k, ALWAYS).top - domain(k, ALWAYS).time
        return min(left, wait), select(left < wait, ALWAYS, where), tied | (left == wait)
    queue_raised(k)
    if k.n_unsettled and wait > 0 and not k.has_plan:
        choose_jobs(k)
        return soonest(k)
    return wait, where, tied


@routine
def advance_system(k: Record) -> int:
    """Run until the time `k.left` has passed or `k.pause_at` events have fired, and say why it stopped."""
    while True:
        wait, where, tied = _end_instant(k)
        life = NONE
        if wait <= 0 or k.n_unsettled:
            k.same_instant += 1
            if k.same_instant > k.instant_limit:
                return ENDLESS
        elif k.events >= k.pause_at:
            return PAUSED
        else:
            voided, ageing = k.voided, runs(k, k.bag_mask)
            race = k.candidate if ageing else math.inf
            if voided:
                race, life = true_race(k)
                ageing = False
            fails, step = race < wait, min(race, wait)
            if not step < k.left:
                if step > k.left:
                    k.candidate -= k.left * ageing
                    age_clocks(k, k.left)
                    return AT_MARK
                if step == math.inf:
                    return ABSORBED
            age_clocks(k, step)
            if k.now > REBASE_AT:
                if not fails:  # rounding may have left the clock a little short or over
                    domain(k, where).time = domain(k, where).top
                rebase(k)
            if not fails:
                life = NONE
                k.candidate -= step * ageing
            else:
                if not voided:
                    life, k.candidate = candidate(k), draw(k, CANDIDATES)
                if life == NONE:
                    k.voided = True
                    continue
        if k.n_unsettled and wait > 0:  # with a plan, the choice is like a round: maintenance may stop the system
            choose_jobs(k)
        else:
            if life == NONE:
                life = _fire_first(k, domain(k, where), tied)
            if life != NONE:
                _end_life(k, life)
        if settle(k) and k.stop_at_down:
            queue_raised(k)
            return WENT_DOWN
