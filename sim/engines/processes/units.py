"""Units, and the components that group them: failure, spares, overhaul and renewal."""

from collections import OrderedDict

import simpy

from sim.engines.contract import unit_name
from sim.engines.processes.condition import SystemState, Vote
from sim.engines.processes.crews import Crews, Job
from sim.engines.processes.upkeep import Test, Upkeep
from sim.engines.processes.world import Process, Reaction, Step, Turn
from sim.model import inventory


class Mode:
    """One way in which a unit fails, with its own life and repair. Most units have just one."""

    def __init__(self, unit: "Unit", crews: Crews, life: inventory.Life) -> None:
        plant = unit.plant
        self.name = f"{unit.name}.{life.mode}" if life.mode else unit.name
        self.source = plant.layout.mode_source[life.owner, life.mode] if life.mode else unit.component.source
        self.place = next(plant.places)
        self.life = plant.life_clock(life.time, life.runs_in, Turn.FAILURE, self.place)
        self.job = crews.job(unit.name, life.job, self.place, self.source)
        if self.job:
            self.job.subjects = [unit]
        self.test: Test | None = None
        self.process = plant.env.process(unit.live(self))


class Unit:
    """One unit. It is `working`, whether it runs or waits as a spare, unless it has failed or is being maintained."""

    def __init__(self, component: "Component", crews: Crews, index: int) -> None:
        self.plant = component.plant
        self.component = component
        self.name = unit_name(component.name, component.spec.count, index)
        self.modes = [Mode(self, crews, life) for life in inventory.inventory(self.plant.system).lives[component.name]]
        self.working = True
        self.failed: Mode | None = None  # and in which mode
        self.maintenance: Upkeep | None = None

    def live(self, mode: Mode) -> Process:
        """The life of a unit, as far as one of its modes goes."""
        while True:
            try:
                yield mode.life  # It ages, at work or as a spare, until its life runs out.
                self.fail(mode)
                if not (mode.job and mode.job.owner):
                    continue  # With no job it stays failed, until a test finds it or it is made sound in another way.
            except simpy.Interrupt:
                pass  # A hit, a failed start or a test has raised its job.
            assert mode.job
            repaired = yield from mode.job.carry_out()
            if repaired:  # Otherwise an overhaul or a renewal has taken the job's place.
                mode.life.restore(mode.job.spec.restores)
                if self.maintenance and len(self.modes) == mode.job.spec.restores == 1:
                    self.maintenance.reset_age()
                self.component.take_back(self)

    def fail(self, mode: Mode | None = None) -> None:
        """Fail now, by default in the first mode, unless out of service already."""
        if self.working:
            mode = mode or self.modes[0]
            self.plant.blame(mode.source, self)
            self.component.lose([self], "failure", self.modes.index(mode))
            self.plant.changed()

    def raise_job(self) -> None:
        """Have the unit's process see to its repair, if the failure is known and can be repaired."""
        mode = self.failed
        assert mode
        if mode.test and not mode.test.found:
            mode.test.start()
        elif mode.job:
            if self.maintenance:
                self.maintenance.drop()
            mode.job.owner = mode.process
            if mode.process is not self.plant.env.active_process:
                mode.process.interrupt()

    def set_speed(self, speed: float) -> None:
        """Age at this speed from now on."""
        for mode in self.modes:
            mode.life.set_speed(speed)
        if self.maintenance:
            self.maintenance.set_speed(speed)

    def restore(self, share: float) -> None:
        """Remove this share of the age of every mode. The age for maintenance counts from now."""
        for mode in self.modes:
            mode.life.restore(share)
        if self.maintenance:
            self.maintenance.reset_age()

    def stage(self) -> str:
        """What the unit waits for, while it is out of service."""
        for job in (self.failed and self.failed.job, self.component.overhaul):
            if job and job.owner:
                return job.stage
        if self.failed and self.failed.test and self.failed.test.looking:
            return "undiscovered"
        return self.maintenance.stage if self.maintenance and self.maintenance.owner else "no_job"


