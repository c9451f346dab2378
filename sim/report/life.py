"""A plant's first page, on which every amount is of its life, and the charts of that life by period."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sim.model.analysis.demand import demanded, greatest_demand
from sim.report.axes import Axis, Chart, axis
from sim.report.outcome import ReportResults
from sim.report.summary import KeyFigure, basis
from sim.report.words import counted, length, number
from sim.results import labels, periods
from sim.results.digits import Estimate, ends, scaled
from sim.results.headlines import stops_name
from sim.results.result import Result
from sim.results.rounding import last_place, rest_in_per_cent, rounded
from sim.results.text_tables import Table

MILLION = 1e6
MOST_MARKS = 10  # along the axis of periods


class Worth(NamedTuple):
    """What the life's loss comes to in a year: the factor on the lost share of production or of time."""

    title: str
    factor: float
    unit: str


class Life:
    """The figures of a life. Amounts are for an average year of it, or for the whole if it is shorter than that."""

    def __init__(self, results: ReportResults, run: Result) -> None:
        self.results, self.run, self.model = results, run, results.model
        self.horizon, year = float(run.run["horizon"]), results.year or 0.0
        self.length = length(self.model, self.horizon, digits=6)
        self.extent = f"{self.length} {labels.beginning(self.model)}"
        self.span, self.a_year = (year, " a year") if self.horizon >= year else (self.horizon, "")
        self.word = periods.name_of(self.model, run.run["by"])
        self.kept = "Production availability" if results.produces else "Availability"
        self.currency = (self.model.economics and self.model.economics.currency) or ""

    def lost(self, suffix: str = "") -> Estimate:
        """The share of production or of time that is lost: the mean, or a percentile such as "_p90" of a year."""
        name = self.results.spread(self.results.loss.mission) if suffix else self.results.loss.mission
        whole = self.horizon if name.startswith("mission") else self.span
        return scaled(self.results.best(name + suffix), 1 if self.results.produces else 1 / whole)

    def worths(self) -> Iterator[Worth]:
        """The loss in the demand's unit or in hours, and in money."""
        time, hours = self.span, self.results.down_time_scale[0]
        if not self.results.produces:
            yield Worth("Time down", time * hours, "h")
        else:
            amount = float(demanded(self.model, [0, self.horizon])[0]) * self.span / self.horizon
            time, (unit, factor) = amount / greatest_demand(self.model), labels.display("lost_amount", self.model)
            if getattr(self.model, "demand_unit", None):
                yield self._sized("Production lost", amount * factor, unit.replace(" x ", "·"))
            else:
                yield Worth("Full output lost", time * hours, "h")
        if self.model.economics and self.model.economics.revenue > 0:
            title = "Revenue lost" if self.results.produces else "Revenue lost while down"
            yield self._sized(title, time * self.model.economics.revenue, self.currency)

    def _sized(self, title: str, factor: float, unit: str) -> Worth:
        return Worth(title, *in_millions(float(self.lost()) * factor, factor, unit))

    def headlines(self) -> Iterator[KeyFigure]:
        """Availability, the loss, the stops and the profit."""
        loss, share = self.lost(), self.span / self.horizon
        value, interval = rest_in_per_cent(loss)
        meaning = "The share of the demand that is met." if self.results.produces else "The share of time not down."
        yield KeyFigure(self.kept, value, "", basis(loss, interval), meaning)
        notes = (self._shortfall() if self.results.produces else self._planned(), "Before any costs.")
        for (title, factor, unit), note in zip(self.worths(), notes, strict=False):
            yield self._figure(title, scaled(loss, factor), unit, note)
        stops = scaled(self.results.best("mission_failures"), share)
        if self.results.produces and self.results.stops:
            down = scaled(self.results.best("mission_down_time"), share * self.results.down_time_scale[0])
            note = f"{self._planned()} {stops_name(self.model)}: {rounded(stops).value}."
            yield self._figure("Time down", down, "h", note.strip())
        elif not self.results.produces:
            yield self._figure(stops_name(self.model), stops, "", "")
        if self.model.economics:
            profit, note = self.run.curves["profit"][-1], "Revenue less costs."
            factor, unit = in_millions(float(profit) * share, share, self.currency)
            if "npv" in self.run.measures:
                npv = self.results.best("npv")
                size, name = in_millions(float(npv), 1, self.currency)
                note = f"Net present value: {rounded(scaled(npv, size))} {name}".strip() + "."
            yield self._figure("Profit", scaled(profit, factor), unit, note)

    def _figure(self, title: str, amount: Estimate, unit: str, meaning: str) -> KeyFigure:
        value, interval = rounded(amount)
        return KeyFigure(title + self.a_year, value, unit, basis(amount, interval), meaning)

    def _shortfall(self) -> str:
        mean = float(demanded(self.model, [0, self.horizon])[0]) / self.horizon
        demand = f"{number(mean)} {getattr(self.model, 'demand_unit', None) or ''}".strip()
        return f"On average {rounded(scaled(self.lost(), mean)).value} of a demand of {demand}."

    def _planned(self) -> str:
        if not (column := self.run.periods.get("planned_down_time")):
            return ""
        factor = self.results.down_time_scale[0] * self.span / self.horizon
        place = last_place([scaled(self.results.best("mission_down_time"), factor)])
        return f"Planned: {rounded(Estimate(factor * sum(map(float, column))), place).value} h."

    def _kept_in(self, *suffixes: str) -> list[str]:
        place = min(0, last_place(scaled(self.lost(suffix), 100) for suffix in ("_p50", "_p90")))
        return [rest_in_per_cent(self.lost(suffix), place).value for suffix in suffixes]

    def verdict(self) -> str:
        """The answer in a sentence."""
        mean, (typical, bad) = rest_in_per_cent(self.lost()).value, self._kept_in("_p50", "_p90")
        does = f"meets {mean} of the demand" if self.results.produces else f"is up for {mean} of the time"
        word = self.results.mission_name
        return f"Over {self.extent}, the plant {does}: {typical} in a typical {word}, and {bad} in a bad one."

    def years(self) -> Table:
        """A typical year of the life and a bad one."""
        results, suffixes = self.results, ("_p50", "_p90")
        rows = [(self.kept, *self._kept_in(*suffixes))]
        # A percentile of the share is one of the amount only if all the years have one demand.
        demands = demanded(self.model, self.run.edges[: periods.whole_periods(self.horizon, self.span) + 1])
        if demands.max() <= demands.min() * (1 + 1e-9) or not results.by_year:
            whole = 1 if results.by_year else self.horizon / self.span
            for title, factor, unit in self.worths():
                amounts = (scaled(self.lost(suffix), factor * whole) for suffix in suffixes)
                rows.append((labels.with_unit(title, unit), *(str(rounded(amount)) for amount in amounts)))
        if results.produces and results.stops:
            name, (factor, unit) = results.spread("mission_down_time"), results.down_time_scale
            times = (scaled(results.best(name + suffix), factor) for suffix in suffixes)
            rows.append((labels.with_unit("Time down", unit), *(str(rounded(time)) for time in times)))
        word = results.mission_name
        note = f"Any one year of the {self.length}." if results.by_year else f"Each is {self.extent}."
        return Table(
            ("", "Typical (P50)", "Bad (P90)"), rows, f"{note} Nine {word}s in ten are no worse than the bad one."
        )

    def chart(self) -> Chart:
        """The mean production in each period, beside the typical and the bad year."""
        column = self.run.periods["production_availability" if self.results.produces else "availability"]
        marks = {"whisker": ("typical year", "_p50"), "exact": ("bad year", "_p90")} if self.results.by_year else {}
        levels = {style: 100 * (1 - float(self.lost(suffix))) for style, (_, suffix) in marks.items()}
        title = "Production" if self.results.produces else "Availability"
        unit = "% of the demand" if self.results.produces else "% of the time"
        chart = self._by_period(title, unit, [scaled(x, 100) for x in column], *levels.values())
        for style, level in levels.items():
            chart.draw(f"level {style}", marks[style][0], [(chart.x.low, level), (chart.x.high, level)])
        return chart

    def further_charts(self) -> Iterator[Chart]:
        """The time down, the stops and the money in each period."""
        hours, unit = self.results.down_time_scale
        columns = {"down_time": ("Time down", unit, hours), "failures": (stops_name(self.model), "number", 1)}
        columns |= {name: (name.capitalize(), self.currency or "money", 1) for name in ("cost", "profit")}
        for name, (title, unit, factor) in columns.items():
            if any(column := [float(x) for x in self.run.periods.get(name, ())]):
                factor, unit = in_millions(max(map(abs, column)) * factor, factor, unit)
                amounts = [scaled(x, factor) for x in self.run.periods[name]]
                chart = self._by_period(title, unit.removesuffix(" money"), amounts)
                chart.caption = f"The mean of {counted(self.run.run['replications']['curves'], 'replication')}."
                if periods.whole_periods(self.horizon, self.run.edges[1]) < len(column):
                    chart.caption += f" The last {self.word} is short."
                yield chart

    def _by_period(self, title: str, unit: str, column: Sequence[Estimate], *levels: float) -> Chart:
        count, stride = len(column), -(-len(column) // MOST_MARKS)
        x = Axis(0, count, [(n - 0.5, str(n)) for n in range(stride, count + 1, stride)])
        y = axis([*levels, *(end for point in column for end in ends(point))])
        chart = Chart(f"{title} by {self.word}", "", self.word, unit, x, y)

        def steps(part: str) -> list[tuple[float, float | None]]:
            spans = zip(pairwise(range(count + 1)), column, strict=True)
            return [(edge, getattr(point, part)) for edges, point in spans for edge in edges]

        chart.draw("band", labels.interval_name(self.run), steps("low") + steps("high")[::-1])
        chart.draw("simulated", "mean", steps("value"))
        return chart


def in_millions(size: float, factor: float, unit: str) -> tuple[float, str]:
    """The factor and the unit of an amount, in millions if its `size` is as large as that."""
    return (factor / MILLION, f"million {unit}".strip()) if abs(size) >= MILLION else (factor, unit)
