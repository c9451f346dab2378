"""The pools of crews: their queues, the jobs in hand, and their shifts."""

from sim.engines.kernel.rules.calendars import await_shift, read_calendar, watch_hours
from sim.engines.kernel.rules.callouts import call_out, on_the_way
from sim.engines.kernel.rules.stages import set_job
from sim.engines.kernel.runtime.clocks import add_to_round, call_start_clock, start_clock, stop_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.journal import (
    CALLOUT_END,
    INTERRUPTION,
    MAINTENANCE_START,
    PAUSE,
    REPAIR_START,
    RESUME,
    note,
)
from sim.engines.kernel.runtime.memory import (
    MAINTENANCE,
    NO_JOB,
    NONE,
    QUEUED,
    SERVED,
    SHIFT_PRIORITY,
    SPARE,
    SUSPENDED,
    extra,
    group,
    link,
    mode,
    pool,
    shift_calendar,
    slot,
    task,
    unsettled,
)
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.pairing import WORK, draw_for
from sim.engines.kernel.runtime.queues import last_in, put_before, unlink
from sim.engines.kernel.runtime.system_rows import PoolRow, ShiftCalendarRow, SlotRow


@inline
def update_tally(run: Header, crews: PoolRow) -> None:
    """Bring a pool's busy and queued times up to the present."""
    elapsed = run.now - crews.since
    crews.since = run.now
    crews.busy_time += crews.busy * elapsed
    crews.queued_time += crews.queued * elapsed


@inline
def _change(run: Header, crews: PoolRow, busy: int, queued: int) -> None:
    """So many more jobs are being worked on, and so many more wait."""
    update_tally(run, crews)
    if crews.shift_calendar != NONE:
        watch_hours(run, crews, busy, queued)
    crews.busy += busy
    crews.queued += queued


@inline
def unsettle(run: Header, number: int) -> None:
    """Have this pool choose at the end of the instant. The last in the list is the first in the file."""
    crews = pool(run, number)
    if crews.queued and not crews.unsettled:
        crews.unsettled = True
        position = run.n_unsettled
        run.n_unsettled += 1
        while position > 0 and unsettled(run, position - 1).value < number:
            unsettled(run, position).value = unsettled(run, position - 1).value
            position -= 1
        unsettled(run, position).value = number


@inline
def _waiting(run: Header, level: int) -> int:
    return run.level_queues + 2 * level


@inline
def _in_hand(run: Header, level: int) -> int:
    return run.level_queues + 2 * level + 1


@inline
def _enqueue(run: Header, number: int, queue: int) -> None:
    """Put a job in a queue, behind those with earlier tickets. It nearly always belongs at one of the ends."""
    ticket, later, last = extra(run, number).ticket, queue, last_in(run, queue)
    if last != NONE and extra(run, last).ticket > ticket:
        later = link(run, queue).later
        while extra(run, later >> 1).ticket < ticket:
            later = link(run, later).later
    put_before(run, 2 * number + 1, later)


@routine
def join_queue(run: Header, number: int) -> None:
    """Put a slot's job at the end of the queue for its priority."""
    work = task(run, slot(run, number).task)
    crews = pool(run, work.pool)
    if crews.callout != NONE:
        call_out(run, crews)
    crews.best = min(crews.best, work.level) if crews.queued else work.level
    _change(run, crews, 0, 1)
    crews.jobs += 1
    run.tickets += 1
    extra(run, number).ticket, extra(run, number).work_left = run.tickets, NONE
    put_before(run, 2 * number + 1, _waiting(run, work.level))
    set_job(run, number, QUEUED)
    unsettle(run, work.pool)


@inline
def queue_raised(run: Header) -> None:
    """Queue the job that was kept back, if there is one."""
    if run.raised != NONE:
        join_queue(run, run.raised)
        run.raised = NONE


@inline
def keep_back(run: Header, number: int) -> None:
    """Keep a job out of its queue for the moment. Most are alone in their instant, and `start_at_once`."""
    queue_raised(run)
    run.raised, slot(run, number).job = number, QUEUED


@inline
def leave_pool(run: Header, number: int) -> None:
    """Take a job, waiting or in hand, from its pool."""
    state, work = slot(run, number).job, task(run, slot(run, number).task)
    crews = pool(run, work.pool)
    if state == QUEUED or crews.lists:
        unlink(run, 2 * number + 1)
    if state != QUEUED:
        crews.ended = run.now
    crews.stays_until = run.now
    crews.paused -= state == SUSPENDED
    _change(run, crews, -1 if state == SERVED else 0, -1 if state == QUEUED else 0)
    set_job(run, number, NO_JOB)
    unsettle(run, work.pool)


@inline
def _count_visit(run: Header, crews: PoolRow) -> None:
    crews.visits += (crews.busy == 0) & (crews.ended != run.now)


