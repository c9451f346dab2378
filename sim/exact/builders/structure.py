"""What a system's structure makes of the units that are out of service."""

from collections.abc import Iterable
from graphlib import TopologicalSorter

from sim.exact.builders.layout import StateLayout
from sim.exact.builders.state import Units
from sim.model import Gate
from sim.model.analysis.production import production

Changed = Iterable[tuple[int, Units]]  # at least the components that have a unit out of service


class Structure:
    """Remembers each answer, since many states have the same units out of service."""

    def __init__(self, layout: StateLayout) -> None:
        self.system, self.groups = layout.system, layout.groups
        self._number = {group.name: number for number, group in enumerate(layout.groups)}
        gates = self.system.standby_gates
        order = TopologicalSorter({name: dict.fromkeys(gate.leaves()) for name, gate in gates.items()}).static_order()
        # Each component that stands by follows those that it stands by for.
        self.backups = [self._number[x] for x in order if x in gates and self.groups[self._number[x]].standby]
        self._works: dict[tuple[int | None, tuple[int, ...]], bool] = {}
        self._carried: dict[tuple[tuple[int, int], ...], int] = {}

    def works(self, changed: Changed, *, backup: int | None = None, maintained: bool = True) -> bool:
        """Whether the structure holds, or else what the `backup` stands by for. Maintenance can be left out."""
        groups = self.groups
        stopped = tuple(
            n
            for n, units in changed
            if groups[n].spec.count - units.failed - maintained * units.maintained < groups[n].spec.need
        )
        if (backup, stopped) not in self._works:
            gate = self.system.gate if backup is None else self.system.standby_gates[groups[backup].name]
            self._works[backup, stopped] = gate.works_without(groups[n].name for n in stopped)
        return self._works[backup, stopped]

    def carried(self, changed: Changed) -> int:
        """What the structure carries, up to the demand, in the whole numbers of `production`."""
        out = tuple((number, units.out) for number, units in changed if units.out)
        if out not in self._carried:
            self._carried[out] = self._carries(self.system.gate, dict(out))
        return self._carried[out]

    def _carries(self, node: Gate | str, out: dict[int, int]) -> int:
        plant = production(self.system)
        if isinstance(node, str):
            spec = self.system.components[node]
            serving = spec.count - out.get(self._number[node], 0)
            return min(serving * plant.capacity[node], plant.whole) if serving >= spec.need else 0
        amounts = [self._carries(item, out) for item in node.inputs]
        if sum(map(bool, amounts)) < node.need:
            return 0
        return min(sum(amounts) + plant.part(node.floor), plant.whole) if node.adds else min(amounts)
