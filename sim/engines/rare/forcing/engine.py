"""Sets a batch of histories with steered copies up, runs it, and reads the tallies."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Experiment, Plan, Tallies
from sim.engines.kernel.engine import Batch, private_copies
from sim.engines.rare.base import WeightedEngine
from sim.engines.rare.columns import FIRST_CAUSES
from sim.engines.rare.forcing import driver, memory
from sim.engines.rare.forcing.forcing_tables import forcing_tables
from sim.engines.rare.forcing.windows import windows
from sim.model import System

RANDOM = ("streams", "values", "generators")  # the kernel's tables that a copy does not take back
CHANGING = ("lives", "parts", "launches")  # the added tables that it does


class ForcingEngine(WeightedEngine):
    """A replication has a row for its warm-up and one for its window, with the further columns of `columns.py`."""

    compiled = driver.perform, memory.HEADER

    def __init__(self, model: System, *, curves: bool) -> None:
        super().__init__(model, curves=curves)
        self.windows = windows(model)
        self.added, self.settings, self.doubts = forcing_tables(model, self.tables)
        self.start_events = 2 + int(self.windows.failures * self.windows.lives)

    def _weighted(self, plan: Plan, seed: np.random.SeedSequence, stop: NDArray[np.int64]) -> Tallies:
        width, ticks = self.layout.width(Experiment.CYCLES), self.tables.ticks_per_unit
        rows = np.zeros((plan.replications + 1, driver.MARKS, width + FIRST_CAUSES + len(self.layout.sources)))
        settings: dict[str, Any] = {
            **self.settings,
            "replications": plan.replications,
            "width": width,
            "max_events": plan.max_events,
            "instant_limit": self.layout.instant_limit,
            "warm_up": self.windows.warm_up * ticks,
            "window": self.windows.window * ticks,
            "launch_rate": self.windows.rate / ticks,
        }
        header = _ForcedBatch(self, seed, rows=rows, stop=stop).perform(**settings)
        finished = header["finished"]
        rows = self.layout.to_time_units(rows[:finished], ticks)
        return Tallies(rows, int(header["events"]), float(finished < plan.replications))


class _ForcedBatch(Batch):
    """All that an event can change lies in one block of memory, which a steered copy saves and then restores."""

    header_type = memory.HEADER

    def __init__(self, engine: ForcingEngine, seed: np.random.SeedSequence, **shared: Any) -> None:
        super().__init__(engine.tables, seed, np.zeros((1, 1)), **shared, **engine.added)
        changing = [*(name for name in engine.tables.arrays if name not in RANDOM), *CHANGING]
        state = private_copies({name: self.arrays[name] for name in changing} | {"end": np.zeros(1)})
        end, first = state.pop("end"), next(array for array in state.values() if len(array))
        words = (end.ctypes.data - first.ctypes.data) // 8
        self.header["n_state_words"] = words
        saved = np.zeros(memory.HEADER_WORDS + words, memory.TABLES["saved_words"])
        self.arrays |= state | {"header_words": self.header, "state_words": first, "saved_words": saved}

    def _call(self, header: NDArray[Any]) -> int:
        return driver.perform(header)
