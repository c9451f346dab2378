"""Preventive maintenance of a unit."""

from sim.engines.processes.core.crews import Crews, Job
from sim.engines.processes.core.units import Component, Mode, Unit
from sim.engines.processes.support.ageing import LifeClock
from sim.engines.processes.support.clocks import Dates
from sim.engines.processes.support.events import Priority, Process


def maintain(component: Component, crews: Crews) -> None:
    """Give each of the component's units its maintenance."""
    jobs = [Maintenance(crews, unit, index) for index, unit in enumerate(component.units)]
    pool = jobs[0].pool

    def reconsider() -> None:
        """The number of units in service has changed, so a deferred job may be free to begin."""
        if pool.queue:
            crews.call(pool)

    if jobs[0].plan.defer:
        component.on_count.append(reconsider)


class Maintenance(Job):
    """A unit's preventive work: a job that falls due by age or by calendar, and takes the unit out as it begins."""

    def __init__(self, crews: Crews, unit: Unit, index: int) -> None:
        plant, component, place = unit.plant, unit.component, unit.modes[0].place
        plan, job = component.spec.maintenance, plant.index.job(component.name, "maintenance")
        assert plan and job
        super().__init__(crews, unit.name, job, place, component.source)
        self.unit, self.component, self.plan = unit, component, plan
        self.begun = False  # from a crew's first start on the job until its end
        unit.activities.append(self)
        unit.on_job.append(self.drop)  # a repair takes its place
        if plan.age is None:
            assert plan.every
            first = plan.first_date(index, component.spec.count)
            plant.env.process(self.by_calendar(Dates(plant, Priority.DUE, place, first, plan.every)))
        else:
            runs_on = plant.operating_time(plant.index.lives[component.name][0].runs_in)
            self.age = LifeClock(plant, Priority.DUE, place, runs_on, max(plant.sampler.fixed(plan.age), 1))
            self.overdue = False  # the age has been reached, and nothing has reset it
            unit.on_speed.append(self._set_speed)
            unit.on_repair.append(self._follow_repair)
            unit.on_restore.append(self._reset_age)
            plant.env.process(self.by_age())

    def by_calendar(self, dates: Dates) -> Process:
        """Work falls due on each date."""
        yield dates.start(dates.first)
        while True:
            self._fall_due()
            yield dates.start(dates.every)

    def by_age(self) -> Process:
        """Work falls due when the unit has aged enough; or, if it is out of service then, when it returns."""
        while True:
            yield self.age
            self.overdue = True
            if self.unit.working:
                self._fall_due()

    def be_done(self) -> Process:
        """The life of one job. The unit is in service until a crew begins."""
        if (yield from self.carry_out()):
            self.begun = False
            self.plant.count(self.plant.layout.maintained, self.source)
            self.unit.restore(self.spec.restores)
            self.component.take_back(self.unit)

    def is_ready(self) -> bool:
        """With `defer`, it waits while taking the unit out would stop a component that works."""
        spec = self.component.spec
        return not (self.plan.defer and self.unit.working and spec.count - self.component.out == spec.need)

    def begin(self) -> None:
        """A crew takes the unit out of service. The tests for a hidden failure pass over it from now on."""
        super().begin()
        self.begun = True
        if self.unit.working:
            self.plant.note_cause(self.source, self.unit, planned=True)
            self.component.take_out(self.unit)
            self.component.carry_on()
            self.plant.changed()
        for activity in self.unit.activities:
            if activity.stage == "undiscovered":
                activity.drop()

    def drop(self) -> None:
        """Give the job up. A unit that was only out for it returns to service, with the ages that it had."""
        super().drop()
        begun, self.begun = self.begun, False
        if begun and not self.unit.failed:
            self.component.take_back(self.unit)

    def _fall_due(self) -> None:
        """Raise the job, unless the unit has one or waits to be renewed."""
        has_job = any(isinstance(activity, Job) and activity.is_open for activity in self.unit.activities)
        if not (has_job or self.component.awaits_renewal()):
            self.plant.note(self.name, "maintenance_due")
            self.owner = self.plant.env.process(self.be_done())

    def _set_speed(self, speed: float) -> None:
        """An age that has been reached counts even if the unit ages no further."""
        if not self.overdue:
            self.age.set_speed(speed)
            self.overdue = not speed and self.age.rest == 0
        if self.overdue and self.unit.working and not self.is_open:
            self.age.ring_now()

    def _follow_repair(self, mode: Mode) -> None:
        """Only a repair that makes the whole unit new resets the age."""
        if mode.job and len(self.unit.modes) == mode.job.spec.restores == 1:
            self._reset_age()

    def _reset_age(self) -> None:
        self.overdue = False
        self.age.restore(1)
        self.age.stop()
