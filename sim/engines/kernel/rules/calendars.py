"""Fixed dates and working hours. Both are found by arithmetic, so those at which nothing can happen cost no events."""

from typing import NamedTuple

import numpy as np

from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import add_to_round, call_start_clock, stop_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import STOPPED, clock, mode, plan, pool, shift_calendar, slot, span
from sim.engines.kernel.runtime.native import inline, int64, routine, select
from sim.engines.kernel.runtime.system_rows import PoolRow, ShiftCalendarRow


class Duty(NamedTuple):
    """Where a pool stands in its shift calendar."""

    on_duty: bool
    wait: float  # the time until that changes
    time: float  # on duty, since the calendar's origin


@routine
def await_date(run: Header, number: int, priority: int) -> None:
    """Set a clock for the first of its slot's dates that has not passed. One at this instant fires in this round."""
    dates, every = plan(run, number >> 1), mode(run, slot(run, number >> 1).mode).every
    if dates.date < run.now:
        late = np.fmod(run.now - dates.date, every)
        dates.date = run.now + (every - late if late else 0.0)
    if dates.date > run.now:
        call_start_clock(run, number, dates.date - run.now)
    else:
        add_to_round(run, number, priority)


@routine
def _find_span(run: Header, hours: ShiftCalendarRow) -> None:
    periods = np.floor((run.now - hours.origin) / hours.every)
    phase = run.now - hours.origin - periods * hours.every
    if not 0 <= phase < hours.every:  # only a very long time is rounded so
        phase = np.fmod(run.now - hours.origin, hours.every)
        periods = np.rint((run.now - hours.origin - phase) / hours.every)
    first, size = int64(hours.first), hours.end - hours.first
    while size > 1:
        first = select(span(run, first + (size >> 1)).start <= phase, first + (size >> 1), first)
        size -= size >> 1
    row = span(run, first)
    hours.on_duty, hours.until = row.on_duty, run.now + (row.end - phase)
    hours.offset = periods * hours.length + row.before - row.on_duty * (run.now - (phase - row.start))


@inline
def read_calendar(run: Header, hours: ShiftCalendarRow) -> Duty:
    """Find the present moment in a pool's hours. The span that was found last is kept until it ends."""
    if run.now >= hours.until:
        _find_span(run, hours)
    return Duty(hours.on_duty != 0, hours.until - run.now, hours.offset + hours.on_duty * run.now)


@inline
def tally_hours(run: Header, hours: ShiftCalendarRow) -> None:
    """Bring a pool's time on duty and in overtime up to the present."""
    crews, time = pool(run, hours.pool), read_calendar(run, hours).time
    on_duty = time - hours.on_since
    paid = crews.limited * (crews.size * on_duty + hours.overtime * crews.busy * (run.now - hours.since - on_duty))
    hours.since, hours.on_since = run.now, time
    count(run, run.at_on_duty, paid)
    count(run, run.at_pool_on_duty + hours.pool, paid)


@inline
def await_shift(run: Header, hours: ShiftCalendarRow) -> None:
    """Make the pool's next change of shift an event."""
    if clock(run, 2 * hours.slot).position == STOPPED:
        call_start_clock(run, 2 * hours.slot, read_calendar(run, hours).wait)


@routine
def watch_hours(run: Header, crews: PoolRow, busy: int, queued: int) -> None:
    """A pool is about to work on, and to queue, so many more jobs.

    Its shifts are events only while it has jobs in hand that they would pause or resume, or when it has had to leave
    one waiting: see `start_next`.
    """
    hours = shift_calendar(run, crews.shift_calendar)
    if hours.overtime:
        if busy:
            tally_hours(run, hours)
    elif crews.busy + busy + crews.paused:
        await_shift(run, hours)
    elif not crews.queued + queued and clock(run, 2 * hours.slot).position != STOPPED:
        stop_clock(run, 2 * hours.slot)
