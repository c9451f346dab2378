"""A system's capacities as whole numbers, so that outputs add up and compare exactly."""

import math
from fractions import Fraction
from functools import cached_property

from sim.model import Gate, System
from sim.model.analysis.fractions import simple_fraction

FINEST = 2**40  # parts of the demand
MOST_LEVELS = 40
BANDS = 20


class Production:
    """The demand is `whole`, and one unit of a component carries `capacity[name]`, which is never more.

    More than the demand is of no use anywhere, so what any gate carries may be cut off at `whole` too.
    """

    def __init__(self, system: System) -> None:
        assert system.demand is not None
        self.system = system
        shares = {name: _share(part.capacity, system.demand) for name, part in system.components.items()}
        self.whole = 1
        for denominator in {share.denominator for share in shares.values()}:
            self.whole = min(math.lcm(self.whole, denominator), FINEST)
        self.capacity = {name: math.ceil(share * self.whole) for name, share in shares.items()}

    def full_output(self, node: Gate | str | None = None) -> int:
        """What the structure, or a part of it, carries while every unit is in service."""
        if isinstance(node := node or self.system.gate, str):
            return min(self.capacity[node] * self.system.components[node].count, self.whole)
        amounts = [self.full_output(item) for item in node.inputs]
        return min(sum(amounts), self.whole) if node.adds else min(amounts, default=self.whole)

    @cached_property
    def levels(self) -> dict[int, str]:
        """The classes of `output_level`: the least amount in each, in rising order, and its name.

        Each possible output is a class where they are few; otherwise the classes are bands of 5%.
        """
        if (amounts := self._amounts(self.system.gate)) is not None:
            shares = {amount: 100 * amount / self.whole for amount in sorted(amounts | {0, self.whole})}
            digits = next(n for n in range(4, 17) if len({f"{x:.{n}g}" for x in shares.values()}) == len(shares))
            return {amount: f"{share:.{digits}g}%" for amount, share in shares.items()}
        step = 100 // BANDS
        bands = {max(1, -(-self.whole * n // BANDS)): f"{step * n}% to {step * (n + 1)}%" for n in range(BANDS)}
        return {0: "0%", **bands, self.whole: "100%"}

    def _amounts(self, node: Gate | str) -> set[int] | None:
        """All that it can carry while it works, and perhaps more; None if they are many."""
        if isinstance(node, str):
            part, each = self.system.components[node], self.capacity[node]
            most = min(part.count, max(part.need, -(-self.whole // each)))
            amounts = {min(units * each, self.whole) for units in range(part.need, most + 1)[: MOST_LEVELS + 1]}
            return amounts if len(amounts) < MOST_LEVELS else None
        found = {0 if node.adds else self.whole}
        for item in node.inputs:
            if (own := self._amounts(item)) is None:
                return None
            if node.adds:
                found |= {min(a + b, self.whole) for a in found for b in own}
            else:
                found = {min(a, b) for a in found for b in own}
            if len(found) >= MOST_LEVELS:
                return None
        return found


def production(system: System) -> Production:
    """The production of a system that has a `demand`. It is made once, and must not be changed."""
    if "_production" not in system.__dict__:
        system.__dict__["_production"] = Production(system)
    return system.__dict__["_production"]


def _share(capacity: float | None, demand: float) -> Fraction:
    """The simple fraction that was meant, such as a third for 100/3 of 100, if there is one."""
    share = 1.0 if capacity is None else min(capacity / demand, 1.0)
    return simple_fraction(share, largest_denominator=10**7, tolerance=1e-14) or Fraction(share)
