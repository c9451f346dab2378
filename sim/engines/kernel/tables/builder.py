"""A model as the kernel's tables: the part that systems and diagrams share."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Experiment, Layout
from sim.engines.kernel.runtime import sampling
from sim.engines.kernel.runtime.memory import HEADER, TABLES
from sim.engines.ticks import Ticks
from sim.model import distributions
from sim.model.distributions import Distribution

BLOCK = 256  # times drawn at once, where there are few streams
FOREIGN_BLOCK = 8192
VALUES = 1 << 20  # roughly the most that all streams hold together


class Tables:
    """Collects rows by table name, and the header's settings."""

    def __init__(self, layout: Layout, ticks_per_unit: float, grid: int) -> None:
        self.layout = layout
        self.ticks = Ticks(ticks_per_unit, grid)
        self.ticks_per_unit = ticks_per_unit
        self.settings: dict[str, float] = {"ticks_per_unit": ticks_per_unit, "n_sources": len(layout.sources)}
        self.settings |= {at: getattr(layout, at[3:]).start for at in HEADER.names or () if at.startswith("at_")}
        self.arrays: dict[str, NDArray[Any]] = {}
        self.foreign: dict[int, Distribution] = {}
        self._rows: dict[str, list[dict[str, float]]] = defaultdict(list)
        self._streams: dict[Distribution, int] = {}
        self.add("streams", family=sampling.STANDARD_EXPONENTIAL)
        self.add("streams", family=sampling.STANDARD_UNIFORM)
        self.add("streams", family=sampling.PLACES)
        self.add("streams", family=sampling.CANDIDATES, b=1)
        self.amounts = self.reserve("amounts", layout.width(Experiment.WINDOWS))
        self.amounts["scale"] = 1

    def add(self, table: str, **fields: float) -> int:
        """Append a row, and return its index."""
        self._rows[table].append(fields)
        return len(self._rows[table]) - 1

    def row(self, table: str, index: int) -> dict[str, float]:
        """A row that has been added, to be changed."""
        return self._rows[table][index]

    def span(self, table: str, values: Iterable[float], field: str) -> dict[str, int]:
        """Append a row for each value, and return the two fields that mark them out."""
        start = self.size(table)
        for value in values:
            self.add(table, value=value)
        return {field: start, f"{field}_end": self.size(table)}

    def fixed(self, time: float) -> float:
        """A date or a period, in ticks."""
        return float(self.ticks.exactly(time))

    def size(self, table: str) -> int:
        """The number of rows that have been added."""
        return len(self._rows[table])

    def reserve(self, table: str, size: int) -> NDArray[Any]:
        """Make a table of so many empty rows."""
        self.arrays[table] = np.zeros(size, TABLES[table])
        return self.arrays[table]

    def stream(self, time: Distribution) -> int:
        """The number of the stream that draws this time."""
        if time not in self._streams:
            family, a, b = _family(time)
            if family == sampling.FIXED and np.rint(a * self.ticks_per_unit) != self.ticks.exactly(a):
                family = sampling.FOREIGN  # the kernel's own product would miss the exact number of ticks
            shift = 0 if family == sampling.FIXED else time.shift
            self._streams[time] = self.add("streams", family=family, a=a, b=b, shift=shift)
            if family == sampling.FOREIGN:
                self.foreign[self._streams[time]] = time
        return self._streams[time]

    def finish(self) -> "Tables":
        """Turn the rows into arrays, and make room for the streams' blocks."""
        for name, rows in self._rows.items():
            array = self.reserve(name, len(rows))
            for field in {field for row in rows for field in row}:
                array[field] = [row.get(field, 0) for row in rows]
        self._rows.clear()
        streams = self.arrays["streams"]
        share = max(8, VALUES // len(streams) // 8 * 8)
        blocks = np.where(streams["family"] == sampling.FOREIGN, FOREIGN_BLOCK, BLOCK).clip(max=share)
        blocks[: sampling.CANDIDATES + 1] = BLOCK
        streams["next"] = streams["end"] = blocks.cumsum()
        streams["start"] = streams["end"] - blocks
        self.reserve("values", blocks.sum())
        self.reserve("condition_times", 4)
        self.reserve("sources", int(self.settings["n_sources"]) + 1)  # the last takes the time that is nobody's fault
        return self


def _family(time: Distribution) -> tuple[int, float, float]:
    """The kernel's own sampler, if it has one, and a and b such that the time, or its logarithm, is a + b x."""
    if time.never:
        return sampling.FIXED, np.inf, 0
    if time.fixed_value is not None:
        return sampling.FIXED, time.fixed_value, 0
    if isinstance(time, distributions.Lognormal):
        return sampling.LOGNORMAL, *time.log_parameters
    if isinstance(time, distributions.Weibull):
        shape, scale = time.shape_and_scale
        return sampling.WEIBULL, math.log(scale), 1 / shape
    if isinstance(time, distributions.Uniform):
        return sampling.UNIFORM, time.low, time.high - time.low
    if time.exponential_rate:
        return sampling.EXPONENTIAL, 0, 1 / time.exponential_rate
    return sampling.FOREIGN, 0, 0
