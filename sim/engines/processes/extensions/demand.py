"""A demand that varies. Its steps are no events: what they lose is added up whenever the output is worked out."""

import itertools
from collections.abc import Iterable

from sim.engines.processes.core.state import SystemState
from sim.engines.processes.core.units import Component
from sim.model.analysis.production import production


class VaryingDemand:
    """Follows the steps. Amounts are in the terms of `Production`, in which the greatest demand is `whole`.

    The causes of loss hold shares of the shortfall from the greatest demand. `now` is a time that passes at the ratio
    of the real loss to that shortfall, so the shares, integrated over this time, divide the real loss among them.
    """

    def __init__(self, plant: SystemState, components: Iterable[Component]) -> None:
        steps = plant.system.varying_demand
        assert steps
        self.plant = plant
        self.amounts = amounts = production(plant.system)
        self.step = max(plant.sampler.fixed(steps.step), 1)
        self.values = amounts.demands
        self.impacts = [
            (part, amounts.part(1 - part.spec.impact)) for part in components if part.name in amounts.impacts
        ]
        self.now = 0.0
        self._carried = self._floor = amounts.whole  # since `_until`
        self._until = self._tallied_until = plant.env.now
        self._short = False

    @property
    def present(self) -> float:
        """The demand now."""
        return self.values[int(self.plant.env.now // self.step) % len(self.values)]

    def until_next_step(self) -> float:
        """The ticks until the next step begins."""
        return self.step - self.plant.env.now % self.step

    def floor(self) -> int:
        """What the greatest of the present impacts leaves of the greatest demand."""
        return min((floor for part, floor in self.impacts if not part.works), default=self.amounts.whole)

    def catch_up(self) -> None:
        """Add up the loss until now. Idle time is no loss."""
        start, end, whole = self._until, self.plant.env.now, self.amounts.whole
        self._until = end
        if end > start and (self._carried == whole or self.plant.condition == "idle"):
            self._short = False
        elif end > start:
            period = self.step * len(self.values)
            periods, rest = divmod(end - start, period)
            if periods:  # each after the first is like the second
                self._add_loss(start, period, 1)
                self._add_loss(start, period, periods - 1)
            self._add_loss(start, rest, 1)

    def follow(self, carried: int) -> None:
        """The plant can deliver so much of the greatest demand from now on."""
        self._carried, self._floor = carried, self.floor()

    def output(self) -> float:
        """The share of the present demand that is delivered."""
        return 1 - self._loss(self.present) / self.present if self.present else 1

    def tally_demand(self) -> None:
        """Tally the amount demanded since this was last asked for."""
        start, self._tallied_until = self._tallied_until, self.plant.env.now
        periods, rest = divmod(self._tallied_until - start, self.step * len(self.values))
        demanded = periods * self.step * sum(self.values) + sum(x * time for x, time in self._steps(start, rest))
        self.plant.count(self.plant.layout.demanded, 0, demanded / self.amounts.whole)

    def _loss(self, demand: float) -> float:
        return demand - min(self._carried, demand * (self._floor / self.amounts.whole))

    def _add_loss(self, start: float, length: float, times: float) -> None:
        plant = self.plant
        for demand, time in self._steps(start, length) if times else ():
            was_short, self._short = self._short, (loss := self._loss(demand)) > 0
            self.now += times * time * loss / (self.amounts.whole - self._carried)
            plant.count(plant.layout.short_time, 0, times * time * self._short)
            plant.count(plant.layout.shortfalls, 0, times * (self._short and not was_short))

    def _steps(self, start: float, length: float) -> Iterable[tuple[float, float]]:
        """Each demand in a stretch of time, with how long it holds there."""
        first, gone = divmod(start, self.step)
        for number in itertools.count(int(first)):
            if length <= 0:
                return
            time, gone = min(self.step - gone, length), 0
            yield self.values[number % len(self.values)], time
            length -= time
