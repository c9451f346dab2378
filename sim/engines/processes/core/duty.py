"""Intermittent use: periods of work, and idle periods that end in a recall."""

import simpy

from sim import model
from sim.engines.processes.core.crews import Crews
from sim.engines.processes.support.clocks import Clock
from sim.engines.processes.support.events import Priority, Process


class Duty:
    """The system's duty cycle."""

    def __init__(self, crews: Crews, spec: model.Duty) -> None:
        self.plant = plant = crews.plant
        self.spec = spec
        self.work = plant.life_clock(spec.work, spec.works_in, Priority.DUTY, 0)
        self.rest = Clock(plant, Priority.DUTY, 0)
        process = plant.env.process(self.cycle())
        if spec.after_repair == "idle":
            crews.after_repair.append(lambda _: process.interrupt())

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
                    yield self.rest.start(plant.sampler.draw(self.spec.idle))
                    plant.idle = False
                except simpy.Interrupt:
                    pass  # The idle period begins again.
            plant.note("duty", "recall")
