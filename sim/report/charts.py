"""The report's charts: curves over time, the time to failure, the spread of the years, and convergence."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from sim.estimate.statistics.intervals import proportions
from sim.model import InspectionChain, Model
from sim.report.axes import Axis, Chart, axis
from sim.report.outcome import Pair, ReportResults
from sim.report.trend import is_noisy, trend
from sim.report.words import counted, number, span
from sim.results import labels
from sim.results.record import sampled
from sim.results.result import Estimate, Result

BINS = 25
_INDEPENDENT = (
    "availability",
    "production_availability",
)  # the other curves accumulate, and so their errors are smooth


def over_time(results: ReportResults) -> list[Chart]:
    """The charts of the report's curves."""
    meaning = "The chance that the system is not down at time t."
    charts = [_curve(results.early, "availability", "Availability A(t)", "probability", meaning)]
    meaning = "The share of the demand that is met at time t, on average."
    charts.append(_curve(results.early, "production_availability", "Output", "share of the demand", meaning))
    meaning = "Expected revenue less costs, from the start to time t."
    charts.append(_curve(results.early, "profit", "Profit G(t)", "money", meaning))
    meaning = f"The chance of no system failure up to time t. {_reach(results.reliability)}"
    charts.append(_curve(results.reliability, "reliability", "Reliability R(t)", "probability", meaning))
    return [chart for chart in (*charts, _distribution(results.reliability)) if chart]


def _points(result: Result | None, name: str) -> Sequence[Estimate]:
    curve = result.curves.get(name, ()) if result else ()
    return curve if any(point.value is not None for point in curve) else ()


def _time(model: Model, label: str = "time t") -> str:
    return labels.with_unit(label, model.time_unit or "model time units")


def _reach(life: Pair) -> str:
    simulated = _points(life.simulated, "reliability")
    if life.simulated is None:
        return "Only the exact curve is shown: simulating so long a time would pass the work limit."
    if simulated and simulated[-1].value == 1:
        return "No replication failed in this time, which does not show that the system cannot fail."
    return ""


def _curve(pair: Pair, name: str, title: str, y_label: str, caption: str) -> Chart | None:
    result = pair.simulated or pair.exact
    simulated, exact = _points(pair.simulated, name), _points(pair.exact, name)
    if result is None or not (simulated or exact):
        return None
    times, model = result.times, result.model
    heights = [height for point in (*simulated, *exact) for height in (point.value, point.low, point.high)]
    if name != "profit":
        heights = [min(max(height, 0), 1) for height in heights if height is not None]
    if simulated:
        caption += f" From {counted(result.run['replications']['curves'], 'replication')}."
    chart = Chart(title, caption, _time(model), y_label, axis(times, tight=True), axis(heights))
    # Between inspections nothing changes, so a chain's probabilities are steps.
    gap = max((b - a for a, b in pairwise(times)), default=0)
    stepped = isinstance(model, InspectionChain) and name != "profit" and gap < 1.5 * model.inspection.interval

    def line(curve: Sequence[Estimate], part: str) -> list[tuple[float, float | None]]:
        points = [(time, getattr(point, part)) for time, point in zip(times, curve, strict=False)]
        if not stepped:
            return points
        return [corner for (a, y), (b, _) in pairwise(points) for corner in ((a, y), (b, y))] + points[-1:]

    if name in _INDEPENDENT and is_noisy(simulated):
        _scatter(chart, result, simulated, with_trend=not exact)
    else:
        chart.draw("band", labels.interval_name(result), line(simulated, "low") + line(simulated, "high")[::-1])
        chart.draw("simulated", "simulated", line(simulated, "value"))
    chart.draw("exact", "exact", line(exact, "value"))
    return chart


def _scatter(chart: Chart, result: Result, curve: Sequence[Estimate], *, with_trend: bool) -> None:
    """Joining noisy estimates would draw their errors as a shape, so each stands alone in its interval."""
    points = list(zip(result.times, curve, strict=True))
    chart.draw("range", labels.interval_name(result), *([(t, point.low), (t, point.high)] for t, point in points))
    chart.draw("speck", "simulated", *([(t, point.value)] for t, point in points))
    chart.caption += " Differences within the intervals are chance."
    if with_trend:
        chart.draw("simulated", "trend", trend(result.times, curve, result.run["confidence"]))


def failure_shares(reliability: Sequence[Estimate], edges: Sequence[int]) -> list[float]:
    """The share of systems that first fail between these points of R(t). The first share includes time 0."""
    surviving = [1.0, *(reliability[edge].value or 0.0 for edge in edges[1:])]
    return [max(before - after, 0) for before, after in pairwise(surviving)]


