"""Stores of spare parts, and the orders that fill them again."""

from collections import OrderedDict

import simpy

from sim import model
from sim.engines.contract import COST
from sim.engines.processes.core.crews import Crews, Job
from sim.engines.processes.support.clocks import Clock
from sim.engines.processes.support.events import DeferredAction, Priority, Process, Step
from sim.engines.processes.support.replication import Level


class Store:
    """After each event that concerns it, a store serves the jobs that wait, first come first served, and orders."""

    def __init__(self, crews: Crews, name: str, number: int, spec: model.Store) -> None:
        self.plant = plant = crews.plant
        self.name = name
        self.number = number
        self.spec = spec
        self.stock, self.short = Level(), Level()  # parts on the shelf, and jobs that have found it empty
        self.stock.add(spec.stock, 0)
        self.on_order = 0
        self.waiting: OrderedDict[simpy.Event, str] = OrderedDict()  # requests, with their jobs' names
        self._fresh: list[simpy.Event] = []  # those made in the present event
        self._requests: dict[Job, simpy.Event] = {}  # the last of each job
        self._review = DeferredAction(plant.env, Step.STORES, number, self._serve)
        crews.on_new_job.append(self._supply)
        plant.on_tally.append(self._tally)
        if self._is_low():
            Clock(plant, Priority.DELIVERY, number).start(0).callbacks.append(lambda _: self._review.ask())

    def fetch(self, job: Job) -> Process:
        """A job asks for a part, and waits until it has one."""
        job.enter("part")
        request = self._requests[job] = self.plant.env.event()
        self.waiting[request] = job.name
        self._fresh.append(request)
        self._review.ask()
        yield request

    def cancel(self, job: Job) -> None:
        """A job has been dropped. If it had asked for a part, it puts that back, or waits no longer."""
        if job.stage == "wait":
            return
        if self.waiting.pop(self._requests[job], None) is None:
            self.stock.add(1, self.plant.env.now)
        self._review.ask()

    def order(self) -> Process:
        """The life of an order."""
        plant = self.plant
        assert self.spec.lead_time
        yield Clock(plant, Priority.DELIVERY, self.number).start(plant.sampler.draw(self.spec.lead_time))
        plant.note(self.name, "delivery")
        self.on_order -= self.spec.order
        self.stock.add(self.spec.order, plant.env.now)
        self._review.ask()

    def _supply(self, job: Job) -> None:
        if job.spec.part == self.name:
            job.preparations.append(self.fetch)
            job.on_drop.append(self.cancel)

    def _tally(self) -> None:
        plant, now = self.plant, self.plant.env.now
        held = plant.tally[plant.layout.store_stock.start + self.number] = self.stock.take(now)
        plant.tally[plant.layout.store_wait.start + self.number] = self.short.take(now)
        plant.tally[COST] += self.spec.holding_cost * held / plant.sampler.ticks.per_unit

    def _serve(self) -> None:
        plant, now = self.plant, self.plant.env.now
        fresh, self._fresh = [request for request in self._fresh if request in self.waiting], []
        plant.count(plant.layout.store_jobs, self.number, len(fresh))
        while self.waiting and self.stock.value:
            request, name = self.waiting.popitem(last=False)
            plant.note(name, "part_taken")
            self.stock.add(-1, now)
            request.succeed()
        for request in filter(self.waiting.__contains__, fresh):
            plant.note(self.waiting[request], "part_wait")
            plant.count(plant.layout.store_shortages, self.number)
        self.short.add(len(self.waiting) - self.short.value, now)
        while self._is_low():
            plant.note(self.name, "order")
            self.on_order += self.spec.order
            plant.env.process(self.order())

    def _is_low(self) -> bool:
        return self.spec.reorders and self.stock.value + self.on_order - len(self.waiting) <= self.spec.reorder_level
