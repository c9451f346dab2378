"""Fixed dates and working hours. Both are found by arithmetic, so those at which nothing can happen cost no events."""

import math

import numpy as np

from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import add_to_round, call_start_clock, stop_clock
from sim.engines.kernel.runtime.memory import STOPPED, clock, mode, plan, pool, rota, slot, span
from sim.engines.kernel.runtime.native import Record, routine


@routine
def await_date(k: Record, number: int, turn: int) -> None:
    """Set a clock for the first of its slot's dates that has not passed. One at this instant fires in this round."""
    dates, every = plan(k, number >> 1), mode(k, slot(k, number >> 1).mode).every
    if dates.date < k.now:
        late = np.fmod(k.now - dates.date, every)
        dates.date = k.now + (every - late if late else 0.0)
    if dates.date > k.now:
        call_start_clock(k, number, dates.date - k.now)
    else:
        add_to_round(k, number, turn)


@routine
def read_rota(k: Record, hours: Record) -> tuple[bool, float, float]:
    """Whether the pool is on duty, how long until that changes, and its time on duty since its origin."""
    periods = np.floor((k.now - hours.origin) / hours.every)
    phase = k.now - hours.origin - periods * hours.every
    if not 0 <= phase < hours.every:  # only a very long time is rounded so
        phase = np.fmod(k.now - hours.origin, hours.every)
        periods = np.rint((k.now - hours.origin - phase) / hours.every)
    on_duty, wait, time = False, math.inf, 0.0
    for position in range(hours.first, hours.end):
        row = span(k, position)
        on_duty |= (row.start <= phase) & (phase < row.end)
        time += periods * (row.end - row.start) + (min(max(phase, row.start), row.end) - row.start)
        if row.opens:
            wait = min(wait, row.start - phase + hours.every * (row.start <= phase))
        if row.closes:
            wait = min(wait, row.end - phase + hours.every * (row.end <= phase))
    return on_duty, wait, time


@routine
def tally_hours(k: Record, hours: Record) -> None:
    """Bring a pool's time on duty and in overtime up to the present."""
    crews, time = pool(k, hours.pool), read_rota(k, hours)[2]
    on_duty = time - hours.on_since
    paid = crews.limited * (crews.size * on_duty + hours.overtime * crews.busy * (k.now - hours.since - on_duty))
    hours.since, hours.on_since = k.now, time
    count(k, k.at_on_duty, paid)
    count(k, k.at_pool_on_duty + hours.pool, paid)


@routine
def watch_hours(k: Record, crews: Record, busy: int, queued: int) -> None:
    """A pool is about to work on, and to queue, so many more jobs. Its shifts are events only while it has any."""
    hours = rota(k, crews.rota)
    if busy and hours.overtime:
        tally_hours(k, hours)
    if not (crews.size and crews.queued + queued + crews.busy + busy + crews.paused):
        stop_clock(k, 2 * hours.slot)
    elif clock(k, 2 * hours.slot).position == STOPPED:
        call_start_clock(k, 2 * hours.slot, read_rota(k, hours)[1])
