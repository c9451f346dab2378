"""Fixed dates and working hours. Both are found by arithmetic, so those at which nothing can happen cost no events."""

import math
from typing import NamedTuple

import numpy as np

from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import add_to_round, call_start_clock, stop_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import STOPPED, clock, mode, plan, pool, shift_calendar, slot, span
from sim.engines.kernel.runtime.native import routine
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
def read_calendar(run: Header, hours: ShiftCalendarRow) -> Duty:
    """Find the present moment in a pool's hours."""
    periods = np.floor((run.now - hours.origin) / hours.every)
    phase = run.now - hours.origin - periods * hours.every
    if not 0 <= phase < hours.every:  # only a very long time is rounded so
        phase = np.fmod(run.now - hours.origin, hours.every)
        periods = np.rint((run.now - hours.origin - phase) / hours.every)
    on_duty, wait, time = False, math.inf, 0.0
    for position in range(hours.first, hours.end):
        row = span(run, position)
        on_duty |= (row.start <= phase) & (phase < row.end)
        time += periods * (row.end - row.start) + (min(max(phase, row.start), row.end) - row.start)
        if row.opens:
            wait = min(wait, row.start - phase + hours.every * (row.start <= phase))
        if row.closes:
            wait = min(wait, row.end - phase + hours.every * (row.end <= phase))
    return Duty(on_duty, wait, time)


@routine
def tally_hours(run: Header, hours: ShiftCalendarRow) -> None:
    """Bring a pool's time on duty and in overtime up to the present."""
    crews, time = pool(run, hours.pool), read_calendar(run, hours).time
    on_duty = time - hours.on_since
    paid = crews.limited * (crews.size * on_duty + hours.overtime * crews.busy * (run.now - hours.since - on_duty))
    hours.since, hours.on_since = run.now, time
    count(run, run.at_on_duty, paid)
    count(run, run.at_pool_on_duty + hours.pool, paid)


@routine
def watch_hours(run: Header, crews: PoolRow, busy: int, queued: int) -> None:
    """A pool is about to work on, and to queue, so many more jobs. Its shifts are events only while it has any."""
    hours = shift_calendar(run, crews.shift_calendar)
    if busy and hours.overtime:
        tally_hours(run, hours)
    if not (crews.size and crews.queued + queued + crews.busy + busy + crews.paused):
        stop_clock(run, 2 * hours.slot)
    elif clock(run, 2 * hours.slot).position == STOPPED:
        call_start_clock(run, 2 * hours.slot, read_calendar(run, hours).wait)
