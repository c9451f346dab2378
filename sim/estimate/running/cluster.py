"""Runs batches on a Dask cluster.

The engine is the result of one task, on which every batch depends. So it leaves the client once, and Dask copies it to
each worker, makes it again if all the copies are lost, and forgets it when the client goes.
"""

import asyncio
import logging
import pickle
import re
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from itertools import islice, takewhile
from typing import Any

from sim.engines.contract import Engine
from sim.estimate.running import remote
from sim.estimate.running.batches import Batch, Outcome
from sim.model.errors import ModelError, shown

AHEAD = 4  # batches in flight for each thread of the cluster
PATIENCE = 5.0  # seconds to wait for the scheduler, and then for a first worker
RECOVERY = 60.0  # seconds to wait for a new worker when the last one is lost during a run
ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>\d{1,5})", re.ASCII)


class Cluster:
    """`scheduler` is an address, or a client of the user's, which is left open."""

    def __init__(self, engine: Engine, scheduler: Any, announce: Callable[[], None]) -> None:
        self.owned = isinstance(scheduler, str)
        self.client = _connect(scheduler)
        self.address = self.client.scheduler.address
        self.run = uuid.uuid4().hex
        self.errand = _errand(remote.EDITION)
        self.held: list[Any] = []
        self.workers: dict[str, int] = {}  # the threads of each
        self.counted = self.staffed = time.monotonic()  # when workers were last counted, and last seen
        self.patience = PATIENCE
        try:
            with self._explained():
                self._prepare(engine, announce)
        except BaseException:
            self.close()
            raise
        self.patience = RECOVERY

    @property
    def window(self) -> int:
        """The number of batches to keep in flight."""
        return AHEAD * max(1, sum(self.workers.values()))

    def outcomes(self, batches: Iterable[Batch]) -> Generator[Outcome, None, None]:
        """The outcomes in order. Closing the generator cancels those under way."""
        waiting = iter(batches)
        pending: deque[Any] = deque()

        def top_up() -> None:
            # Each message to the scheduler has a cost of its own, so batches go, and come back, several at a time.
            room = self.window - len(pending)
            if room >= self.window // AHEAD and (orders := [pickle.dumps(batch) for batch in islice(waiting, room)]):
                keys = [f"repairsim-batch-{uuid.uuid4().hex}" for _ in orders]
                pending.extend(self.client.map(self.errand, [self.parcel] * len(orders), orders, key=keys))

        try:
            with self._explained():
                top_up()
                while pending:
                    ready = list(takewhile(lambda future: future.status == "finished", pending)) or [pending[0]]
                    found = self._gather(ready, top_up)
                    for _ in ready:
                        pending.popleft().release()
                    top_up()
                    yield from found
        finally:
            self._cancel(list(pending))

    def close(self) -> None:
        """Cancel what the cluster holds for this run, and close the client if it is ours."""
        self._cancel(self.held)
        if self.owned:
            # Closing a client that is trying to reconnect logs a traceback, which would bury our own message.
            log = logging.getLogger("distributed.client")
            disabled, log.disabled = log.disabled, True
            try:
                self.client.close()
            finally:
                log.disabled = disabled

    def _prepare(self, engine: Engine, announce: Callable[[], None]) -> None:
        # Submitted before any worker is seen, as this is what wakes a cluster that grows on demand.
        self.parcel = self.client.submit(bytes, _pack(self.run, engine), key=f"repairsim-engine-{self.run}")
        self.held.append(self.parcel)
        self._gather([self.client.submit(len, self.parcel, key=f"repairsim-probe-{self.run}")], lambda: None)
        self._count_workers()
        for worker in self.workers:
            where = {"workers": [worker], "allow_other_workers": True}  # or its death would leave the task waiting
            key = f"repairsim-prepare-{uuid.uuid4().hex}"
            self.held.append(self.client.submit(self.errand, self.parcel, None, key=key, **where))
        heard = False

        def listen() -> None:
            nonlocal heard
            if not heard and any(run == self.run for _, run in self.client.get_events(remote.COMPILING)):
                heard = True
                announce()

        self._gather(self.held[1:], listen)

    def _gather(self, futures: list[Any], meanwhile: Callable[[], None]) -> list[Any]:
        """Dask's own wait would last for ever on a cluster that has lost its workers."""

        async def fetch() -> list[Any]:
            return await self.client.gather(futures, asynchronous=True)

        self._check_connection()
        fetching = asyncio.run_coroutine_threadsafe(fetch(), self.client.loop.asyncio_loop)
        try:
            while True:
                done = wait([fetching], 0.25).done
                if time.monotonic() - self.counted > 0.5:
                    self._count_workers()
                if done:
                    found = fetching.result()
                    break
                meanwhile()
        finally:
            fetching.cancel()
        for problem in found:
            if isinstance(problem, str):
                raise ModelError(f"scheduler: {problem}")
        return found

    def _count_workers(self) -> None:
        self._check_connection()
        self.workers = self.client.nthreads()
        self.counted = time.monotonic()
        if self.workers:
            self.staffed = self.counted
        elif self.counted - self.staffed > self.patience:
            raise ModelError(
                f"scheduler: the cluster at {self.address} has had no workers for {self.patience:g} s; "
                f"start some with 'dask worker {self.address}', and run again once they have joined"
            )

    def _check_connection(self) -> None:
        if self.client.status != "running":
            raise CancelledError

    def _cancel(self, futures: list[Any]) -> None:
        if futures and self.client.status == "running":
            with suppress(OSError):  # a scheduler that is gone has nothing to cancel
                self.client.cancel(futures)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker as error:
            raise ModelError(
                f"scheduler: several workers at {self.address} died on the same batch; "
                "see their logs, and give them more memory if they ran out"
            ) from error
        except (CancelledError, CommClosedError) as error:
            raise ModelError(
                f"scheduler: the cluster at {self.address} went away or cancelled the run; "
                "check that it is up, and run again"
            ) from error


