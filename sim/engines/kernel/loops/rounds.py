"""One instant of a system: the rounds of clocks that have run out, each in its turn, and then the crews' choice."""

from sim.engines.contract import DEGRADED, DOWN, IDLE, NORMAL
from sim.engines.kernel.rules.components import begin_maintenance, fail, fall_due, follow_main, mend, release, renew
from sim.engines.kernel.rules.crews import change_shift, leave_pool, pause_or_resume, start_next
from sim.engines.kernel.rules.jobs import end_wait, find, find_when_down, pay
from sim.engines.kernel.rules.production import work_out
from sim.engines.kernel.rules.shocks import begin_work, let_go, rest, strike
from sim.engines.kernel.rules.stages import follow_spell
from sim.engines.kernel.rules.stores import deliver, serve
from sim.engines.kernel.runtime.amounts import shift
from sim.engines.kernel.runtime.clocks import TURN, add_to_round, call_start_clock, runs, take_first, this_round
from sim.engines.kernel.runtime.journal import MAINTENANCE_END, RECALL, REPAIR_END, WAIT_END, note
from sim.engines.kernel.runtime.memory import (
    DELAYED,
    DELIVERY_TURN,
    DUE_TURN,
    DUTY,
    DUTY_TURN,
    FAILURE_TURN,
    FOUND_TURN,
    HIDDEN,
    HOURS_TURN,
    MAINTENANCE,
    NONE,
    OVERHAUL,
    REPAIR_TURN,
    SHIFT_TURN,
    SHOCK,
    SHOCK_TURN,
    STANDBY_TURN,
    STORE,
    STORE_TURN,
    TEST_TURN,
    WAIT_TURN,
    domain,
    mode,
    plan,
    pool,
    rota,
    slot,
    store,
    task,
    unsettled,
)
from sim.engines.kernel.runtime.native import Record, inline, int64, routine, select
from sim.engines.kernel.runtime.sampling import happens


@inline
def _finish_job(k: Record, number: int) -> None:
    row = slot(k, number)
    work = task(k, row.task)
    note(k, number, MAINTENANCE_END if work.planned else REPAIR_END)
    k.acting = mode(k, row.mode).source
    pay(k, work)
    leave_pool(k, number)
    if row.kind == OVERHAUL:
        renew(k, row.group)
        release(k, row.group)
    elif row.kind == SHOCK:
        let_go(k, number)
        release(k, row.group)
    else:
        mend(k, number)
    if k.rest_after_repair and not work.planned:
        rest(k)


@inline
def _test(k: Record, number: int) -> None:
    way = mode(k, slot(k, number).mode)
    if happens(k, way.detects):
        find(k, number)
    else:
        call_start_clock(k, 2 * number + 1, way.every)


@routine
def _act(k: Record, turn: int, number: int) -> None:
    """Do what a slot's clock stands for in this turn."""
    k.events += turn >= REPAIR_TURN
    if turn == FAILURE_TURN:
        fail(k, number)
    elif turn == REPAIR_TURN:
        _finish_job(k, number)
    elif turn == SHOCK_TURN:
        strike(k, number)
    elif turn == WAIT_TURN:
        note(k, number, WAIT_END)
        end_wait(k, number)
    elif turn == DUTY_TURN and k.idle:
        note(k, number, RECALL)
        begin_work(k)
    elif turn == DUTY_TURN:
        rest(k)
    elif turn == DUE_TURN:
        fall_due(k, number)
    elif turn == TEST_TURN:
        _test(k, number)
    elif turn == FOUND_TURN:
        find(k, number)
    elif turn == STANDBY_TURN:
        follow_main(k, slot(k, number).group)
    elif turn == HOURS_TURN:
        change_shift(k, rota(k, number - rota(k, 0).slot))
    elif turn == SHIFT_TURN:
        pause_or_resume(k, number)
    elif turn == STORE_TURN:
        serve(k, number - store(k, 0).slot)
    else:
        deliver(k, store(k, number - store(k, 0).slot))


