"""A mission cut into periods: the table by period, the percentiles of a period, and the net present value."""

from typing import Any

import numpy as np

from sim import measures as known
from sim.engines.contract import COST, DOWN, FAILURES, Floats
from sim.engines.ticks import ticks_of
from sim.estimate.experiments.experiment import Question
from sim.estimate.experiments.profit import Profit
from sim.estimate.statistics.intervals import Intervals, Ratios, Shares
from sim.estimate.statistics.percentiles import Sample, percentile, pooled_percentile
from sim.model import Diagram, Economics, System
from sim.model.analysis.demand import demanded, greatest_demand, relative_demands
from sim.model.analysis.prices import dearest, discount_factors, standing_cost, use_costs
from sim.results.result import Estimate

MOST_PERIODS = 1_000_000  # in the sample, over all its replications
APART = 1e-13  # times that are relatively closer than this may be taken for one, as rounding errors
EVENTS = [FAILURES, COST]  # the columns to which a single instant can add


class Edges:
    """Where periods begin and end.

    A tally includes the events at its mark, but a period does not include its end. So each edge has a second mark, a
    tick earlier: times are added up to the edge itself, and events only up to that mark.
    """

    def __init__(self, model: System | Diagram, edges: tuple[float, ...]) -> None:
        self.ends, self.lengths = np.array(edges[1:]), np.diff(edges)
        self.loads = relative_demands(model, edges[:-1], edges[1:])
        step = np.maximum(1 / ticks_of(model).per_unit, APART * self.ends)
        self.just_before = self.ends - np.minimum(step, self.lengths / 2)
        self.marks = np.append(self.ends, self.just_before)

    def tallies(self, rows: Floats, marks: Floats) -> Floats:
        """A tally for each replication and period, from those at `marks`, which include its own."""

        def up_to(ends: Floats, columns: Floats) -> Floats:
            stops = np.searchsorted(marks, ends) + 1
            return np.add.reduceat(columns[:, : stops[-1]], np.append(0, stops[:-1]), axis=1)

        found = up_to(self.ends, rows)
        found[:, :, EVENTS] = up_to(self.just_before, rows[:, :, EVENTS])
        return found


