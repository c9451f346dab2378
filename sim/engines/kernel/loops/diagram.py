"""The event loop of a state diagram."""

import math

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.system import pass_time
from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.journal import TRANSITION, note
from sim.engines.kernel.runtime.memory import (
    ABSORBED,
    AT_MARK,
    ENDLESS,
    NONE,
    PAUSED,
    WENT_DOWN,
    arrow,
    counter,
    restart,
    source,
    state,
    target,
    timer,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.sampling import draw, exponential, uniform


@inline
def has_failed(k: Record) -> bool:
    """Whether it is down, and not in a planned spell."""
    return k.condition == DOWN and not k.planned


@routine
def enter(k: Record, number: int) -> None:
    """A clock carries on if it was `seen` in the state before; the others start afresh."""
    here = state(k, number)
    k.visits += 1
    k.fresh = True
    for position in range(here.timed, here.end):
        clock = timer(k, arrow(k, position).timer)
        if clock.seen != k.visits - 1:
            clock.left = draw(k, clock.stream)
            clock.round = k.round + 1 if clock.left == 0 else 0
        elif clock.wears:
            k.fresh = False
        clock.seen = k.visits
    failed = has_failed(k)
    k.planned = here.planned != 0 and not failed  # a failure lasts until an up state
    k.failures += here.condition == DOWN and not (failed or k.planned)
    k.state = k.cause = number
    k.condition = here.condition


@routine
def begin_diagram(k: Record) -> None:
    """Enter the start state with every clock fresh."""
    k.visits += 1  # no clock was seen in this visit
    k.condition = k.round = k.planned = 0
    enter(k, k.start)


@inline
def next_clock(k: Record, here: Record) -> tuple[float, int]:
    """The time until a clock runs out, and its arrow. Ties go to the earlier round, then to the order in the file."""
    wait, round_number, first = math.inf, 0, NONE
    for position in range(here.timed, here.end):
        clock = timer(k, arrow(k, position).timer)
        if clock.left < wait or (clock.left == wait and clock.round < round_number):
            wait, round_number, first = clock.left, clock.round, position
    return wait, first


@inline
def age_timers(k: Record, here: Record, time: float) -> None:
    """Let time pass in a state, and on its clocks."""
    pass_time(k, time)
    if here.cost:
        k.cost += here.cost * time
    if k.planned:
        count(k, k.at_planned, time)
    for position in range(here.timed, here.end):
        timer(k, arrow(k, position).timer).left -= time


@inline
def _pick_arrow(k: Record, here: Record) -> int:
    point = uniform(k) * here.rate
    low, high = here.rates, here.timed - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if point < arrow(k, middle).cumulative else (middle + 1, high)
    return low


@inline
def take_arrow(k: Record, taken: Record) -> None:
    """Draw a transition's target, charge its cost, and enter the target."""
    low, high = taken.targets, taken.targets_end - 1
    point = uniform(k) if low < high else 0.0
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if point < target(k, middle).cumulative else (middle + 1, high)
    for position in range(taken.restarts, taken.restarts_end):
        timer(k, restart(k, position).value).seen = NONE
    number = target(k, low).state
    k.events += 1
    k.cost += taken.cost
    for position in range(taken.counters, taken.counters_end):
        count(k, counter(k, position).value, 1.0)
    note(k, number, TRANSITION)
    source(k, number).count += 1
    enter(k, number)


@routine
def advance_diagram(k: Record) -> int:
    """Run until the time `k.left` has passed or `k.pause_at` events have fired, and say why it stopped."""
    while not (k.stop_at_down and has_failed(k)):
        here = state(k, k.state)
        wait, first = next_clock(k, here)
        if wait > 0:
            if k.events >= k.pause_at:
                return PAUSED
            race = np.rint(exponential(k) / here.rate)
            step = min(race, wait)
            if step > k.left:
                age_timers(k, here, k.left)
                return AT_MARK
            if step == math.inf:
                return ABSORBED
            age_timers(k, here, step)
            k.round = 0
            if race < wait:
                first = _pick_arrow(k, here)
        else:
            k.round = timer(k, arrow(k, first).timer).round
            k.same_instant += 1
            if k.same_instant > k.instant_limit:
                return ENDLESS
        take_arrow(k, arrow(k, first))
    return WENT_DOWN
