"""What the engines of importance sampling share: they take one experiment, and leave the others to the plain kernel."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Experiment, LogRow, Plan, Tallies
from sim.engines.kernel.engine import KernelEngine
from sim.engines.kernel.runtime.native import load_or_compile
from sim.model import Diagram, System


class WeightedEngine(KernelEngine):
    """Any experiment but cycles goes to the `plain` kernel, which is compiled only if there are `curves` to find."""

    batch_events = 400_000
    compiled: ClassVar[tuple[Any, Any]]  # the entry point, and the type of its header

    def __init__(self, model: System | Diagram, *, curves: bool) -> None:
        super().__init__(model)
        self.plain, self.curves = KernelEngine(model), curves

    def prepare(self, announce: Callable[[], None]) -> None:
        load_or_compile(*self.compiled, announce)
        if self.curves:
            self.plain.prepare(announce)

    def run(self, plan: Plan, seed: np.random.SeedSequence, stop: NDArray[np.int64]) -> Tallies:
        if plan.experiment != Experiment.CYCLES:
            return self.plain.run(plan, seed, stop)
        return self._weighted(plan, seed, stop)

    def trace(self, horizon: float, max_events: int, seed: np.random.SeedSequence) -> tuple[list[LogRow], bool]:
        return self.plain.trace(horizon, max_events, seed)

    def _weighted(self, plan: Plan, seed: np.random.SeedSequence, stop: NDArray[np.int64]) -> Tallies:
        raise NotImplementedError
