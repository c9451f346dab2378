"""Tanks. Their levels are linear between events, and running dry or full is an event.

Each tank's row comes after that of the tank which it feeds. The slot after theirs waits for the next step of a demand.
"""

import math

import numpy as np

from sim.engines.kernel.rules.demand import present_demand, until_next_step
from sim.engines.kernel.rules.stages import open_task
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import call_start_clock, restart_clock, stop_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.journal import DRY, FULL, note
from sim.engines.kernel.runtime.memory import (
    FAILED,
    NONE,
    SHOCK,
    STOPPED,
    clock,
    detail,
    flow,
    gate,
    group,
    link,
    mode,
    plan,
    slot,
    tank,
)
from sim.engines.kernel.runtime.native import inline, int64, routine
from sim.engines.kernel.runtime.system_rows import TankRow


@inline
def _offer(row: TankRow) -> int:
    """The most that can be drawn from a tank. That is 0 exactly when it does not work."""
    return min(row.outflow, row.inflow, row.supply) if row.empty else row.outflow


@inline
def _level_at(row: TankRow, time: float) -> float:
    return min(max(row.level + row.rise * (time - row.changed), 0.0), row.volume)


@routine
def tally_tank(run: Header, number: int) -> None:
    """Add up a tank's level, and its time at either end, until now."""
    row = tank(run, number)
    elapsed, share = run.now - row.tallied, (_level_at(row, row.tallied) + _level_at(row, run.now)) / (2 * row.volume)
    row.tallied = run.now
    count(run, run.at_tank_level + number, share * elapsed)
    count(run, run.at_tank_empty + number, row.empty * elapsed)
    count(run, run.at_tank_full + number, row.full * elapsed)


@routine
def _reach(run: Header, number: int, full: bool) -> None:
    row = tank(run, number)
    tally_tank(run, number)
    row.level, row.changed, row.rise, row.empty, row.full = row.volume * full, run.now, 0.0, not full, full
    stop_clock(run, 2 * (run.tank_slots + number))


@routine
def _offered(run: Header) -> int:
    """Pass the offers downstream, and return how much of the greatest demand could be delivered."""
    carried = min(flow(run, run.n_flows - 1).carried, run.whole)
    for number in range(run.n_tanks):
        row = tank(run, number)
        row.supply = flow(run, row.flow).carried
        row.fed = row.fault_gate != NONE and gate(run, row.fault_gate).surplus >= 0
    for number in range(run.n_tanks - 1, -1, -1):
        row = tank(run, number)
        if row.feeds == NONE:
            carried = min(carried, _offer(row))
        else:
            other = tank(run, row.feeds)
            other.supply, other.fed = min(other.supply, _offer(row)), other.fed and (row.fed or not row.empty)
    return carried


@inline
def _take_in(run: Header, number: int, draw: float) -> None:
    """Set a tank's level moving under this draw."""
    row, own_clock = tank(run, number), 2 * (run.tank_slots + number)
    intake = 0.0 if run.holding else float(min(row.inflow, row.supply))
    if intake == run.most and not row.full:
        _reach(run, number, True)  # An unlimited intake fills it at once.
    row.intake = min(intake, draw) if row.full else intake
    if row.intake - draw != row.rise:
        tally_tank(run, number)
        row.level, row.changed, row.rise = _level_at(row, run.now), run.now, row.intake - draw
        row.empty, row.full = row.empty != 0 and row.rise <= 0, row.level == row.volume and row.rise == 0
        if row.rise:
            restart_clock(run, own_clock, np.rint((row.volume * (row.rise > 0) - row.level) / row.rise))
        else:  # its feed may have caught up just as it ran dry
            restart_clock(run, own_clock, 0.0 if row.level == 0 and not row.empty else math.inf)


@inline
def _await_step(run: Header, most: int) -> None:
    """A step changes no level if the delivery is the same in all, or if every tank is full and can stay so."""
    own_clock, stay_full = 2 * (run.tank_slots + run.n_tanks), True
    for number in range(run.n_tanks):
        row = tank(run, number)
        stay_full &= row.full != 0 and min(row.inflow, row.supply) >= most
    if stay_full or most <= run.least_demand * run.demand_share:
        stop_clock(run, own_clock)
    elif clock(run, own_clock).position == STOPPED:
        call_start_clock(run, own_clock, until_next_step(run))


