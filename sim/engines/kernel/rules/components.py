"""The transition rules of a component: what follows a failure, a repair, maintenance and a renewal."""

from sim.engines.kernel.rules.ageing import restore, speed_of
from sim.engines.kernel.rules.jobs import drop_job, raise_job, report_failure
from sim.engines.kernel.rules.units import is_stopped, lose, put_in, renew_units, switch_over, take_back, take_out
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import call_start_clock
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
    renewal,
    slot,
    stack,
    task,
)
from sim.engines.kernel.runtime.native import Record, inline, routine


@inline
def blame(k: Record, number: int, planned: bool) -> None:
    """Name the slot whose event this is. A down spell is due to the event that begins it, or makes it a failure."""
    row = slot(k, number)
    k.acting = mode(k, row.mode).source
    if k.blockers == 0:
        k.culprit, k.culprit_slot, k.culprit_planned = k.acting, row.unit, planned
    if k.faults == 0:
        k.fault_culprit, k.fault_slot = k.acting, row.unit


@inline
def _drop_jobs(k: Record, number: int) -> None:
    more = detail(k, number)
    if group(k, number).working < more.count or more.modes < more.stride:
        for job in range(more.first, more.end + 1):
            if slot(k, job).job != NO_JOB:
                drop_job(k, job)


@routine
def hold(k: Record, more: Record) -> None:
    """The components that this one renews lose their jobs, and raise none until it is restored."""
    for position in range(more.renews, more.renews_end):
        held = renewal(k, position).value
        group(k, held).holders += 1
        _drop_jobs(k, held)


@inline
def renew(k: Record, number: int) -> bool:
    """Renew a component, and say whether that restored it."""
    more = detail(k, number)
    note(k, more.end, RENEWAL)
    count(k, k.at_renewed + number, 1.0)
    renew_units(k, number)
    restored, more.stopped = more.stopped != 0, False
    return restored


@routine
def _release(k: Record, number: int) -> None:
    """Renew the components that this one held, and in turn those that they held."""
    depth = 0
    while number != NONE:
        more = detail(k, number)
        for position in range(more.renews_end - 1, more.renews - 1, -1):
            stack(k, depth).value = renewal(k, position).value
            depth += 1
        number = NONE
        while depth and number == NONE:
            depth -= 1
            held = stack(k, depth).value
            group(k, held).holders -= 1
            if renew(k, held):
                number = held


@inline
def release(k: Record, number: int) -> None:
    """A component has been restored, or a shock's job has ended."""
    if detail(k, number).renews < detail(k, number).renews_end:
        _release(k, number)


@inline
def _awaits_renewal(part: Record, more: Record) -> bool:
    return part.holders != 0 or (more.stopped != 0 and more.overhaul != 0)


@routine
def respond(k: Record, number: int) -> None:
    """Start a component's spares, and deal with the units that have just been lost."""
    part, more = group(k, number), detail(k, number)
    if part.standby:
        switch_over(k, more)
    stops = is_stopped(part, more) and not more.stopped
    more.stopped |= stops
    if stops and more.overhaul:
        _drop_jobs(k, number)
        if not part.holders:
            raise_job(k, more.end)
    elif not _awaits_renewal(part, more):
        for position in range(k.n_lost):
            report_failure(k, lost(k, position).value)
    k.n_lost = 0
    if stops and more.renews < more.renews_end:
        hold(k, more)


@inline
def fail(k: Record, number: int) -> None:
    """The life of one of a unit's modes has run out."""
    blame(k, number, False)
    lose(k, number, FAILURE)
    respond(k, slot(k, number).group)


@inline
def mend(k: Record, number: int) -> None:
    """A repair of this slot's mode has ended, or its unit's maintenance."""
    row = slot(k, number)
    part, more, share = group(k, row.group), detail(k, row.group), task(k, row.task).restores
    whole_unit = row.kind == MAINTENANCE or (more.modes == 1 and share == 1)
    for life in range(row.unit if whole_unit else number, row.unit + more.stride if whole_unit else number + 1):
        restore(k, life, share)
    if row.kind == MAINTENANCE:
        count(k, k.at_maintained + row.group, 1.0)
    take_back(k, row.unit)
    if more.stopped and not is_stopped(part, more):
        more.stopped = False
        release(k, row.group)


@routine
def follow_main(k: Record, number: int) -> None:
    """A component starts when what it stands by for has stopped. When that works again, its units are spares."""
    more = detail(k, number)
    more.wanted = more.run if gate(k, more.main).surplus < 0 else 0
    if more.wanted:
        respond(k, number)
        return
    more.running = 0
    unit = more.first
    while unit < more.end:
        if slot(k, unit).state == RUNNING:
            put_in(k, unit, speed_of(more, RUNNING))
        unit += more.stride


@routine
def fall_due(k: Record, number: int) -> None:
    """Raise a unit's maintenance, unless it has a job or waits to be renewed. By age, it must be in service."""
    row = slot(k, number)
    state, every = slot(k, row.unit).state, mode(k, row.mode).every
    if every:
        call_start_clock(k, 2 * number, every)
    else:
        plan(k, number).overdue = True
    busy = row.job != NO_JOB or (state == FAILED and slot(k, plan(k, row.unit).failed).job > HIDDEN)
    if (every or state <= SPARE) and not (busy or _awaits_renewal(group(k, row.group), detail(k, row.group))):
        note(k, number, MAINTENANCE_DUE)
        raise_job(k, number)


@routine
def begin_maintenance(k: Record, number: int) -> None:
    """A crew takes the unit out of service. The tests for a hidden failure pass over it from now on."""
    row = slot(k, number)
    state = slot(k, row.unit).state
    if state <= SPARE:
        blame(k, number, True)
        take_out(k, row.unit, MAINTAINED)
        respond(k, row.group)
    elif state == FAILED:
        drop_job(k, plan(k, row.unit).failed)
