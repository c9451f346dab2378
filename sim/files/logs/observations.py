"""What a log says of each time: that it ended then, between two inspections, or not yet; and when watching began."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from sim.files.logs import other_shapes, work_orders
from sim.files.logs.marked_orders import read_kinds
from sim.files.logs.meters import meter_readings
from sim.files.logs.order_kinds import Extremes, Kind
from sim.files.logs.selection import Selection
from sim.files.logs.shared_stops import shared_stops
from sim.files.logs.timestamps import Spans, Timestamps
from sim.files.tables import dates, time_units
from sim.files.tables.columns import is_missing, whole_numbers
from sim.files.tables.durations import durations
from sim.files.tables.table import Table, on_lines
from sim.model.errors import shown
from sim.results.notices import Notice

_NEVER = re.compile(r"\+?(?:\.?inf|infinity|infinite|∞|never)", re.IGNORECASE)
_FEW_LIVES_EACH = 0.2  # assets for each finished life, above which leaving out their last lives matters


@dataclass(frozen=True)
class Observations:
    """Each time lies from `lower` to `upper`. They are equal if it was seen to end; `upper` is infinite if not.

    `sequences` has each asset's finished times in the order in which they came, where the log shows that.
    """

    lower: list[float]
    upper: list[float]
    unit: str | None
    counts: list[int] | None = None
    entries: list[float] | None = None
    sequences: dict[str, list[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Orders:
    """A log of work orders: each asset's history, and the end of observation if it was given, in `unit`."""

    histories: list[work_orders.History]
    until: float | None
    unit: str

    def observations(self, *, lives: bool) -> Observations:
        """The lives of all the assets together, or else their repair times."""
        each = {one.name: one.lives(self.until) if lives else one.repairs() for one in self.histories}
        times = [pair for pairs in each.values() for pair in pairs]
        sequences = {name: [time for time, censored in pairs if not censored] for name, pairs in each.items()}
        upper = [math.inf if censored else time for time, censored in times]
        return Observations([time for time, _ in times], upper, self.unit, sequences=sequences if lives else {})


def read_observations(rows: Selection) -> Observations:
    """The times in the selected rows, in whichever shape the options say that the log has."""
    options = rows.options
    if options.work_orders:
        orders = read_orders(rows)
        found = orders.observations(lives=options.lives)
        unclosed = sum(history.closed is None for history in orders.histories)
        if options.lives and orders.until is None and unclosed > _FEW_LIVES_EACH * len(found.lower):
            text = "The assets have few orders each, and only their short lives fit between two. The mean is too low"
            rows.warnings.append(Notice("no_end_of_observation", f"{text} unless `until` gives the log's end."))
        return found
    found = _inspected(rows) if options.after else _timed(rows)
    if options.count:
        found = replace(found, counts=whole_numbers(rows.table, options.count, decimal=options.decimal))
        if repeated := rows.table.repeated(options.count):
            cause = f"a count under {shown(options.count)} is merged over several rows, and counts for each"
            remedy = "To settle it, unmerge it, and give each row its own count."
            rows.warnings.append(Notice("assumed", f"On {on_lines(repeated)}, {cause}. {remedy}"))
    return _entered(rows, found, options.entry) if options.entry else found


def read_orders(rows: Selection) -> Orders:
    """The selected rows as work orders."""
    options = rows.options
    spans, unit = _spans(rows)
    if options.column:
        lengths, _ = _ages(rows, options.column, time_unit="seconds")
        spans = replace(spans, ends=[start + length for start, length in zip(spans.starts, lengths, strict=True)])
        for (line, _), end in zip(rows.table.rows, spans.ends, strict=True):
            if spans.until is not None and end > spans.until:
                raise rows.table.error(line, "this outage ends after the end of observation; give a later `until`")
    assets = work_orders.names(rows.table, options.asset) if options.asset else [""] * len(rows.table.rows)
    extremes = Extremes.of(spans, assets)
    kinds = read_kinds(rows, spans, extremes)
    censored = [kind is not Kind.FAILURE for kind in kinds]
    shapes = {
        "unnamed_preventive": partial(other_shapes.preventive, options=options, censored=censored),
        "unnamed_end": partial(other_shapes.record_ends, options=options, censored=censored, extremes=extremes),
    }
    rows.check_unnamed(censored, shapes, at_midnight=_whole_days(spans))
    per_unit = time_units.SECONDS[unit]
    found, notices = work_orders.histories(rows.table, spans, assets, kinds, by=options.by, per_unit=per_unit)
    if not any(notice.code in shapes for notice in rows.warnings):  # which would explain the shared stops
        notices += shared_stops(found, model=options.model)
    rows.warnings += notices
    return Orders(found, None if spans.until is None else spans.until / per_unit, unit)


def _spans(rows: Selection) -> tuple[Spans, str]:
    options, start = rows.options, rows.options.start or ""
    stated = None if options.day_first is None else dates.DAY_FIRST if options.day_first else dates.MONTH_FIRST
    spans = Timestamps(
        start,
        options.end or start,
        options.start_time,
        options.end_time if options.end else options.start_time,
        until=options.until,
        order=dates.YEAR_FIRST if options.year_first else stated,
        unit=options.unit,
        decimal=options.decimal,
    ).read(rows.table)
    rows.notes += spans.notes
    rows.warnings += spans.warnings
    return spans, time_units.full_name(options.time_unit or options.unit or "hours")


