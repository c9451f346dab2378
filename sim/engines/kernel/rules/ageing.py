"""Lives that are used up at a speed, and that a job may make only partly new.

At a change of speed the life that is left is round(time left x old speed), and lasts round(that / new speed).
"""

import math

import numpy as np

from sim.engines.kernel.runtime.clocks import call_for, call_start_clock, runs, start_clock, stop_clock, time_left
from sim.engines.kernel.runtime.hazards import age_at, interpolate
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    DUE_PRIORITY,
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
    initial_age,
    mode,
    plan,
    slot,
    wear,
)
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.pairing import (
    LIFE,
    call_draw_for,
    draw_for,
    exponential_for,
    happens,
    next_arrival,
    seed_lives,
)
from sim.engines.kernel.runtime.rate_classes import join_class, leave_class
from sim.engines.kernel.runtime.sampling import call_draw
from sim.engines.kernel.runtime.system_rows import DetailRow, ModeRow


@routine
def _life_beyond(run: Header, number: int, mode_row: ModeRow, age: float) -> float:
    """The rest of a life, given survival to this age (Kijima, J. Appl. Prob. 26, 1989).

    It ends at the age T with H(T) = H(age) + E, for the cumulative hazard H and a standard exponential E. A Weibull
    life's H is a power of the age, and has no knots. For any other, a new life that outlasts the age will do as well,
    and is exact, so the knots are used only if none does.
    """
    curve = hazard(run, mode_row.hazard)
    tabled = curve.first < curve.end
    for _ in range(curve.tries):
        life = call_draw_for(run, number, LIFE, mode_row.life)
        if life > age:
            return life - age
    added, used = exponential_for(run, number, LIFE), max(age - curve.shift, 0.0)
    if tabled and age < curve.age:
        level = interpolate(run, curve, age, True)
    else:
        level = curve.level * (used / (curve.age - curve.shift)) ** curve.power
        if level > 1:  # the difference of two great ages would lose its digits
            return np.rint(used * math.expm1(math.log1p(added / level) / curve.power))
    return np.rint(max(age_at(run, curve, level + added) - age, 0.0))


@routine
def _scale_clock(run: Header, number: int, life: int, before: float, speed: float) -> None:
    """Change the speed of a life that is over once it stops. Its length is drawn when it first ages."""
    if not before:
        start_clock(run, number, np.rint(draw_for(run, number >> 1, LIFE, life) / speed))
    elif not speed:
        if clock(run, number).position != STOPPED:
            stop_clock(run, number)
    elif time_left(run, number) > 0:  # otherwise it runs out at this instant, by its priority
        start_clock(run, number, np.rint(np.rint(stop_clock(run, number) * before) / speed))


@routine
def _set_clock_speed(run: Header, number: int, before: float, speed: float) -> None:
    """The same for a life that `resumes`. One that is used up just as it stops ends when it ages again."""
    mode_row, row = mode(run, slot(run, number).mode), wear(run, number)
    if mode_row.hazard != NONE:
        now = domain(run, clock(run, 2 * number).domain).time
        row.age += (now - row.changed) * before
        row.changed = now
    if not speed:
        row.rest = np.rint(stop_clock(run, 2 * number) * before)
    elif before or (row.rest == NONE and not row.age):
        _scale_clock(run, 2 * number, mode_row.life, before, speed)
    else:
        rest = _life_beyond(run, number, mode_row, row.age) if row.rest == NONE else row.rest
        call_start_clock(run, 2 * number, np.rint(rest / speed))


@inline
def speed_of(details: DetailRow, state: int) -> float:
    """The speed at which a component's units age in this state."""
    return details.load if state == RUNNING else details.load * details.speed if state == SPARE else 0.0


@routine
def _follow_age(run: Header, number: int, before: float, speed: float) -> None:
    """An age for maintenance that has been reached counts even if the unit ages no further."""
    dates = plan(run, number)
    if not dates.overdue and speed != before:
        _set_clock_speed(run, number, before, speed)
        dates.overdue = speed == 0 and wear(run, number).rest == 0
    if dates.overdue and slot(run, slot(run, number).unit).state <= SPARE and slot(run, number).job == NO_JOB:
        call_for(run, 2 * number, DUE_PRIORITY)


