"""When each row of a log starts and ends, from timestamps or from the readings of a counter."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Any

from sim.files.tables import dates, time_units
from sim.files.tables.columns import decimal_mark, is_missing, normalised, read_number
from sim.files.tables.table import Cells, Table, on_lines
from sim.model.errors import ModelError, shown
from sim.results.notices import Notice

_LAST_SPREADSHEET_DAY = 2_958_465  # 9999-12-31


@dataclass(frozen=True)
class Spans:
    """Each row's start and end, in seconds from an arbitrary origin. A row that had not ended ends at `until`."""

    starts: list[float]
    ends: list[float]
    unended: list[bool]
    until: float | None
    mixed_zones: bool = False  # some rows have a time zone and some have none
    notes: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()

    def lengths(self, unit: str = "hours") -> list[float]:
        """The time from each start to its end."""
        per_unit = time_units.seconds_in(unit)
        return [(end - start) / per_unit for start, end in zip(self.starts, self.ends, strict=True)]


@dataclass(frozen=True)
class Timestamps:
    """The columns of starts and ends, and how to read them. Without `order`, the dates must show their own."""

    start: str
    end: str
    start_time: str | None = None
    end_time: str | None = None
    until: Any = None
    order: str | None = None
    unit: str | None = None  # of starts and ends that are plain numbers
    decimal: str | None = None

    def read(self, table: Table) -> Spans:
        """The span of every row, or an error that names the first row which has none."""
        starts = table.column(self.start)
        for line, cell in starts:
            if is_missing(cell):
                remedy = "fill it in or delete the row, or leave such rows out with `skip_missing`"
                raise table.error(line, f"{shown(self.start)} holds {shown(cell)}; {remedy}")
        ends = [(line, cell) for line, cell in table.column(self.end) if not is_missing(cell)]
        return self._counted(table, starts, ends) if _is_counter(starts) else self._dated(table, starts, ends)

    def _dated(self, table: Table, starts: Cells, ends: Cells) -> Spans:
        read = dates.Dates(table, [*starts, *ends], self.order)
        begun = {line: moment for (line, _), moment in zip(starts, read.moments, strict=False)}
        ended = {line: moment for (line, _), moment in zip(ends, read.moments[len(starts) :], strict=True)}
        last = None if self.until is None else read.moment(self.until, "until")
        warnings = self._drop_placeholders(table, begun, ended, last)
        times = [str(cell) for name in (self.start_time, self.end_time) if name for _, cell in table.column(name)]
        digits = max((len(text) for text in times if text.isdigit()), default=0)
        _add_times(table, begun, self.start_time, digits)
        _add_times(table, ended, self.end_time, digits)
        for line, moment in begun.items():
            self._check(table, line, moment, ended.get(line), last)
        origin = begun[starts[0][0]].replace(tzinfo=None)

        def seconds(moment: Any) -> float:
            return float((moment - (origin.replace(tzinfo=dt.UTC) if moment.tzinfo else origin)).total_seconds())

        return Spans(
            [*map(seconds, begun.values())],
            [seconds(ended.get(line, last)) for line in begun],
            [line not in ended for line in begun],
            None if last is None else seconds(last),
            mixed_zones=len({moment.tzinfo is None for moment in begun.values()}) > 1,
            notes=(read.note,) if read.note else (),
            warnings=(*warnings, Notice("swapped_dates", read.warning)) if read.warning else warnings,
        )

    def _drop_placeholders(
        self, table: Table, begun: dict[int, dt.datetime], ended: dict[int, dt.datetime], last: dt.datetime | None
    ) -> tuple[Notice, ...]:
        """With `until`, a placeholder for an end means that the row had not ended. Any other is refused."""
        odd = dates.placeholders([*begun.values(), *ended.values()])
        for line, moment in begun.items():
            if moment.date() in odd:
                raise _placeholder(table, line, self.start, moment.date(), "write the real date, or delete the row")
        lines = [line for line, moment in ended.items() if moment.date() in odd]
        if lines and last is None:
            remedy = "write the real date or, if the row had not ended when the log closed, give that time with `until`"
            raise _placeholder(table, lines[0], self.end, ended[lines[0]].date(), remedy)
        for line in lines:
            del ended[line]
        text = f"{shown(self.end)} holds a placeholder date on {on_lines(lines)}. Such rows count as not ended."
        return (Notice("placeholder_dates", text),) if lines else ()

    def _check(
        self, table: Table, line: int, begun: dt.datetime, ended: dt.datetime | None, last: dt.datetime | None
    ) -> None:
        if ended is None and last is None:
            raise self._unended(table, line)
        if ended and (begun.tzinfo is None) != (ended.tzinfo is None):
            raise table.error(line, "only one of the two times has a time zone; give it for both or for neither")
        if ended and ended < begun:
            raise table.error(line, f"the end ({ended}) is before the start ({begun}); correct the row")
        if last and (begun.tzinfo is None) != (last.tzinfo is None):
            raise table.error(line, "only one of this row and `until` has a time zone; give it for both or for neither")
        if last and (ended or begun) > last:
            raise table.error(line, f"{ended or begun} is after the end of observation ({last}); give a later `until`")

    def _counted(self, table: Table, starts: Cells, ends: Cells) -> Spans:
        starts, ends = ([(line, normalised(cell)) for line, cell in cells] for cells in (starts, ends))
        per_count = self._counter_seconds(table, [*starts, *ends])
        mark = decimal_mark(table, [*starts, *ends], self.decimal)
        last = math.inf if self.until is None else read_number(self.until, ".")
        if last is None:
            raise ModelError(
                f"`until`: the log's times are plain numbers, so give a number, not {shown(str(self.until))}"
            )
        second, firsts, lasts = dict(ends), [], []
        for line, first in starts:
            if line not in second and self.until is None:
                raise self._unended(table, line)
            begun, ended = read_number(first, mark), read_number(second.get(line, last), mark)
            if begun is None or ended is None or not begun <= ended <= last:
                remedy = "the start, the end and any `until` must be numbers, in that order"
                raise table.error(line, f"cannot measure from {shown(first)} to {shown(second.get(line))}; {remedy}")
            if per_count == time_units.SECONDS["days"] and int(ended) == _LAST_SPREADSHEET_DAY:
                raise _placeholder(table, line, self.end, second.get(line), "empty the cell, and give `until`")
            firsts.append(begun * per_count)
            lasts.append(ended * per_count)
        until = None if self.until is None else last * per_count
        return Spans(firsts, lasts, [line not in second for line, _ in starts], until)

    def _counter_seconds(self, table: Table, cells: Cells) -> float:
        line, first = cells[0]
        if self.start_time or self.end_time:
            cause = f"{shown(self.start)} holds plain numbers, to which no time of day can be added"
            raise table.column_error(line, f"{cause}; format the column as dates")
        if time_units.recognised(self.unit or "days") == "days" and all(
            len(str(cell)) == 6 and dates.is_six_digit_date(cell) for _, cell in cells
        ):
            cause = f"{shown(first)} looks like a date of six digits, which does not show where its year is"
            raise table.column_error(
                line, f"{cause}; write dates as 2024-03-31, or give the `unit` of a meter's readings"
            )
        if not self.unit:
            cause = f"{shown(self.start)} holds plain numbers, which may be a spreadsheet's dates or meter readings"
            raise table.column_error(line, f"{cause}; give their `unit`, which for such dates is days")
        return time_units.seconds_in(self.unit)

    def _unended(self, table: Table, line: int) -> ModelError:
        remedy = "fill it in or, if it had not ended when the log closed, give that time with `until`"
        return table.error(line, f"{shown(self.end)} is empty; {remedy}")