def _whole_days(spans: Spans) -> bool:
    return not any(start % time_units.SECONDS["days"] for start in spans.starts)


def _timed(rows: Selection) -> Observations:
    options, unit = rows.options, None
    if options.column:
        times, unit = _ages(rows, options.column)
        rows.refuse_exposures(times)
        censored, at_midnight = rows.marked(), False
        shapes = {
            "unnamed_exposure": partial(other_shapes.exposures, options=options, times=times),
            "unnamed_censoring": partial(other_shapes.left_censored, censored=censored),
        }
        rows.warnings += meter_readings(rows, times, censored, unit)
    else:
        spans, unit = _spans(rows)
        times, censored = spans.lengths(unit), rows.censoring(spans.unended)
        shapes, at_midnight = {}, _whole_days(spans)
    shapes["unnamed_preventive"] = partial(other_shapes.preventive, options=options, censored=censored)
    rows.check_unnamed(censored, shapes, at_midnight=at_midnight)
    sequences: dict[str, list[float]] = {}
    if options.asset:
        for name, time, unfinished in zip(work_orders.names(rows.table, options.asset), times, censored, strict=True):
            sequences.setdefault(name, []).extend([] if unfinished else [time])
    upper = [math.inf if unfinished else time for time, unfinished in zip(times, censored, strict=True)]
    return Observations(times, upper, unit, sequences=sequences)


def _inspected(rows: Selection) -> Observations:
    table, after, before = rows.table, rows.options.after or "", rows.options.before or ""
    unseen = {line for line, cell in table.column(after) if is_missing(cell) or str(cell).casefold() == "-inf"}
    running = {line for line, cell in table.column(before) if is_missing(cell) or _NEVER.fullmatch(str(cell))}
    if neither := unseen & running:
        remedy = "fill one in, or leave such rows out with `skip_missing`"
        raise table.error(min(neither), f"{shown(after)} and {shown(before)} are both empty; {remedy}")
    lower, unit = _ages_but(rows, after, unseen, 0.0)
    upper, other_unit = _ages_but(rows, before, running, math.inf)
    for (line, _), low, high in zip(table.rows, lower, upper, strict=True):
        if high < low:
            remedy = "`after` is the last age at which it worked; leave `before` empty if it has not failed"
            raise table.error(line, f"{shown(before)} ({high:g}) is less than {shown(after)} ({low:g}); {remedy}")
    marks = partial(other_shapes.inspection_marks, options=rows.options, bounds=[*zip(lower, upper, strict=True)])
    rows.check_unnamed([high == math.inf for high in upper], {"unnamed_censoring": marks})
    return Observations(lower, upper, unit or other_unit)


def _entered(rows: Selection, found: Observations, column: str) -> Observations:
    entries, _ = _ages(rows, column, time_unit=found.unit)
    for (line, _), entry, low, high in zip(rows.table.rows, entries, found.lower, found.upper, strict=True):
        first_inspection = low == 0 and entry < high < math.inf
        if entry > low * (1 + 1e-12) and not first_inspection:
            cause = f"observation began at age {entry:g}, but this row's time is {low:g}"
            raise rows.table.error(line, f"{cause}; with `entry`, times are ages since new, not times since entry")
    lower = [max(pair) if pair[0] == 0 else pair[0] for pair in zip(found.lower, entries, strict=True)]
    return replace(found, lower=lower, entries=[min(pair) for pair in zip(entries, lower, strict=True)])


def _ages_but(rows: Selection, column: str, lines: set[int], default: float) -> tuple[list[float], str | None]:
    """A column of times in which the given lines hold `default`."""
    table = rows.table.without(lines)
    values, unit = _ages(rows, column, table=table) if table.rows else ([], None)
    known = {line: value for (line, _), value in zip(table.rows, values, strict=True)}
    return [known.get(line, default) for line, _ in rows.table.rows], unit


def _ages(
    rows: Selection, column: str, *, table: Table | None = None, time_unit: str | None = None
) -> tuple[list[float], str | None]:
    """A column of times and their unit. A column whose title names no unit shares that of the log's other times."""
    options = rows.options
    titled = _first_unit([options.column, options.after, options.before, options.entry])
    shared, own = options.unit or titled, time_units.named_in(column)
    source = own if own and (own != titled or options.start) else shared
    if options.start and not source:
        source = options.time_unit or "hours"
        rows.notes.append(
            f"Any plain numbers under {shown(column)} were read as {source}; if they are not, give `unit`."
        )
    target = time_unit or options.time_unit or shared
    found = durations(
        table or rows.table,
        column,
        decimal=options.decimal,
        unit=None if source == own and not options.unit else source,
        time_unit=target,
        clock=options.clock,
        remedy=", or leave such rows out with `skip_missing`",
        sparse=bool(options.after),
        guessed=not options.unit,
    )
    if own and not options.unit and found.unit != own and not options.start:
        rows.notes.append(f"The title {shown(column)} names {own}, which were converted to {found.unit}.")
    rows.warnings += [notice for notice in found.assumptions if notice not in rows.warnings]
    return found.values, found.unit


def _first_unit(titles: Sequence[str | None]) -> str | None:
    return next(filter(None, (time_units.named_in(title) for title in titles if title)), None)
