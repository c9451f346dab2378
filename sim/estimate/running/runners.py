"""Choosing where an engine's batches run."""

from typing import Any

from sim.engines.contract import Engine
from sim.estimate.running.batches import InPlace, Runner, Threads
from sim.estimate.running.stopping import Progress


def open_runner(engine: Engine, workers: int, scheduler: Any, report: Progress) -> Runner:
    """The cluster if there is a `scheduler`, or else this process, with the engine made ready. The caller closes it."""
    if scheduler is not None:
        from sim.estimate.running.cluster import Cluster

        return Cluster(engine, scheduler, lambda: report("compiling", None))
    engine.prepare(lambda: report("compiling", None))
    return Threads(engine, workers) if engine.threads else InPlace(engine)
