"""Sets a batch of weighted cycles up, runs it, and reads the tallies."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Experiment, Plan, Tallies
from sim.engines.kernel.engine import Batch, private_copies
from sim.engines.kernel.tables.builder import Tables
from sim.engines.rare.base import WeightedEngine
from sim.engines.rare.columns import FIRST_CAUSES
from sim.engines.rare.cycles import driver, memory
from sim.engines.rare.cycles.steering_tables import Steering
from sim.model import Diagram, System

TIMES = 1 << 22  # roughly the most drawn times that a batch holds


class RareEngine(WeightedEngine):
    """Cycles are weighted, and their rows have the further columns that `columns.py` names."""

    compiled = driver.perform, memory.HEADER

    def __init__(self, model: System | Diagram, *, curves: bool) -> None:
        super().__init__(model, curves=curves)
        self.steering = Steering(model, self.tables)
        # Every step looks at each component, so a large model's events count for more of the work limit.
        self.start_events = memory.PAIRS * (2 + (self.layout.units + len(self.layout.sources)) // 4)

    def _weighted(self, plan: Plan, seed: np.random.SeedSequence, stop: NDArray[np.int64]) -> Tallies:
        width = self.layout.width(Experiment.CYCLES)
        rows = np.zeros((plan.replications + 1, 1, width + FIRST_CAUSES + len(self.layout.sources)))
        header = _SteeredBatch(self.tables, self.steering, seed, rows=rows, stop=stop).perform(
            replications=plan.replications,
            width=width,
            max_events=plan.max_events,
            instant_limit=self.layout.instant_limit,
        )
        finished = header["finished"]
        rows = self.layout.to_time_units(rows[:finished], self.tables.ticks_per_unit)
        return Tallies(rows, int(header["events"]), float(finished < plan.replications))


class _SteeredBatch(Batch):
    header_type, callback = memory.HEADER, "stratifier"

    def __init__(self, tables: Tables, steering: Steering, seed: np.random.SeedSequence, **shared: Any) -> None:
        scratch = private_copies(steering.scratch)
        super().__init__(tables, seed, np.zeros((1, 1)), **shared, **steering.arrays, **scratch)
        self.steering = steering
        blocks = self.arrays["strata"]
        used = blocks["chance"] > 0
        self.room = int(np.clip(TIMES // max(used.sum(), 1), 8, 4096))
        blocks["next"] = blocks["end"] = self.room * used.cumsum().reshape(used.shape)
        self.sizes = np.zeros(used.shape, np.int64)
        self.arrays["times"] = np.empty(self.room * used.sum())

    def perform(self, **settings: Any) -> Any:
        return super().perform(**self.steering.settings | settings)

    def _call(self, header: NDArray[Any]) -> int:
        return driver.perform(header)

    def _refill(self, number: int) -> None:
        """Replace all the blocks of one distribution that are running low, since each call to invert it can be slow."""
        blocks, sizes = self.arrays["strata"][number], self.sizes[number]
        low = np.flatnonzero((blocks["chance"] > 0) & (blocks["end"] - blocks["next"] <= sizes // 2))
        sizes[low] = np.clip(3 * sizes[low], 8, self.room)
        blocks["next"][low] = blocks["end"][low] - sizes[low]
        column = np.repeat(low, sizes[low])
        places = np.arange(len(column)) + np.repeat(blocks["end"][low] - sizes[low].cumsum(), sizes[low])
        try:
            below, above = self.steering.edges[number]
            part = self.rng.uniform(1e-12, 1 - 1e-12, len(column))
            below = below[column] + part * (below[column + 1] - below[column])
            above = above[column + 1] + (1 - part) * (above[column] - above[column + 1])
            with np.errstate(over="ignore"):
                times = self.steering.times[number]._quantile(below, above) * self.tables.ticks_per_unit
            self.arrays["times"][places] = np.rint(np.minimum(times, memory.LONGEST))
        except BaseException as error:  # it cannot pass through compiled code, so end the batch and raise it then
            self.error = error
            self.arrays["times"][places] = 1
            self.header["max_events"] = 0
