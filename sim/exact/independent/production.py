"""The distribution of what independent components carry: gate by gate, with no joint state space.

This is the method of universal generating functions (Levitin, 2005).
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from sim.exact.amounts import LOSS, LOSS_WHILE_UP, Key
from sim.exact.independent.single_component import SingleComponent
from sim.exact.space import OutOfReach
from sim.model import Gate, System
from sim.model.analysis.production import production

MOST_STEPS = 3_000_000


def output_amounts(system: System, components: Mapping[str, SingleComponent]) -> dict[Key, float]:
    """The loss of production and the chance of each level of output: numbers, or like the chances one for each time."""
    plant = production(system)
    amounts: dict[Key, float] = defaultdict(float)
    least = list(plant.levels)
    for amount, chance in output_chances(system, components).items():
        amounts["output", plant.levels[least[bisect_right(least, amount) - 1]]] += chance
        for key in (LOSS, LOSS_WHILE_UP) if amount else (LOSS,):
            amounts[key] += chance * (plant.whole - amount) / plant.whole
    return amounts


def output_chances(system: System, components: Mapping[str, SingleComponent]) -> dict[int, Any]:
    """The chance of each output. A shock that is not among the components only hits one of them."""
    chances: dict[int, Any] = _Convolution(system, components).of(system.gate)
    for shock in (components[name].works for name in system.shocks if name in components):
        chances = {amount: chance * shock.yes for amount, chance in chances.items()}
        chances[0] = chances.get(0, 0.0) + shock.no
    return chances


class _Convolution:
    def __init__(self, system: System, components: Mapping[str, SingleComponent]) -> None:
        self.system, self.components, self.plant = system, components, production(system)
        self.steps = 0

    def of(self, node: Gate | str) -> dict[int, float]:
        """The chance of each amount, which is 0 just when the node does not work."""
        chances: dict[int, float] = defaultdict(float)
        if isinstance(node, str):
            part, each = self.system.components[node], self.plant.capacity[node]
            for out, chance in self.components[node].out:
                serving = part.count - out
                chances[min(serving * each, self.plant.whole) if serving >= part.need else 0] += chance
        else:
            for (working, amount), chance in self._joined(node).items():
                chances[amount if not node.adds or working >= node.need else 0] += chance
        return chances

    def _joined(self, gate: Gate) -> dict[tuple[int, int], float]:
        """The inputs' least; or their sum, with the number that work as far as it matters."""
        whole = self.plant.whole
        joint = {(0, self.plant.part(gate.floor) if gate.adds else whole): 1.0}
        for own in map(self.of, gate.inputs):
            self.steps += len(joint) * len(own) * (10 + np.size(next(iter(own.values()))) // 20) // 10
            if self.steps > MOST_STEPS:
                raise OutOfReach("The capacities add up to too many outputs to be worked out component by component.")
            before, joint = joint, defaultdict(float)
            for (working, amount), chance in before.items():
                for more, share in own.items():
                    summed = min(working + bool(more), gate.need), min(amount + more, whole)
                    joint[summed if gate.adds else (0, min(amount, more))] += chance * share
        return joint
