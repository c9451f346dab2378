"""Moves what has been added up to a row of the results, whose columns are those of `contract.Layout`."""

from sim.engines import contract
from sim.engines.contract import COMMON, IDLE
from sim.engines.kernel.rules.calendars import tally_hours
from sim.engines.kernel.rules.crews import update_tally
from sim.engines.kernel.runtime.amounts import count, shift
from sim.engines.kernel.runtime.memory import amount, cell, detail, group, pool, price, rota, source, spell
from sim.engines.kernel.runtime.native import Record, inline, routine


@inline
def _bring_up_to_date(k: Record, width: int) -> None:
    """Parts in stock and crews with hours are paid for even if this experiment has no column for them."""
    for number in range(k.n_rotas):
        tally_hours(k, rota(k, number))
    for number in range(k.n_prices):
        column = price(k, number).column
        shift(k, column, 0.0)
        k.cost += amount(k, column).total * price(k, number).value
        amount(k, column).total *= column < width
    for column in range(COMMON, min(width, k.n_amounts)):
        shift(k, column, 0.0)
    if k.whole:  # idle time is no loss
        count(k, k.at_level_time + k.n_output_levels - 1, spell(k, IDLE).value)
        count(k, k.at_output, float(k.whole if k.condition == IDLE else k.whole - k.shortfall))


@inline
def _take_pools(k: Record, start: int, long_run: bool) -> None:
    busy = queued = jobs = 0.0
    for number in range(k.n_pools):
        crews = pool(k, number)
        update_tally(k, crews)
        busy += crews.busy_time * crews.limited
        queued += crews.queued_time
        jobs += crews.jobs
        if long_run:
            first = start + k.at_pool_busy + number
            cell(k, first).value = crews.busy_time
            cell(k, first + k.n_pools).value = crews.queued_time
            cell(k, first + 2 * k.n_pools).value = crews.jobs
            cell(k, start + k.at_visits).value += crews.visits
        crews.busy_time = crews.queued_time = crews.jobs = crews.visits = 0
    cell(k, start + contract.BUSY).value = busy
    cell(k, start + contract.QUEUED).value = queued
    cell(k, start + contract.JOBS).value = jobs


@routine
def take_tally(k: Record, start: int, width: int) -> None:
    """Move the tallies to the row at `start`."""
    if k.n_amounts:
        _bring_up_to_date(k, width)
    for column in range(COMMON, width):
        row = amount(k, column)
        cell(k, start + column).value, row.total = row.total / row.scale, 0
    for condition in range(4):
        cell(k, start + condition).value = spell(k, condition).value
        spell(k, condition).value = 0
    cell(k, start + contract.FAILURES).value = k.failures
    cell(k, start + contract.CONDITION).value = k.condition
    cell(k, start + contract.CAUSE).value = k.cause
    cell(k, start + contract.COST).value = k.cost
    k.failures = k.cost = 0
    for number in range(k.n_groups * (width > k.at_units_out)):
        cell(k, start + k.at_units_out + number).value = detail(k, number).count - group(k, number).working
    long_run = width > k.at_pool_busy
    _take_pools(k, start, long_run)
    start += k.at_pool_busy + 3 * k.n_pools
    for number in range(k.n_sources * long_run):
        cell(k, start + number).value = source(k, number).time
        cell(k, start + k.n_sources + number).value = source(k, number).count
        source(k, number).time = source(k, number).count = 0
