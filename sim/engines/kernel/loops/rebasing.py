"""Makes the present time zero, so that a short time still counts after a very long one."""

import numpy as np

from sim.engines.kernel.rules.calendars import read_rota, tally_hours
from sim.engines.kernel.runtime.amounts import shift
from sim.engines.kernel.runtime.memory import (
    NONE,
    amount,
    clock,
    domain,
    heap_entry,
    mode,
    plan,
    pool,
    rota,
    slot,
    wear,
)
from sim.engines.kernel.runtime.native import Record, routine

REBASE_AT = 2.0**52  # past this, sums of whole ticks would be rounded


@routine
def rebase(k: Record) -> None:
    """Take the present time from every time that is kept."""
    for column in range(k.n_amounts):
        shift(k, column, 0.0)
        amount(k, column).since = 0
    for number in range(k.n_slots * k.has_wear):
        if clock(k, 2 * number).domain != NONE:
            wear(k, number).changed -= domain(k, clock(k, 2 * number).domain).time
    for number in range(k.n_slots * k.has_plan):
        date, every = plan(k, number).date - k.now, mode(k, slot(k, number).mode).every
        plan(k, number).date = np.fmod(date, every) if date < 0 < every else date
    for number in range(k.n_rotas):
        hours = rota(k, number)
        tally_hours(k, hours)
        hours.origin = -np.fmod(k.now - hours.origin, hours.every)
    for number in range(k.n_domains):
        home = domain(k, number)
        for position in range(home.base, home.base + home.size):
            heap_entry(k, position).deadline -= home.time
        home.top -= home.time
        home.time = 0
    for number in range(k.n_pools):
        pool(k, number).since -= k.now
        pool(k, number).ended -= k.now
    k.elapsed += k.now
    k.now = 0
    for number in range(k.n_rotas):
        hours = rota(k, number)
        hours.since, hours.on_since = 0, read_rota(k, hours)[2]
