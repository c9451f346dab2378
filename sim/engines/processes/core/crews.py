"""Jobs, and the repair channels that work on them."""

import bisect
import itertools
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple, Protocol

import simpy

from sim import model
from sim.engines.processes.core.state import SystemState
from sim.engines.processes.support.clocks import Clock
from sim.engines.processes.support.events import CHOOSE, NEXT, Call, Priority, Process, Signal
from sim.engines.processes.support.pool_tally import PoolTally
from sim.model.analysis import index


class Job:
    """The work on one unit, overhaul or shock. `owner` is the process that waits for it, while the job is open."""

    def __init__(self, crews: "Crews", name: str, spec: index.Job, place: int, source: int) -> None:
        self.plant = crews.plant
        self.pool = crews.pools[spec.pool]
        self.name, self.spec, self.place, self.source = name, spec, place, source
        self.kind = "repair" if spec.kind in index.REPAIRS else "maintenance"
        self.delay = Clock(self.plant, Priority.WAIT, place)
        self.repair = Clock(self.plant, Priority.REPAIR, place)
        self.owner: simpy.Process | None = None
        self.rank = Rank(0, 0)
        self.work: float = 0  # still to do
        self.stage = "crew"
        self.preparations: list[Callable[[Job], Process]] = []  # what it needs before it can queue, such as a part
        self.on_drop = Signal()
        crews.on_new_job(self)

    @property
    def is_open(self) -> bool:
        """Whether it has been raised, and neither finished nor dropped."""
        return self.owner is not None

    def carry_out(self) -> Process:
        """Wait, queue, and be worked on. Return whether the job was finished rather than dropped."""
        plant = self.plant
        try:
            if self.spec.wait is not None:
                self.enter("wait")
                yield self.delay.start(plant.sampler.draw(self.spec.wait))
                plant.note(self.name, "wait_end")
            for prepare in self.preparations:
                yield from prepare(self)
            self.work = plant.sampler.draw(self.spec.work)
            self.finished = plant.env.event()
            self.pool.submit(self)
            yield self.finished
        except simpy.Interrupt:
            self.delay.stop()
            self.pool.withdraw(self)
            self.on_drop(self)
            return False
        self.owner = None
        return True

    def drop(self) -> None:
        """Give the job up, however far it has come."""
        if self.owner:
            self.plant.note(self.name, "job_dropped")
            self.owner.interrupt()
            self.owner = None
            self.plant.on_stage(self)

    def is_ready(self) -> bool:
        """Whether a crew may begin it now."""
        return True

    def begin(self) -> None:
        """A crew takes the job in hand."""
        self.enter(self.kind)

    def enter(self, stage: str) -> None:
        """Record how far the job has come."""
        self.stage = stage
        self.plant.on_stage(self)


