"""A SimPy environment with pausable clocks, a fixed order for ties, and tallies."""

import math
from collections.abc import Callable, Generator, Iterable
from enum import IntEnum
from typing import Any

import numpy as np
import simpy

from sim.engines import contract
from sim.engines.contract import Layout
from sim.model import CONDITIONS
from sim.model.distributions import Distribution

Process = Generator[simpy.Event, Any, None]


class Turn(IntEnum):
    """The order of what happens at one instant.

    The clocks that have run out fire as one round, and then the condition is settled. Clocks of zero length, started in
    that round, make another. Crews choose their jobs when no round is left.
    """

    REPAIR = 0
    WAIT = 1
    DUTY = 2
    FAILURE = 3
    SHOCK = 4
    SETTLE = 5


PLACES = 2**32  # within a turn, by place in the file
ROUND = 8 * PLACES

# SimPy priorities. Its own events have 0 and 1, so processes react to one thing before the next happens.
NEXT = 2
FIRST_CLOCK = 3
CHOOSE = 2**128


class Dice:
    """Random times in ticks. They are drawn in blocks, since NumPy is slow at drawing one."""

    def __init__(self, rng: np.random.Generator, ticks_per_unit: float) -> None:
        self.rng = rng
        self.ticks_per_unit = ticks_per_unit
        self._blocks: dict[int, tuple[Distribution, list[float]]] = {}

    def ticks(self, time: float) -> float:
        """Python's integers are exact at any size, so the shortest repair still counts after the longest life."""
        ticks = time * self.ticks_per_unit
        return round(ticks) if ticks < math.inf else math.inf

    def draw(self, time: Distribution) -> float:
        _, block = self._blocks.setdefault(id(time), (time, []))
        if not block:
            block += time.sample(self.rng, 256).tolist()
        return self.ticks(block.pop())

    def happens(self, chance: float) -> bool:
        return chance >= 1 or self.rng.random() < chance


class World:
    """One replication. A subclass supplies the processes, `evaluate`, `is_new` and `is_settled`."""

    def __init__(self, layout: Layout, dice: Dice) -> None:
        self.env = simpy.Environment()
        self.layout = layout
        self.dice = dice
        self.condition = "normal"
        self.source: int | None = None  # whom the passing time is charged to
        self.events = 0
        self.first_cause: int | None = None  # the source of the first down spell
        self.own_process = False  # whether the user has attached one
        self.tally: list[float] = [0] * layout.source_count.stop
        self.log: list[tuple[str, str]] | None = None
        self.pausable: list[Clock] = []
        self._round = 0
        self._tallied_until = self.env.now
        self._booked: set[int] = set()

    def evaluate(self) -> tuple[str, int | None]:
        """The condition now, and the source to charge."""
        raise NotImplementedError

    def is_new(self) -> bool:
        """Whether the future from here is a fresh copy of the future from the start."""
        raise NotImplementedError

    def is_settled(self) -> bool:
        """Whether everything that happens once and for all has happened."""
        raise NotImplementedError

    def queue_length(self) -> int:
        return 0

    def after(self, time: float) -> simpy.Event:
        """A timeout of `time` in the model's time unit, for a process of the user's own."""
        return self.env.timeout(self.dice.ticks(time))

    @property
    def now(self) -> float:
        """The time in the model's time unit."""
        return self.env.now / self.dice.ticks_per_unit

    def note(self, unit: str, event: str) -> None:
        if self.log is not None:
            self.log.append((unit, event))

    def priority(self, delay: float, turn: Turn, place: int) -> int:
        return (self._round + 1 if delay == 0 else 0) * ROUND + FIRST_CLOCK + turn * PLACES + place

    def schedule(self, delay: float, priority: int, action: Callable[[simpy.Event], None]) -> simpy.Event:
        """Like a timeout, with a priority among the events of its instant."""
        event = simpy.Event(self.env)
        event._ok, event._value = True, None  # what SimPy's own Timeout does
        event.callbacks.append(action)
        self.env.schedule(event, priority, delay)  # type: ignore[arg-type]
        return event

    def once(self, priority: int, action: Callable[[], None]) -> None:
        """Have `action` run later in this instant, unless it is booked already."""

        def run(_: simpy.Event) -> None:
            self._booked.remove(priority)
            action()

        if priority not in self._booked:
            self._booked.add(priority)
            self.schedule(0, priority, run)

    def fired(self, priority: int) -> None:
        self.events += 1
        self._round = priority // ROUND
        self.changed()

    def changed(self) -> None:
        self.once(self._round * ROUND + FIRST_CLOCK + Turn.SETTLE * PLACES, self.settle)

    def settle(self) -> None:
        self.update_tally()
        before = self.condition
        self.condition, self.source = self.evaluate()
        if self.condition == before:
            return
        if self.condition == "down":
            self.tally[contract.FAILURES] += 1
            if self.first_cause is None:
                self.first_cause = self.source
        for clock in self.pausable:
            clock.follow_condition()

    def update_tally(self) -> None:
        elapsed, self._tallied_until = self.env.now - self._tallied_until, self.env.now
        self.tally[CONDITIONS.index(self.condition)] += elapsed
        if self.source is not None:
            self.tally[self.layout.source_time.start + self.source] += elapsed

    def take_tally(self) -> list[float]:
        """The tally since it was last taken."""
        self.update_tally()
        tally, self.tally = self.tally, [0] * len(self.tally)
        tally[contract.CONDITION] = CONDITIONS.index(self.condition)
        tally[contract.CAUSE] = self.first_cause or 0
        return tally

    def count(self, source: int) -> None:
        self.tally[self.layout.source_count.start + source] += 1


class Clock:
    """A countdown that a process waits on. With `runs_in`, it pauses in the other conditions."""

    def __init__(self, world: World, turn: Turn, place: int, runs_in: Iterable[str] | None = None) -> None:
        self.world = world
        self.turn = turn
        self.place = place
        self.runs_in: tuple[str, ...] = CONDITIONS if runs_in is None else tuple(runs_in)
        self.ends = world.env.event()
        self._left: float = math.inf  # at the time `_since`
        self._since = world.env.now
        self._running = False
        self._alarm: simpy.Event | None = None
        self._priority = 0
        if runs_in is not None:
            world.pausable.append(self)

    @property
    def left(self) -> float:
        return self._left - (self.world.env.now - self._since) if self._running else self._left

    def start(self, ticks: float) -> simpy.Event:
        """Set the clock afresh, and return the event of its running out."""
        self._left, self._running, self._alarm = ticks, False, None
        self.follow_condition()
        return self.ends

    def stop(self) -> None:
        self._left, self._running, self._alarm = math.inf, False, None

    def follow_condition(self) -> None:
        """Pause or resume. The alarm stays set through a pause, and is set again if it rings too early."""
        if self._running != (self.world.condition in self.runs_in):
            self._left, self._since, self._running = self.left, self.world.env.now, not self._running
            if self._alarm is None:
                self._set_alarm()

    def _set_alarm(self) -> None:
        if self._running and (left := self.left) < math.inf:
            self._priority = self.world.priority(left, self.turn, self.place)
            self._alarm = self.world.schedule(left, self._priority, self._ring)

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm is not self._alarm:  # SimPy cannot withdraw an event, so one that was overtaken is ignored
            return
        self._alarm = None
        if not self._running or self.left > 0:
            self._set_alarm()
            return
        self.stop()
        self.world.fired(self._priority)
        ended, self.ends = self.ends, self.world.env.event()
        ended.succeed()
