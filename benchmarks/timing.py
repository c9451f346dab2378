"""What the benchmarks share: timed runs, the sampling floor, and a description of the machine."""

import os
import platform
import statistics
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import sim
from benchmarks.workloads import HORIZON
from sim.estimate.settings import cores
from sim.model import Model

Z95 = statistics.NormalDist().inv_cdf(0.975)
REPEATS = 3


class Timing(NamedTuple):
    events: float
    seconds: float
    simulated: float  # the missions' total length
    unavailability: float  # over the mission
    error: float  # its standard error

    @property
    def speed(self) -> float:
        return self.events / self.seconds

    @property
    def seconds_to_one_percent(self) -> float:
        """For a 95% interval of ±1% on unavailability. The width falls with the square root of the work."""
        return self.seconds * (Z95 * self.error / (0.01 * self.unavailability)) ** 2


def pooled(runs: Sequence[Timing]) -> Timing:
    """Independent runs of one size, taken together at their median speed."""
    events = sum(run.events for run in runs)
    return Timing(
        events,
        events / statistics.median(run.speed for run in runs),
        sum(run.simulated for run in runs),
        statistics.fmean(run.unavailability for run in runs),
        sum(run.error**2 for run in runs) ** 0.5 / len(runs),
    )


def missions(model: Model, replications: int, seed: int, horizon: float = HORIZON, **options: Any) -> Timing:
    options = {"workers": 1, "measures": ["mission_availability"], **options}
    result = sim.simulate(model, replications=replications, horizon=horizon, seed=seed, **options)
    if result.run["partial"]:
        raise KeyboardInterrupt
    found = result.measures["mission_availability"]
    assert found.value is not None and found.low is not None and found.high is not None
    error = (found.high - found.low) / (2 * Z95)
    return Timing(result.run["events"], result.run["seconds"], replications * horizon, 1 - found.value, error)


def floor() -> float:
    """Random times a second from NumPy, drawn in blocks that fit the cache: a life or a repair for each event."""
    rng, block, blocks = np.random.default_rng(0), 10_000, 500
    began = time.perf_counter()
    for _ in range(blocks):
        rng.standard_exponential(block)
        rng.lognormal(1.96, 0.83, block)
    return 2 * block * blocks / (time.perf_counter() - began)


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this thread, and those that it starts, on one core where the system allows that."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    processor = next(names, platform.processor() or platform.machine())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("repairsim", "numpy", "numba", "simpy"))
    return f"{processor}, {cores()} cores, {platform.system()}; Python {platform.python_version()}, {libraries}"
