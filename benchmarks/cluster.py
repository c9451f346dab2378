"""What a batch costs on a Dask cluster, and what follows for 1,000 cores: python -m benchmarks.cluster"""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, cast
from unittest.mock import patch

from distributed import Client

import sim
from benchmarks.timing import missions
from benchmarks.workloads import TWO_OF_THREE, two_of_three
from sim.engines.kernel import KernelEngine
from sim.estimate import settings
from sim.estimate.experiments.experiment import Experiment
from sim.estimate.running import cluster
from sim.estimate.running.batches import Batch, Outcome
from sim.estimate.running.stopping import SequentialRun

CORES = 1000
WORKERS = 2
BATCHES = 1500
REPLICATION = 50_000  # events, in the projection


class Overhead(NamedTuple):
    """Processor seconds for each batch, but for `elapsed`, which is the wall clock's."""

    client: float
    scheduler: float
    worker: float
    elapsed: float


@contextmanager
def loopback_cluster() -> Iterator[Any]:
    """The scheduler has a process of its own, so that its time can be told from the client's."""
    with ExitStack() as stack:
        contact = str(Path(stack.enter_context(tempfile.TemporaryDirectory()), "scheduler.json"))
        shared = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--scheduler-file", contact]
        for role in [["scheduler", "--port=0"], *[["worker", "--nthreads=1", "--no-nanny"]] * WORKERS]:
            command = [sys.executable, "-m", "dask", *role, *shared]
            stack.callback(stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)).kill)
        client = stack.enter_context(Client(scheduler_file=contact, timeout=60, set_as_default=False))
        client.wait_for_workers(WORKERS, timeout=60)
        yield client


def overhead(client: Any, window: int) -> Overhead:
    """From a real run whose batches are one mission each, too short to hold an event."""

    def clocks() -> list[float]:
        workers = sum(client.run(time.process_time).values())
        return [time.process_time(), client.run_on_scheduler(time.process_time), workers, time.perf_counter()]

    stages: list[str] = []
    options: dict[str, Any] = {"measures": ["mission_availability"], "horizon": 1e-3, "replications": BATCHES}
    before = clocks()
    with patch.object(KernelEngine, "batch_events", 1), patch.object(cluster, "AHEAD", window // WORKERS):
        sim.simulate(two_of_three(), scheduler=client, progress=lambda stage, _: stages.append(stage), **options)
    return Overhead(*((after - start) / len(stages) for start, after in zip(before, clocks(), strict=True)))


class Ledger:
    """A runner that runs nothing, and adds up the time that the stopping rule's rounds would take on many cores."""

    def __init__(self, speed: float, cost: Overhead, round_trip: float) -> None:
        self.speed, self.cost, self.round_trip = speed, cost, round_trip
        self.seconds = 0.0

    def outcomes(self, batches: Iterable[Batch]) -> Generator[Outcome, None, None]:
        sizes = [batch.replications for batch in batches]
        each = max(sizes) * REPLICATION / self.speed + self.cost.worker
        # The client and the scheduler work side by side, but each handles the batches one after another.
        serial = len(sizes) * max(self.cost.client, self.cost.scheduler)
        self.seconds += self.round_trip + max(serial + each, math.ceil(len(sizes) / CORES) * each)
        yield from (Outcome({}, size, size * REPLICATION, 0.0) for size in sizes)

    def close(self) -> None:
        """Nothing is held."""


def projected(events: float, ledger: Ledger) -> tuple[int, float]:
    """The batches and the seconds of a run of this many events."""
    options = settings.settings(
        engine="fast",
        seed=0,
        confidence=0.95,
        precision=None,
        replications=round(events / REPLICATION),
        max_events=None,
        workers=1,
    )
    experiment = Experiment(cast(Any, SimpleNamespace(settings=options)))
    experiment.name, experiment.design = "projection", cast(Any, SimpleNamespace(cells=10))
    sequential = SequentialRun(experiment, 0, KernelEngine(cast(Any, two_of_three())))
    while not sequential.finished:
        sequential.run_round(ledger, lambda stage, fraction: None)
    return sequential.batches, ledger.seconds


def main() -> None:
    speed = missions(two_of_three(), TWO_OF_THREE.replications(3e7), seed=1).speed
    with loopback_cluster() as client:
        missions(two_of_three(), 4, seed=1, horizon=1e3, scheduler=client)  # the workers load the kernel
        round_trip = min(missions(two_of_three(), 4, seed, 1e3, scheduler=client).seconds for seed in range(5))
        costs = {window: overhead(client, window) for window in (cluster.AHEAD * WORKERS, BATCHES)}
    print(f"{'Dask on loopback, ms a batch':30}", *(f"{name:>9}" for name in Overhead._fields))
    for window, cost in costs.items():
        print(f"{f'up to {window:,} in flight':30}", *(f"{1e3 * part:9.2f}" for part in cost))
    cost, batch = costs[BATCHES], KernelEngine.batch_events / speed
    most = (batch + cost.worker) / max(cost.client, cost.scheduler)
    print(f"A round trip takes {1e3 * round_trip:.0f} ms.")
    print(f"A batch of {KernelEngine.batch_events:,} events takes {1e3 * batch:.0f} ms on one core,", end=" ")
    print(f"so one client and scheduler can feed {most:.0f} cores with such batches.")
    print(
        f"\n{f'Projected for {CORES:,} cores':26} {'batches':>9} {'one core, s':>12} {'cluster, s':>11} {'speed-up':>9}"
    )
    for events in (settings.MAX_EVENTS["fast"], 1e10, 1e11, 1e12):
        batches, seconds = projected(events, Ledger(speed, cost, round_trip))
        alone = events / speed
        print(f"{f'{events:.0e} events':26} {batches:9,} {alone:12,.0f} {seconds:11.1f} {alone / seconds:8.0f}×")
    print(
        f"A projection, not a measurement: the real rounds and batches, for replications of {REPLICATION:,} events.\n"
        "The first row is the default work limit. Connecting, loading the kernel, a real network and the scheduler's\n"
        "extra work for many workers are left out, so expect less."
    )


if __name__ == "__main__":
    main()
