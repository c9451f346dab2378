"""What happens on a Dask worker."""

import hashlib
import pickle
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import Engine
from sim.estimate.running.batches import Outcome, perform
from sim.version import __version__

COMPILING = "repairsim-compiling"  # the topic in the scheduler's log of events


def _edition() -> str:
    """The version and a digest of the code that simulates, since two clones can differ under one version number."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    sources = [path for part in ("model", "engines", "estimate") for path in (package / part).rglob("*.py")]
    for path in sorted(sources, key=Path.as_posix):
        digest.update(path.read_text(encoding="utf-8").encode())
    return f"{__version__} (code {digest.hexdigest()[:8]})"


EDITION = _edition()


def serve(parcel: bytes, order: bytes | None) -> Outcome | None:
    """Run the pickled batch on the parcel's engine. With no batch, only get the engine ready."""
    from distributed import Reschedule, get_worker

    worker, (run, engine) = get_worker(), _unpack(parcel)
    if order is None:
        engine.prepare(lambda: worker.log_event(COMPILING, run))
        return None
    stop, done = np.zeros(1, np.int64), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]
    threading.Thread(target=_watch, args=(task, stop, done), daemon=True).start()
    try:
        outcome = perform(engine, pickle.loads(order), stop)
    finally:
        done.set()
    if stop[0]:
        raise Reschedule  # Dask may want a cancelled task after all, and must not get a part of one
    return outcome


@lru_cache(maxsize=2)
def _unpack(parcel: bytes) -> tuple[str, Engine]:
    return pickle.loads(parcel)


def _watch(task: Any, stop: NDArray[np.int64], done: threading.Event) -> None:
    """Dask lets a cancelled task run on. This ends it, even if the cause is that the client has died."""
    while not done.wait(0.1):
        if task.state == "cancelled":
            stop[0] = 1
