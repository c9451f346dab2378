"""Which panels a result's figure has, and what goes into each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from sim.measures import BY_AREA, BY_MODE, STAGE_SHARES, percentile
from sim.results import labels
from sim.results.digits import Estimate, printed
from sim.results.leading import MOST_PARTS, leading_causes
from sim.results.plots import Bars, Histogram, Lines, Series, figure
from sim.results.record import Record, impossible, sampled
from sim.results.saving import printable

NOISY = 0.02  # a typical half-width, as a share of the panel's range, above which a line would show noise as shape

# Curves share a panel only where they share a scale: R(t) would flatten A(t) against the top of the frame.
_CURVE_PANELS = (
    ("Production availability", "mean output at time t", {"production_availability": "production availability"}),
    ("Availability", "probability", {"availability": "at time t", "interval_availability": "mean over [0, t]"}),
    ("Reliability", "probability of no failure in [0, t]", {"reliability": "reliability"}),
    ("Condition", "probability", {"normal": "normal", "degraded": "degraded", "idle": "idle"}),
    ("Profit", "expected profit in [0, t] (money)", {"profit": "profit"}),
)
_PRODUCTION_LOSS = ("Production loss", "mean shortfall at time t", {"production_loss": "production loss"})


def result_figure(result: Record) -> Figure:
    """Curves and breakdowns; the measures themselves only where there is no curve to show."""
    curves = list(_curves(result))
    panels = [*curves, *(() if curves else _measures(result)), *_histograms(result), *_breakdowns(result)]
    title = printable(result.model.name or "") + (" (partial result)" if result.run.get("partial") else "")
    note = f"Bands and whiskers: {labels.interval_name(result)}s" if result.run.get("confidence") else ""
    if not all(series.joined for panel in curves for series in panel.series):
        note += ". Points are not joined where chance could pass for shape."
    notes = filter(None, (note, labels.percentile_note(result.measures)))
    return figure(panels, title=title.strip(), note="\n".join(notes))


def _curves(result: Record) -> Iterator[Lines]:
    time = printable(labels.with_unit("time t", result.model.time_unit or "model time units"))
    drawn = result.curves.keys() - impossible(result)
    loss = [] if "production_availability" in drawn else [_PRODUCTION_LOSS]
    for title, y_label, names in (*loss, *_CURVE_PANELS) if result.times else ():
        series = [Series.of(label, result.curves[name]) for name, label in names.items() if name in drawn]
        if series:
            yield Lines(title=title, x_label=time, y_label=y_label, x=result.times, series=_joined_if_clear(series))


def _joined_if_clear(series: list[Series]) -> list[Series]:
    tables = [np.ma.masked_invalid(one.columns()) for one in series]
    extent = np.ma.ptp(np.ma.concatenate([values for values, _, _ in tables]))
    widths = [np.ma.median(high - low) / 2 for _, low, high in tables]
    return [replace(one, joined=not width > NOISY * extent) for one, width in zip(series, widths, strict=True)]


def _histograms(result: Record) -> Iterator[Histogram]:
    marks: dict[str, dict[str, float]] = {}
    for name, estimate in result.measures.items():
        if spread := percentile(name):
            label = f"P{100 * spread.share:.6g}: {labels.shown(name, result.measures).value}"
            marks.setdefault(spread.quantity, {})[label] = float(estimate)
    for amount, own in marks.items():
        if (sample := sampled(result, amount)) is not None:
            x_label = _axis(result, amount)
            y_label = f"share of {len(sample):,} {'replications' if amount == 'tsf' else 'missions'}"
            yield Histogram(title=labels.title(amount), x_label=x_label, y_label=y_label, sample=sample, marks=own)


def _measures(result: Record) -> Iterator[Bars]:
    drawn = labels.PROBABILITIES - impossible(result)
    shares = {name: estimate for name, estimate in result.measures.items() if name in drawn}
    if shares:
        yield _bars(result, "availability", shares, title="Shares of time")
    for name, estimate in result.measures.items():
        if name not in labels.PROBABILITIES and not (result.sampled and percentile(name)):
            yield _bars(result, name, {name: estimate})


def _breakdowns(result: Record) -> Iterator[Bars]:
    leading = leading_causes(result.breakdowns)
    for name, parts in result.breakdowns.items():
        if name in (*BY_AREA, *BY_MODE) and not name.startswith(leading):
            continue  # one cause by area and by mode is enough for a page
        if name in STAGE_SHARES:
            parts = {stage: share for stage, share in parts.items() if share.value}
        shown = labels.largest(parts, MOST_PARTS)
        extent = f" (largest {len(shown)} of {len(parts):,})" if len(shown) < len(parts) else ""
        if any(estimate.value is not None for estimate in shown.values()):
            yield _bars(result, name, shown, title=labels.title(name) + extent)


def _axis(result: Record, name: str) -> str:
    unit = printable(labels.unit(name, result.model.time_unit or "model time units", model=result.model))
    if unit:
        return f"value ({unit})"
    if name in getattr(result.model, "measures", ()):
        return "value"
    return "number" if name.startswith(("mean_stock", "mission_failures")) else "share"


def _bars(result: Record, name: str, parts: dict[str, Estimate], *, title: str = "") -> Bars:
    return Bars(
        title=title or labels.title(name),
        x_label=_axis(result, name),
        names=[printable(part) for part in parts],
        series=Series.of(name, list(parts.values())),
        captions=[printed(estimate, probability=name in labels.PROBABILITIES).value for estimate in parts.values()],
    )
