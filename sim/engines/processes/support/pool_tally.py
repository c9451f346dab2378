"""The tallies of a pool of crews: its jobs, their costs, and the time that they wait and are worked on."""

import math

from sim.engines import contract
from sim.engines.processes.support.replication import Level, Replication
from sim.model.analysis.index import JOB_KINDS, Job


class PoolTally:
    """`busy` and `queued` count the jobs that are being worked on, and those that wait for a crew."""

    def __init__(self, replication: Replication, number: int, size: float) -> None:
        self.replication = replication
        self.number = number
        self.size = size
        self.busy, self.queued = Level(), Level()
        self._last_end: float = -1
        replication.on_tally.append(self._take)

    def submitted(self) -> None:
        """A job joins the queue for the first time."""
        self.replication.count(self.replication.layout.pool_jobs, self.number)
        self.replication.tally[contract.JOBS] += 1

    def begun(self, *, alone: bool) -> None:
        """Work begins on a job. If it is `alone`, and none has just ended, the crews have come for a new visit."""
        replication = self.replication
        if alone and self._last_end != replication.env.now:
            replication.count(replication.layout.visits)
        self.busy.add(1, replication.env.now)

    def ended(self) -> None:
        """Work on a job ends, finished or not."""
        self._last_end = self.replication.env.now
        self.busy.add(-1, self._last_end)

    def finished(self, job: Job) -> None:
        """Pay for a job."""
        replication, kind = self.replication, JOB_KINDS.index(job.kind)
        replication.tally[contract.COST] += job.cost
        replication.count(replication.layout.job_cost, kind, job.cost)
        replication.count(replication.layout.finished, kind)

    def _take(self) -> None:
        replication, now = self.replication, self.replication.env.now
        busy, queued = self.busy.take(now), self.queued.take(now)
        replication.count(replication.layout.pool_busy, self.number, busy)
        replication.count(replication.layout.pool_queued, self.number, queued)
        replication.tally[contract.BUSY] += busy if self.size < math.inf else 0
        replication.tally[contract.QUEUED] += queued
