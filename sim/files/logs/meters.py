"""A column of times that may be the readings of a meter, whose differences are the lives."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from sim.files.logs import unnamed_columns
from sim.files.logs.remedies import naming
from sim.files.logs.selection import Selection
from sim.files.logs.unnamed_columns import Column
from sim.files.tables.table import label
from sim.files.tables.time_units import named_in
from sim.model.errors import shown
from sim.results.notices import Notice

CHANCE = 0.002  # that independent times fall in such an order; six in a row are rarer
ENOUGH = 2000  # rows to judge by
_METER = re.compile(r"\b(?:hour)?meter\b|odomet|reading|cumul|\bcum\b|accumul|counter|zähler|compteur|\bsmu\b")
_LENGTH = re.compile(r"\b(?:life\w*|lives|ttf|tbf|ttr|repair\w*|duration|down ?time|outage|between|to fail\w*)\b")


def meter_readings(
    rows: Selection, times: Sequence[float], censored: Sequence[bool], unit: str | None
) -> Iterator[Notice]:
    """A warning if the times of each asset, or of the whole log, only rise or only fall."""
    options, title = rows.options, rows.options.column or ""
    words = Column(title, []).words
    titled = bool(_METER.search(words))
    if options.count or options.entry or (_LENGTH.search(words) and not titled):
        return
    times, censored = times[:ENOUGH], censored[:ENOUGH]
    columns = unnamed_columns.columns(replace(rows.table, rows=rows.table.rows[:ENOUGH]))
    if any(unnamed_columns.count(column) or unnamed_columns.entry(column, [*times]) for column in columns):
        return  # a table of ages, which has its own warning
    if options.asset:
        assets = [column for column in columns if label(column.title) == label(options.asset)]
    else:
        assets = [column for column in columns if unnamed_columns.names_assets(column) and column.title != title]
    everything = [Column("", [None] * len(times))]
    others = [column for column in columns if not unnamed_columns.status(column) and not named_in(column.title)]
    for column in assets or everything + others:
        series = _series(column.cells, times, censored)
        if series and (order := _order(series, titled=titled)):
            whose = f" for each {shown(column.title)}" if column.title else ""
            remedy = [
                f"`lives` {naming('start', title)} {naming('end', title)} `unit` {options.unit or unit or 'hours'}"
            ]
            remedy += [naming("asset", column.title)] * bool(column.title and not options.asset)
            yield Notice(
                "meter_readings",
                f"The times under {shown(title)} {order} from row to row{whose}. That is harmless if they were sorted. "
                "If they are a meter's readings at each failure, the lives are their differences: "
                f"give {' '.join(remedy)} in place of `column`.",
            )
            return


def _series(assets: Sequence[Any], times: Sequence[float], censored: Sequence[bool]) -> list[list[float]]:
    """Each asset's finished times. Nothing if one has several censored times, for a meter has one last reading."""
    series: dict[str, list[float]] = {}
    unfinished = []
    for asset, time, mark in zip(map(label, assets), times, censored, strict=True):
        if mark:
            unfinished.append(asset)
        else:
            series.setdefault(asset, []).append(time)
    return [*series.values()] if len(set(unfinished)) == len(unfinished) else []


def _order(series: list[list[float]], *, titled: bool) -> str | None:
    """The verb for series that rise or fall beyond chance. One step in twenty may be a slip, or a new meter."""
    steps = [later - earlier for times in series for earlier, later in pairwise(times)]
    rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    by_chance = math.exp(-sum(math.lgamma(len(times) + 1) for times in series))
    if not steps or by_chance > (0.2 if titled else CHANCE):
        return None
    if max(rises, falls) < 0.8 * len(steps) or min(rises, falls) > 0.05 * len(steps):
        return None
    return "rise" if rises > falls else "fall" if titled or len(series) > 1 or _is_even(series[0]) else None


def _is_even(times: list[float]) -> bool:
    """Whether the times spread evenly over their range, as readings do: Kolmogorov's test at the 5% level."""
    low, high, count = min(times), max(times), len(times)
    distance = max(abs((time - low) / (high - low) - i / (count - 1)) for i, time in enumerate(sorted(times)))
    return distance * math.sqrt(count) < 1.36
