"""Timeouts that can be stopped, set again and paused, and that fire in a fixed order when they tie."""

import math
from collections.abc import Iterable

import simpy

from sim.engines.processes.support.events import CLOCKS, PLACES, ROUND, Call, Priority
from sim.engines.processes.support.replication import Replication


class OperatingTime:
    """The time spent in some conditions. The clocks that run in them share it, so a pause visits none of them."""

    def __init__(self, replication: Replication, runs_in: Iterable[str]) -> None:
        self.replication = replication
        self.runs_in = frozenset(runs_in)
        self.lost: float = 0  # the length of the pauses that have ended
        self.paused_at = None if replication.condition in self.runs_in else replication.env.now
        self.waiting: dict[Clock, None] = {}  # clocks whose alarms are to be set when the pause ends
        replication.on_status.append(self._follow_condition)

    @property
    def now(self) -> float:
        """The operating time so far."""
        return (self.replication.env.now if self.paused_at is None else self.paused_at) - self.lost

    def _follow_condition(self) -> None:
        runs = self.replication.condition in self.runs_in
        if not runs and self.paused_at is None:
            self.paused_at = self.replication.env.now
        elif runs and self.paused_at is not None:
            self.lost += self.replication.env.now - self.paused_at
            self.paused_at = None
            while self.waiting:
                self.waiting.popitem()[0].set_alarm()


class Clock(simpy.Event):
    """A countdown that a process can yield again and again. With `runs_on`, it counts that operating time only."""

    def __init__(
        self, replication: Replication, priority: Priority, place: int, runs_on: OperatingTime | None = None
    ) -> None:
        super().__init__(replication.env)
        self.replication = replication
        self.runs_on = runs_on
        self._time = runs_on or replication.env
        self._priority = CLOCKS + priority * PLACES + place
        self._due: float = math.inf
        self._alarm: Call | None = None
        self._at_once: Call | None = None
        self._round = 0

    @property
    def left(self) -> float:
        """The ticks until it runs out."""
        return self._due - self._time.now

    def start(self, ticks: float) -> "Clock":
        """Set the clock afresh."""
        self._due, self._alarm = self._time.now + ticks, None
        self._ring_in(ticks)
        return self

    def ring_now(self) -> "Clock":
        """Have it fire in the present round, whether or not its time is paused."""
        self._due, self._round = self._time.now, self.replication.round
        self._alarm = Call(self.env, 0, self._round * ROUND + self._priority, self._ring)
        self._at_once = self._alarm
        return self

    def stop(self) -> None:
        """Keep it from running out until it is started again."""
        self._due, self._alarm = math.inf, None

    def set_alarm(self) -> None:
        """Go on after a pause."""
        self._ring_in(max(self.left, 0))

    def _ring_in(self, ticks: float) -> None:
        if self.runs_on and self.runs_on.paused_at is not None:
            self.runs_on.waiting[self] = None
        elif ticks < math.inf:
            self._round = 0 if ticks else self.replication.round + 1
            self._alarm = Call(self.env, ticks, self._round * ROUND + self._priority, self._ring)

    def _ring(self, alarm: Call) -> None:
        if alarm is not self._alarm:  # SimPy cannot withdraw an event, so one that was overtaken is ignored
            return
        if (time := self.runs_on) and (time.lost or time.paused_at is not None) and alarm is not self._at_once:
            now, left = self.env.now, self.left
            if time.paused_at is not None or now + left > now:  # a pause has made the alarm too early
                self._ring_in(left)
                return
        self._due, self._alarm = math.inf, None
        replication = self.replication
        replication.events += 1
        replication.round = self._round
        replication.changed()
        replication.on_clock()
        waiting, self.callbacks = self.callbacks, []
        for resume in waiting:
            resume(alarm)


class Dates(Clock):
    """The dates of a calendar. It is set only for those on which something can happen, so the others cost nothing."""

    def __init__(self, replication: Replication, priority: Priority, place: int, first: float, every: float) -> None:
        super().__init__(replication, priority, place)
        self.first, self.every = replication.sampler.fixed(first), max(replication.sampler.fixed(every), 1)

    def start_from(self, earliest: float) -> Clock:
        """Set it for the first date that is not before `earliest`. One at this instant fires in the present round."""
        date = self.first + max(0, -((self.first - earliest) // self.every)) * self.every
        return self.start(date - self.env.now) if date > self.env.now else self.ring_now()
