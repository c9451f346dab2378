"""Runs batches, side by side where that helps, and hands their sums back in order.

A batch's random numbers depend only on the seed and its place in its experiment, so the number of workers never
changes a result.
"""

import sys
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Engine
from sim.estimate.experiments.experiment import BatchDesign


class Batch(NamedTuple):
    """An order for replications that run together on one stream of random numbers."""

    design: BatchDesign
    replications: int
    max_events: int
    seed: int
    place: tuple[int, int]  # the experiment, and the batch's number in it


class Outcome(NamedTuple):
    """A batch's sums and work. `unfinished` is the length of a replication that was cut short."""

    sums: dict[str, Any]
    replications: int
    events: int
    unfinished: float


def perform(engine: Engine, batch: Batch, stop: NDArray[np.int64]) -> Outcome:
    """Run one batch. Setting `stop[0]` from another thread ends it early."""
    planning, running = np.random.SeedSequence(batch.seed, spawn_key=batch.place).spawn(2)
    plan = batch.design.plan(batch.replications, batch.max_events, np.random.default_rng(planning))
    tallies = engine.run(plan, running, stop)
    return Outcome(batch.design.summarise(tallies), len(tallies.rows), tallies.events, tallies.unfinished)


class Runner(Protocol):
    """Somewhere to run batches: in place, on threads, or on a cluster."""

    def outcomes(self, batches: Iterable[Batch]) -> Generator[Outcome, None, None]:
        """In the order of the batches. Closing the generator abandons those that are under way."""

    def close(self) -> None:
        """Release the threads or the connection."""


class InPlace:
    """For SimPy, which holds the interpreter's lock and so gains nothing from threads."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def outcomes(self, batches: Iterable[Batch]) -> Generator[Outcome, None, None]:
        """Each batch's outcome, computed when it is asked for."""
        for batch in batches:
            yield perform(self.engine, batch, np.zeros(1, np.int64))

    def close(self) -> None:
        """Nothing is held."""


class Threads:
    """Even one worker gets a thread of its own, which leaves the main thread free to hear Ctrl-C."""

    def __init__(self, engine: Engine, workers: int) -> None:
        self.engine = engine
        self.ahead = 4 * workers
        self.pool = ThreadPoolExecutor(workers, thread_name_prefix="repairsim")

    def outcomes(self, batches: Iterable[Batch]) -> Generator[Outcome, None, None]:
        """The outcomes in order, with the threads a few batches ahead."""
        stop = np.zeros(1, np.int64)
        pending: deque[Future[Outcome]] = deque()
        try:
            for batch in batches:
                pending.append(self.pool.submit(perform, self.engine, batch, stop))
                if len(pending) >= self.ahead:
                    yield _result(pending.popleft())
            while pending:
                yield _result(pending.popleft())
        finally:
            stop[0] = 1
            for future in pending:
                future.cancel()

    def close(self) -> None:
        """Wait for the threads to end."""
        self.pool.shutdown()


def _result(future: Future[Outcome]) -> Outcome:
    while sys.platform == "win32" and not wait([future], 0.1).done:
        pass  # an endless wait there is deaf to Ctrl-C
    return future.result()
