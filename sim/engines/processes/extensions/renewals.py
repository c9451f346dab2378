"""Overhauls, and repairs that renew other components."""

from collections.abc import Sequence

from sim.engines.processes.core.crews import Crews, Job
from sim.engines.processes.core.state import SystemState
from sim.engines.processes.core.units import Component, Unit
from sim.engines.processes.support.events import Process, Signal


class RenewedComponent(Component):
    """A component that has an overhaul, renews others, or is renewed by another's repair or a shock's."""

    def __init__(self, plant: SystemState, crews: Crews, name: str, source: int) -> None:
        super().__init__(plant, crews, name, source)
        self.overhaul = crews.job(name, plant.index.job(name, "overhaul"), next(plant.places), source)
        self.stopped = False  # whether it has failed, and that has been acted on
        self.holders = 0  # failed components, and shocks, whose repair will renew this one
        self.on_hold, self.on_release = Signal(), Signal()  # it has failed; it has been restored

    def report(self, failed: Sequence[Unit]) -> None:
        """Once too many units have failed, an overhaul takes the place of their own jobs."""
        stops, self.stopped = self.has_failed and not self.stopped, self.has_failed
        if stops and self.spec.overhaul:
            self.drop_jobs()
            if self.overhaul and not self.holders:
                self.overhaul.owner = self.plant.env.process(self.be_overhauled(self.overhaul))
        elif not self.awaits_renewal():
            super().report(failed)
        if stops:
            self.on_hold()

    def be_overhauled(self, job: Job) -> Process:
        """The life of an overhaul."""
        if (yield from job.carry_out()):
            self.renew()

    def hold(self) -> None:
        """Another's repair will renew this component, which has no jobs until then."""
        self.holders += 1
        self.drop_jobs()

    def release(self) -> None:
        """That repair has ended."""
        self.holders -= 1
        self.renew()

    def awaits_renewal(self) -> bool:
        """Whether an overhaul or another's repair is to renew it."""
        return self.holders > 0 or (self.has_failed and self.spec.overhaul is not None)

    def take_back(self, unit: Unit) -> None:
        """The unit's return may restore the component."""
        super().take_back(unit)
        self._release_others()

    def renew(self) -> None:
        """A renewal restores the component."""
        super().renew()
        self._release_others()

    def drop_jobs(self) -> None:
        """The overhaul too."""
        super().drop_jobs()
        if self.overhaul:
            self.overhaul.drop()

    def _release_others(self) -> None:
        if self.stopped and not self.has_failed:
            self.stopped = False
            self.on_release()
