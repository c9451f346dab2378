"""Moves what has been added up to a row of the results, whose columns are those of `contract.Layout`."""

from sim.engines import contract
from sim.engines.contract import COMMON, IDLE
from sim.engines.kernel.rules.calendars import tally_hours
from sim.engines.kernel.rules.crews import update_tally
from sim.engines.kernel.rules.demand import present_output, tally_demand
from sim.engines.kernel.rules.tanks import tally_tank
from sim.engines.kernel.runtime.amounts import count, shift
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    amount,
    cell,
    condition_time,
    detail,
    group,
    pool,
    price,
    shift_calendar,
    source,
)
from sim.engines.kernel.runtime.native import inline, routine


@inline
def _bring_up_to_date(run: Header, width: int) -> None:
    """Parts in stock and crews with hours are paid for even if this experiment has no column for them."""
    for number in range(run.n_shift_calendars):
        tally_hours(run, shift_calendar(run, number))
    for number in range(run.n_tanks):
        tally_tank(run, number)
    if run.n_demands:
        tally_demand(run)
    for number in range(run.n_prices):
        column = price(run, number).column
        shift(run, column, 0.0)
        run.cost += amount(run, column).total * price(run, number).value
        amount(run, column).total *= column < width
    for column in range(COMMON, min(width, run.n_amounts)):
        shift(run, column, 0.0)
    if run.whole:  # idle time is no loss
        count(run, run.at_level_time + run.n_output_levels - 1, condition_time(run, IDLE).value)
        output = present_output(run) if run.n_demands else float(run.whole - run.shortfall)
        count(run, run.at_output, float(run.whole) if run.condition == IDLE else output)


@inline
def _take_pools(run: Header, start: int, long_run: bool) -> None:
    busy = queued = jobs = 0.0
    for number in range(run.n_pools):
        crews = pool(run, number)
        update_tally(run, crews)
        busy += crews.busy_time * crews.limited
        queued += crews.queued_time
        jobs += crews.jobs
        if long_run:
            first = start + run.at_pool_busy + number
            cell(run, first).value = crews.busy_time
            cell(run, first + run.n_pools).value = crews.queued_time
            cell(run, first + 2 * run.n_pools).value = crews.jobs
            cell(run, start + run.at_visits).value += crews.visits
        crews.busy_time = crews.queued_time = crews.jobs = crews.visits = 0
    cell(run, start + contract.BUSY).value = busy
    cell(run, start + contract.QUEUED).value = queued
    cell(run, start + contract.JOBS).value = jobs


@routine
def take_tally(run: Header, start: int, width: int) -> None:
    """Move the tallies to the row at `start`."""
    if run.n_amounts:
        _bring_up_to_date(run, width)
    for column in range(COMMON, width):
        row = amount(run, column)
        cell(run, start + column).value, row.total = row.total / row.scale, 0
    for condition in range(4):
        cell(run, start + condition).value = condition_time(run, condition).value
        condition_time(run, condition).value = 0
    cell(run, start + contract.FAILURES).value = run.failures
    cell(run, start + contract.CONDITION).value = run.condition
    cell(run, start + contract.CAUSE).value = run.cause
    cell(run, start + contract.COST).value = run.cost
    run.failures = run.cost = 0
    for number in range(run.n_groups * (width > run.at_units_out)):
        cell(run, start + run.at_units_out + number).value = detail(run, number).count - group(run, number).working
    long_run = width > run.at_pool_busy
    _take_pools(run, start, long_run)
    start += run.at_pool_busy + 3 * run.n_pools
    for number in range(run.n_sources * long_run):
        cell(run, start + number).value = source(run, number).time
        cell(run, start + run.n_sources + number).value = source(run, number).count
        source(run, number).time = source(run, number).count = 0
