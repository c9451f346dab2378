"""A system's capacities as whole numbers, so that outputs add up and compare exactly."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from sim.model import Gate, System
from sim.model.analysis.fractions import simple_fraction

FINEST = 2**40  # parts of the demand
FINEST_WITH_TANKS, UNLIMITED_FLOW = 2**28, 2**42  # a million units of unlimited capacity still add up in 64 bits
MOST_LEVELS = 40
BANDS = 20


class FlowLimits(NamedTuple):
    """The most that can go into a tank, and out of it."""

    inflow: int
    outflow: int


class Production:
    """The greatest demand is `whole`, and one unit of a component carries `capacity[name]`.

    No flow is above `most`, which stands for any amount. Without tanks that is `whole`, since more is of no use.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.impacts = {name for name, part in system.components.items() if part.impact < 1 and name in system.gate}
        capacities = {name: part.capacity if system.demand else None for name, part in system.components.items()}
        limits = {name: (tank.inflow, tank.outflow) for name, tank in system.tanks.items()}
        shares = [self._share(x) for x in {*capacities.values(), *chain(*limits.values())} if x is not None]
        shares += [_meant(1 - system.components[name].impact) for name in self.impacts]
        self.whole = 1
        for denominator in {share.denominator for share in shares}:
            self.whole = min(math.lcm(self.whole, denominator), FINEST_WITH_TANKS if system.tanks else FINEST)
        self.most = UNLIMITED_FLOW if system.tanks else self.whole
        amounts = {capacity: self._amount(capacity) for capacity in set(capacities.values())}
        self.capacity = {name: amounts[capacity] for name, capacity in capacities.items()}
        self.flow_limits = {name: FlowLimits(*map(self._amount, pair)) for name, pair in limits.items()}

    def part(self, share: float) -> int:
        """This share of the greatest demand, such as a gate's `floor`."""
        return math.ceil(_meant(share) * self.whole) if share else 0

    def contents(self, tank: str, in_ticks: Callable[[float], float]) -> tuple[float, float]:
        """A tank's volume and its first level, in these amounts times ticks."""
        spec, demand = self.system.tanks[tank], self.system.greatest_demand
        volume, level = (float(in_ticks(amount / demand)) * self.whole for amount in (spec.volume, spec.first_level))
        return max(volume, 1.0), max(level, 1.0 * (spec.first_level > 0))

    @cached_property
    def demands(self) -> list[float]:
        """The steps of a varying demand. One that is a whole amount but for rounding ties with that capacity."""
        steps = self.system.varying_demand
        assert steps
        greatest = max(steps.values)
        amounts = (value / greatest * self.whole for value in steps.values)
        return [float(round(x)) if math.isclose(x, round(x), rel_tol=1e-12) else x for x in amounts]

    @cached_property
    def least_demand(self) -> float:
        """The least of those."""
        return min(self.demands)

    def full_output(self, node: Gate | str | None = None) -> int:
        """What the structure, or a part of it, carries while every unit is in service and no tank has anything."""
        if isinstance(node := node or self.system.gate, str):
            return min(self.capacity[node] * self.system.components[node].count, self.most)
        amounts = [self.full_output(item) for item in node.inputs]
        carried = min(sum(amounts), self.most) if node.adds else min(amounts, default=self.most)
        return min([carried, *self.flow_limits.get(node.block, ())])

    def _share(self, amount: float) -> Fraction:
        share = amount / self.system.greatest_demand
        return _meant(min(share, UNLIMITED_FLOW if self.system.tanks else 1.0))

    def _amount(self, given: float | None) -> int:
        return self.most if given is None else min(math.ceil(self._share(given) * self.whole), self.most)

    @cached_property
    def levels(self) -> dict[int, str]:
        """The classes of `output_level`: the least amount in each, in rising order, and its name.

        Each possible output is a class where they are few; otherwise the classes are bands of 5%.
        """
        if not self.system.tanks and (amounts := self._amounts(self.system.gate)) is not None:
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
        found = {self.part(node.floor) if node.adds else self.whole}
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
    """The production of a system that has a `demand` or tanks. It is made once, and must not be changed."""
    if "_production" not in system.__dict__:
        system.__dict__["_production"] = Production(system)
    return system.__dict__["_production"]


def _meant(share: float) -> Fraction:
    """The simple fraction that was meant, such as a third for 100/3 of 100, if there is one."""
    return simple_fraction(share, largest_denominator=10**7, tolerance=1e-14) or Fraction(share)
