"""Makes the present time zero, so that a short time still counts after a very long one."""

import numpy as np

from sim.engines.kernel.rules.calendars import read_calendar, tally_hours
from sim.engines.kernel.rules.demand import tally_demand
from sim.engines.kernel.runtime.amounts import shift
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    NONE,
    amount,
    arrival,
    clock,
    domain,
    heap_entry,
    mode,
    plan,
    pool,
    shift_calendar,
    slot,
    tank,
    wear,
)
from sim.engines.kernel.runtime.native import routine

REBASE_AT = 2.0**52  # past this, sums of whole ticks would be rounded


@routine
def rebase(run: Header) -> None:
    """Take the present time from every time that is kept."""
    if run.n_demands:
        tally_demand(run)
        run.demand_origin = -np.fmod(run.now - run.demand_origin, run.demand_step * run.n_demands)
        run.demand_until = run.demand_tallied = 0
    for number in range(run.n_tanks):
        tank(run, number).changed -= run.now
        tank(run, number).tallied -= run.now
    for column in range(run.n_amounts):
        shift(run, column, 0.0)
        amount(run, column).since = 0
    for number in range(run.n_slots * run.has_wear):
        if clock(run, 2 * number).domain != NONE:
            wear(run, number).changed -= domain(run, clock(run, 2 * number).domain).time
    for number in range(run.n_slots * run.paired):
        if clock(run, 2 * number).domain != NONE:
            arrival(run, number).time -= domain(run, clock(run, 2 * number).domain).time
            arrival(run, number).stretch_end -= domain(run, clock(run, 2 * number).domain).time
    for number in range(run.n_slots * run.has_plan):
        date, every = plan(run, number).date - run.now, mode(run, slot(run, number).mode).every
        plan(run, number).date = np.fmod(date, every) if date < 0 < every else date
    for number in range(run.n_shift_calendars):
        hours = shift_calendar(run, number)
        tally_hours(run, hours)
        hours.origin = -np.fmod(run.now - hours.origin, hours.every)
    for number in range(run.n_domains):
        heap = domain(run, number)
        for position in range(heap.base, heap.base + heap.size):
            heap_entry(run, position).deadline -= heap.time
        heap.top -= heap.time
        heap.time = 0
    for number in range(run.n_pools):
        pool(run, number).since -= run.now
        pool(run, number).ended -= run.now
        pool(run, number).stays_until -= run.now
    run.elapsed += run.now
    run.now = 0
    for number in range(run.n_shift_calendars):
        hours = shift_calendar(run, number)
        hours.since = hours.until = 0
        hours.on_since = read_calendar(run, hours).time
