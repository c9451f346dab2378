"""The course of a job up to its queue: the tests that find a hidden failure, the wait and the part."""

from sim.engines.kernel.rules.calendars import await_date
from sim.engines.kernel.rules.crews import join_queue, keep_back, leave_pool, queue_raised
from sim.engines.kernel.rules.stages import set_job
from sim.engines.kernel.rules.stores import ask_for_part, cancel_part
from sim.engines.kernel.rules.units import take_back
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import add_to_round, start_clock, stop_clock
from sim.engines.kernel.runtime.journal import FOUND, JOB_DROPPED, note
from sim.engines.kernel.runtime.memory import (
    DELAYED,
    FOUND_TURN,
    HIDDEN,
    MAINTAINED,
    MAINTENANCE,
    NO_JOB,
    NONE,
    QUEUED,
    TEST_TURN,
    detail,
    link,
    mode,
    slot,
    store,
    task,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.queues import put_before, unlink
from sim.engines.kernel.runtime.sampling import draw


@inline
def end_wait(k: Record, number: int) -> None:
    """A slot's job asks for its part, or joins the queue if it needs none."""
    if not k.has_plan:
        keep_back(k, number)
    elif task(k, slot(k, number).task).store == NONE:
        join_queue(k, number)
    else:
        ask_for_part(k, number, store(k, task(k, slot(k, number).task).store))


@routine
def raise_job(k: Record, number: int) -> None:
    """Start the course of a slot's job, if it has one."""
    job = slot(k, number)
    if job.task == NONE:
        return
    if task(k, job.task).wait == NONE:
        end_wait(k, number)
    else:
        set_job(k, number, DELAYED)
        start_clock(k, 2 * number + 1, draw(k, task(k, job.task).wait))


@routine
def drop_job(k: Record, number: int) -> None:
    """Cancel a slot's job or its tests. A unit that was only out for the job returns, with the ages that it had."""
    job = slot(k, number)
    if job.job == NO_JOB:
        return
    queue_raised(k)
    stop_clock(k, 2 * number + 1)
    if job.job != HIDDEN:
        note(k, number, JOB_DROPPED)
    elif mode(k, job.mode).when_down:
        unlink(k, 2 * number + 1)
    if job.job > DELAYED and task(k, job.task).store != NONE:
        cancel_part(k, number, store(k, task(k, job.task).store))
    if job.job >= QUEUED:
        leave_pool(k, number)
    else:
        set_job(k, number, NO_JOB)
    if job.kind == MAINTENANCE and slot(k, job.unit).state == MAINTAINED:
        take_back(k, job.unit)


@inline
def _raise_repair(k: Record, number: int) -> None:
    """A repair takes the place of the unit's maintenance."""
    row = slot(k, number)
    more = detail(k, row.group)
    if more.modes < more.stride and row.task != NONE:
        drop_job(k, row.unit + more.modes)
    raise_job(k, number)


@routine
def _await_tests(k: Record, number: int, way: Record) -> None:
    set_job(k, number, HIDDEN)
    if way.detects:
        await_date(k, 2 * number + 1, TEST_TURN)
    if way.when_down:
        put_before(k, 2 * number + 1, k.hidden_line)


@inline
def report_failure(k: Record, number: int) -> None:
    """A unit has failed in this slot's mode. Raise its repair, or await the tests if it is hidden."""
    way = mode(k, slot(k, number).mode)
    if way.tested:
        _await_tests(k, number, way)
    else:
        _raise_repair(k, number)


@routine
def find(k: Record, number: int) -> None:
    """A hidden failure comes to light."""
    note(k, number, FOUND)
    drop_job(k, number)
    _raise_repair(k, number)


@inline
def find_when_down(k: Record) -> None:
    """Have the failures that a down system reveals found, in the order of the file."""
    number = link(k, k.hidden_line).later
    while number != k.hidden_line:
        stop_clock(k, number)
        add_to_round(k, number, FOUND_TURN)
        number = link(k, number).later


@inline
def pay(k: Record, work: Record) -> None:
    """Count a finished job, and what it costs."""
    count(k, k.at_finished + work.kind, 1.0)
    count(k, k.at_job_cost + work.kind, work.cost)
    k.cost += work.cost
