"""Preventive maintenance of a unit, and the tests that find its hidden failures."""

from sim import model
from sim.engines.processes.ageing import LifeClock
from sim.engines.processes.clocks import Dates
from sim.engines.processes.crews import Crews, Job
from sim.engines.processes.units import Mode, Unit
from sim.engines.processes.world import Process, Turn
from sim.model.inventory import inventory


class Maintenance(Job):
    """A unit's preventive work: a job that falls due by age or by calendar, and takes the unit out as it begins."""

    def __init__(self, crews: Crews, unit: Unit, index: int) -> None:
        plant, component, place = unit.plant, unit.component, unit.modes[0].place
        parts = inventory(plant.system)
        plan, job = component.spec.maintenance, parts.job(component.name, "maintenance")
        assert plan and job
        super().__init__(crews, unit.name, job, place, component.source)
        self.unit, self.component, self.plan = unit, component, plan
        self.subjects = [unit]
        self.pool.maintains = True
        self.begun = False  # from a crew's first start on the job until its end
        self.overdue = False  # the age has been reached, and nothing has reset it
        self.age: LifeClock | None = None
        if plan.age is None:
            assert plan.every
            first = plan.first_date(index, component.spec.count)
            plant.env.process(self.by_calendar(Dates(plant, Turn.DUE, place, first, plan.every)))
        else:
            runs_on = plant.operating_time(parts.lives[component.name][0].runs_in)
            self.age = LifeClock(plant, Turn.DUE, place, runs_on, max(plant.dice.fixed(plan.age), 1))
            self.age.set_speed(unit.modes[0].life.speed)
            plant.env.process(self.by_age(self.age))

    def by_calendar(self, dates: Dates) -> Process:
        """Work falls due on each date."""
        yield dates.start(dates.first)
        while True:
            self._fall_due()
            yield dates.start(dates.every)

    def by_age(self, age: LifeClock) -> Process:
        """Work falls due when the unit has aged enough; or, if it is out of service then, when it returns."""
        while True:
            yield age
            self.overdue = True
            if self.unit.working:
                self._fall_due()

    def be_done(self) -> Process:
        """The life of one job. The unit is in service until a crew begins."""
        if (yield from self.carry_out()):
            self.begun = False
            self.world.tally[self.world.layout.maintained.start + self.source] += 1
            self.unit.restore(self.spec.restores)
            self.component.take_back(self.unit)

    def begin(self) -> None:
        """A crew takes the unit out of service. The tests for a hidden failure pass over it from now on."""
        super().begin()
        self.begun = True
        if self.unit.working:
            self.world.blame(self.source, self.unit, planned=True)
            self.component.hand_over(self.unit)
            self.world.changed()
        elif self.unit.failed and self.unit.failed.test:
            self.unit.failed.test.stop()

    def drop(self) -> None:
        """Give the job up. A unit that was only out for it returns to service, with the ages that it had."""
        super().drop()
        begun, self.begun = self.begun, False
        if begun and not self.unit.failed:
            self.component.take_back(self.unit)

    def is_deferred(self) -> bool:
        """With `defer`, whether taking the unit out would stop a component that works."""
        spec = self.component.spec
        return self.plan.defer and self.unit.working and spec.count - self.component.out == spec.need

    def reconsider(self) -> None:
        """The number of units in service has changed, so a deferred job may be free to begin."""
        if self.plan.defer and self.pool.queue:
            self.pool.crews.call(self.pool)

    def set_speed(self, speed: float) -> None:
        """The unit ages at this speed from now on. An age that has been reached counts even if it ages no further."""
        if self.age is None:
            return
        if not self.overdue:
            self.age.set_speed(speed)
            self.overdue = not speed and self.age.rest == 0
        if self.overdue and self.unit.working and not self.owner:
            self.age.ring_now()

    def reset_age(self) -> None:
        """The age at which work is due counts from now."""
        if self.age:
            self.overdue = False
            self.age.restore(1)
            self.age.stop()

    def _fall_due(self) -> None:
        """Raise the job, unless the unit has one or waits to be renewed."""
        repair = self.unit.failed and self.unit.failed.job
        if not (self.owner or (repair and repair.owner) or self.component.awaits_renewal()):
            self.world.note(self.name, "maintenance_due")
            self.owner = self.world.env.process(self.be_done())


class ProofTest:
    """The tests of one unit for one hidden mode. Their dates are events only while there is a failure to find."""

    def __init__(self, unit: Unit, mode: Mode, spec: model.ProofTest, index: int) -> None:
        self.plant = plant = unit.plant
        self.unit, self.mode, self.spec = unit, mode, spec
        self.dates = Dates(plant, Turn.TEST, mode.place, spec.first_date(index, unit.component.spec.count), spec.every)
        self.found = False  # whether the last failure has been
        self.looking = False
        plant.env.process(self.recur())

    def recur(self) -> Process:
        """Each test finds the failure with the chance `detects`."""
        while True:
            yield self.dates
            if self.plant.dice.happens(self.spec.detects):
                self.find()
            else:
                self.dates.start(self.dates.every)

    def start(self) -> None:
        """The unit has failed. Look for that from now on."""
        self.looking = True
        if self.spec.detects:
            self.dates.start_from(self.plant.env.now)
        if self.spec.when_down:
            self.plant.found_when_down[self.mode.place] = self.find

    def find(self) -> None:
        """The failure comes to light, and raises its job."""
        self.plant.note(self.mode.name, "found")
        self.stop()
        self.found = True
        self.unit.raise_job()

    def stop(self) -> None:
        """Look no more."""
        if self.looking:
            self.looking = False
            self.dates.stop()
            self.plant.found_when_down.pop(self.mode.place, None)
            if self.plant.stages:
                self.plant.stages.review(self.unit)
