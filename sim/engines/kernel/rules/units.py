"""Single units: leaving service and returning, the line of spares, and their effect on the structure."""

from sim.engines.kernel.rules.ageing import restore, set_state, speed_of
from sim.engines.kernel.rules.crews import unsettle
from sim.engines.kernel.rules.production import carry
from sim.engines.kernel.rules.stages import come_back, go_out
from sim.engines.kernel.runtime.clocks import call_for
from sim.engines.kernel.runtime.journal import SWITCH_FAILURE, note
from sim.engines.kernel.runtime.memory import (
    BLOCKS,
    FAILED,
    FAULTS,
    MAINTAINED,
    NONE,
    RUNNING,
    SPARE,
    STANDBY,
    STANDBY_TURN,
    detail,
    gate,
    group,
    leaf,
    load,
    lost,
    mode,
    plan,
    slot,
    source,
    task,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.queues import clear, first_in, put_before, unlink
from sim.engines.kernel.runtime.sampling import happens


@inline
def _climb(k: Record, position: int, up: bool) -> int:
    """Pass a leaf's change up its gates, as far as it changes one. Return a changed root's `parent`, or else 0."""
    number = leaf(k, position).value
    while number >= 0:
        node = gate(k, number)
        node.surplus += 1 if up else -1
        if node.surplus != (0 if up else -1):
            return 0
        number = node.parent
    return number


@inline
def set_working(k: Record, part: Record, up: bool) -> None:
    """A `plain` component has stopped, or works again."""
    for position in range(part.leaves, part.leaves_end):
        if _climb(k, position, up):
            k.blockers += -1 if up else 1


@routine
def _tell_gates(k: Record, start: int, end: int, up: bool) -> None:
    for position in range(start, end):
        root = _climb(k, position, up)
        if root == BLOCKS:
            k.blockers += -1 if up else 1
        elif root == FAULTS:
            k.faults += -1 if up else 1
        elif root:
            call_for(k, 2 * detail(k, STANDBY - root).end, STANDBY_TURN)


@inline
def count_working(k: Record, part: Record, change: int) -> None:
    """Change a component's number of units in service, and the system's counts with it."""
    part.working += change
    k.failed -= change
    k.degraded -= change * part.degrades


@inline
def is_stopped(part: Record, more: Record) -> bool:
    """Whether too many units have failed, which is what `overhaul` and `renews` go by."""
    return part.working + more.maintained < part.need


@inline
def spares(more: Record) -> int:
    """A component's line of spares, longest waiting first."""
    return 2 * more.end


@routine
def _share_load(k: Record, more: Record, out: int) -> None:
    before, more.load = more.load, load(k, min(more.loads + out, more.loads_end - 1)).value
    unit = more.first
    while more.load != before and unit < more.end:
        state = slot(k, unit).state
        if state <= SPARE:
            set_state(k, unit, state, before if state == RUNNING else before * more.speed)
        unit += more.stride


@inline
def _count(k: Record, number: int, working: int, maintained: int) -> None:
    """So many more units are in service, and so many more are sound but out. Tell all that depends on it."""
    part, more = group(k, number), detail(k, number)
    worked, stopped = part.working >= part.need, is_stopped(part, more)
    count_working(k, part, working)
    more.maintained += maintained
    if worked != (part.working >= part.need):
        _tell_gates(k, part.leaves, part.leaves_end, not worked)
    if k.has_plan and stopped != is_stopped(part, more):
        _tell_gates(k, part.leaves_end, more.faults_end, stopped)
    if part.carries:
        carry(k, number)
    if more.loads < more.loads_end:
        _share_load(k, more, more.count - part.working)
    if more.defers:
        unsettle(k, task(k, slot(k, more.end - 1).task).pool)


@inline
def put_in(k: Record, unit: int, before: float) -> None:
    """A unit runs if it is needed, and joins the end of the line of spares if not."""
    part, more = group(k, slot(k, unit).group), detail(k, slot(k, unit).group)
    if not part.standby or more.running < more.wanted:
        more.running += part.standby
        set_state(k, unit, RUNNING, before)
    else:
        put_before(k, 2 * unit, spares(more))
        set_state(k, unit, SPARE, before)


@inline
def take_out(k: Record, unit: int, state: int) -> None:
    """A unit leaves service, as FAILED or MAINTAINED."""
    row = slot(k, unit)
    more = detail(k, row.group)
    if row.state == SPARE:
        unlink(k, 2 * unit)
    else:
        more.running -= group(k, row.group).standby
    set_state(k, unit, state, speed_of(more, row.state))
    if k.has_plan:
        go_out(k, unit)
    _count(k, row.group, -1, 1 if state == MAINTAINED else 0)


@inline
def take_back(k: Record, unit: int) -> None:
    """A unit is sound, and returns to service."""
    if k.has_plan:
        come_back(k, unit)
    _count(k, slot(k, unit).group, 1, -1 if slot(k, unit).state == MAINTAINED else 0)
    put_in(k, unit, 0.0)


@routine
def lose(k: Record, number: int, event: int) -> None:
    """A unit in service fails in this slot's mode, and joins the list of those just lost."""
    row = slot(k, number)
    note(k, number, event)
    source(k, mode(k, row.mode).source).count += 1
    if k.has_plan:
        plan(k, row.unit).failed = number
    take_out(k, row.unit, FAILED)
    lost(k, k.n_lost).value = number
    k.n_lost += 1


@inline
def switch_over(k: Record, more: Record) -> None:
    """Start spares, longest waiting first, until enough units run."""
    while more.running < more.wanted and first_in(k, spares(more)) != NONE:
        unit = first_in(k, spares(more))
        if happens(k, more.switch):
            unlink(k, 2 * unit)
            more.running += 1
            set_state(k, unit, RUNNING, speed_of(more, SPARE))
        else:
            lose(k, unit, SWITCH_FAILURE)


@inline
def begin_units(k: Record, more: Record) -> None:
    """Put all a component's units in service as new. None of them may be ageing."""
    more.running = 0
    clear(k, spares(more))
    unit = more.first
    while unit < more.end:
        restore(k, unit, 1.0)
        for number in range(unit + 1, unit + more.stride):
            restore(k, number, 1.0)
        put_in(k, unit, 0.0)
        unit += more.stride


@routine
def renew_units(k: Record, number: int) -> None:
    """Make all a component's units new."""
    more = detail(k, number)
    unit = more.first
    while unit < more.end:
        if slot(k, unit).state <= SPARE:
            set_state(k, unit, FAILED, speed_of(more, slot(k, unit).state))
        elif k.has_plan:
            come_back(k, unit)
        unit += more.stride
    if group(k, number).working < more.count:
        _count(k, number, more.count - group(k, number).working, -more.maintained)
    begin_units(k, more)
