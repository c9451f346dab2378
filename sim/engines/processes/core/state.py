"""What a system's processes share. They keep its counts up to date, and the condition follows from those."""

import itertools
from collections.abc import Iterable

from sim import model
from sim.engines.contract import Layout
from sim.engines.processes.support.ageing import LifeClock
from sim.engines.processes.support.causes import Cause, Causes
from sim.engines.processes.support.clocks import OperatingTime
from sim.engines.processes.support.events import Priority, Signal
from sim.engines.processes.support.replication import Replication, Status
from sim.engines.processes.support.sampler import Sampler
from sim.engines.processes.support.structure import Structure
from sim.model.analysis.index import model_index
from sim.model.distributions import Distribution
from sim.model.schema.lines import DELIVERY


class SystemState(Replication):
    """A system is down while its structure fails or a shock holds it, and then until it has started up."""

    def __init__(self, system: model.System, layout: Layout, sampler: Sampler) -> None:
        super().__init__(layout, sampler)
        self.system = system
        self.index = model_index(system)
        self.structure = Structure(system.lines[DELIVERY].with_tanks)
        self.holding: dict[str, bool] = {}  # the shocks that keep the system down, and whether each is planned
        self.needs_startup = False  # from a stop until the end of the start-up that follows it
        self.out = 0  # units out of service
        self.degrading = 0  # those of them that degrade the system
        self.idle = False
        self.places = itertools.count()  # ties go by the order of the file
        self.causes = Causes(self.structure, self.holding)
        self.on_event = Signal()  # with its source: a failure, a shock, or maintenance that begins, or a job that ends
        self.on_cause = Signal()  # with the unit or shock that an outage is due to from now on
        self.on_stage = Signal()  # with a job or a test that has come a step further
        self._wearing: list[LifeClock] = []  # the clocks that remember their age
        self._operating_times: dict[tuple[str, ...], OperatingTime] = {}

    @property
    def is_up(self) -> bool:
        """Whether nothing but a start-up holds the system down, even in the midst of an instant."""
        return self.structure.works and not self.holding

    def evaluate(self) -> Status:
        """The first condition that applies; and for `down`, its cause."""
        if self.is_up and not self.needs_startup:
            return Status("idle" if self.idle else "degraded" if self.degrading else "normal")
        if (cause := self.causes.new_cause(self.status)) is None:
            return self.status
        self.on_cause(cause.subject)
        return Status("down", cause.source, cause.planned)

    def note_cause(self, source: int, subject: object, *, planned: bool = False) -> None:
        """Name the event that is about to happen, in case it takes the system down."""
        self.causes.note(Cause(source, subject, planned), up=self.is_up)
        self.on_event(source)

    def life_clock(self, time: Distribution, runs_in: Iterable[str], priority: Priority, place: int) -> LifeClock:
        """A clock for lives of length `time`, which pauses outside the conditions `runs_in`."""
        clock = LifeClock(self, priority, place, self.operating_time(runs_in), time)
        if time.exponential_rate is None:
            self._wearing.append(clock)
        return clock

    def operating_time(self, runs_in: Iterable[str]) -> OperatingTime:
        """The time spent in these conditions."""
        if (runs_in := tuple(runs_in)) not in self._operating_times:
            self._operating_times[runs_in] = OperatingTime(self, runs_in)
        return self._operating_times[runs_in]

    def is_new(self) -> bool:
        """Whether all is in service, and nothing that wears has any age. Under a maintenance plan it never is."""
        if self.condition != "normal" or self.out or self.index.has_plan:
            return False
        return all(clock.born == self.env.now for clock in self._wearing)
