"""A diagram's general clocks that begin at the same moment, as one clock.

Which of them will end first is drawn when they begin, and the one clock is its time given that. If that time is fixed,
the ages of the others are known when it ends, so those that carry on begin together again with what is left of them.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from sim.exact.builders.phases import PhaseTable
from sim.exact.integrals.race import Race, surely_ends
from sim.exact.markov.clocks.derived import derived, quick
from sim.exact.markov.clocks.span import Span
from sim.exact.markov.curves.discontinuities import TIE
from sim.exact.space import OutOfReach
from sim.model.distributions import Deterministic, Distribution

MOST_OUTLASTED = 12  # fixed times, one after another, that one clock may carry on beyond

Ages = tuple[tuple[str, float], ...]  # clocks in the order of the file, each with its age


class Begun(NamedTuple):
    """The clocks that began or carried on together, the one that ends `first`, and the general clock of that."""

    ages: Ages
    first: str
    clock: int
    outlasted: int


class CompetingClocks:
    """Draws the outcomes for the `clocks` of one diagram."""

    def __init__(self, clocks: Mapping[str, Distribution], table: PhaseTable) -> None:
        self.clocks, self.table = clocks, table
        self.outcomes = cache(self._outcomes)

    def _outcomes(self, ages: Ages, outlasted: int) -> list[tuple[Begun, float]]:
        times = [self._left(name, age) for name, age in ages]
        races = (
            [derived(Race, parts=times, chosen=n) for n in range(len(times))]
            if times[1:] and surely_ends(times)
            else []
        )
        found = [(race, race.chance) for race in races] if times[1:] else [(times[0], 1.0)]
        if not abs(math.fsum(chance for _, chance in found) - 1) < 1e-10:
            names = " and ".join(name for name, _ in ages[:3])
            raise OutOfReach(
                f"Which of the clocks {names} ends first cannot be worked out accurately, or none may end."
            )
        return [
            (Begun(ages, name, self._number(time), outlasted), chance)
            for (name, _), (time, chance) in zip(ages, found, strict=True)
            if chance
        ]

    def _number(self, time: Distribution) -> int:
        number = self.table(time if time.fixed_value is None else Deterministic(value=time.fixed_value)).clock
        assert number is not None
        return number

    def _left(self, name: str, age: float) -> Distribution:
        time = quick(self.clocks[name])
        if not age:
            return time
        return (
            Deterministic(value=time.fixed_value - age)
            if time.fixed_value
            else derived(Span, life=time, age=age, beyond=True)
        )

    def length(self, begun: Begun, survivor: str) -> float:
        """The time until the first clock ends, which must be fixed for the `survivor` to carry on without it."""
        if (length := self.table.clocks[begun.clock].fixed_value) is None:
            raise OutOfReach(
                f"The clock {survivor} can carry on after the clock {begun.first}, which is not a fixed time, ends or "
                "stops, and neither is made of exponential phases."
            )
        return length

    def age_after(self, begun: Begun, survivor: str) -> float:
        """The age of a clock that carries on when the first one ends."""
        age, time = dict(begun.ages)[survivor] + self.length(begun, survivor), self.clocks[survivor]
        before, after = time.sf([age * (1 - 4 * TIE) if age else -1, age * (1 + 4 * TIE)])
        if before - after > 1e-9 * before or not after:
            raise OutOfReach(
                f"The clock {survivor} can carry on after the clock {begun.first}, and end in that instant."
            )
        if begun.outlasted >= MOST_OUTLASTED:
            raise OutOfReach(f"The clock {survivor} can outlast more than {MOST_OUTLASTED} fixed times in a row.")
        return age
