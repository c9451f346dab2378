"""Units, and the components that group them: failure, spares, overhaul and renewal."""

import math
from collections import deque
from typing import TYPE_CHECKING

from sim import model
from sim.engines.contract import unit_name
from sim.engines.processes.crews import Job
from sim.engines.processes.world import Clock, Process, Turn

if TYPE_CHECKING:
    from sim.engines.processes.plant import Plant


class Unit:
    """One unit. It is `working` unless it has failed, whether it runs or waits as a spare."""

    def __init__(self, component: "Component", index: int) -> None:
        plant, spec = component.plant, component.spec
        self.plant = plant
        self.component = component
        self.name = unit_name(component.name, spec.count, index)
        self.job = Job(plant, self.name, spec, spec, done=lambda: component.take_back(self))
        fails_in = plant.system.fails_in if spec.fails_in is None else spec.fails_in
        self.life = Clock(plant, Turn.FAILURE, self.job.place, fails_in)
        self.working = True
        self.born = plant.env.now
        plant.env.process(self._run())

    def _run(self) -> Process:
        while True:
            yield self.life.ends
            self.fail()

    def fail(self) -> None:
        """Fail now, unless failed already."""
        if self.working:
            self.plant.blame(self.component.source)
            self.component.lose([self], "failure")
            self.plant.changed()

    def begin_life(self, speed: float) -> None:
        """Become as good as new. The clock shows how long the life lasts at this speed of ageing."""
        self.working = True
        self.born = self.plant.env.now
        life = self.plant.dice.draw(self.component.spec.failure) if speed else math.inf
        self.life.start(_whole(life / speed) if 0 < speed < 1 else life)

    def step_in(self, speed: float) -> None:
        """Change from a spare's speed of ageing to full speed."""
        if speed == 0:
            self.life.start(self.plant.dice.draw(self.component.spec.failure))
        elif speed < 1 and self.life.left > 0:
            self.life.start(_whole(self.life.left * speed))


class Component:
    """Identical units, of which `need` run while the rest wait as spares, longest waiting first."""

    def __init__(self, plant: "Plant", name: str, spec: model.Component) -> None:
        self.plant = plant
        self.name = name
        self.spec = spec
        self.source = len(plant.components)
        self.units = [Unit(self, index) for index in range(spec.count)]
        self.overhaul = spec.overhaul and Job(plant, name, spec, spec.overhaul, done=self.renew)
        self.spares: deque[Unit] = deque()
        self.running = 0
        self.failed = 0
        self.holders = 0  # stopped components and shocks whose repair will renew this one
        self._begin()

    @property
    def works(self) -> bool:
        return self.spec.count - self.failed >= self.spec.need

    def lose(self, units: list[Unit], event: str) -> None:
        """These units fail together."""
        worked = self.works
        for unit in units:
            self._take_out(unit, event)
        lost = units + self._switch_over()
        stopped = worked and not self.works
        if stopped and self.overhaul:
            self._drop_jobs()
            if not self.holders:
                self.overhaul.begin()
        elif not self.holders and (self.works or not self.overhaul):
            for unit in lost:
                unit.job.begin()
        if stopped:
            self.plant.hold(self.spec.renews)

    def take_back(self, unit: Unit) -> None:
        """This unit has been repaired."""
        worked = self.works
        self.failed -= 1
        self._put_in(unit)
        if self.works and not worked:
            self.plant.release(self.spec.renews)

    def hold(self) -> None:
        self.holders += 1
        self._drop_jobs()

    def release(self) -> None:
        self.holders -= 1
        self.renew()

    def renew(self) -> None:
        """Every unit becomes as good as new."""
        worked = self.works
        self._drop_jobs()
        self.plant.note(self.name, "renewal")
        self._begin()
        if not worked:
            self.plant.release(self.spec.renews)
        self.plant.changed()

    def _begin(self) -> None:
        self.spares.clear()
        self.running = self.failed = 0
        for unit in self.units:
            self._put_in(unit)

    def _put_in(self, unit: Unit) -> None:
        if self.running < self.spec.need:
            self.running += 1
            unit.begin_life(1)
        else:
            self.spares.append(unit)
            unit.begin_life(self.spec.spare_speed)

    def _take_out(self, unit: Unit, event: str) -> None:
        self.plant.note(unit.name, event)
        self.plant.count(self.source)
        unit.working = False
        unit.life.stop()
        self.failed += 1
        if unit in self.spares:
            self.spares.remove(unit)
        else:
            self.running -= 1

    def _switch_over(self) -> list[Unit]:
        """Start spares until enough units run. Return those that failed to start."""
        lost = []
        while self.running < self.spec.need and self.spares:
            spare = self.spares[0]
            if self.plant.dice.happens(self.spec.switch_success):
                self.spares.popleft().step_in(self.spec.spare_speed)
                self.running += 1
            else:
                self._take_out(spare, "switch_failure")
                lost.append(spare)
        return lost

    def _drop_jobs(self) -> None:
        for unit in self.units:
            unit.job.drop()
        if self.overhaul:
            self.overhaul.drop()


def _whole(ticks: float) -> float:
    return round(ticks) if ticks < math.inf else math.inf
