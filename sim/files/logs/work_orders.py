"""Work orders as the history of each asset: its outages, and the lives between them."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from sim.files.logs.order_kinds import Kind
from sim.files.logs.timestamps import Spans
from sim.files.tables.columns import is_missing
from sim.files.tables.table import Table, label, on_lines
from sim.model.errors import shown
from sim.results.notices import Notice


class Outage(NamedTuple):
    """A time for which an asset was down. If `censored`, it was still down at `end`."""

    start: float
    end: float
    censored: bool
    line: int


@dataclass
class History:
    """One asset's failures (`outages`) and other orders (`preventive`), each in order of time.

    `kind` is its value in the column of classes, and `opened` and `closed` are the times of rows that begin and end
    its record.
    """

    name: str
    kind: str | None = None
    rows: int = 0
    outages: list[Outage] = field(default_factory=list)
    preventive: list[Outage] = field(default_factory=list)
    opened: float | None = None
    closed: float | None = None

    def repairs(self) -> list[tuple[float, bool]]:
        """Each outage's length, and whether it is censored."""
        return [(outage.end - outage.start, outage.censored) for outage in self.outages]

    def lives(self, until: float | None) -> list[tuple[float, bool]]:
        """Each time from an order's end to the next start, and then the time to the end of the record or `until`.

        A life is censored unless a failure ends it, or is booked during the preventive work that does.
        """
        stops = self.stops
        if self.opened is not None and not (stops and stops[0].start <= self.opened):
            stops = [Outage(self.opened, self.opened, False, 0), *stops]
        starts = [stop.start for stop in stops]
        failed = {bisect_right(starts, outage.start) - 1 for outage in self.outages}
        lives = [
            (stop.start - last.end, i not in failed)
            for i, (last, stop) in enumerate(pairwise(stops), 1)
            if not last.censored
        ]
        until = until if self.closed is None else self.closed
        if stops and until is not None and until > stops[-1].end and not stops[-1].censored:
            lives.append((until - stops[-1].end, True))
        return lives

    def watched(self, period: tuple[float, float]) -> float:
        """The length of the record, which is the log's period unless rows begin or end it."""
        first = period[0] if self.opened is None else min(self.times)
        return (period[1] if self.closed is None else max(self.times)) - first

    def up_time(self, period: tuple[float, float]) -> float:
        """The time in the record that no order takes up."""
        return self.watched(period) - sum(stop.end - stop.start for stop in self.stops)

    @property
    def stops(self) -> list[Outage]:
        """The times for which the asset was down for any order."""
        return _merged([*self.outages, *self.preventive])[0] if self.preventive else self.outages

    @property
    def times(self) -> list[float]:
        """The start and the end of every order."""
        ends = [time for order in (*self.outages, *self.preventive) for time in (order.start, order.end)]
        return ends + [time for time in (self.opened, self.closed) if time is not None]


def names(table: Table, column: str) -> list[str]:
    """The name in each row. Names that differ only in case or spacing get the spelling of their first row."""
    spellings: dict[str, str] = {}
    known = {}
    cells = table.column(column)
    for line, cell in cells:
        if cell not in known:
            if is_missing(cell) and str(cell).casefold() != "na":  # NA may be a tag or a region
                remedy = "fill it in, or leave such rows out with `skip_missing`"
                raise table.error(line, f"{shown(column)} holds {shown(cell)}; {remedy}")
            text = label(cell) if isinstance(cell, float) else " ".join(str(cell).split())
            known[cell] = spellings.setdefault(label(cell), text)
    return [known[cell] for _, cell in cells]


def histories(
    table: Table, spans: Spans, assets: Sequence[str], orders: Sequence[Kind], *, by: str | None, per_unit: float
) -> tuple[list[History], list[Notice]]:
    """The assets in order of their first rows, with times in a unit of `per_unit` seconds.

    Orders of one asset that overlap or touch are one outage.
    """
    if spans.mixed_zones:
        raise table.error(None, "only some rows have a time zone, so they cannot be ordered; give it for all or none")
    kinds = names(table, by) if by else [None] * len(table.rows)
    found: dict[str, History] = {}
    first_lines: dict[str, int] = {}
    for row, ((line, _), name, kind, order) in enumerate(zip(table.rows, assets, kinds, orders, strict=True)):
        history, first = (
            found.get(name) or found.setdefault(name, History(name, kind)),
            first_lines.setdefault(name, line),
        )
        if history.kind != kind:
            cause = f"{shown(name)} is {shown(kind)} here, but {shown(history.kind)} on line {first}"
            raise table.error(line, f"{cause}; `by` needs a column in which each asset has one value")
        history.rows += 1
        start, end = spans.starts[row] / per_unit, spans.ends[row] / per_unit
        if order is Kind.FIRST:
            history.opened = start
        elif order is Kind.LAST:
            history.closed = start
        elif order is Kind.PREVENTIVE:
            history.preventive.append(Outage(start, end, spans.unended[row], line))
        else:
            history.outages.append(Outage(start, end, order is Kind.UNFINISHED, line))
    absorbed = []
    for history in found.values():
        history.outages, failures = _merged(history.outages)
        history.preventive, others = _merged(history.preventive)
        absorbed += failures + others
    return list(found.values()), list(_merging_notices(absorbed))


def _merged(orders: list[Outage]) -> tuple[list[Outage], list[tuple[Outage, Outage]]]:
    """The orders merged into outages; and each order that was absorbed, with the outage that took it."""
    merged: list[Outage] = []
    absorbed = []
    for order in sorted(orders):
        if not merged or order.start > merged[-1].end:
            merged.append(order)
            continue
        last = merged[-1]
        absorbed.append((order, last))
        if (order.end, order.censored) > (last.end, last.censored):
            merged[-1] = Outage(last.start, order.end, order.censored, order.line)
    return merged, absorbed


def _merging_notices(absorbed: list[tuple[Outage, Outage]]) -> Iterator[Notice]:
    if absorbed:
        count = "1 order was" if len(absorbed) == 1 else f"{len(absorbed):,} orders were"
        lines = on_lines(sorted(order.line for order, _ in absorbed))
        yield Notice("merged_orders", f"{count} merged with an overlapping order of the same asset: {lines}.")
    if stale := sorted({outage.line for order, outage in absorbed if outage.censored and not order.censored}):
        yield Notice(
            "order_left_open",
            f"An order with no end hides later orders of its asset, which stays down: {on_lines(stale)}. "
            "If it was left open by mistake, fill in its end.",
        )
