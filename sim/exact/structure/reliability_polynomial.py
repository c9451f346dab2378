"""The chance that a structure of independent components works, and how often it stops.

The frequency is Σ f(i) ∂A/∂a(i), where component i works with chance a(i) and stops with frequency f(i) (Barlow and
Proschan, 1975). A name that is repeated is taken apart by pivotal decomposition, A = a A(works) + (1 - a) A(failed).
The sums are made to 350 digits, so that differences of numbers near 1 lose nothing that a float could hold.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal, localcontext
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sim.exact.space import Floats, OutOfReach
from sim.model import Gate

DIGITS = Context(prec=350)
MOST_STEPS = 500_000

Exact = Any  # a Decimal, or an array of them with one for each of several times
Dual = tuple[Exact, Exact]  # a chance, and its change along the components' stopping frequencies
ZERO, ONE = Decimal(0), Decimal(1)


class Chance(NamedTuple):
    """Both a chance and its complement, each to full precision, and how often the event ceases to hold."""

    yes: float | Floats
    no: float | Floats
    frequency: float | Floats = 0.0

    def dual(self) -> Dual:
        """The chance, taken from the smaller of `yes` and `no`, and the frequency, as decimals."""
        return _dual(*self)


_dual = np.frompyfunc(
    lambda yes, no, frequency: (+Decimal(yes) if yes < no else 1 - Decimal(no), +Decimal(frequency)), 3, 2
)


def difference(larger: Exact, smaller: Exact) -> Any:
    """As a float, or an array of them. Below 1e-300 there is only rounding."""
    with localcontext(DIGITS):
        found = np.asarray(larger - smaller, dtype=float)
    return np.where(found > 1e-300, found, 0.0)[()]


def structure_chance(gate: Gate, works: Mapping[str, Chance], also: Sequence[Chance]) -> Dual:
    """The chance that the gate works and all of `also` hold, and the frequency with which that ends."""
    with localcontext(DIGITS):
        evaluation = _Evaluation({name: chance.dual() for name, chance in works.items()})
        inputs = [evaluation.of(gate, {}), *(chance.dual() for chance in also)]
        return evaluation.at_least(len(inputs), inputs)


class _Evaluation:
    def __init__(self, chances: dict[str, Dual]) -> None:
        self.chances = chances
        self.steps = 0
        self.names = cache(self._names)

    def _names(self, item: Gate | str) -> frozenset[str]:
        return frozenset([item]) if isinstance(item, str) else frozenset().union(*map(self.names, item.inputs))

    def of(self, item: Gate | str, fixed: dict[str, Dual]) -> Dual:
        if isinstance(item, str):
            return fixed.get(item) or self.chances[item]
        uses = Counter(name for part in item.inputs for name in self.names(part) if name not in fixed)
        return self._split(item, [name for name, count in uses.items() if count > 1], fixed)

    def _split(self, gate: Gate, shared: list[str], fixed: dict[str, Dual]) -> Dual:
        """A name in two inputs makes them dependent, so take its two cases apart."""
        self._spend(2 ** min(len(shared), 30), ahead=True)
        if not shared:
            return self.at_least(gate.need, [self.of(part, fixed) for part in gate.inputs])
        p, dp = self.chances[shared[0]]
        (yes, dyes), (no, dno) = (self._split(gate, shared[1:], fixed | {shared[0]: (x, ZERO)}) for x in (ONE, ZERO))
        return no + p * (yes - no), dno + p * (dyes - dno) + dp * (yes - no)

    def at_least(self, need: int, inputs: list[Dual]) -> Dual:
        if need > len(inputs) - need + 1:  # counting the failed ones is less work
            chance, change = self.at_least(len(inputs) - need + 1, [(1 - p, -dp) for p, dp in inputs])
            return 1 - chance, -change
        self._spend(need * len(inputs))
        reached = [(ONE, ZERO)] + [(ZERO, ZERO)] * need  # the chance of at least 0, 1, ... so far
        for p, dp in inputs:
            reached[1:] = [
                (x + p * (fewer - x), dx + p * (dfewer - dx) + dp * (fewer - x))
                for (fewer, dfewer), (x, dx) in pairwise(reached)
            ]
        return reached[need]

    def _spend(self, steps: int, ahead: bool = False) -> None:
        if self.steps + steps > MOST_STEPS:
            raise OutOfReach("The structure repeats too many names to be worked out component by component.")
        self.steps += 0 if ahead else steps
