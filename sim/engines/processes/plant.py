"""A system of components as SimPy processes: the plant, its shocks and its duty cycle."""

from collections.abc import Mapping

import simpy

from sim import model
from sim.engines.contract import Layout
from sim.engines.processes.ageing import LifeClock
from sim.engines.processes.clocks import Clock, Dates
from sim.engines.processes.condition import SystemState
from sim.engines.processes.crews import Crews, Pool
from sim.engines.processes.maintenance import Maintenance, ProofTest
from sim.engines.processes.shifts import ShiftPool
from sim.engines.processes.stores import Store
from sim.engines.processes.units import Component
from sim.engines.processes.world import Dice, Process, Turn
from sim.model.inventory import inventory


class Plant(SystemState):
    """One replication of a system. `spent` has the parts that are lost for good, and how many of their units remain."""

    def __init__(self, system: model.System, spent: Mapping[str, int], layout: Layout, dice: Dice) -> None:
        super().__init__(system, layout, dice)
        self.spent = spent
        self.crews = crews = Crews(self)
        for number, (name, pool) in enumerate(system.pools.items()):
            crews.pools[name] = (ShiftPool if pool.hours else Pool)(crews, number, pool)
        for number, (name, store) in enumerate(system.stores.items()):
            crews.stores[name] = Store(self, name, number, store)
        self.components = {name: Component(self, self.crews, name, n) for n, name in enumerate(system.components)}
        for component in self.components.values():
            component.renews = [self.components[name] for name in component.spec.renews]
            if self.stages:
                self._follow_plan(component)
        self.shocks = {name: Shock(self, name, n) for n, name in enumerate(system.shocks, len(self.components))}
        self.duty = system.duty and Duty(self, system.duty)

    def queue_length(self) -> int:
        """The number of jobs that wait for a crew."""
        return sum(len(pool.queue) for pool in self.crews.pools.values())

    def take_tally(self) -> list[float]:
        """The tally since it was last taken, with the jobs under way."""
        self.crews.tally_time()
        for record in (self.output, self.stages):
            if record:
                record.tally_time()
        out = [component.out for component in self.components.values()]
        self.tally[self.layout.units_out] = out + [name in self.holding for name in self.shocks]
        return super().take_tally()

    def is_settled(self) -> bool:
        """Whether every loss for good has happened."""
        return all(self._working(name) <= left for name, left in self.spent.items())

    def _follow_plan(self, component: Component) -> None:
        lives = inventory(self.system).lives[component.name]
        for index, unit in enumerate(component.units):
            if component.spec.maintenance:
                unit.maintenance = Maintenance(self.crews, unit, index)
            for mode, life in zip(unit.modes, lives, strict=True):
                if life.test:
                    mode.test = ProofTest(unit, mode, life.test, index)

    def _working(self, name: str) -> int:
        part = self.components.get(name)
        return part.spec.count - part.failed if part else name not in self.holding


class Shock:
    """Strikes from outside: it fails the units that it hits, and holds the system down if it needs a repair."""

    def __init__(self, plant: Plant, name: str, source: int) -> None:
        self.plant = plant
        self.name = name
        self.source = source
        self.spec = spec = plant.system.shocks[name]
        (life,), place = inventory(plant.system).lives[name], next(plant.places)
        self.arrival: LifeClock | Dates
        if spec.every is None:
            self.arrival = plant.life_clock(life.time, life.runs_in, Turn.SHOCK, place).renew()
        else:
            self.arrival = Dates(plant, Turn.SHOCK, place, spec.every if spec.first is None else spec.first, spec.every)
            self.arrival.start(self.arrival.first)
        self.job = plant.crews.job(name, life.job, place, source)
        if self.job:
            self.job.subjects = [self]
        self.renews = [plant.components[other] for other in spec.renews]
        self.targets = sorted((plant.components[hit] for hit in spec.hits if spec.hits[hit]), key=lambda c: c.source)
        plant.env.process(self.recur())

    def recur(self) -> Process:
        """The life of a shock."""
        plant = self.plant
        while True:
            yield self.arrival
            struck = plant.env.now
            plant.blame(self.source, self, planned=self.spec.planned)
            plant.note(self.name, "shock")
            plant.count(self.source)
            if self.spec.repair is None:
                self._await_next(struck)
                self._hit_units()
                continue
            self._hold()
            for component in self.renews:
                component.hold()
            self._hit_units()
            if self.job is None:
                return  # Its repair never ends.
            yield from self.job.carry_out()
            self._let_go()
            self._await_next(struck)
            for component in self.renews:
                component.release()

    def stage(self) -> str:
        """What the system waits for, while the shock holds it."""
        return self.job.stage if self.job else "no_job"

    def _await_next(self, struck: float) -> None:
        if isinstance(self.arrival, Dates):
            self.arrival.start_from(max(self.plant.env.now, struck + 1))
        else:
            self.arrival.renew()

    def _hold(self) -> None:
        self.plant.holding.add(self.name)
        self.plant.turnarounds += self.spec.planned
        if self.plant.stages:
            self.plant.stages.go_out(self, is_unit=False)

    def _let_go(self) -> None:
        self.plant.holding.remove(self.name)
        self.plant.turnarounds -= self.spec.planned
        if self.plant.stages:
            self.plant.stages.come_back(self)

    def _hit_units(self) -> None:
        for component in self.targets:
            chance, modes = self.spec.hits[component.name], list(component.spec.modes)
            if hit := [unit for unit in component.units if unit.working and self.plant.dice.happens(chance)]:
                component.lose(hit, "hit", modes.index(self.spec.mode) if self.spec.mode in modes else 0)


class Duty:
    """Intermittent use: spells of work, and idle periods that end in a recall."""

    def __init__(self, plant: Plant, spec: model.Duty) -> None:
        self.plant = plant
        self.spec = spec
        self.work = plant.life_clock(spec.work, spec.works_in, Turn.DUTY, 0)
        self.rest = Clock(plant, Turn.DUTY, 0)
        process = plant.env.process(self.cycle())
        if spec.after_repair == "idle":
            plant.crews.after_repair.append(lambda _: process.interrupt())

    def cycle(self) -> Process:
        """The life of a duty cycle. With `after_repair: idle`, the end of any repair interrupts it."""
        plant = self.plant
        while True:
            try:
                yield self.work.renew()
            except simpy.Interrupt:
                self.work.stop()
            plant.idle = True
            while plant.idle:
                plant.note("duty", "idle")
                try:
                    yield self.rest.start(plant.dice.draw(self.spec.idle))
                    plant.idle = False
                except simpy.Interrupt:
                    pass  # The idle period begins again.
            plant.note("duty", "recall")