@routine
def balance(run: Header) -> int:
    """Work out every flow after an event, and return how much of the greatest demand could be delivered."""
    carried, stopped, failed = _offered(run), 0, 0
    for number in range(run.n_tanks):
        row = tank(run, number)
        stopped += row.feeds == NONE and _offer(row) == 0
        failed += row.feeds == NONE and row.fault_gate != NONE and row.empty != 0 and not row.fed
    run.blockers, run.faults = run.blockers + stopped - run.tanks_stopped, run.faults + failed - run.tanks_failed
    run.tanks_stopped, run.tanks_failed = stopped, failed
    most = 0 if run.blockers or run.idle or run.needs_startup else carried
    delivery = min(float(most), present_demand(run) * run.demand_share) if run.n_demands else float(most)
    for number in range(run.n_tanks):
        feeds = tank(run, number).feeds
        _take_in(run, number, delivery if feeds == NONE else tank(run, feeds).intake)
    if run.n_demands:
        _await_step(run, most)
    return _offered(run)


@inline
def limits(run: Header, number: int, top: int) -> bool:
    """Whether the loss of this flow is a reason why `top` carries less than when it was new."""
    node = flow(run, number)
    while node.carried < node.new_carried and node.parent != NONE:
        above = flow(run, node.parent)
        if above.heap != NONE and above.carried != node.carried:
            return False
        number, node = int64(node.parent), above
    return number == top and node.carried < node.new_carried


@inline
def _limiting_unit(run: Header, row: TankRow) -> int:
    """The last unit to go out whose loss limits the tank's feed, or none."""
    place = link(run, run.out_queue).earlier
    while place != run.out_queue:
        unit = slot(run, place >> 1)
        carries = unit.kind != SHOCK and group(run, unit.group).carries
        if carries and limits(run, int64(detail(run, unit.group).flow), row.flow):
            return place >> 1
        place = link(run, place).earlier
    return NONE


@routine
def _limit_of(run: Header, number: int) -> int:
    """The slot that limits a tank's feed: of a failed mode or a maintenance job, or else of a tank that is too weak."""
    row = tank(run, number)
    while row.supply < row.inflow:
        unit = _limiting_unit(run, row) if flow(run, row.flow).carried == row.supply else NONE
        if unit != NONE:
            return plan(run, unit).failed if slot(run, unit).state == FAILED else open_task(run, unit)
        for upstream in range(number + 1, run.n_tanks):
            other = tank(run, upstream)
            if other.feeds == number and other.empty and _offer(other) == row.supply:
                number, row = upstream, other
                break
        else:
            break
    return run.tank_slots + number


@routine
def turn(run: Header, number: int) -> int:
    """A tank runs full or dry, or the demand takes a step. Return the slot that a dry tank is due to, or none."""
    if number == run.n_tanks:
        return NONE
    fills = tank(run, number).rise > 0
    note(run, run.tank_slots + number, FULL if fills else DRY)
    count(run, run.at_tank_turns + number, 1.0)
    _reach(run, number, fills)
    return NONE if fills else _limit_of(run, number)


@routine
def begin_tanks(run: Header) -> None:
    """Give the tanks their first levels. Whatever they hold back at time 0 is charged to the one that offers least."""
    run.tanks_stopped = run.tanks_failed = 0
    for number in range(run.n_tanks):
        row = tank(run, number)
        row.level, row.rise, row.changed, row.tallied = row.first_level, 0.0, 0.0, 0.0
        row.empty, row.full = row.level == 0, row.level == row.volume
    _offered(run)
    least = 0
    for number in range(run.n_tanks):
        if tank(run, number).feeds == NONE and _offer(tank(run, number)) < _offer(tank(run, least)):
            least = number
    run.acting = mode(run, slot(run, run.tank_slots + least).mode).source