def _connect(scheduler: Any) -> Any:
    if isinstance(scheduler, str) and not ((form := ADDRESS.fullmatch(scheduler)) and 0 < int(form["port"]) < 65536):
        raise ModelError(f"scheduler: {shown(scheduler)} is not an address; write one such as tcp://127.0.0.1:8786")
    try:
        from distributed import Client
    except ImportError as error:
        raise ModelError(
            "scheduler: a cluster needs Dask, which is not installed; "
            'in your clone of repairsim, run: pip install ".[cluster]"'
        ) from error
    if isinstance(scheduler, str):
        try:
            return Client(scheduler, timeout=PATIENCE, set_as_default=False, name="repairsim")
        except TypeError as error:  # how Dask reports that it has no TLS context
            raise ModelError(
                f"scheduler: cannot connect to {scheduler}; for TLS, name your certificates in Dask's configuration"
            ) from error
        except Exception as error:  # what is raised depends on what, if anything, listens there
            raise ModelError(
                f"scheduler: no Dask scheduler answered at {scheduler}; "
                "check that 'dask scheduler' is running, and give the address that it prints"
            ) from error
    if not isinstance(scheduler, Client):
        raise ModelError(f"scheduler: give an address or a distributed.Client, not {shown(scheduler)}")
    if scheduler.asynchronous or scheduler.status != "running":
        raise ModelError("scheduler: this Dask client is closed or asynchronous; give an open, blocking one")
    return scheduler


def _pack(run: str, engine: Engine) -> bytes:
    import cloudpickle  # unlike pickle, it carries the functions that a script or a notebook defines

    try:
        return cloudpickle.dumps((run, engine))
    except (pickle.PicklingError, TypeError) as error:
        raise ModelError(
            f"scheduler: the model cannot be sent to the workers ({error}); "
            "keep open files, locks and the like out of your process and distributions"
        ) from error


def _errand(edition: str) -> Callable[[bytes, bytes | None], Outcome | str | None]:
    """The task that workers run; text in reply says why one cannot.

    A nested function travels as code, not by name. So it runs on a worker that lacks repairsim, whenever that joins,
    and the scheduler imports nothing of ours.
    """

    def errand(parcel: bytes, order: bytes | None) -> Any:
        from distributed import get_worker

        try:
            from sim.estimate.running.remote import EDITION, serve

            if edition == EDITION:
                return serve(parcel, order)
            found = f"has repairsim {EDITION}"
        except ImportError as error:
            found = f"cannot import what the run needs ({error})"
        return (
            f"the worker at {get_worker().address} {found}; install this same repairsim, {edition}, "
            "and any modules of your own that the model uses on every worker, and restart them"
        )

    return errand