@inline
def _turn(k: Record, clock: int) -> int:
    """The turn of a clock that has run out."""
    row = slot(k, clock >> 1)
    if not clock & 1 or row.kind == DUTY:
        return row.kind
    if row.kind == STORE:
        return DELIVERY_TURN
    return WAIT_TURN if row.job == DELAYED else TEST_TURN if row.job == HIDDEN else REPAIR_TURN


@routine
def _go_on(k: Record, last_turn: int) -> None:
    """Take the round's turns up to this one. The output is worked out once all that follows an event has happened."""
    due = this_round(k)
    while True:
        turn = int64(due.top / TURN) if due.size else DUE_TURN + 1
        if k.whole and turn >= REPAIR_TURN:
            work_out(k)
        if turn > last_turn:
            return
        _act(k, turn, take_first(k, due) >> 1)


@inline
def take_turn(k: Record, turn: int, number: int) -> None:
    """Fire a round that begins with just this turn of a slot."""
    _act(k, turn, number)
    if k.whole or this_round(k).size:
        _go_on(k, DUE_TURN)


@inline
def fire(k: Record, clock: int) -> None:
    """Fire a round that begins with just this clock."""
    take_turn(k, _turn(k, clock), clock >> 1)


@routine
def fire_round(k: Record, first: int) -> None:
    """Fire every clock that has run out, and `first`, if one has been taken from its heap already."""
    if first != NONE:
        add_to_round(k, first, _turn(k, first))
    for number in range(k.n_domains):
        home = domain(k, number)
        while runs(k, home.mask) and home.top <= home.time:
            first = take_first(k, home)
            add_to_round(k, first, _turn(k, first))
    _go_on(k, DUE_TURN)


@routine
def choose_jobs(k: Record) -> None:
    """Have the pools start what jobs they can, the first in the file first. Maintenance takes its unit out."""
    while k.n_unsettled:
        crews = pool(k, unsettled(k, k.n_unsettled - 1).value)
        number = start_next(k, crews)
        if number == NONE or not crews.queued:
            k.n_unsettled -= 1
            crews.unsettled = False
        if number != NONE and slot(k, number).kind == MAINTENANCE:
            begin_maintenance(k, number)
            _go_on(k, STORE_TURN)
    if k.has_plan:
        _go_on(k, DUE_TURN)


@inline
def _condition_while_up(k: Record) -> int:
    return select(k.idle != 0, IDLE, select(k.degraded != 0, DEGRADED, NORMAL))


@routine
def _settle_plan(k: Record) -> bool:
    """A spell is planned if planned work began it, until the system would be down without that."""
    was_down, was_planned, subject = k.condition == DOWN, k.planned != 0, NONE
    if k.blockers == 0:
        k.condition, k.cause, k.planned = _condition_while_up(k), k.n_sources, False
    elif not was_down:
        k.condition, k.cause, k.planned, subject = DOWN, k.culprit, k.culprit_planned, k.culprit_slot
    if k.planned and k.faults:
        k.cause, k.planned, subject = k.fault_culprit, False, k.fault_slot
    if subject != NONE:
        k.lead = subject if plan(k, subject).stage != NONE else NONE
    if k.planned != was_planned:
        shift(k, k.at_planned, 1.0 if k.planned else -1.0)
    if k.blockers:
        find_when_down(k)
        _go_on(k, STORE_TURN)
    follow_spell(k)
    fails = subject != NONE and not k.planned
    k.failures += fails
    return fails


@inline
def settle(k: Record) -> bool:
    """Work out the condition after a round, and say whether the system has just failed."""
    if k.has_plan:
        return _settle_plan(k)
    if k.blockers == 0:
        k.condition, k.cause = _condition_while_up(k), k.n_sources
        return False
    if k.condition == DOWN:
        return False
    k.condition, k.cause = DOWN, k.culprit
    k.failures += 1
    return True
