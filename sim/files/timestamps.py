"""Durations from a log's start and end timestamps."""

import datetime as dt
import re
import unicodedata
from typing import Any

from sim.files.columns import seconds_in
from sim.files.tables import Table
from sim.model.errors import shown

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(?P<date>[0-9a-z]+[-/., ]+[0-9a-z]+[-/., ]+[0-9]+)"
    r"(?:[t, ]+(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|[-+][0-9]{2}(?::?[0-9]{2})?)?)?"
)


def elapsed(table: Table, start: str, end: str, *, day_first: bool | None = None, unit: str = "hours") -> list[float]:
    """The time from `start` to `end` in each row. Without `day_first`, the dates must show their own order."""
    cells = [*table.column(start), *table.column(end)]
    orders = (True, False) if day_first is None else (day_first,)
    readings = [[_moment(cell, order) for _, cell in cells] for order in orders]
    moments = min(readings, key=lambda reading: reading.count(None))
    known = []
    for index, ((line, cell), moment) in enumerate(zip(cells, moments, strict=True)):
        if moment is None:
            remedy = "write every date in one order, best as 2024-03-31 14:05"
            raise table.error(line, f"cannot read {shown(cell)} as a date and time; {remedy}")
        if any(reading[index] != moment and None not in reading for reading in readings):
            remedy = "say which with `day_first`, or write dates as 2024-03-31"
            raise table.error(line, f"{shown(cell)} is ambiguous, as the day or the month may come first; {remedy}")
        known.append(moment)
    pairs = zip(table.rows, known[: len(table.rows)], known[len(table.rows) :], strict=True)
    return [_seconds(table, line, begun, ended) / seconds_in(unit) for (line, _), begun, ended in pairs]


def _seconds(table: Table, line: int, begun: dt.datetime, ended: dt.datetime) -> float:
    if (begun.tzinfo is None) != (ended.tzinfo is None):
        raise table.error(line, "only one of the two times has a time zone; give it for both or for neither")
    if ended < begun:
        raise table.error(line, f"the end ({ended}) is before the start ({begun}); correct the row")
    return (ended - begun).total_seconds()


def _moment(cell: Any, day_first: bool) -> dt.datetime | None:
    if isinstance(cell, dt.datetime):
        return cell
    text = " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())
    if len(text) > 60 or not (stamp := _STAMP.fullmatch(text)):
        return None
    try:
        return dt.datetime.combine(_date(stamp["date"], day_first), _time(stamp))
    except (ValueError, OverflowError):
        return None


def _date(text: str, day_first: bool) -> dt.date:
    first, second, third = re.split(r"[-/., ]+", text)
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and not first.isalpha()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
    return dt.date(dt.datetime.strptime(year, "%y" if len(year) == 2 else "%Y").year, number, int(day))


def _time(stamp: re.Match[str]) -> dt.time:
    hour, zone = int(stamp["hour"] or 0), stamp["zone"]
    if stamp["half"]:
        hour = dt.datetime.strptime(str(hour), "%I").hour + 12 * (stamp["half"] == "pm")
    offset = "+00:00" if zone in ("z", "utc") else zone or ""
    return dt.time.fromisoformat(f"{hour:02}:{stamp['minute'] or '00'}:{stamp['second'] or '00'}{offset}")