class Component:
    """Identical units, of which `wanted` run while the rest wait as spares, longest waiting first."""

    def __init__(self, plant: SystemState, crews: Crews, name: str, source: int) -> None:
        self.plant = plant
        self.name = name
        self.source = source
        self.spec = spec = plant.system.components[name]
        self.units = [Unit(self, crews, index) for index in range(spec.count)]
        self.overhaul = crews.job(
            name, inventory.inventory(plant.system).job(name, "overhaul"), next(plant.places), source
        )
        if self.overhaul:
            self.overhaul.subjects = self.units
        self.renews: list[Component] = []
        self.spares: OrderedDict[Unit, None] = OrderedDict()
        self.wanted = spec.running
        self.running = 0
        self.out = 0  # units out of service
        self.failed = 0  # those of them that have failed
        self.works = True  # whether enough of its units are in service
        self.stopped = False  # whether too many have failed, which is what `overhaul` and `renews` go by
        self.holders = 0  # stopped components and shocks whose repair will renew this one
        self.load = spec.load_factor(0)
        if spec.standby_for is not None:
            self.wanted = 0
            self.main = Vote(plant.system.standby_gates[name], None, plant.votes)
            self.main.on_change = Reaction(plant.env, Step.STANDBY, source, self._follow_main).ask
        for unit in self.units:
            self._put_in(unit)

    def lose(self, units: list[Unit], event: str, mode: int) -> None:
        """These units fail together. Spares step in, and jobs are raised."""
        was_stopped = self.stopped
        for unit in units:
            self._fail(unit, event, unit.modes[mode])
        self._carry_on(units, was_stopped)

    def hand_over(self, unit: Unit) -> None:
        """This unit is taken out for maintenance. A spare steps in."""
        self._take_out(unit)
        self._carry_on([], self.stopped)

    def take_back(self, unit: Unit) -> None:
        """This unit is sound, and returns to service."""
        was_stopped = self.stopped
        self._count(-1, -(unit.failed is not None))
        self._put_in(unit)
        self._release_others(was_stopped)

    def renew(self) -> None:
        """Every unit becomes as good as new."""
        self._drop_jobs()
        self.plant.note(self.name, "renewal")
        self.plant.tally[self.plant.layout.renewed.start + self.source] += 1
        was_stopped = self.stopped
        self._count(-self.out, -self.failed)
        self.spares.clear()
        self.running = 0
        for unit in self.units:
            unit.restore(1)
            self._put_in(unit)
        self._release_others(was_stopped)
        self.plant.changed()

    def hold(self) -> None:
        """Another's repair will renew this component, which has no jobs until then."""
        self.holders += 1
        self._drop_jobs()

    def release(self) -> None:
        """That repair has ended."""
        self.holders -= 1
        self.renew()

    def awaits_renewal(self) -> bool:
        """Whether an overhaul or another's repair is to renew it, so that its units have no jobs of their own."""
        return self.holders > 0 or (self.stopped and self.spec.overhaul is not None)

    def _carry_on(self, lost: list[Unit], was_stopped: bool) -> None:
        """Start spares, and raise the jobs for these failed units and for the spares that fail to start."""
        lost = lost + self._switch_over()
        stops = self.stopped and not was_stopped
        if stops and self.spec.overhaul:
            self._drop_jobs()
            if self.overhaul and not self.holders:
                self.overhaul.owner = self.plant.env.process(self._be_overhauled(self.overhaul))
        elif not self.awaits_renewal():
            for unit in lost:
                unit.raise_job()
        if stops:
            for other in self.renews:
                other.hold()

    def _be_overhauled(self, job: Job) -> Process:
        if (yield from job.carry_out()):
            self.renew()

    def _switch_over(self) -> list[Unit]:
        """Start spares until enough units run. Return those that failed to start."""
        lost = []
        while self.spares and self.running < self.wanted:
            spare = next(iter(self.spares))
            if self.plant.dice.happens(self.spec.switch_success):
                del self.spares[spare]
                self.running += 1
                spare.set_speed(self.load)
            else:
                self._fail(spare, "switch_failure", spare.modes[0])
                lost.append(spare)
        return lost

    def _follow_main(self) -> None:
        """Start when what it stands by for has stopped. When that works again, the running units become spares."""
        self.wanted = self.spec.running if self.main.margin < 0 else 0
        if self.wanted:
            self._carry_on([], self.stopped)
            return
        self.running = 0
        for unit in self.units:
            if unit.working and unit not in self.spares:
                self._put_in(unit)

    def _put_in(self, unit: Unit) -> None:
        if self.plant.stages and not unit.working:
            self.plant.stages.come_back(unit)
        unit.working, unit.failed = True, None
        if self.running < self.wanted:
            self.running += 1
            unit.set_speed(self.load)
        else:
            self.spares[unit] = None
            unit.set_speed(self.load * self.spec.spare_speed)

    def _fail(self, unit: Unit, event: str, mode: Mode) -> None:
        self.plant.note(mode.name, event)
        self.plant.count(mode.source)
        unit.failed = mode
        if mode.test:
            mode.test.found = False
        self._take_out(unit)

    def _take_out(self, unit: Unit) -> None:
        unit.working = False
        unit.set_speed(0)
        if unit in self.spares:
            del self.spares[unit]
        else:
            self.running -= 1
        if self.plant.stages:
            self.plant.stages.go_out(unit, is_unit=True)
        self._count(1, unit.failed is not None)

    def _release_others(self, was_stopped: bool) -> None:
        if was_stopped and not self.stopped:
            for other in self.renews:
                other.release()

    def _count(self, out: int, failed: int) -> None:
        """So many more units are out of service, and so many more have failed. Tell all that depends on it."""
        plant, spec = self.plant, self.spec
        self.out += out
        self.failed += failed
        plant.out += out
        plant.degrading += out * spec.degrades
        if self.works != (spec.count - self.out >= spec.need):
            self.works = not self.works
            for vote in plant.votes[self.name]:
                vote.add(1 if self.works else -1)
        if self.stopped != (spec.count - self.failed < spec.need):
            self.stopped = not self.stopped
            for vote in plant.failure_votes.get(self.name, ()):
                vote.add(-1 if self.stopped else 1)
        if plant.output:
            plant.output.carry(self.name, (spec.count - self.out) * self.works)
        if spec.load_sharing and self.load != spec.load_factor(self.out):
            self._share_load()
        if spec.maintenance and (maintenance := self.units[0].maintenance):
            maintenance.reconsider()

    def _share_load(self) -> None:
        self.load = self.spec.load_factor(self.out)
        for unit in self.units:
            if unit.working:
                unit.set_speed(self.load * self.spec.spare_speed if unit in self.spares else self.load)

    def _drop_jobs(self) -> None:
        for unit in self.units:
            for mode in unit.modes:
                if mode.job:
                    mode.job.drop()
                if mode.test:
                    mode.test.stop()
            if unit.maintenance:
                unit.maintenance.drop()
        if self.overhaul:
            self.overhaul.drop()
        if self.plant.stages:
            self.plant.stages.review(*self.units)