@routine
def _await_arrival(run: Header, number: int, mode_row: ModeRow) -> None:
    now = domain(run, clock(run, 2 * number).domain).time
    start_clock(run, 2 * number, next_arrival(run, number, mode_row.rate, now) - now)


@routine
def is_void(run: Header, number: int) -> bool:
    """Whether a life goes on though its clock has run out, in a paired run.

    An exponential life then ends at the first point of its own Poisson process that finds it ageing. So it ends at the
    same date in both models, even if they have stood still for different times.
    """
    row = slot(run, number)
    mode_row, speed = mode(run, row.mode), speed_of(detail(run, row.group), slot(run, row.unit).state)
    if mode_row.life != NONE or (speed != 0 and runs(run, mode_row.mask) and happens(run, number, speed)):
        return False
    if speed:
        _await_arrival(run, number, mode_row)
    return True


@routine
def seed_unit(run: Header, unit: int) -> None:
    """A date of the unit's maintenance has come in a paired run. The lives that have streams begin a new series."""
    for number in range(unit, unit + detail(run, slot(run, unit).group).modes):
        if mode(run, slot(run, number).mode).life != NONE:
            seed_lives(run, number)


@inline
def _change_class(run: Header, number: int, mode_row: ModeRow, state: int) -> None:
    if run.paired:
        ages = mode_row.rate * speed_of(detail(run, slot(run, number).group), state) != 0
        if ages and clock(run, 2 * number).position == STOPPED:
            _await_arrival(run, number, mode_row)
        return
    if slot(run, number).rate_class != NONE:
        leave_class(run, number)
    chosen = mode_row.rate_class if state == RUNNING else mode_row.spare_class if state == SPARE else NONE
    if chosen != NONE:
        join_class(run, number, chosen)


@routine
def _set_speed(run: Header, unit: int, details: DetailRow, before: float) -> None:
    state = slot(run, unit).state
    speed = speed_of(details, state)
    for number in range(unit, unit + details.stride):
        mode_row = mode(run, slot(run, number).mode)
        if mode_row.life == NONE:
            _change_class(run, number, mode_row, state)
        elif slot(run, number).kind == MAINTENANCE:
            _follow_age(run, number, before, speed)
        elif speed != before:
            _set_clock_speed(run, number, before, speed)


@inline
def set_state(run: Header, unit: int, state: int, before: float) -> None:
    """Put a unit, which aged at the speed `before`, in a state, and have it age as it should there."""
    row = slot(run, unit)
    details, mode_row = detail(run, row.group), mode(run, row.mode)
    row.state = state
    if details.resumes:
        _set_speed(run, unit, details, before)
    elif mode_row.life == NONE:
        _change_class(run, unit, mode_row, state)
    elif speed_of(details, state) != before:
        _scale_clock(run, 2 * unit, mode_row.life, before, speed_of(details, state))


@routine
def _restore_age(run: Header, number: int, share: float) -> None:
    row = wear(run, number)
    row.rest, row.age = NONE, row.age * (1 - share) if share < 1 else 0.0
    if slot(run, number).kind == MAINTENANCE and mode(run, slot(run, number).mode).life != NONE:
        plan(run, number).overdue = False
        stop_clock(run, 2 * number)


@inline
def restore(run: Header, number: int, share: float) -> None:
    """Remove this share of the age of a slot whose unit is out of service. The age for maintenance loses it all."""
    if share == 1:
        extra(run, number).born = run.instants
    if detail(run, slot(run, number).group).resumes:
        _restore_age(run, number, share)


@routine
def set_initial_ages(run: Header, unit: int, end: int) -> None:
    """Give the slots of a unit, which is new and not yet in service, the ages that they have at time 0."""
    for number in range(unit, end):
        age = initial_age(run, number).value
        if age and slot(run, number).kind == MAINTENANCE:
            wear(run, number).rest = max(call_draw(run, mode(run, slot(run, number).mode).life) - age, 0.0)
            plan(run, number).overdue = wear(run, number).rest == 0
        elif age:
            wear(run, number).age = age
