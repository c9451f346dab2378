"""Lives that are used up at a speed, and that a job may make only partly new.

At a change of speed the life that is left is round(time left x old speed), and lasts round(that / new speed).
"""

import math

import numpy as np

from sim.engines.kernel.runtime.clocks import call_for, call_start_clock, start_clock, stop_clock, time_left
from sim.engines.kernel.runtime.memory import (
    DUE_TURN,
    MAINTENANCE,
    NO_JOB,
    NONE,
    RUNNING,
    SPARE,
    STOPPED,
    clock,
    detail,
    domain,
    extra,
    hazard,
    knot,
    mode,
    plan,
    slot,
    wear,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.rate_classes import join_bag, leave_bag
from sim.engines.kernel.runtime.sampling import call_draw, draw, exponential

TRIES = 8  # new lives that are drawn in the hope of one that outlasts the age


@routine
def _interpolate(k: Record, curve: Record, x: float, by_age: bool) -> float:
    """The cumulative hazard at an age, or the age at a cumulative hazard, which lies before the last knot."""
    low, high = curve.first, curve.end - 1
    while low + 1 < high:
        middle = (low + high) >> 1
        low, high = (middle, high) if (knot(k, middle).age if by_age else knot(k, middle).level) <= x else (low, middle)
    one, other = knot(k, low), knot(k, high)
    slope = (other.level - one.level) / (other.age - one.age)
    return one.level + (x - one.age) * slope if by_age else one.age + (x - one.level) / slope


@routine
def _life_beyond(k: Record, way: Record, age: float) -> float:
    """The rest of a life, given survival to this age (Kijima, J. Appl. Prob. 26, 1989).

    It ends at the age T with H(T) = H(age) + E, for the cumulative hazard H and a standard exponential E. A Weibull
    life's H is a power of the age, and has no knots. For any other, a new life that outlasts the age will do as well,
    and is exact, so the knots are used only if none does.
    """
    curve = hazard(k, way.hazard)
    tabled = curve.first < curve.end
    for _ in range(TRIES * tabled):
        life = call_draw(k, way.life)
        if life > age:
            return life - age
    more, used = exponential(k), max(age - curve.shift, 0.0)
    if tabled and age < curve.age:
        level = _interpolate(k, curve, age, True)
    else:
        level = curve.level * (used / (curve.age - curve.shift)) ** curve.power
        if level > 1:  # the difference of two great ages would lose its digits
            return np.rint(used * math.expm1(math.log1p(more / level) / curve.power))
    if tabled and level + more < curve.level:
        end = _interpolate(k, curve, level + more, False)
    else:
        end = curve.shift + (curve.age - curve.shift) * ((level + more) / curve.level) ** (1 / curve.power)
    return np.rint(max(end - age, 0.0))


@routine
def _scale_clock(k: Record, number: int, life: int, before: float, speed: float) -> None:
    """Change the speed of a life that is over once it stops. Its length is drawn when it first ages."""
    if not before:
        start_clock(k, number, np.rint(draw(k, life) / speed))
    elif not speed:
        if clock(k, number).position != STOPPED:
            stop_clock(k, number)
    elif time_left(k, number) > 0:  # otherwise it runs out at this instant, in its turn
        start_clock(k, number, np.rint(np.rint(stop_clock(k, number) * before) / speed))


@routine
def _set_clock_speed(k: Record, number: int, before: float, speed: float) -> None:
    """The same for a life that `resumes`. One that is used up just as it stops ends when it ages again."""
    way, row = mode(k, slot(k, number).mode), wear(k, number)
    if way.hazard != NONE:
        now = domain(k, clock(k, 2 * number).domain).time
        row.age += (now - row.changed) * before
        row.changed = now
    if not speed:
        row.rest = np.rint(stop_clock(k, 2 * number) * before)
    elif before or (row.rest == NONE and not row.age):
        _scale_clock(k, 2 * number, way.life, before, speed)
    else:
        rest = _life_beyond(k, way, row.age) if row.rest == NONE else row.rest
        call_start_clock(k, 2 * number, np.rint(rest / speed))


@inline
def speed_of(more: Record, state: int) -> float:
    """The speed at which a component's units age in this state."""
    return more.load if state == RUNNING else more.load * more.speed if state == SPARE else 0.0


@routine
def _follow_age(k: Record, number: int, before: float, speed: float) -> None:
    """An age for maintenance that has been reached counts even if the unit ages no further."""
    dates = plan(k, number)
    if not dates.overdue and speed != before:
        _set_clock_speed(k, number, before, speed)
        dates.overdue = speed == 0 and wear(k, number).rest == 0
    if dates.overdue and slot(k, slot(k, number).unit).state <= SPARE and slot(k, number).job == NO_JOB:
        call_for(k, 2 * number, DUE_TURN)


@inline
def _change_bag(k: Record, number: int, way: Record, state: int) -> None:
    if slot(k, number).bag != NONE:
        leave_bag(k, number)
    holder = way.bag if state == RUNNING else way.spare_bag if state == SPARE else NONE
    if holder != NONE:
        join_bag(k, number, holder)


@routine
def _set_speed(k: Record, unit: int, more: Record, before: float) -> None:
    state = slot(k, unit).state
    speed = speed_of(more, state)
    for number in range(unit, unit + more.stride):
        way = mode(k, slot(k, number).mode)
        if way.life == NONE:
            _change_bag(k, number, way, state)
        elif slot(k, number).kind == MAINTENANCE:
            _follow_age(k, number, before, speed)
        elif speed != before:
            _set_clock_speed(k, number, before, speed)


@inline
def set_state(k: Record, unit: int, state: int, before: float) -> None:
    """Put a unit, which aged at the speed `before`, in a state, and have it age as it should there."""
    row = slot(k, unit)
    more, way = detail(k, row.group), mode(k, row.mode)
    row.state = state
    if more.resumes:
        _set_speed(k, unit, more, before)
    elif way.life == NONE:
        _change_bag(k, unit, way, state)
    elif speed_of(more, state) != before:
        _scale_clock(k, 2 * unit, way.life, before, speed_of(more, state))


@routine
def _restore_age(k: Record, number: int, share: float) -> None:
    row = wear(k, number)
    row.rest, row.age = NONE, row.age * (1 - share) if share < 1 else 0.0
    if slot(k, number).kind == MAINTENANCE and mode(k, slot(k, number).mode).life != NONE:
        plan(k, number).overdue = False
        stop_clock(k, 2 * number)


@inline
def restore(k: Record, number: int, share: float) -> None:
    """Remove this share of the age of a slot whose unit is out of service. The age for maintenance loses it all."""
    if share == 1:
        extra(k, number).born = k.instants
    if detail(k, slot(k, number).group).resumes:
        _restore_age(k, number, share)
