"""The two commonest events, compiled into the loop: a unit of a `plain` component fails, or its repair ends.

They do just what `rules.py` would, for a component with one life and hot or cold spares, in a system with no
maintenance plan. It is `direct` if it has a repair with no wait.
"""

from sim.engines.kernel.rules.components import respond
from sim.engines.kernel.rules.crews import end_direct, leave_pool
from sim.engines.kernel.rules.jobs import pay, raise_job
from sim.engines.kernel.rules.production import carry, work_out
from sim.engines.kernel.rules.shocks import rest
from sim.engines.kernel.rules.units import count_working, lose, set_working, spares
from sim.engines.kernel.runtime.clocks import start_clock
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
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.queues import put_before, unlink
from sim.engines.kernel.runtime.rate_classes import join_bag, leave_bag, pass_place
from sim.engines.kernel.runtime.sampling import draw, uniform


@routine
def _fail_to_start(k: Record, unit: int, spare: int) -> None:
    if slot(k, unit).bag != NONE:
        leave_bag(k, unit)
    detail(k, slot(k, unit).group).running -= 1
    lost(k, 0).value, k.n_lost = unit, 1
    lose(k, spare, SWITCH_FAILURE)
    respond(k, slot(k, unit).group)


@inline
def _end_event(k: Record, number: int, part: Record) -> None:
    k.events += 1
    if part.carries:
        k.acting = number
        carry(k, number)
        work_out(k)


@inline
def _take_out(k: Record, unit: int, part: Record) -> bool:
    """Say whether the unit's job is still to be raised."""
    row = slot(k, unit)
    number = row.group
    k.culprit = number  # it is read only if this event begins a down spell
    note(k, unit, FAILURE)
    source(k, number).count += 1
    row.state = FAILED
    count_working(k, part, -1)
    if part.standby:
        more = detail(k, number)
        first = link(k, spares(more)).later
        if first != spares(more):
            if uniform(k) >= more.switch:
                _fail_to_start(k, unit, first >> 1)
                return False
            unlink(k, first)
            slot(k, first >> 1).state = RUNNING
            if part.wears:
                start_clock(k, first, draw(k, part.life))
            else:
                pass_place(k, unit, first >> 1)
            return True
        more.running -= 1
    if not part.wears:
        leave_bag(k, unit)
    if part.working == part.need - 1:
        set_working(k, part, False)
    return True


@inline
def fail_plain(k: Record, unit: int, part: Record) -> None:
    """A unit's life has run out."""
    if _take_out(k, unit, part):
        if part.direct:
            k.raised = unit
        else:
            raise_job(k, unit)
    _end_event(k, slot(k, unit).group, part)


@inline
def _put_in(k: Record, unit: int, part: Record) -> None:
    row = slot(k, unit)
    if part.wears:
        extra(k, unit).born = k.instants
    if part.standby:
        more = detail(k, row.group)
        if more.running == more.wanted:
            row.state = SPARE
            put_before(k, 2 * unit, spares(more))
            return
        more.running += 1
    row.state = RUNNING
    if part.wears:
        start_clock(k, 2 * unit, draw(k, part.life))
    else:
        join_bag(k, unit, part.bag)
    if part.working == part.need:
        set_working(k, part, True)


@inline
def repair_plain(k: Record, unit: int, part: Record) -> None:
    """A unit's repair has ended."""
    row = slot(k, unit)
    work = task(k, row.task)
    note(k, unit, REPAIR_END)
    pay(k, work)
    if not pool(k, work.pool).lists:
        end_direct(k, row, work.pool)
    else:
        leave_pool(k, unit)
    count_working(k, part, 1)
    _put_in(k, unit, part)
    if k.rest_after_repair:
        rest(k)
    _end_event(k, row.group, part)
