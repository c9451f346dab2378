"""The transition rules of a component: what follows a failure, a repair, maintenance and a renewal."""

from sim.engines.kernel.rules.ageing import restore, seed_unit, speed_of
from sim.engines.kernel.rules.jobs import drop_job, raise_job, report_failure
from sim.engines.kernel.rules.stages import open_task
from sim.engines.kernel.rules.units import is_stopped, lose, put_in, renew_units, switch_over, take_back, take_out
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import call_start_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.journal import FAILURE, MAINTENANCE_DUE, RENEWAL, note
from sim.engines.kernel.runtime.memory import (
    FAILED,
    HIDDEN,
    MAINTAINED,
    MAINTENANCE,
    NO_JOB,
    NONE,
    RUNNING,
    SPARE,
    detail,
    gate,
    group,
    lost,
    mode,
    plan,
    reach,
    renewal,
    slot,
    stack,
    task,
)
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.system_rows import DetailRow, GroupRow


@inline
def note_cause(run: Header, number: int, planned: bool) -> None:
    """Name the slot whose event this is. An outage is due to the event that begins it, or makes it a failure."""
    row = slot(run, number)
    run.acting = mode(run, row.mode).source
    if run.blockers == 0:
        run.outage_cause, run.outage_slot, run.outage_planned = run.acting, row.unit, planned
    if run.faults == 0:
        run.fault_cause, run.fault_slot = run.acting, row.unit


@inline
def _drop_jobs(run: Header, number: int) -> None:
    details = detail(run, number)
    if group(run, number).working < details.count or details.modes < details.stride:
        for job in range(details.first, details.end + 1):
            if slot(run, job).job != NO_JOB:
                drop_job(run, job)


@routine
def hold(run: Header, details: DetailRow) -> None:
    """The components that this one renews lose their jobs, and raise none until it is restored."""
    for position in range(details.renews, details.renews_end):
        held = renewal(run, position).value
        group(run, held).holders += 1
        _drop_jobs(run, held)


@inline
def renew(run: Header, number: int) -> bool:
    """Renew a component, and say whether that restored it."""
    details = detail(run, number)
    note(run, details.end, RENEWAL)
    count(run, run.at_renewed + number, 1.0)
    renew_units(run, number)
    restored, details.stopped = details.stopped != 0, False
    return restored


@routine
def _release(run: Header, number: int) -> None:
    """Renew the components that this one held, and in turn those that they held."""
    depth = 0
    while number != NONE:
        details = detail(run, number)
        for position in range(details.renews_end - 1, details.renews - 1, -1):
            stack(run, depth).value = renewal(run, position).value
            depth += 1
        number = NONE
        while depth and number == NONE:
            depth -= 1
            held = stack(run, depth).value
            group(run, held).holders -= 1
            if renew(run, held):
                number = held


@inline
def release(run: Header, number: int) -> None:
    """A component has been restored, or a shock's job has ended."""
    if detail(run, number).renews < detail(run, number).renews_end:
        _release(run, number)


@inline
def _awaits_renewal(part: GroupRow, details: DetailRow) -> bool:
    return part.holders != 0 or (details.stopped != 0 and details.overhaul != 0)


@routine
def respond(run: Header, number: int) -> None:
    """Start a component's spares, and deal with the units that have just been lost."""
    part, details = group(run, number), detail(run, number)
    if part.standby:
        switch_over(run, details)
    stops = is_stopped(part, details) and not details.stopped
    details.stopped |= stops
    if stops and details.overhaul:
        _drop_jobs(run, number)
        if not part.holders:
            raise_job(run, details.end)
    elif not _awaits_renewal(part, details):
        for position in range(run.n_lost):
            report_failure(run, lost(run, position).value)
    run.n_lost = 0
    if stops and details.renews < details.renews_end:
        hold(run, details)


@inline
def fail(run: Header, number: int) -> None:
    """The life of one of a unit's modes has run out."""
    note_cause(run, number, False)
    lose(run, number, FAILURE)
    respond(run, slot(run, number).group)


@inline
def _acts_on(run: Header, number: int, other: int) -> bool:
    """Whether the task in this slot acts on another slot of its unit."""
    row = slot(run, number)
    return reach(run, mode(run, row.mode).reaches + other - row.unit).value != 0


@routine
def _end_maintenance(run: Header, number: int) -> bool:
    """Say whether the unit is now sound. A failure in a mode that the task does not act on outlasts it."""
    row = slot(run, number)
    for life in range(row.unit, row.unit + detail(run, row.group).stride):
        if _acts_on(run, number, life):
            restore(run, life, task(run, row.task).restores)
    count(run, run.at_maintained + mode(run, row.mode).column, 1.0)
    return slot(run, row.unit).state != FAILED or _acts_on(run, number, plan(run, row.unit).failed)


@inline
def restore_unit(run: Header, number: int) -> None:
    """A repair of this slot's mode has ended, or its unit's maintenance."""
    row = slot(run, number)
    part, details, share = group(run, row.group), detail(run, row.group), task(run, row.task).restores
    if row.kind != MAINTENANCE:
        for life in range(number, number + (details.stride if details.modes == 1 and share == 1 else 1)):
            restore(run, life, share)
    elif not _end_maintenance(run, number):
        return
    take_back(run, row.unit)
    if details.stopped and not is_stopped(part, details):
        details.stopped = False
        release(run, row.group)


@routine
def follow_main(run: Header, number: int) -> None:
    """A component starts when what it stands by for has stopped. When that works again, its units are spares."""
    details = detail(run, number)
    details.wanted = details.run if gate(run, details.main).surplus < 0 else 0
    if details.wanted:
        respond(run, number)
        return
    details.running = 0
    unit = details.first
    while unit < details.end:
        if slot(run, unit).state == RUNNING:
            put_in(run, unit, speed_of(details, RUNNING))
        unit += details.stride


@routine
def fall_due(run: Header, number: int) -> None:
    """Raise a unit's maintenance, unless it has a job or waits to be renewed. By age, it must be in service."""
    row = slot(run, number)
    state, every = slot(run, row.unit).state, mode(run, row.mode).every
    if every:
        call_start_clock(run, 2 * number, every)
        if run.paired:
            seed_unit(run, row.unit)
    else:
        plan(run, number).overdue = True
    busy = slot(run, open_task(run, row.unit)).job != NO_JOB
    busy = busy or (state == FAILED and slot(run, plan(run, row.unit).failed).job > HIDDEN)
    if (every or state <= SPARE) and not (busy or _awaits_renewal(group(run, row.group), detail(run, row.group))):
        note(run, number, MAINTENANCE_DUE)
        raise_job(run, number)


@routine
def begin_maintenance(run: Header, number: int) -> None:
    """A crew takes the unit out of service. The tests for a hidden failure that it will put right end."""
    row = slot(run, number)
    state = slot(run, row.unit).state
    if state <= SPARE:
        note_cause(run, number, True)
        take_out(run, row.unit, MAINTAINED)
        respond(run, row.group)
    elif state == FAILED and _acts_on(run, number, plan(run, row.unit).failed):
        drop_job(run, plan(run, row.unit).failed)
