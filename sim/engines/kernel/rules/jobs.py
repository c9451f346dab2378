"""The course of a job up to its queue: the tests that find a hidden failure, the wait and the part."""

from sim.engines.kernel.rules.calendars import await_date
from sim.engines.kernel.rules.crews import join_queue, keep_back, leave_pool, queue_raised
from sim.engines.kernel.rules.stages import open_task, set_job
from sim.engines.kernel.rules.stores import ask_for_part, cancel_part
from sim.engines.kernel.rules.units import take_back
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import add_to_round, start_clock, stop_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.journal import FOUND, JOB_DROPPED, note
from sim.engines.kernel.runtime.memory import (
    DELAYED,
    FOUND_PRIORITY,
    HIDDEN,
    MAINTAINED,
    MAINTENANCE,
    NO_JOB,
    NONE,
    QUEUED,
    TEST_PRIORITY,
    detail,
    link,
    mode,
    slot,
    store,
    task,
)
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.pairing import WAIT, draw_for
from sim.engines.kernel.runtime.queues import put_before, unlink
from sim.engines.kernel.runtime.system_rows import ModeRow, TaskRow


@inline
def end_wait(run: Header, number: int) -> None:
    """A slot's job asks for its part, or joins the queue if it needs none."""
    if not run.has_plan:
        keep_back(run, number)
    elif task(run, slot(run, number).task).store == NONE:
        join_queue(run, number)
    else:
        ask_for_part(run, number, store(run, task(run, slot(run, number).task).store))


@routine
def raise_job(run: Header, number: int) -> None:
    """Start the course of a slot's job, if it has one."""
    job = slot(run, number)
    if job.task == NONE:
        return
    if task(run, job.task).wait == NONE:
        end_wait(run, number)
    else:
        set_job(run, number, DELAYED)
        start_clock(run, 2 * number + 1, draw_for(run, number, WAIT, task(run, job.task).wait))


@routine
def drop_job(run: Header, number: int) -> None:
    """Cancel a slot's job or its tests. A unit that was only out for the job returns, with the ages that it had."""
    job = slot(run, number)
    if job.job == NO_JOB:
        return
    queue_raised(run)
    stop_clock(run, 2 * number + 1)
    if job.job != HIDDEN:
        note(run, number, JOB_DROPPED)
    elif mode(run, job.mode).when_down:
        unlink(run, 2 * number + 1)
    if job.job > DELAYED and task(run, job.task).store != NONE:
        cancel_part(run, number, store(run, task(run, job.task).store))
    if job.job >= QUEUED:
        leave_pool(run, number)
    else:
        set_job(run, number, NO_JOB)
    if job.kind == MAINTENANCE and slot(run, job.unit).state == MAINTAINED:
        take_back(run, job.unit)


@inline
def _raise_repair(run: Header, number: int) -> None:
    """A repair takes the place of the unit's maintenance."""
    row = slot(run, number)
    details = detail(run, row.group)
    if details.modes < details.stride and row.task != NONE:
        drop_job(run, open_task(run, row.unit))
    raise_job(run, number)


@routine
def _await_tests(run: Header, number: int, mode_row: ModeRow) -> None:
    set_job(run, number, HIDDEN)
    if mode_row.detects:
        await_date(run, 2 * number + 1, TEST_PRIORITY)
    if mode_row.when_down:
        put_before(run, 2 * number + 1, run.hidden_queue)


@inline
def report_failure(run: Header, number: int) -> None:
    """A unit has failed in this slot's mode. Raise its repair, or await the tests if it is hidden."""
    mode_row = mode(run, slot(run, number).mode)
    if mode_row.tested:
        _await_tests(run, number, mode_row)
    else:
        _raise_repair(run, number)


@routine
def find(run: Header, number: int) -> None:
    """A hidden failure comes to light."""
    note(run, number, FOUND)
    drop_job(run, number)
    _raise_repair(run, number)


@inline
def find_when_down(run: Header) -> None:
    """Have the failures that a down system reveals found, in the order of the file."""
    number = link(run, run.hidden_queue).later
    while number != run.hidden_queue:
        stop_clock(run, number)
        add_to_round(run, number, FOUND_PRIORITY)
        number = link(run, number).later


@inline
def pay(run: Header, work: TaskRow) -> None:
    """Count a finished job, and what it costs."""
    count(run, run.at_finished + work.kind, 1.0)
    count(run, run.at_job_cost + work.kind, work.cost)
    run.cost += work.cost
