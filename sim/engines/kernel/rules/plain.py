"""The two commonest events, compiled into the loop: a unit of a `plain` component fails, or its repair ends.

They do just what `components.py` would, for a component with one life and hot or cold spares, in a system with no
maintenance plan. It is `direct` if it has a repair with no wait.
"""

from sim.engines.kernel.rules.components import respond
from sim.engines.kernel.rules.crews import end_direct, leave_pool
from sim.engines.kernel.rules.jobs import pay, raise_job
from sim.engines.kernel.rules.production import carry, work_out
from sim.engines.kernel.rules.shocks import rest
from sim.engines.kernel.rules.units import count_working, lose, set_working, spares
from sim.engines.kernel.runtime.clocks import start_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.journal import FAILURE, REPAIR_END, SWITCH_FAILURE, note
from sim.engines.kernel.runtime.memory import (
    FAILED,
    NONE,
    RUNNING,
    SPARE,
    detail,
    extra,
    link,
    lost,
    pool,
    slot,
    source,
    task,
)
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.queues import put_before, unlink
from sim.engines.kernel.runtime.rate_classes import join_class, leave_class, pass_place
from sim.engines.kernel.runtime.sampling import draw, uniform
from sim.engines.kernel.runtime.system_rows import GroupRow


@routine
def _fail_to_start(run: Header, unit: int, spare: int) -> None:
    if slot(run, unit).rate_class != NONE:
        leave_class(run, unit)
    detail(run, slot(run, unit).group).running -= 1
    lost(run, 0).value, run.n_lost = unit, 1
    lose(run, spare, SWITCH_FAILURE)
    respond(run, slot(run, unit).group)


@inline
def _end_event(run: Header, number: int, part: GroupRow) -> None:
    run.events += 1
    if part.carries:
        run.acting = number
        carry(run, number)
        work_out(run)


@inline
def _take_out(run: Header, unit: int, part: GroupRow) -> bool:
    """Say whether the unit's job is still to be raised."""
    row = slot(run, unit)
    number = row.group
    run.outage_cause = number  # it is read only if this event begins an outage
    note(run, unit, FAILURE)
    source(run, number).count += 1
    row.state = FAILED
    count_working(run, part, -1)
    if part.standby:
        details = detail(run, number)
        first = link(run, spares(details)).later
        if first != spares(details):
            if uniform(run) >= details.switch:
                _fail_to_start(run, unit, first >> 1)
                return False
            unlink(run, first)
            slot(run, first >> 1).state = RUNNING
            if part.wears:
                start_clock(run, first, draw(run, part.life))
            else:
                pass_place(run, unit, first >> 1)
            return True
        details.running -= 1
    if not part.wears:
        leave_class(run, unit)
    if part.working == part.need - 1:
        set_working(run, part, False)
    return True


@inline
def fail_plain(run: Header, unit: int, part: GroupRow) -> None:
    """A unit's life has run out."""
    if _take_out(run, unit, part):
        if part.direct:
            run.raised = unit
        else:
            raise_job(run, unit)
    _end_event(run, slot(run, unit).group, part)


@inline
def _put_in(run: Header, unit: int, part: GroupRow) -> None:
    row = slot(run, unit)
    if part.wears:
        extra(run, unit).born = run.instants
    if part.standby:
        details = detail(run, row.group)
        if details.running == details.wanted:
            row.state = SPARE
            put_before(run, 2 * unit, spares(details))
            return
        details.running += 1
    row.state = RUNNING
    if part.wears:
        start_clock(run, 2 * unit, draw(run, part.life))
    else:
        join_class(run, unit, part.rate_class)
    if part.working == part.need:
        set_working(run, part, True)


@inline
def repair_plain(run: Header, unit: int, part: GroupRow) -> None:
    """A unit's repair has ended."""
    row = slot(run, unit)
    work = task(run, row.task)
    note(run, unit, REPAIR_END)
    pay(run, work)
    if not pool(run, work.pool).lists:
        end_direct(run, row, work.pool)
    else:
        leave_pool(run, unit)
    count_working(run, part, 1)
    _put_in(run, unit, part)
    if run.rest_after_repair:
        rest(run)
    _end_event(run, row.group, part)
