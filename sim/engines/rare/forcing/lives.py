"""Ages and hazards. A life of age a ends at the age T with H(T) = H(a) + E, for a standard exponential E."""

import math

from sim.engines.kernel.loops.system import age_clocks
from sim.engines.kernel.rules.ageing import speed_of
from sim.engines.kernel.runtime.clocks import runs
from sim.engines.kernel.runtime.memory import NONE, detail, extra, group, slot
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.sampling import exponential
from sim.engines.rare.forcing.memory import ForcingHeader, LifeRow, PieceRow, life, piece


@inline
def _find(run: ForcingHeader, row: LifeRow, value: float, by_age: bool) -> PieceRow:
    low, high = row.first, row.end
    while low + 1 < high:
        middle = (low + high) >> 1
        low, high = (
            (middle, high) if (piece(run, middle).x if by_age else piece(run, middle).y) <= value else (low, middle)
        )
    return piece(run, low)


@routine
def cumulative_hazard_at(run: ForcingHeader, row: LifeRow, age: float) -> float:
    """The cumulative hazard at an age."""
    if row.rate:
        return row.rate * age
    if age <= row.origin:
        return 0.0
    x = math.log(age - row.origin)
    found = _find(run, row, x, True)
    return math.exp(min(found.y + found.power * (x - found.x), 700.0))


@routine
def time_to_use(run: ForcingHeader, row: LifeRow, hazard: float) -> float:
    """The time in which a life that is ageing gathers this much more hazard."""
    if row.rate:
        return hazard / (row.rate * row.speed)
    y = math.log(row.cumulative_hazard + hazard)
    found = _find(run, row, y, False)
    return max(row.origin + math.exp(found.x + (y - found.y) / found.power) - row.age, 0.0) / row.speed


@routine
def hazard_rate(run: ForcingHeader, row: LifeRow) -> float:
    """A life's present rate of failure."""
    if row.rate or not row.cumulative_hazard:
        return row.rate * row.speed
    used = row.age - row.origin
    return row.speed * row.cumulative_hazard * _find(run, row, math.log(used), True).power / used


@routine
def follow_units(run: ForcingHeader) -> None:
    """Read from the kernel which lives have begun anew, and how fast each ages."""
    for number in range(run.n_lives):
        row = life(run, number)
        if extra(run, row.slot).born != NONE:
            extra(run, row.slot).born = NONE
            row.age = row.cumulative_hazard = 0
        if row.group < run.n_components:
            row.speed = speed_of(detail(run, row.group), slot(run, slot(run, row.slot).unit).state)
        else:
            row.speed = group(run, row.group).working
        row.speed *= runs(run, row.mask)


@routine
def age_lives(run: ForcingHeader, time: float) -> None:
    """Let time pass, and note the hazard that each life gathers in it."""
    for number in range(run.n_lives):
        row = life(run, number)
        row.gathered = row.rate * row.speed * time
        if row.speed and not row.rate:
            before = row.cumulative_hazard
            row.age += row.speed * time
            row.cumulative_hazard = cumulative_hazard_at(run, row, row.age)
            row.gathered = row.cumulative_hazard - before
    age_clocks(run, time)


@routine
def first_to_end(run: ForcingHeader, within: bool) -> tuple[float, int]:
    """Draw when the first life ends, and which. If `within`, only one that ends within its `reach` counts."""
    soonest, first = math.inf, NONE
    for number in range(run.n_lives):
        row = life(run, number)
        if row.speed:
            hazard = exponential(run)
            if not within or hazard < row.reach:
                time = time_to_use(run, row, hazard)
                if time < soonest:
                    soonest, first = time, number
    return soonest, first
