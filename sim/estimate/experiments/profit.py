"""Profit for each unit of time: the income of a system that is always normal, less the losses that are tallied."""

import numpy as np

from sim.engines.contract import COST, DOWN, Floats, Layout
from sim.estimate.statistics.intervals import Intervals, Ratios
from sim.model import Diagram, System
from sim.model.analysis.demand import greatest_demand, steps_of
from sim.model.analysis.prices import dearest, incomes, use_costs


class Profit:
    """A model's prices, applied to its tallies. With a `demand`, revenue is earned in proportion to the output."""

    def __init__(self, model: System | Diagram, layout: Layout) -> None:
        self.earned = earned = incomes(model)
        self.lost, self.varies = layout.lost, steps_of(model) is not None
        self.revenue = model.economics.revenue if model.economics and greatest_demand(model) else 0.0
        self.dearest = dearest(model)
        least, most = use_costs(model)
        self.best = max(earned) - min(self.revenue, 0) - least  # no rate of profit is higher
        self.range = max(earned) - min(earned) + most - least

    def losses(self, rows: Floats) -> Floats:
        """The loss in each tally. The last axis of `rows` holds the columns."""
        found = (rows[..., : DOWN + 1] * (self.earned[0] - np.array(self.earned))).sum(axis=-1) + rows[..., COST]
        if self.revenue:
            # The loss while down is counted above as if the demand were at its greatest.
            found += self.revenue * np.maximum(
                rows[..., self.lost.start] - rows[..., DOWN], -self.varies * rows[..., DOWN]
            )
        return found

    def income(self, load: Floats | float) -> Floats | float:
        """The rate of profit of a system that is always normal, under this share of the greatest demand."""
        return self.earned[0] - self.revenue * (1 - load)

    def rates(self, sums: Ratios, tail: float, unseen_time: Floats | float, load: Floats | float) -> Intervals:
        """`sums` are of losses over time. `unseen_time` is how long to take an outage to last where none was seen."""
        normal, unseen = self.income(load), self.range * unseen_time + self.dearest
        if self.best > self.earned[0]:  # something pays better than `normal`, so a loss can be negative
            value, low, high = sums.signed(tail)
            margin = np.where(sums.nonzero > 0, 0, sums.intervals(tail, unseen).high)
            low, high = low - margin, high + margin
        else:
            value, low, high = sums.intervals(tail, unseen)
        return Intervals(normal - value, normal - high, normal - low)
