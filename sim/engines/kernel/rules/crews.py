"""The pools of crews: their queues, the jobs in hand, and their shifts."""

from sim.engines.kernel.rules.calendars import read_rota, watch_hours
from sim.engines.kernel.rules.stages import set_job
from sim.engines.kernel.runtime.clocks import add_to_round, call_start_clock, start_clock, stop_clock
from sim.engines.kernel.runtime.journal import INTERRUPTION, MAINTENANCE_START, PAUSE, REPAIR_START, RESUME, note
from sim.engines.kernel.runtime.memory import (
    MAINTENANCE,
    NO_JOB,
    NONE,
    QUEUED,
    SERVED,
    SHIFT_TURN,
    SPARE,
    SUSPENDED,
    detail,
    extra,
    group,
    link,
    pool,
    rota,
    slot,
    task,
    unsettled,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.queues import last_in, put_before, unlink
from sim.engines.kernel.runtime.sampling import draw


@inline
def update_tally(k: Record, crews: Record) -> None:
    """Bring a pool's busy and queued times up to the present."""
    elapsed = k.now - crews.since
    crews.since = k.now
    crews.busy_time += crews.busy * elapsed
    crews.queued_time += crews.queued * elapsed


@inline
def _change(k: Record, crews: Record, busy: int, queued: int) -> None:
    """So many more jobs are being worked on, and so many more wait."""
    update_tally(k, crews)
    if crews.rota != NONE:
        watch_hours(k, crews, busy, queued)
    crews.busy += busy
    crews.queued += queued


@inline
def unsettle(k: Record, number: int) -> None:
    """Have this pool choose at the end of the instant. The last in the list is the first in the file."""
    crews = pool(k, number)
    if crews.queued and not crews.unsettled:
        crews.unsettled = True
        position = k.n_unsettled
        k.n_unsettled += 1
        while position > 0 and unsettled(k, position - 1).value < number:
            unsettled(k, position).value = unsettled(k, position - 1).value
            position -= 1
        unsettled(k, position).value = number


@inline
def _waiting(k: Record, level: int) -> int:
    return k.level_lines + 2 * level


@inline
def _in_hand(k: Record, level: int) -> int:
    return k.level_lines + 2 * level + 1


@inline
def _line_up(k: Record, number: int, line: int) -> None:
    """Put a job in a line, behind those with earlier tickets. It nearly always belongs at one of the ends."""
    ticket, later, last = extra(k, number).ticket, line, last_in(k, line)
    if last != NONE and extra(k, last).ticket > ticket:
        later = link(k, line).later
        while extra(k, later >> 1).ticket < ticket:
            later = link(k, later).later
    put_before(k, 2 * number + 1, later)


@routine
def join_queue(k: Record, number: int) -> None:
    """Put a slot's job at the end of the queue for its priority."""
    work = task(k, slot(k, number).task)
    crews = pool(k, work.pool)
    crews.best = min(crews.best, work.level) if crews.queued else work.level
    _change(k, crews, 0, 1)
    crews.jobs += 1
    k.tickets += 1
    extra(k, number).ticket, extra(k, number).work_left = k.tickets, NONE
    put_before(k, 2 * number + 1, _waiting(k, work.level))
    set_job(k, number, QUEUED)
    unsettle(k, work.pool)


@inline
def queue_raised(k: Record) -> None:
    """Queue the job that was kept back, if there is one."""
    if k.raised != NONE:
        join_queue(k, k.raised)
        k.raised = NONE


@inline
def keep_back(k: Record, number: int) -> None:
    """Keep a job out of its queue for the moment. Most are alone in their instant, and `start_at_once`."""
    queue_raised(k)
    k.raised, slot(k, number).job = number, QUEUED


@inline
def leave_pool(k: Record, number: int) -> None:
    """Take a job, waiting or in hand, from its pool."""
    state, work = slot(k, number).job, task(k, slot(k, number).task)
    crews = pool(k, work.pool)
    if state == QUEUED or crews.lists:
        unlink(k, 2 * number + 1)
    if state != QUEUED:
        crews.ended = k.now
    crews.paused -= state == SUSPENDED
    _change(k, crews, -1 if state == SERVED else 0, -1 if state == QUEUED else 0)
    set_job(k, number, NO_JOB)
    unsettle(k, work.pool)


@inline
def _count_visit(k: Record, crews: Record) -> None:
    crews.visits += (crews.busy == 0) & (crews.ended != k.now)


@inline
def start_at_once(k: Record) -> bool:
    """Begin the job that was kept back, if a crew is free and nothing else waits."""
    number = k.raised
    job = slot(k, number)
    crews = pool(k, task(k, job.task).pool)
    if crews.busy >= crews.size or crews.queued | crews.lists | k.n_unsettled:
        return False
    k.raised = NONE
    update_tally(k, crews)
    _count_visit(k, crews)
    crews.jobs += 1
    crews.busy += 1
    job.job = SERVED
    note(k, number, REPAIR_START)
    start_clock(k, 2 * number + 1, draw(k, job.repair))
    return True


@inline
def end_direct(k: Record, job: Record, number: int) -> None:
    """`leave_pool`, for a finished job of this pool, which `lists` none, in a system with no maintenance plan."""
    crews = pool(k, number)
    update_tally(k, crews)
    crews.busy -= 1
    crews.ended = k.now
    job.job = NO_JOB
    unsettle(k, number)


@inline
def _is_deferred(k: Record, number: int) -> bool:
    """Whether it is maintenance with `defer`, and taking its unit out would stop a component that works."""
    job = slot(k, number)
    if job.kind != MAINTENANCE or not detail(k, job.group).defers:
        return False
    return slot(k, job.unit).state <= SPARE and group(k, job.group).working == group(k, job.group).need


@inline
def _most_urgent(k: Record, crews: Record) -> int:
    """The first job that waits and is not deferred, or none."""
    while link(k, _waiting(k, crews.best)).later == _waiting(k, crews.best):
        crews.best += 1
    if not k.has_plan:
        return link(k, _waiting(k, crews.best)).later >> 1
    for level in range(crews.best, crews.levels_end):
        number = link(k, _waiting(k, level)).later
        while number != _waiting(k, level):
            if not _is_deferred(k, number >> 1):
                return number >> 1
            number = link(k, number).later
    return NONE


@routine
def _interrupt(k: Record, crews: Record, urgent: int) -> bool:
    """Free a crew from the least urgent, latest queued job, if that is less urgent than this level."""
    for level in range(crews.levels_end - 1, urgent, -1):
        number = last_in(k, _in_hand(k, level))
        if number != NONE:
            note(k, number, INTERRUPTION)
            left = stop_clock(k, 2 * number + 1)
            extra(k, number).work_left = NONE if crews.restarts else left
            unlink(k, 2 * number + 1)
            _line_up(k, number, _waiting(k, level))
            crews.ended = k.now
            _change(k, crews, -1, 1)
            set_job(k, number, QUEUED)
            return True
    return False


@inline
def start_next(k: Record, crews: Record) -> int:
    """Give the most urgent job to a crew that is free, or can be pre-empted. Return its slot, or none."""
    full = crews.busy + crews.paused >= crews.size
    if not crews.queued or (full and not crews.preempts):
        return NONE
    if crews.rota != NONE and (crews.paused or not read_rota(k, rota(k, crews.rota))[0]):
        return NONE
    number = _most_urgent(k, crews)
    if number == NONE:
        return NONE
    work, left = task(k, slot(k, number).task), extra(k, number).work_left
    if full and not _interrupt(k, crews, work.level):
        return NONE
    unlink(k, 2 * number + 1)
    if crews.lists:
        _line_up(k, number, _in_hand(k, work.level))
    _count_visit(k, crews)
    _change(k, crews, 1, -1)
    set_job(k, number, SERVED)
    note(k, number, MAINTENANCE_START if work.planned else REPAIR_START)
    start_clock(k, 2 * number + 1, draw(k, work.repair) if left == NONE else left)
    return number


@routine
def change_shift(k: Record, hours: Record) -> None:
    """A pool comes on duty or goes off it. Without overtime, its jobs in hand go on or pause, in the file's order."""
    crews, on_duty = pool(k, hours.pool), read_rota(k, hours)[0]
    for level in range(crews.levels, crews.levels if hours.overtime else crews.levels_end):
        number = link(k, _in_hand(k, level)).later
        while number != _in_hand(k, level):
            if on_duty == (slot(k, number >> 1).job == SUSPENDED):
                if not on_duty:
                    extra(k, number >> 1).work_left = stop_clock(k, number)
                add_to_round(k, number, SHIFT_TURN)
            number = link(k, number).later
    unsettle(k, hours.pool)
    _change(k, crews, 0, 0)


@routine
def pause_or_resume(k: Record, number: int) -> None:
    """A job in hand follows its pool's change of shift."""
    crews = pool(k, task(k, slot(k, number).task).pool)
    step = 1 if slot(k, number).job == SUSPENDED else -1
    note(k, number, RESUME if step > 0 else PAUSE)
    crews.paused -= step
    _change(k, crews, step, 0)
    set_job(k, number, SERVED if step > 0 else SUSPENDED)
    if step > 0:
        call_start_clock(k, 2 * number + 1, extra(k, number).work_left)