def _distribution(life: Pair) -> Chart | None:
    result = life.simulated or life.exact
    simulated, exact = _points(life.simulated, "reliability"), _points(life.exact, "reliability")
    if result is None or not (simulated or exact) or (later := (exact or simulated)[-1].value) in (None, 1):
        return None
    count = len(result.times)
    edges = sorted({*range(0, count, 2 if count > BINS + 1 else 1), count - 1})
    edges = edges if result.times[0] == 0 and count > 1 else [0, *edges]
    spans = list(pairwise([0.0, *(result.times[edge] for edge in edges[1:])]))
    bars: Sequence[Estimate] = ()
    if simulated:
        n = result.run["replications"]["curves"]
        counts = np.rint(n * np.array(failure_shares(simulated, edges)))
        found = proportions(counts, n, (1 - result.run["confidence"]) / 2)
        certain = all(point.low == point.high for point in simulated)
        bars = (found.exact() if certain else found).each()
    shares = failure_shares(exact, edges) if exact else []
    caption = (
        f"The share of new systems whose first failure falls in each span of time. "
        f"About {number(100 * (later or 0), 3)}% last beyond {span(result.model, result.times[-1])}."
    )
    x, y = axis([0, result.times[-1]], tight=True), axis([0, *shares, *(bar.high for bar in bars)])
    chart = Chart("Time to first failure", caption, _time(result.model, "time"), "share of systems", x, y)
    shown = list(zip(spans, bars, strict=False))
    chart.draw("bar", "simulated", *([(a, 0), (a, bar.value), (b, bar.value), (b, 0)] for (a, b), bar in shown))
    whiskers = ([((a + b) / 2, bar.low), ((a + b) / 2, bar.high)] for (a, b), bar in shown)
    chart.draw("whisker", labels.interval_name(result), *whiskers)
    chart.draw("exact", "exact", [(t, share) for ends, share in zip(spans, shares, strict=False) for t in ends])
    return chart


def spread(results: ReportResults) -> Chart | None:
    """The histogram of the missions' lost production, or else of their down time; None if all are alike."""
    name = results.spread(results.loss.mission)
    if not results.mission or (amounts := sampled(results.mission, name)) is None:
        return None
    word, (scale, unit) = results.mission_name, (100, "%") if results.produces else results.down_time_scale
    values = scale * np.asarray(amounts)
    if np.ptp(values) <= 1e-9 * values.max():
        return None
    typical, bad = (scale * float(results.mission.measures[f"{name}_p{share}"]) for share in (50, 90))
    first, last = np.quantile(values, [0.001, 0.995])
    last = min(last, 3 * bad or last)  # a long tail would squeeze the usual years into one bar
    x = axis([first if first > last / 2 else 0, last] if last > first else [values.min(), values.max()])
    steps = len(x.marks) - 1
    edges = np.linspace(x.low, x.high, steps * max(1, int(min(1.6 * BINS, len(values) ** 0.5 / 2) // steps)) + 1)
    shares = 100 * np.histogram(values, edges)[0] / len(values)
    which = "of all ages" if results.by_year else f"each {labels.beginning(results.model)}"
    caption = f"From {len(values):,} simulated {word}s, {which}."
    if beyond := float(np.mean((values < x.low) | (values > x.high))):
        caption += f" {number(100 * beyond, 1)}% of them lie off the chart."
    what = labels.with_unit(f"{'production lost' if results.produces else 'time down'} in a {word}", unit)
    chart = Chart(f"Good {word}s and bad", caption, what, f"% of {word}s", x, axis([0, shares.max()]))
    chart.draw(
        "bar", "", *([(a, 0), (a, y), (b, y), (b, 0)] for (a, b), y in zip(pairwise(edges), shares, strict=True))
    )
    for style, meaning, at in zip(("whisker", "exact"), ("typical (P50)", "bad (P90)"), (typical, bad), strict=True):
        chart.draw(style, meaning, [(at, 0), (at, chart.y.high)])
    return chart


def convergence(results: ReportResults) -> Iterator[Chart]:
    """The estimate after each round. One that chance did not touch, or that is only a bound, has nothing to show."""
    for name in () if results.life else (results.loss.long_run, "mtsf"):
        rounds = [(r.replications, r.measures[name]) for r in results.rounds if name in r.measures]
        rounds = [(n, e) for n, e in rounds if e.value and math.isfinite(e.value) and e.low != e.high]
        if len(rounds) < 2:
            continue
        exact = results.exact.measures.get(name, Estimate(None)).value if results.exact else None
        points = [(math.log10(n), estimate) for n, estimate in rounds]
        first, last = math.floor(points[0][0]), math.ceil(points[-1][0] + 0.05)
        powers = range(first, last + 1, 1 + (last - first) // 6)
        x = Axis(first, last, [(power, f"{10**power:,}" if power < 5 else f"1e{power}") for power in powers])
        # The first rounds' intervals can be wide enough to flatten all the rest.
        ends = [end for _, estimate in points[-3:][len(points) < 4 :] for end in (estimate.low, estimate.high)]
        y = axis([exact, *ends, *(estimate.value for _, estimate in points)])
        caption = f"The estimate after each round, ending at {rounds[-1][1]}. Early intervals may run off the chart."
        y_label = _time(results.model, "time") if name == "mtsf" else "share"
        chart = Chart(labels.title(name), caption, "replications (logarithmic scale)", y_label, x, y)
        whiskers = ([(at, estimate.low), (at, estimate.high)] for at, estimate in points)
        chart.draw("whisker", labels.interval_name(results.simulated), *whiskers)
        chart.draw("simulated", "simulated", [(at, estimate.value) for at, estimate in points])
        chart.draw("dot", "", *([(at, estimate.value)] for at, estimate in points))
        chart.draw("exact", "exact", [(first, exact), (last, exact)])
        yield chart
