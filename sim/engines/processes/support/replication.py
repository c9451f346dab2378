"""One replication: a SimPy environment with time in ticks, the condition, and the tallies."""

from typing import NamedTuple

import simpy

from sim.engines import contract
from sim.engines.contract import Layout
from sim.engines.processes.support.events import ROUND, SETTLE, Call, Signal
from sim.engines.processes.support.sampler import Sampler
from sim.model import CONDITIONS


class Status(NamedTuple):
    """The condition, the source to which the passing time is charged, and whether an outage is planned."""

    condition: str
    source: int | None = None
    planned: bool = False

    @property
    def failed(self) -> bool:
        """Whether it is down, and not for planned work."""
        return self.condition == "down" and not self.planned


class Level:
    """A number that rises and falls, such as the length of a queue, and its integral over time."""

    def __init__(self) -> None:
        self.value = 0
        self._offset: float = 0

    def add(self, step: int, now: float) -> None:
        """Change the number from now on."""
        self.value += step
        self._offset -= step * now

    def take(self, now: float) -> float:
        """The integral since it was last taken."""
        area, self._offset = self._offset + self.value * now, -self.value * now
        return area


class Replication:
    """A subclass supplies the processes, `evaluate`, `is_new` and `is_settled`."""

    def __init__(self, layout: Layout, sampler: Sampler) -> None:
        self.env = simpy.Environment()
        self.layout = layout
        self.sampler = sampler
        self.status = Status("normal")
        self.events = 0
        self.round = 0  # of the clock that fired last
        self.first_cause: int | None = None  # the source of the first system failure
        self.tally: list[float] = [0] * layout.width(contract.Experiment.WINDOWS)
        self.log: list[tuple[str, str]] | None = None
        self.on_clock = Signal()  # one has run out
        self.on_status = Signal()  # it has changed
        self.on_settle = Signal()  # it has been brought up to date, changed or not
        self.on_tally = Signal()  # the tally is about to be taken
        self._tallied_until = self.env.now
        self._settling = False

    def evaluate(self) -> Status:
        """The status now."""
        raise NotImplementedError

    def is_new(self) -> bool:
        """Whether the future from here is a fresh copy of the future from the start."""
        raise NotImplementedError

    def is_settled(self) -> bool:
        """Whether everything that happens once and for all has happened."""
        raise NotImplementedError

    def queue_length(self) -> int:
        """The number of jobs that wait for a crew."""
        return 0

    def after(self, time: float) -> simpy.Event:
        """A timeout of `time` in the model's time unit, for a process of the user's own."""
        return self.env.timeout(self.sampler.ticks.with_fraction(time))  # type: ignore[arg-type]

    @property
    def now(self) -> float:
        """The time in the model's time unit."""
        return self.env.now / self.sampler.ticks.per_unit

    @property
    def condition(self) -> str:
        """Normal, degraded, idle or down."""
        return self.status.condition

    def note(self, unit: str, event: str) -> None:
        """Write to the event log, if one is kept."""
        if self.log is not None:
            self.log.append((unit, event))

    def count(self, columns: slice, number: int = 0, amount: float = 1) -> None:
        """Add to one of a run of the layout's columns."""
        self.tally[columns.start + number] += amount

    def changed(self) -> None:
        """Have the status settled at the end of this round."""
        if not self._settling:
            self._settling = True
            Call(self.env, 0, self.round * ROUND + SETTLE, self.settle)

    def settle(self, _: object = None) -> None:
        """Bring the status up to date."""
        self._settling = False
        if (status := self.evaluate()) != self.status:
            self._tally_time()
            if status.failed and not self.status.failed:
                self.tally[contract.FAILURES] += 1
                if self.first_cause is None:
                    self.first_cause = status.source
            self.status = status
            self.on_status()
        self.on_settle()

    def take_tally(self) -> list[float]:
        """The tally since it was last taken."""
        self.on_tally()
        self._tally_time()
        tally, self.tally = self.tally, [0] * len(self.tally)
        tally[contract.CONDITION] = CONDITIONS.index(self.condition)
        tally[contract.CAUSE] = self.first_cause or 0
        return tally

    def _tally_time(self) -> None:
        now, status = self.env.now, self.status
        elapsed, self._tallied_until = now - self._tallied_until, now
        self.tally[CONDITIONS.index(status.condition)] += elapsed
        if status.source is not None:
            self.count(self.layout.source_time, status.source, elapsed)
            if status.planned:
                self.count(self.layout.planned, 0, elapsed)
