"""Random times, in ticks."""

import math

import numpy as np

from sim.engines.ticks import Ticks
from sim.model.distributions import Distribution

BLOCK = 256  # times that are drawn at once, since NumPy is slow at drawing one


class Sampler:
    """The random numbers of a batch of replications."""

    def __init__(self, rng: np.random.Generator, ticks: Ticks) -> None:
        self.rng = rng
        self.ticks = ticks
        self._blocks: dict[int, list[float]] = {}
        self._fixed: dict[float, float] = {}

    def draw(self, time: Distribution) -> float:
        """One of the model's times, as an integer: the shortest repair then still counts after the longest life."""
        block = self._blocks.get(id(time))
        if not block:
            block = self._blocks[id(time)] = self.ticks.sample(time, self.rng, BLOCK).tolist()
        return whole(block.pop())

    def fixed(self, time: float) -> float:
        """One of the model's dates or periods, in ticks."""
        if time not in self._fixed:
            self._fixed[time] = whole(float(self.ticks.exactly(time)))
        return self._fixed[time]

    def happens(self, chance: float) -> bool:
        """True with this chance."""
        return chance >= 1 or self.rng.random() < chance


def whole(ticks: float) -> float:
    """The nearest integer, or infinity."""
    return round(ticks) if ticks < math.inf else math.inf
