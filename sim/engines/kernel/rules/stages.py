"""Where the time goes while units are out of service, and while the system is down. Only with a maintenance plan."""

from sim.engines.contract import DOWN, STAGES
from sim.engines.kernel.runtime.amounts import shift
from sim.engines.kernel.runtime.memory import (
    FAILED,
    HIDDEN,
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
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.queues import last_in, put_before, unlink

_OF_JOB = tuple(map(STAGES.index, ("no_job", "undiscovered", "wait", "part", "part", "crew", "crew", "repair")))
_MAINTENANCE = STAGES.index("maintenance")


@inline
def _awaited(k: Record, subject: int) -> int:
    """The slot of the job that a shock, or a unit that is out of service, waits for."""
    row = slot(k, subject)
    if row.kind == SHOCK:
        return subject
    more = detail(k, row.group)
    if slot(k, more.end).job != NO_JOB:
        return more.end
    if row.state == FAILED and slot(k, plan(k, subject).failed).job >= HIDDEN:
        return plan(k, subject).failed
    return subject + more.stride - 1


@routine
def _set_stage(k: Record, subject: int, out: bool) -> None:
    stage, before = NONE, plan(k, subject).stage
    if out:
        job = slot(k, _awaited(k, subject))
        stage = _MAINTENANCE if job.job == SERVED and task(k, job.task).planned else _OF_JOB[job.job]
    plan(k, subject).stage = stage
    if stage != before and slot(k, subject).kind != SHOCK:
        if before != NONE:
            shift(k, k.at_outage_stage + before, -1.0)
        if out:
            shift(k, k.at_outage_stage + stage, 1.0)


@routine
def go_out(k: Record, subject: int) -> None:
    """A unit leaves service, or a shock begins to hold the system."""
    put_before(k, 2 * subject, k.out_line)
    _set_stage(k, subject, True)


@routine
def come_back(k: Record, subject: int) -> None:
    """That is over."""
    unlink(k, 2 * subject)
    _set_stage(k, subject, False)
    if k.lead == subject:
        k.lead = NONE


@routine
def _review(k: Record, number: int) -> None:
    row = slot(k, number)
    subject, end, stride = row.unit, row.unit + 1, detail(k, row.group).stride
    if row.kind == OVERHAUL:
        subject, end = detail(k, row.group).first, number
    while subject < end:
        if plan(k, subject).stage != NONE:
            _set_stage(k, subject, True)
        subject += stride


@inline
def set_job(k: Record, number: int, state: int) -> None:
    """Record how far a slot's job has come."""
    slot(k, number).job = state
    if k.has_plan:
        _review(k, number)


@inline
def follow_spell(k: Record) -> None:
    """A down spell has the stage of the subject that caused it; once that is back, of the last to go out."""
    stage = NONE
    if k.condition == DOWN:
        stage = plan(k, last_in(k, k.out_line) if k.lead == NONE else k.lead).stage
    if stage != k.down_stage:
        if k.down_stage != NONE:
            shift(k, k.at_down_stage + k.down_stage, -1.0)
        if stage != NONE:
            shift(k, k.at_down_stage + stage, 1.0)
        k.down_stage = stage
