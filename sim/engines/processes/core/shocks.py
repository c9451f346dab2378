"""Shocks from outside the system."""

from collections.abc import Mapping

from sim.engines.processes.core.crews import Crews
from sim.engines.processes.core.units import Component
from sim.engines.processes.support.clocks import Clock
from sim.engines.processes.support.events import Priority, Process, Signal


class Shock:
    """It fails the units that it hits, and holds the system down if it needs a repair."""

    def __init__(self, crews: Crews, components: Mapping[str, Component], name: str, source: int) -> None:
        self.plant = plant = crews.plant
        self.name = name
        self.source = source
        self.spec = spec = plant.system.shocks[name]
        (life,), self.place = plant.index.lives[name], next(plant.places)
        self.life = plant.life_clock(life.time, life.runs_in, Priority.SHOCK, self.place)
        self.job = crews.job(name, life.job, self.place, source)
        self.targets = sorted((components[hit] for hit in spec.hits if spec.hits[hit]), key=lambda c: c.source)
        self.on_hold, self.on_release = Signal(), Signal()
        plant.env.process(self.recur(self.first_arrival()))

    def recur(self, arrival: Clock) -> Process:
        """The life of a shock."""
        plant = self.plant
        while True:
            yield arrival
            struck = plant.env.now
            plant.note_cause(self.source, self, planned=self.spec.planned)
            plant.note(self.name, "shock")
            plant.count(plant.layout.source_count, self.source)
            if self.spec.repair is None:
                arrival = self.next_arrival(struck)
                self._hit_units()
                continue
            plant.holding[self.name] = self.spec.planned
            self.on_hold()
            self._hit_units()
            if self.job is None:
                return  # Its repair never ends.
            self.job.owner = plant.env.active_process
            yield from self.job.carry_out()
            del plant.holding[self.name]
            arrival = self.next_arrival(struck)
            self.on_release()

    def first_arrival(self) -> Clock:
        """The clock that runs out when it first strikes."""
        return self.life.renew()

    def next_arrival(self, struck: float) -> Clock:
        """The same for the next strike, after one at that time."""
        return self.life.renew()

    def _hit_units(self) -> None:
        for component in self.targets:
            chance, modes = self.spec.hits[component.name], list(component.spec.modes)
            mode = modes.index(self.spec.mode) if self.spec.mode in modes else 0
            if hit := [unit for unit in component.units if unit.working and self.plant.sampler.happens(chance)]:
                for unit in hit:
                    component.take_out(unit, unit.modes[mode], "hit")
                component.carry_on(hit)
