"""A demand that varies. Its steps are no events: what they lose is added up whenever the output is worked out.

The causes of loss hold shares of the shortfall from the greatest demand. The time of `run.loss_domain` passes at the
ratio of the real loss to that shortfall, so the shares, integrated over that time, divide the real loss among them.
"""

import numpy as np

from sim.engines.contract import IDLE
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import demand, domain, group, impact
from sim.engines.kernel.runtime.native import bulk, inline, int64, routine


@inline
def _phase(run: Header, time: float) -> float:
    return np.fmod(time - run.demand_origin, run.demand_step * run.n_demands)


@inline
def present_demand(run: Header) -> float:
    """The demand now."""
    return demand(run, min(int64(_phase(run, run.now) / run.demand_step), run.n_demands - 1)).value


@inline
def until_next_step(run: Header) -> float:
    """The time until the next step begins."""
    return run.demand_step - np.fmod(run.now - run.demand_origin, run.demand_step)


@inline
def present_share(run: Header) -> float:
    """What the greatest of the present impacts leaves of any demand."""
    floor = run.whole
    for number in range(run.n_impacts):
        row = impact(run, number)
        if group(run, row.group).working < group(run, row.group).need:
            floor = min(floor, row.floor)
    return floor / run.whole


@inline
def _loss(run: Header, wanted: float) -> float:
    return wanted - min(float(run.whole - run.shortfall), wanted * run.demand_share)


@bulk
def _add_loss(run: Header, phase: float, length: float, times: float) -> None:
    number = min(int64(phase / run.demand_step), run.n_demands - 1)
    time, lost, short_time, begun, short = (number + 1) * run.demand_step - phase, 0.0, 0.0, 0, run.short != 0
    while length > 0:
        time, loss = min(time, length), _loss(run, demand(run, number).value)
        lost += time * loss
        short_time += time * (loss > 0)
        begun, short = begun + ((loss > 0) > short), loss > 0
        length -= time
        number, time = number + 1 if number + 1 < run.n_demands else 0, run.demand_step
    run.short = short
    domain(run, run.loss_domain).time += times * lost / run.shortfall
    count(run, run.at_short_time, times * short_time)
    count(run, run.at_shortfalls, times * begun)


@routine
def catch_up(run: Header) -> None:
    """Add up the loss until now. Idle time is no loss."""
    start, elapsed, period = run.demand_until, run.now - run.demand_until, run.demand_step * run.n_demands
    run.demand_until = run.now
    if elapsed > 0 and (run.shortfall == 0 or run.condition == IDLE):
        run.short = False
    elif elapsed > 0:
        phase, rest = _phase(run, start), np.fmod(elapsed, period)
        periods = np.rint((elapsed - rest) / period)
        if periods:  # each after the first is like the second
            _add_loss(run, phase, period, 1.0)
        if periods > 1:
            _add_loss(run, phase, period, periods - 1)
        _add_loss(run, phase, rest, 1.0)


@inline
def _demanded(run: Header, phase: float) -> float:
    """The amount demanded from the start of the list until this phase of it."""
    number = min(int64(phase / run.demand_step), run.n_demands - 1)
    row = demand(run, number)
    return row.before * run.demand_step + row.value * (phase - number * run.demand_step)


@routine
def tally_demand(run: Header) -> None:
    """Bring the loss, and the amount demanded, up to now."""
    catch_up(run)
    period, first, last = run.demand_step * run.n_demands, _phase(run, run.demand_tallied), _phase(run, run.now)
    periods = np.rint((run.now - run.demand_tallied - (last - first)) / period)
    count(run, run.at_demanded, periods * _demanded(run, period) + (_demanded(run, last) - _demanded(run, first)))
    run.demand_tallied = run.now


@inline
def present_output(run: Header) -> float:
    """What is delivered now, as if the present demand were `run.whole`."""
    wanted = present_demand(run)
    return run.whole * (1 - _loss(run, wanted) / wanted if wanted else 1.0)
