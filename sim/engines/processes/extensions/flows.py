"""What the gates of a structure carry, kept up to date as its components change."""

import bisect
from collections.abc import Mapping
from functools import partial

from sim.engines.processes.core.units import Component
from sim.model import Gate
from sim.model.analysis.production import Production


class Flow:
    """What a gate or a component carries, in the whole numbers of `Production`. That is 0 exactly when it is false."""

    def __init__(self, node: Gate | str, parent: "Flow | None", amounts: Production, leaves: dict[str, "Flow"]) -> None:
        self.parent = parent
        self.most = amounts.most
        if isinstance(node, str):
            leaves[node] = self
            self.carried = amounts.full_output(node)
        else:
            inputs = [Flow(item, self, amounts, leaves).carried for item in node.inputs]
            self.adds, self.margin = node.adds, len(inputs) - node.need
            self.total = sum(inputs) + amounts.part(node.floor)
            self.short = [] if node.adds else sorted(amount for amount in inputs if amount < self.most)
            self.carried = self._combined()
        self.when_new = self.carried

    def carry(self, amount: int) -> None:
        """Carry this much from now on. That is passed up only as far as it changes anything."""
        before, self.carried = self.carried, min(amount, self.most)
        if self.parent and self.carried != before:
            self.parent._replace(before, self.carried)

    def limits(self, top: "Flow") -> bool:
        """Whether its loss is a reason why `top` carries less than when it was new."""
        if self.carried == self.when_new or self.parent is None:
            return self is top and self.carried < self.when_new
        return (self.parent.adds or self.parent.carried == self.carried) and self.parent.limits(top)

    def _replace(self, before: int, after: int) -> None:
        if self.adds:
            self.total += after - before
            self.margin += bool(after) - bool(before)
        else:
            if before < self.most:
                del self.short[bisect.bisect_left(self.short, before)]
            if after < self.most:
                bisect.insort(self.short, after)
        self.carry(self._combined())

    def _combined(self) -> int:
        if self.adds:
            return min(self.total, self.most) if self.margin >= 0 else 0
        return self.short[0] if self.short else self.most


class Flows:
    """The flow at the top of each of the system's `lines`, and that of each component in one."""

    def __init__(self, amounts: Production, components: Mapping[str, Component]) -> None:
        self.amounts = amounts
        self.leaves: dict[str, Flow] = {}
        self.lines = {name: Flow(line.gate, None, amounts, self.leaves) for name, line in amounts.system.lines.items()}
        for name in self.leaves:
            components[name].on_count.append(partial(self._carry, components[name]))

    def _carry(self, component: Component) -> None:
        units = component.spec.count - component.out if component.works else 0
        self.leaves[component.name].carry(units * self.amounts.capacity[component.name])