@inline
def start_at_once(run: Header) -> bool:
    """Begin the job that was kept back, if a crew is free and nothing else waits."""
    number = run.raised
    job = slot(run, number)
    crews = pool(run, task(run, job.task).pool)
    if crews.busy >= crews.size or crews.queued | crews.lists | run.n_unsettled:
        return False
    run.raised = NONE
    update_tally(run, crews)
    _count_visit(run, crews)
    crews.jobs += 1
    crews.busy += 1
    job.job = SERVED
    note(run, number, REPAIR_START)
    start_clock(run, 2 * number + 1, draw_for(run, number, WORK, job.repair))
    return True


@inline
def end_direct(run: Header, job: SlotRow, number: int) -> None:
    """`leave_pool`, for a finished job of this pool, which `lists` none, in a system with no maintenance plan."""
    crews = pool(run, number)
    update_tally(run, crews)
    crews.busy -= 1
    crews.ended = run.now
    job.job = NO_JOB
    unsettle(run, number)


@inline
def _is_deferred(run: Header, number: int) -> bool:
    """Whether it is maintenance with `defer`, and taking its unit out would stop a component that works."""
    job = slot(run, number)
    if job.kind != MAINTENANCE or not mode(run, job.mode).defers:
        return False
    return slot(run, job.unit).state <= SPARE and group(run, job.group).working == group(run, job.group).need


@inline
def _most_urgent(run: Header, crews: PoolRow) -> int:
    """The first job that waits and is not deferred, or none."""
    while link(run, _waiting(run, crews.best)).later == _waiting(run, crews.best):
        crews.best += 1
    if not run.has_plan:
        return link(run, _waiting(run, crews.best)).later >> 1
    for level in range(crews.best, crews.levels_end):
        number = link(run, _waiting(run, level)).later
        while number != _waiting(run, level):
            if not _is_deferred(run, number >> 1):
                return number >> 1
            number = link(run, number).later
    return NONE


@routine
def _interrupt(run: Header, crews: PoolRow, urgent: int) -> bool:
    """Free a crew from the least urgent, latest queued job, if that is less urgent than this level."""
    for level in range(crews.levels_end - 1, urgent, -1):
        number = last_in(run, _in_hand(run, level))
        if number != NONE:
            note(run, number, INTERRUPTION)
            left = stop_clock(run, 2 * number + 1)
            extra(run, number).work_left = NONE if crews.restarts else left
            unlink(run, 2 * number + 1)
            _enqueue(run, number, _waiting(run, level))
            crews.ended = run.now
            _change(run, crews, -1, 1)
            set_job(run, number, QUEUED)
            return True
    return False


@inline
def start_next(run: Header, crews: PoolRow) -> int:
    """Give the most urgent job to a crew that is free, or can be pre-empted. Return its slot, or none."""
    full = crews.busy + crews.paused >= crews.size
    if not crews.queued or (full and not crews.preempts) or on_the_way(run, crews):
        return NONE
    if crews.shift_calendar != NONE:
        hours = shift_calendar(run, crews.shift_calendar)
        if crews.paused or not read_calendar(run, hours).on_duty:
            if crews.size:
                await_shift(run, hours)
            return NONE
    number = _most_urgent(run, crews)
    if number == NONE:
        return NONE
    work, left = task(run, slot(run, number).task), extra(run, number).work_left
    if full and not _interrupt(run, crews, work.level):
        return NONE
    unlink(run, 2 * number + 1)
    if crews.lists:
        _enqueue(run, number, _in_hand(run, work.level))
    _count_visit(run, crews)
    _change(run, crews, 1, -1)
    set_job(run, number, SERVED)
    note(run, number, MAINTENANCE_START if work.planned else REPAIR_START)
    start_clock(run, 2 * number + 1, draw_for(run, number, WORK, work.repair) if left == NONE else left)
    return number


@routine
def arrive(run: Header, number: int) -> None:
    """The crews that this slot's call-out was for have come."""
    note(run, number, CALLOUT_END)
    called = mode(run, slot(run, number).mode).pool
    pool(run, called).stays_until = run.now
    unsettle(run, called)


@routine
def change_shift(run: Header, hours: ShiftCalendarRow) -> None:
    """A pool comes on duty or goes off it. Without overtime, its jobs in hand go on or pause, in the file's order."""
    crews, on_duty = pool(run, hours.pool), read_calendar(run, hours).on_duty
    for level in range(crews.levels, crews.levels if hours.overtime else crews.levels_end):
        number = link(run, _in_hand(run, level)).later
        while number != _in_hand(run, level):
            if on_duty == (slot(run, number >> 1).job == SUSPENDED):
                if not on_duty:
                    extra(run, number >> 1).work_left = stop_clock(run, number)
                add_to_round(run, number, SHIFT_PRIORITY)
            number = link(run, number).later
    unsettle(run, hours.pool)
    _change(run, crews, 0, 0)


@routine
def pause_or_resume(run: Header, number: int) -> None:
    """A job in hand follows its pool's change of shift."""
    crews = pool(run, task(run, slot(run, number).task).pool)
    step = 1 if slot(run, number).job == SUSPENDED else -1
    note(run, number, RESUME if step > 0 else PAUSE)
    crews.paused -= step
    _change(run, crews, step, 0)
    set_job(run, number, SERVED if step > 0 else SUSPENDED)
    if step > 0:
        call_start_clock(run, 2 * number + 1, extra(run, number).work_left)