class Periods:
    """The sums behind the table by period, and the estimates from them. It travels to the workers with each batch."""

    def __init__(self, question: Question) -> None:
        model, request = question.model, question.request
        self.layout = question.layout
        self.edges, self.whole = Edges(model, request.edges), request.whole_periods
        self.tail, self.profit = question.settings.tail, Profit(model, question.layout)
        self.greatest, self.demanded = greatest_demand(model), demanded(model, request.edges)
        self.down_cost, self.standing = (model.economics or Economics()).down_cost, standing_cost(model)
        self.least_use, most_use = use_costs(model)
        self.unseen_cost = dearest(model) + (self.down_cost + most_use - self.least_use) * self.edges.lengths
        self.sampled = [name for name in request.columns if name in known.PERIOD_AMOUNTS]

    def summarise(self, rows: Floats, marks: Floats) -> dict[str, Any]:
        """The sums of each period's amounts, and a sample of them."""
        rows, lengths = self.edges.tallies(rows, marks), self.edges.lengths
        one, losses = np.ones((len(rows), 1)), self.profit.losses(rows)
        down, lost = rows[:, :, DOWN], self.greatest * rows[:, :, self.layout.lost].sum(axis=2)
        paid = rows[:, :, COST] + self.down_cost * down
        amounts = {
            "production_loss": np.minimum(lost / np.where(self.demanded, self.demanded, np.inf), 1),
            "down_time": down,
            "planned_down_time": rows[:, :, self.layout.planned].sum(axis=2),
            "failures": rows[:, :, FAILURES],
            "lost_amount": lost,
            "cost": paid + self.standing * lengths,
            "profit": self.profit.income(self.edges.loads) * lengths - losses,
        }
        return {
            "period down": Shares.of(down, rows[:, :, :DOWN].sum(axis=2)),
            "period lost": Shares.of(amounts["production_loss"], 1 - amounts["production_loss"]),
            "period planned": Ratios.of(amounts["planned_down_time"], one),
            "period failures": Ratios.of(amounts["failures"], one),
            "period paid": Ratios.of(np.maximum(paid - self.least_use * lengths, 0), one),
            "period losses": Ratios.of(losses, one * lengths),
            "period sample": Sample.of(*(amounts[name] for name in self.sampled), limit=MOST_PERIODS // len(lengths)),
        }

    def means(self, sums: dict[str, Any]) -> dict[str, Intervals]:
        """Every column of means, whether it applies or not."""
        tail, lengths = self.tail, self.edges.lengths
        down, loss = sums["period down"].intervals(tail, lengths), sums["period lost"].intervals(tail, 1)
        paid = sums["period paid"].intervals(tail, self.unseen_cost)
        unseen = lengths * self.profit.unseen_cost(sums["period paid"].n * lengths, tail)
        paid = paid._replace(high=np.maximum(paid.high, paid.value + unseen))
        return {
            "availability": down.complement(),
            "production_availability": loss.complement(),
            "production_loss": loss,
            "down_time": down.times(lengths),
            "planned_down_time": sums["period planned"].intervals(tail, lengths).clip(down.high * lengths),
            "failures": sums["period failures"].intervals(tail, 1),
            "lost_amount": loss.times(self.demanded),
            "cost": Intervals(*(part + (self.standing + self.least_use) * lengths for part in paid)),
            "profit": self.profit.rates(sums["period losses"], tail, lengths, self.edges.loads).times(lengths),
        }

    def percentiles(self, sums: dict[str, Any], share: float) -> tuple[Estimate, ...]:
        """A percentile of each period's share of lost production."""
        return tuple(percentile(own, share, self.tail, 1) for own in self._sample(sums, "production_loss").T)

    def pooled(self, sums: dict[str, Any], spread: known.Percentile) -> Estimate:
        """A percentile of a whole period that is picked at random."""
        amount = spread.quantity.removeprefix("period_")
        most = self.edges.lengths[0] if amount == "down_time" else 1
        return pooled_percentile(self._sample(sums, amount)[:, : self.whole], spread.share, self.tail, most)

    def samples(self, sums: dict[str, Any]) -> dict[str, Any]:
        """The columns of a table with a row for each period of each replication that was kept."""
        rows, ends = sums["period sample"].rows, self.edges.ends
        replication, period = np.divmod(np.arange(len(rows) * len(ends)), len(ends))
        columns = {name: rows[:, number].ravel() for number, name in enumerate(self.sampled)}
        place = {"replication": replication + 1, "period": period + 1}
        times = {"start": np.append(0, ends)[period], "end": ends[period]}
        return place | times | columns | {"failures": columns["failures"].astype(int)}

    def _sample(self, sums: dict[str, Any], amount: str) -> Floats:
        return sums["period sample"].rows[:, self.sampled.index(amount)]


class PresentValue:
    """The net present value: that of a system which is always normal, less each year's discounted losses."""

    def __init__(self, question: Question) -> None:
        model, years = question.model, question.request.years
        self.edges, self.factors = Edges(model, years), discount_factors(model, years)
        self.tail, self.profit = question.settings.tail, Profit(model, question.layout)
        self.time = float(self.factors @ self.edges.lengths)  # discounted
        self.load = float(np.average(self.edges.loads, weights=self.factors * self.edges.lengths))
        self.capital = (model.economics or Economics()).capital

    def summarise(self, rows: Floats, marks: Floats) -> dict[str, Any]:
        """The sums of the discounted losses, and a sample of net present values."""
        losses = (self.profit.losses(self.edges.tallies(rows, marks)) * self.factors).sum(axis=1, keepdims=True)
        values = self.profit.income(self.load) * self.time - losses[:, 0] - self.capital
        return {"npv losses": Ratios.of(losses, np.full_like(losses, self.time)), "npv sample": Sample.of(values)}

    def estimate(self, sums: dict[str, Any], spread: known.Percentile | None) -> Estimate:
        """The mean, or a percentile."""
        if spread:
            return percentile(self.sample(sums), spread.share, self.tail, np.inf, -np.inf)
        rate = self.profit.rates(sums["npv losses"], self.tail, self.time, self.load)
        return Intervals(*(part * self.time - self.capital for part in rate))(0)

    def sample(self, sums: dict[str, Any]) -> Floats:
        """The net present value of each replication that was kept."""
        return sums["npv sample"].rows[:, 0]
