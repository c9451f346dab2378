"""A time's cumulative hazard H = -log(survival), as `tables/hazards.py` gives it."""

from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import knot
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.system_rows import HazardRow


@routine
def interpolate(run: Header, curve: HazardRow, x: float, by_age: bool) -> float:
    """The cumulative hazard at an age, or the age at a cumulative hazard, which lies before the last knot."""
    low, high = curve.first, curve.end - 1
    while low + 1 < high:
        middle = (low + high) >> 1
        low, high = (
            (middle, high) if (knot(run, middle).age if by_age else knot(run, middle).level) <= x else (low, middle)
        )
    one, other = knot(run, low), knot(run, high)
    slope = (other.level - one.level) / (other.age - one.age)
    return one.level + (x - one.age) * slope if by_age else one.age + (x - one.level) / slope


@inline
def age_at(run: Header, curve: HazardRow, level: float) -> float:
    """The age at which the cumulative hazard reaches this level."""
    if curve.first < curve.end and level < curve.level:
        return interpolate(run, curve, level, False)
    return curve.shift + (curve.age - curve.shift) * (level / curve.level) ** (1 / curve.power)