class Pool:
    """Repair channels that share one queue. A channel is a crew, and its process starts when it is first needed."""

    def __init__(self, crews: "Crews", number: int, spec: model.Crew) -> None:
        self.crews = crews
        self.plant = crews.plant
        self.number = number
        self.size = spec.size
        self.policy = str(spec.policy)
        self.queue: list[Job] = []  # in order of rank
        self.under_way: dict[Job, simpy.Process] = {}  # each with its channel
        self.free: list[simpy.Event] = []  # a request for a job from each free channel
        self.tally = PoolTally(self.plant, number, spec.size)
        self.on_the_way = False  # whether its crews have been called out, and have yet to come
        self.on_submit, self.on_leave = Signal(), Signal()  # a job is about to join the pool; one has left it
        self._tickets = itertools.count()

    def channel(self) -> Process:
        """The life of a repair channel."""
        plant = self.plant
        while True:
            self.free.append(request := plant.env.event())
            if self.queue:
                self.crews.call(self)
            job = yield request
            plant.note(job.name, job.kind + "_start")
            self._begin(job)
            try:
                yield job.repair.start(job.work)
            except simpy.Interrupt as interrupt:
                if interrupt.cause == "called away":  # otherwise the job was dropped
                    plant.note(job.name, "interruption")
                    self._break_off(job)
                    self._enqueue(job)
            else:
                plant.note(job.name, job.kind + "_end")
                self._end(job)
                self._finish(job)

    def submit(self, job: Job) -> None:
        """Queue by urgency and then by arrival. A job keeps its rank through interruptions."""
        job.rank = Rank(0 if self.policy == "fcfs" else job.spec.priority, next(self._tickets))
        self.tally.submitted()
        self.on_submit()
        self._enqueue(job)

    def choose(self) -> bool:
        """Take one step towards starting the first job in the queue. Return whether there was one to take."""
        job = next((job for job in self.queue if job.is_ready()), None)
        if job is None or self.on_the_way:
            return False
        if self.free:
            self._dequeue(job)
            self.free.pop().succeed(job)
        elif len(self.under_way) < self.size:
            self.plant.env.process(self.channel())
        else:
            return self._preempt_for(job)  # Every crew is busy. Unless one is called away, the job waits.
        return True

    def withdraw(self, job: Job) -> None:
        """Take a dropped job from its channel, or out of the queue."""
        if job in self.under_way:
            self.under_way[job].interrupt("dropped")
            self._break_off(job)
        elif job in self.queue:
            self._dequeue(job)
            self._lose_work(job)
            self.on_leave()

    def _preempt_for(self, job: Job) -> bool:
        if not (self.policy.startswith("preempt") and self.under_way):
            return False
        least_urgent = max(self.under_way, key=attrgetter("rank"))
        if least_urgent.spec.priority <= job.spec.priority:
            return False
        self.under_way[least_urgent].interrupt("called away")
        return True

    def _enqueue(self, job: Job) -> None:
        bisect.insort(self.queue, job, key=attrgetter("rank"))
        self.tally.queued.add(1, self.plant.env.now)
        self.crews.call(self)
        job.enter("crew")

    def _dequeue(self, job: Job) -> None:
        self.queue.remove(job)
        self.tally.queued.add(-1, self.plant.env.now)

    def _begin(self, job: Job) -> None:
        self.tally.begun(alone=not self.under_way)
        self.under_way[job] = self.plant.env.active_process  # type: ignore[assignment]
        job.begin()

    def _end(self, job: Job) -> None:
        del self.under_way[job]
        self.tally.ended()
        self.on_leave()

    def _finish(self, job: Job) -> None:
        self.tally.finished(job.spec)
        self.plant.on_event(job.source)
        if job.kind == "repair":
            job.finished.callbacks += self.crews.after_repair
        job.finished.succeed()

    def _break_off(self, job: Job) -> None:
        job.work = job.repair.left
        job.repair.stop()
        self._end(job)
        self._lose_work(job)

    def _lose_work(self, job: Job) -> None:
        if self.policy != "preempt_resume":
            job.work = self.plant.sampler.draw(job.spec.work)


class Crews:
    """Every pool. They choose jobs only once all else at an instant has happened, in the order of the file."""

    def __init__(self, plant: SystemState) -> None:
        self.plant = plant
        self.pools: dict[str, Pool] = {}
        self.after_repair: list[Callable[[simpy.Event], None]] = []  # called once the repair's owner has gone on
        self.on_new_job = Signal()
        self._called: dict[int, Pool] = {}

    def job(self, name: str, spec: index.Job | None, place: int, source: int) -> Job | None:
        """The job that the log calls `name`, if there is one that a crew could finish."""
        return spec and Job(self, name, spec, place, source)

    def call(self, pool: Pool) -> None:
        """Have the pool look at its queue later in this instant."""
        if not self._called:
            Call(self.plant.env, 0, CHOOSE, self._choose)
        self._called[pool.number] = pool

    def _choose(self, _: object) -> None:
        """Take one step, and come back for the next when the processes concerned have reacted to it."""
        pool = self._called[min(self._called)]
        if not pool.choose():
            del self._called[pool.number]
        if self._called:
            Call(self.plant.env, 0, NEXT, self._choose)


class Rank(NamedTuple):
    """A job's place in the queue."""

    priority: int
    ticket: int


class Activity(Protocol):
    """A job, or a search for a hidden failure: something that a unit out of service may be waiting for."""

    stage: str  # one of `contract.STAGES`

    @property
    def is_open(self) -> bool:
        """Whether it is under way."""

    def drop(self) -> None:
        """Give it up, if it is open."""
