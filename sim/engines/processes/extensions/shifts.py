"""Pools of crews that keep working hours."""

import bisect
import math

from sim import model
from sim.engines.contract import COST
from sim.engines.processes.core.crews import Crews, Job, Pool
from sim.engines.processes.support.clocks import Clock
from sim.engines.processes.support.events import Priority, Process
from sim.engines.processes.support.replication import Level
from sim.engines.processes.support.sampler import Sampler
from sim.model.schema.hours import Hours


class ShiftPool(Pool):
    """A pool that begins jobs only on duty. Its shifts are events only where jobs would pause, resume or begin."""

    def __init__(self, crews: Crews, number: int, spec: model.Crew) -> None:
        super().__init__(crews, number, spec)
        assert spec.hours
        self.calendar = ShiftCalendar(spec.hours, self.plant.sampler)
        self.works_overtime = spec.overtime
        self.overtime = Level()  # jobs being worked on, integrated over the time off duty
        self.paused: set[Job] = set()
        self.change_of_shift = Clock(self.plant, Priority.HOURS, number)
        self.plant.env.process(self.keep_hours())

    def keep_hours(self) -> Process:
        """The life of a shift. At its end the jobs in hand pause, unless there is overtime; at its start they go on."""
        while True:
            yield self.change_of_shift
            on_duty = self.calendar.is_on(self.plant.env.now)
            for job in () if self.works_overtime else sorted(self.under_way, key=lambda job: job.place):
                if on_duty:
                    self._resume(job)
                else:
                    self._pause(job)
            if self.queue:
                self.crews.call(self)
            self._follow_jobs()

    def choose(self) -> bool:
        """Off duty, it neither begins a job nor interrupts one."""
        if self.calendar.is_on(self.plant.env.now):
            return super().choose()
        has_crew = len(self.under_way) < self.size or (self.size and self.policy.startswith("preempt"))
        if self.queue and has_crew and not self.on_the_way:
            self._await_change()
        return False

    def withdraw(self, job: Job) -> None:
        """Take a dropped job from its channel, or out of the queue."""
        was_queued = job in self.queue
        super().withdraw(job)
        if was_queued and self.queue:
            self.crews.call(self)
        self._follow_jobs()

    def time_on_duty(self, since: float) -> float:
        """The crews' time on duty and in overtime, since the time at which this was last asked for."""
        elapsed = self.calendar.time_on(self.plant.env.now) - self.calendar.time_on(since)
        return self.size * elapsed + self.overtime.take(self._time_off())

    def _pause(self, job: Job) -> None:
        self.plant.note(job.name, "pause")
        self.paused.add(job)
        job.work = job.repair.left
        job.repair.stop()
        job.enter("crew")
        self.tally.busy.add(-1, self.plant.env.now)

    def _resume(self, job: Job) -> None:
        self.plant.note(job.name, "resume")
        self.paused.remove(job)
        job.repair.start(job.work)
        job.enter(job.kind)
        self.tally.busy.add(1, self.plant.env.now)

    def _begin(self, job: Job) -> None:
        super()._begin(job)
        self.overtime.add(self.works_overtime, self._time_off())
        self._follow_jobs()

    def _end(self, job: Job) -> None:
        if job in self.paused:  # and has been dropped
            self.paused.remove(job)
            self.tally.busy.add(1, self.plant.env.now)
        super()._end(job)
        self.overtime.add(-self.works_overtime, self._time_off())
        self._follow_jobs()

    def _follow_jobs(self) -> None:
        if self.under_way and not self.works_overtime:
            self._await_change()
        elif not (self.queue or self.works_overtime):
            self.change_of_shift.stop()

    def _await_change(self) -> None:
        if self.change_of_shift.left == math.inf:
            self.change_of_shift.start(self.calendar.until_switch(self.plant.env.now))

    def _time_off(self) -> float:
        return self.plant.env.now - self.calendar.time_on(self.plant.env.now)


def pay_for_duty(crews: Crews) -> None:
    """Tally the time on duty of every pool of limited size, and pay those that keep hours for it."""
    plant, since = crews.plant, crews.plant.env.now

    def tally() -> None:
        nonlocal since
        for name, pool in crews.pools.items():
            if isinstance(pool, ShiftPool) and pool.size < math.inf:
                on_duty = pool.time_on_duty(since)
                plant.tally[COST] += plant.system.crew_cost(name) * on_duty / plant.sampler.ticks.per_unit
            else:
                on_duty = pool.size * (plant.env.now - since) if pool.size < math.inf else 0
            plant.count(plant.layout.pool_on_duty, pool.number, on_duty)
            plant.count(plant.layout.on_duty, 0, on_duty)
        since = plant.env.now

    plant.on_tally.append(tally)


class ShiftCalendar:
    """Working hours in ticks. A span holds its start, and not its end."""

    def __init__(self, hours: Hours, sampler: Sampler) -> None:
        self.every = max(sampler.fixed(hours.every), 1)
        self.spans = [(sampler.fixed(start), sampler.fixed(end)) for start, end in hours.on_duty]
        switches: set[float] = set()
        for start, end in self.spans:  # where one span ends as another begins, as at midnight, nothing switches
            switches ^= {start % self.every}
            switches ^= {end % self.every}
        self.switches = sorted(switches)

    def is_on(self, time: float) -> bool:
        """Whether the pool is on duty at this time."""
        return any(start <= time % self.every < end for start, end in self.spans)

    def time_on(self, time: float) -> float:
        """The time on duty from 0 until this time."""
        periods, phase = divmod(time, self.every)
        return sum(periods * (end - start) + min(max(phase, start), end) - start for start, end in self.spans)

    def until_switch(self, time: float) -> float:
        """How long after this time the pool next comes on duty or goes off it."""
        if not self.switches:
            return math.inf
        periods, index = divmod(bisect.bisect_right(self.switches, time % self.every), len(self.switches))
        return periods * self.every + self.switches[index] - time % self.every
