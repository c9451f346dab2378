"""The families ranked on a log, and the line that puts the best into a model."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sim.files.logs.log_options import LogOptions
from sim.files.logs.observations import read_observations
from sim.files.logs.selection import Selection
from sim.files.models.model_writer import one_line
from sim.files.tables.table import Table as Log
from sim.results.digits import printed
from sim.results.notices import Notice
from sim.results.result import Estimate
from sim.results.text_tables import Table
from sim.studies.fit import wording
from sim.studies.fit.cautions import cautions
from sim.studies.fit.estimators import distance
from sim.studies.fit.families import Fit, exponential, fit_families
from sim.studies.fit.intervals import CONFIDENCE, lower_bound, mean_intervals
from sim.studies.fit.offer import Offer, fixed, is_fixed, offer
from sim.studies.fit.sample import Sample
from sim.studies.fit.trend import trends
from sim.studies.study import About, Study, study

CLOSE_AIC = 2  # the usual margin within which the data do not separate two families
_COLUMNS = ("family", "aic", "delta_aic", "log_likelihood", "ks_distance", "mean", "low", "high", "cv", "unit", "line")
_USABLE = (1e-30, 1e30)

Row = dict[str, Any]


class _Outcome(NamedTuple):
    rows: list[Row]
    verdict: list[str]
    offer: Offer
    densities: dict[str, Any]  # by the titles of their panels
    warnings: list[Notice]


def rank(log: Selection) -> Study:
    """A row for each family that was fitted to the selected rows, the best first."""
    found = log.read(read_observations)
    sample = Sample.of(found.lower, found.upper, found.counts, found.entries)
    _check(sample, log.table, log.options)
    outcome = _fitted(sample) if sample.finished else _bounded(sample)
    title, unit, line = wording.title(log), found.unit or "the log's unit", one_line(outcome.offer.distribution)
    findings = [_counted(sample, log), *log.notes, *outcome.verdict, outcome.offer.reason]
    drift = trends(found.sequences, "lives" if log.options.lives else "times")
    facts = {"unit": found.unit, "finished": sample.finished, "censored": sample.size - sample.finished}
    offered = {"line": line, "distribution": outcome.offer.distribution, "basis": outcome.offer.basis}
    about = About(
        kind="fit",
        title=title,
        summary=[*filter(None, findings), f"For a model in {unit}, paste:", line],
        method="maximum likelihood",
        draw=partial(
            wording.drawn, {name: (sample, density) for name, density in outcome.densities.items()}, title, unit
        ),
        tables=[_table(outcome.rows, found.unit)],
        warnings=[*log.warnings, *drift, *outcome.warnings],
        confidence=CONFIDENCE,
        details={**facts, "rows_in_log": len(log.log.rows), **offered},
    )
    return study(pd.DataFrame([{**row, "unit": found.unit} for row in outcome.rows], columns=_COLUMNS), about)


def _check(sample: Sample, log: Log, options: LogOptions) -> None:
    if not sample.size:
        if options.work_orders and not options.lives:
            raise log.error(None, "no order is a failure, so there is no repair to fit; check `censored` or `observed`")
        cause = "no asset has two outages, so no life lies between them; give `until` to count the time since each"
        raise log.error(None, cause if options.lives else "every count is 0, so there is nothing to fit; check `count`")
    if sample.zeros == sample.size:
        return
    if sample.finished and sample.zeros == sample.finished:
        raise log.error(None, "every finished time is 0, so there is nothing to fit; check the columns")
    if np.any((sample.positive < _USABLE[0]) | (sample.positive > _USABLE[1])):
        raise log.error(None, f"times must lie from {_USABLE[0]} to {_USABLE[1]}; check the extremes in the log")
    if not np.any(sample.lower > sample.entries):
        raise log.error(None, "no unit was seen to last for any time, so there is nothing to fit; check the columns")


def _bounded(sample: Sample) -> _Outcome:
    """With no failure, the likeliest mean is infinite, and only a bound can be given."""
    bound = lower_bound(sample.exposure)
    distribution = exponential(bound).distribution()
    row = {"family": "exponential", "mean": math.inf, "low": bound, "high": math.inf, "cv": 1.0}
    verdict = (
        f"Nothing finished in a total time of {sample.exposure:.5g}. If the rate is constant, "
        f"the mean is at least {bound:.5g} with {CONFIDENCE:.0%} confidence."
    )
    warning = (
        "Every row is censored, so the line is a bound and no estimate. "
        "If some did finish, check that `censored` or `observed` is the right way round."
    )
    offered = Offer(distribution, "bound", "The line has that lower bound as its mean.")
    return _Outcome([{**row, "line": one_line(distribution)}], [verdict], offered, {}, [Notice("lower_bound", warning)])


def _fitted(sample: Sample) -> _Outcome:
    fits, unfitted = fit_families(sample) if len(sample.positive) else ([], [])
    intervals = mean_intervals(sample, fits) if fits else {}
    rows = [_row(sample, one, fits[0], intervals[one.family]) for one in fits]
    densities: dict[str, Any] = {f"{one.family}, AIC {one.aic:.1f}": one.density for one in fits}
    warnings = list(cautions(sample, fits))
    if fits and not is_fixed(sample):
        return _Outcome(rows, _verdict(sample, fits, unfitted), offer(sample, fits), densities, warnings)
    distribution, value = fixed(sample), float(sample.upper.min())
    rows.insert(0, {"family": "deterministic", "mean": value, "cv": 0.0, "line": one_line(distribution)})
    verdict = ["One fixed time explains every row, so no shape can be fitted."]
    return _Outcome(rows, verdict, Offer(distribution, "fitted"), {"deterministic": value, **densities}, warnings)


def _row(sample: Sample, one: Fit, best: Fit, interval: tuple[float, float]) -> Row:
    scores = {"aic": one.aic, "delta_aic": one.aic - best.aic, "log_likelihood": one.log_likelihood}
    moments = {"mean": one.mean, "low": interval[0], "high": interval[1], "cv": one.cv}
    line = one_line(one.distribution())
    return {"family": one.family, **scores, "ks_distance": distance(sample, one.density), **moments, "line": line}


def _counted(sample: Sample, log: Selection) -> str:
    options = log.options
    noun = ("life", "lives") if options.lives else ("outage",) if options.work_orders else ("unit",)
    total = f", which hold {wording.counted(sample.size, *noun)}" if options.work_orders or options.count else ""
    between = int(sample.counts[sample.ended & (sample.lower < sample.upper)].sum())
    finished = f"{sample.finished:,} finished" + f" ({between:,} between inspections)" * bool(between)
    late = f" {int(sample.counts[sample.entries > 0].sum()):,} entered observation late." * sample.truncated
    return f"{wording.used(log)}{total}: {finished}, {sample.size - sample.finished:,} censored.{late}"


def _verdict(sample: Sample, fits: Sequence[Fit], unfitted: Sequence[str]) -> list[str]:
    best, *others = fits
    if sample.finished == 1:
        return ["One finished time cannot show a shape, so only the exponential is fitted."]
    close = [fit.family for fit in others if fit.aic - best.aic < CLOSE_AIC]
    rivals = f"; about as good: {', '.join(close)}" if close else ""
    missing = [f"Left out, as its likelihood has no maximum on these data: {', '.join(unfitted)}."] * bool(unfitted)
    return [f"The {best.family} has the lowest AIC{rivals}.", *missing]


def _table(rows: Sequence[Row], unit: str | None) -> Table:
    def cells(row: Row) -> list[str]:
        scores = [f"{row[key]:.1f}" if key in row else "" for key in ("aic", "delta_aic")]
        mean, interval, _ = printed(Estimate(row["mean"], row.get("low"), row.get("high")))
        if math.isinf(row["mean"]) and math.isfinite(row["low"]):
            mean, interval = "unknown", f"at least {row['low']:.5g}"
        cv = "infinite" if math.isinf(row["cv"]) else f"{row['cv']:.2g}"
        return [row["family"], *scores, mean, interval, cv, row["line"]]

    mean = f"mean ({unit})" if unit else "mean"
    return Table(("family", "AIC", "over best", mean, f"{CONFIDENCE:.0%} interval", "cv", "line"), [*map(cells, rows)])