def _is_counter(starts: Cells) -> bool:
    """Whether the times are plain numbers, such as an hour meter's readings, and not dates such as 20240331."""
    if not all(any(read_number(normalised(cell), mark) is not None for mark in ".,") for _, cell in starts):
        return False
    return 2 * sum(dates.is_date(cell) for _, cell in starts) <= len(starts)


def _placeholder(table: Table, line: int, column: str, date: object, remedy: str) -> ModelError:
    return table.error(line, f"{date} in {shown(column)} looks like a placeholder, not a real date; {remedy}")


def _add_times(table: Table, moments: dict[int, dt.datetime], column: str | None, digits: int) -> None:
    """Give each date the time of day that stands in another column.

    Times of `digits` digits at most are hours, hhmm or hhmmss, whose first zeros a spreadsheet drops.
    """
    cells = [(line, cell) for line, cell in table.column(column) if line in moments] if column else []
    for line, cell in cells:
        if (text := str(cell)).isdigit():
            cell = f"{text}:00" if digits <= 2 else text.zfill(digits + digits % 2)
        moment = dates.at_time_of_day(moments[line], cell)
        if moment is None:
            raise table.error(
                line, f"cannot read {shown(cell and text)} in {shown(column)} as a time; write it as 14:05"
            )
        if moments[line].time() not in (dt.time(0), moment.time()):
            cause = f"{moments[line]} has a time of day of its own, which differs from that in {shown(column)}"
            raise table.error(line, f"{cause}; leave out `start_time` and `end_time`, or correct the row")
        moments[line] = moment
