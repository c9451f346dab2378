"""Ages and hazards. A life of age a ends at the age T with H(T) = H(a) + E, for a standard exponential E."""

import math

from sim.engines.kernel.loops.system import age_clocks
from sim.engines.kernel.rules.ageing import speed_of
from sim.engines.kernel.runtime.clocks import runs
from sim.engines.kernel.runtime.memory import NONE, detail, extra, group, slot
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.sampling import exponential
from sim.engines.rare.forcing.memory import life, piece


@inline
def _find(k: Record, row: Record, value: float, by_age: bool) -> Record:
    low, high = row.first, row.end
    while low + 1 < high:
        middle = (low + high) >> 1
        low, high = (middle, high) if (piece(k, middle).x if by_age else piece(k, middle).y) <= value else (low, middle)
    return piece(k, low)


@routine
def level_at(k: Record, row: Record, age: float) -> float:
    """The cumulative hazard at an age."""
    if row.rate:
        return row.rate * age
    if age <= row.origin:
        return 0.0
    x = math.log(age - row.origin)
    found = _find(k, row, x, True)
    return math.exp(min(found.y + found.power * (x - found.x), 700.0))


@routine
def time_to_use(k: Record, row: Record, hazard: float) -> float:
    """The time in which a life that is ageing gathers this much more hazard."""
    if row.rate:
        return hazard / (row.rate * row.speed)
    y = math.log(row.level + hazard)
    found = _find(k, row, y, False)
    return max(row.origin + math.exp(found.x + (y - found.y) / found.power) - row.age, 0.0) / row.speed


@routine
def hazard_rate(k: Record, row: Record) -> float:
    """A life's present rate of failure."""
    if row.rate or not row.level:
        return row.rate * row.speed
    used = row.age - row.origin
    return row.speed * row.level * _find(k, row, math.log(used), True).power / used


@routine
def follow_units(k: Record) -> None:
    """Read from the kernel which lives have begun anew, and how fast each ages."""
    for number in range(k.n_lives):
        row = life(k, number)
        if extra(k, row.slot).born != NONE:
            extra(k, row.slot).born = NONE
            row.age = row.level = 0
        if row.group < k.n_components:
            row.speed = speed_of(detail(k, row.group), slot(k, slot(k, row.slot).unit).state)
        else:
            row.speed = group(k, row.group).working
        row.speed *= runs(k, row.mask)


@routine
def age_lives(k: Record, time: float) -> None:
    """Let time pass, and note the hazard that each life gathers in it."""
    for number in range(k.n_lives):
        row = life(k, number)
        row.gathered = row.rate * row.speed * time
        if row.speed and not row.rate:
            before = row.level
            row.age += row.speed * time
            row.level = level_at(k, row, row.age)
            row.gathered = row.level - before
    age_clocks(k, time)


@routine
def first_to_end(k: Record, within: bool) -> tuple[float, int]:
    """Draw when the first life ends, and which. If `within`, only one that ends within its `reach` counts."""
    soonest, first = math.inf, NONE
    for number in range(k.n_lives):
        row = life(k, number)
        if row.speed:
            hazard = exponential(k)
            if not within or hazard < row.reach:
                time = time_to_use(k, row, hazard)
                if time < soonest:
                    soonest, first = time, number
    return soonest, first
