"""The transition rules of shocks and of the duty cycle."""

from sim.engines.kernel.rules.calendars import await_date
from sim.engines.kernel.rules.components import blame, hold, respond
from sim.engines.kernel.rules.jobs import raise_job
from sim.engines.kernel.rules.stages import come_back, go_out
from sim.engines.kernel.rules.units import lose
from sim.engines.kernel.runtime.clocks import start_clock, stop_clock
from sim.engines.kernel.runtime.journal import HIT, REST, STRIKE, note
from sim.engines.kernel.runtime.memory import (
    NONE,
    SHOCK_TURN,
    SPARE,
    detail,
    extra,
    group,
    hit,
    mode,
    plan,
    slot,
    source,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.sampling import draw, exponential

CERTAIN = 64.0  # longer than any exponential that the kernel draws


@routine
def await_shock(k: Record, number: int) -> None:
    """Set the time at which a shock next strikes."""
    life = mode(k, slot(k, number).mode).life
    if life == NONE:
        await_date(k, 2 * number, SHOCK_TURN)
    else:
        extra(k, number).born = k.instants
        start_clock(k, 2 * number, draw(k, life))


@routine
def lay_out_hits(k: Record, more: Record) -> None:
    """Give each unit that a shock may hit a stretch of one line, as long as -log of its chance to escape."""
    end = 0.0
    for position in range(more.hits, more.hits_end):
        victims = hit(k, position)
        victims.start, victims.stretch = end, min(-victims.log_miss, CERTAIN)
        victims.end = end = end + victims.stretch * detail(k, victims.group).count


@inline
def _hit_units(k: Record, position: int, end: int) -> None:
    """A unit is hit if a Poisson point falls in its stretch. Only the points are visited: an escape costs nothing."""
    point = 0.0
    while position < end:
        point += exponential(k)
        low, high = position, end
        while low < high:
            middle = (low + high) >> 1
            low, high = (low, middle) if point < hit(k, middle).end else (middle + 1, high)
        if low != position and k.n_lost:
            respond(k, hit(k, position).group)
        position = low
        if position < end:
            victims = hit(k, position)
            units = detail(k, victims.group)
            index = min(int((point - victims.start) / victims.stretch), units.count - 1)
            point = victims.start + (index + 1) * victims.stretch
            unit = units.first + index * units.stride
            if slot(k, unit).state <= SPARE:
                lose(k, unit + victims.mode, HIT)


@inline
def _count_holding(k: Record, number: int, step: int) -> None:
    shock = slot(k, number).group
    group(k, shock).working -= step
    k.blockers += step
    k.holding += step
    k.faults += 0 if detail(k, shock).planned else step


@routine
def strike(k: Record, number: int) -> None:
    """A shock arrives."""
    shock, every = slot(k, number).group, mode(k, slot(k, number).mode).every
    more = detail(k, shock)
    blame(k, number, more.planned != 0)
    note(k, number, STRIKE)
    source(k, shock).count += 1
    if every:
        plan(k, number).date += every
    if more.holds:
        _count_holding(k, number, 1)
        if k.has_plan:
            go_out(k, number)
        raise_job(k, number)
        hold(k, more)
    else:
        await_shock(k, number)
    _hit_units(k, more.hits, more.hits_end)


@inline
def let_go(k: Record, number: int) -> None:
    """The job of a shock that holds the system has ended."""
    _count_holding(k, number, -1)
    if k.has_plan:
        come_back(k, number)
    await_shock(k, number)


@routine
def begin_work(k: Record) -> None:
    """Begin a working period of the duty cycle."""
    k.idle = 0
    extra(k, k.duty).born = k.instants
    start_clock(k, 2 * k.duty, draw(k, k.duty_work))


@routine
def rest(k: Record) -> None:
    """Begin an idle period."""
    note(k, k.duty, REST)
    k.idle = 1
    if k.rest_after_repair:  # which cuts a period short
        stop_clock(k, 2 * k.duty)
        stop_clock(k, 2 * k.duty + 1)
    start_clock(k, 2 * k.duty + 1, draw(k, k.duty_idle))
