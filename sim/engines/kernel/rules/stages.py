"""Where the time goes while units are out of service, and while the system is down. Only with a maintenance plan."""

from sim.engines.contract import DOWN, STAGES
from sim.engines.kernel.rules.demand import catch_up
from sim.engines.kernel.runtime.amounts import shift
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    FAILED,
    HIDDEN,
    MAINTAINED,
    NO_JOB,
    NONE,
    OVERHAUL,
    SERVED,
    SHOCK,
    detail,
    plan,
    slot,
    task,
)
from sim.engines.kernel.runtime.native import inline, int64, routine
from sim.engines.kernel.runtime.queues import last_in, put_before, unlink
from sim.engines.kernel.runtime.system_rows import DetailRow

_OF_JOB = tuple(map(STAGES.index, ("no_job", "undiscovered", "wait", "part", "part", "crew", "crew", "repair")))
_MAINTENANCE = STAGES.index("maintenance")
NO_JOB_STAGE, STARTUP_STAGE = STAGES.index("no_job"), len(STAGES)


@inline
def open_task(run: Header, unit: int) -> int:
    """The slot of the unit's maintenance task that has a job; if there is none, its last slot."""
    details = detail(run, slot(run, unit).group)
    number, last = unit + details.modes, unit + details.stride - 1
    while number < last and slot(run, number).job == NO_JOB:
        number += 1
    return min(number, last)


@inline
def _awaited(run: Header, subject: int) -> int:
    """The slot of the job that a shock, or a unit that is out of service, waits for."""
    row = slot(run, subject)
    if row.kind == SHOCK:
        return subject
    details = detail(run, row.group)
    if slot(run, details.end).job != NO_JOB:
        return details.end
    if row.state == FAILED and slot(run, plan(run, subject).failed).job >= HIDDEN:
        return plan(run, subject).failed
    return open_task(run, subject)


@inline
def _shift_loss(run: Header, column: int, step: int) -> None:
    if run.n_demands:
        catch_up(run)
    shift(run, column, float(step))


@inline
def tally_loss(run: Header, stage: int, planned: int, step: int) -> None:
    """So much more output is lost in this stage from now on."""
    _shift_loss(run, run.at_loss_stage + stage, step)
    _shift_loss(run, run.at_loss_planned + planned, step)


@routine
def hold_loss(run: Header, subject: int, step: int) -> None:
    """So much more of the lost output waits for a unit or a shock that is out."""
    row = slot(run, subject)
    planned = detail(run, row.group).planned != 0 if row.kind == SHOCK else row.state == MAINTAINED
    plan(run, subject).held += step
    run.held += step
    tally_loss(run, plan(run, subject).stage, int64(planned), step)


@routine
def _set_stage(run: Header, subject: int, out: bool) -> None:
    stage, before = NONE, plan(run, subject).stage
    if out:
        job = slot(run, _awaited(run, subject))
        stage = _MAINTENANCE if job.job == SERVED and task(run, job.task).planned else _OF_JOB[job.job]
    if stage == before:
        return
    held = plan(run, subject).held
    if held and out:
        _shift_loss(run, run.at_loss_stage + before, -held)
        _shift_loss(run, run.at_loss_stage + stage, held)
    elif held:
        hold_loss(run, subject, -held)
    plan(run, subject).stage = stage
    if slot(run, subject).kind != SHOCK:
        if before != NONE:
            shift(run, run.at_outage_stage + before, -1.0)
        if out:
            shift(run, run.at_outage_stage + stage, 1.0)


@inline
def go_out(run: Header, subject: int) -> None:
    """A unit leaves service, or a shock begins to hold the system."""
    put_before(run, 2 * subject, run.out_queue)
    if not run.common_only:
        plan(run, subject).went_out = run.instants
        _set_stage(run, subject, True)


@inline
def come_back(run: Header, subject: int) -> None:
    """That is over."""
    unlink(run, 2 * subject)
    if not run.common_only:
        _set_stage(run, subject, False)
    if run.lead == subject:
        run.lead = NONE


@routine
def _review_units(run: Header, details: DetailRow) -> None:
    unit = details.first
    while unit < details.end:
        if plan(run, unit).stage != NONE:
            _set_stage(run, unit, True)
        unit += details.stride


@inline
def set_job(run: Header, number: int, state: int) -> None:
    """Record how far a slot's job has come."""
    row = slot(run, number)
    row.job = state
    if run.has_plan and not run.common_only:
        if row.kind == OVERHAUL:
            _review_units(run, detail(run, row.group))
        elif plan(run, row.unit).stage != NONE:
            _set_stage(run, row.unit, True)


@inline
def follow_outage(run: Header) -> None:
    """An outage has the stage of the subject that caused it; once that is back, of the last to go out."""
    stage = NONE
    if run.starting:
        stage = STARTUP_STAGE
    elif run.condition == DOWN:
        stage = plan(run, last_in(run, run.out_queue) if run.lead == NONE else run.lead).stage
    if stage != run.down_stage:
        if run.down_stage != NONE:
            shift(run, run.at_down_stage + run.down_stage, -1.0)
        if stage != NONE:
            shift(run, run.at_down_stage + stage, 1.0)
        run.down_stage = stage
