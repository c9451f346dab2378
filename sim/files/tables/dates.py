"""A log's dates and times of day, in whichever order and spelling the whole log shows."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from sim.files.tables import spelled_times
from sim.files.tables.columns import normalised
from sim.files.tables.table import Cells, Table
from sim.model.errors import ModelError, shown

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:[:.h](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-5][0-9](?:[.,][0-9]+)?))?|(?= ?[ap]m))"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+)?"
    r"([0-9]{7,8}|[0-9]{1,2}[a-z]{3}[0-9]{2,4}|[0-9a-z]+[-/., ]+[0-9a-z]+[-/., ]+[0-9]+)\.?(?:[t,:_ ]+([0-9].*))?"
)
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?")
_DIGITS = re.compile(r"([0-9]{7,8})((?:[0-9]{2}){1,3})?(?:\.0+)?")
# What databases and spreadsheets write for "no date", besides any date outside `_USUAL_YEARS`.
_ZEROS = {(1904, 1, 1), (1969, 12, 31), (1970, 1, 1), (1980, 1, 1), (2038, 1, 19), (2049, 12, 31), (2079, 6, 6)}
_USUAL_YEARS = range(1902, 2090)
_FAR = dt.timedelta(days=3653)
_ORDER_REMEDY = "or write dates as 2024-03-31"

Parts = tuple[str | dt.date, dt.time, int]  # the date, perhaps as text; the time of day; 1 if that was written 24:00


class Dates:
    """The moments of some cells, read together so that any of them can show the order of day, month and year.

    `note` says how two-digit years were read, if another reading was possible. `warning` says which dates had their
    day and month swapped back.
    """

    def __init__(self, table: Table, cells: Cells, order: str | None = None) -> None:
        self._table, self._cells = table, cells
        self.note: str | None = None
        self.warning: str | None = None
        parts = [_parts(cell) or self._refuse(line, cell) for line, cell in cells]
        self._first: dict[str | dt.date, int] = {}
        for place, (date, _, _) in enumerate(parts):
            self._first.setdefault(date, place)
        self._orders = self._possible([order] if order else [DAY_FIRST, MONTH_FIRST])
        days = self._days(self._orders[0])
        if not order:
            self._check_year_last(days)
            self._check_agreement(days)
        days |= self._swapped_back(days, stated=order in (DAY_FIRST, MONTH_FIRST))
        self.moments = [_joined(days[date], time, later) for date, time, later in parts]

    def moment(self, value: object, option: str) -> dt.datetime:
        """An option's date, read in the order of the log's."""
        parts = _parts(value)
        days = {_date(parts[0], order) for order in self._orders} - {None} if parts else set()
        if not parts or not days:
            raise ModelError(f"`{option}`: cannot read {shown(value)} as a date and time; write it as 2024-03-31 14:05")
        if len(days) > 1:
            raise ModelError(f"`{option}`: {_ambiguous(value)}")
        return _joined(days.pop(), *parts[1:])

    def _days(self, order: str) -> dict[Any, Any]:
        return {date: _date(date, order) for date in self._first}

    def _possible(self, orders: list[str]) -> list[str]:
        unread = {order: [date for date, day in self._days(order).items() if day is None] for order in orders}
        if fewest := min(unread.values(), key=len):
            hint = "" if None in self._days(YEAR_FIRST).values() else ", or give `year_first` if the year comes first"
            self._refuse(*self._cells[self._first[fewest[0]]], hint)
        return [order for order in orders if not unread[order]]

    def _check_agreement(self, days: dict[Any, Any]) -> None:
        for date, day in self._days(self._orders[-1]).items():
            if day != days[date]:
                line, cell = self._cells[self._first[date]]
                raise self._table.column_error(line, _ambiguous(cell))

    def _check_year_last(self, days: dict[Any, Any]) -> None:
        """25-01-04 may have its year at either end. Days taken for years scatter a log over three decades."""
        other = self._days(YEAR_FIRST)
        doubtful = next((date for date in days if _has_short_year(date) and other[date] != days[date]), None)
        if doubtful is None or None in other.values():
            return
        line, cell = self._cells[self._first[doubtful]]
        if _span(other.values()) < _span(days.values()):
            cause = f"{shown(cell)} is ambiguous, as its two-digit year may come first or last"
            raise self._table.column_error(
                line, f"{cause}; say which with `year_first` or `day_first`, {_ORDER_REMEDY}"
            )
        self.note = f"Dates such as {cell} were read as {days[doubtful]}; if the year comes first, give `year_first`."

    def _swapped_back(self, days: dict[Any, Any], *, stated: bool) -> dict[Any, dt.date]:
        """A spreadsheet that expects the other order converts 03/04/2024 wrongly, and leaves 25/04/2024 as text.

        So every date that spells out its order has a day up to 12, and every other has one above.
        """
        converted = [date for date, day in days.items() if not _is_bare(date) and _is_usual(day)]
        text = [date for date in days if _is_bare(date)]
        changed = [date for date in converted if days[date].day != days[date].month]
        if not (text and changed) or any(days[d].day > 12 for d in converted) or any(days[d].day <= 12 for d in text):
            return {}
        swapped = {date: days[date].replace(month=days[date].day, day=days[date].month) for date in changed}
        line = self._cells[self._first[changed[0]]][0]
        cause = f"half converted the dates, so that {days[changed[0]]} stands for {swapped[changed[0]]}"
        if_right = f"they are right, write all those like {text[0]} as {days[text[0]]}"
        if not stated:
            remedy = f"to swap their days and months back, say the order of {text[0]} with `day_first`"
            raise self._table.column_error(line, f"a spreadsheet seems to have {cause}; {remedy}, or if {if_right}")
        self.warning = f"A spreadsheet seems to have {cause} (line {line}). All such were swapped back. If {if_right}."
        return swapped

    def _refuse(self, line: int, cell: Any, hint: str = "") -> Any:
        if isinstance(cell, dt.time) or spelled_times.is_short_clock(cell):
            hint = "; a time of day in a column of its own goes with `start_time` or `end_time`"
        remedy = "write every date in one order, best as 2024-03-31 14:05"
        raise self._table.error(line, f"cannot read {shown(cell and str(cell))} as a date and time; {remedy}{hint}")


def is_date(cell: Any) -> bool:
    """Whether the cell can be read as a date in any order."""
    parts = _parts(cell)
    return parts is not None and any(_date(parts[0], order) for order in (DAY_FIRST, MONTH_FIRST))


def is_six_digit_date(cell: Any) -> bool:
    """Whether a number such as 250104 could be a date in any order."""
    digits = re.fullmatch(r"([0-9]{1,2})([0-9]{2})([0-9]{2})", str(cell))
    orders = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)
    return digits is not None and any(_date("-".join(digits.groups()), order) for order in orders)


def at_time_of_day(date: dt.datetime, cell: Any) -> dt.datetime | None:
    """The date at the time in a cell such as 14:05, 2:05 pm or 1405; None if the cell holds no time of day."""
    if isinstance(cell, dt.datetime):
        cell = cell.time()
    if isinstance(cell, dt.timedelta) and dt.timedelta(0) <= cell <= dt.timedelta(1):
        return date + cell
    text = _plain(cell)
    if re.fullmatch(r"0[.,][0-9]{3,}|0[.,][0-9]", text) or (isinstance(cell, float) and 0 < cell < 1):
        return date + dt.timedelta(
            seconds=round(86_400 * float(text.replace(",", ".")))
        )  # a spreadsheet's share of a day
    time = _time(text.zfill(4 if len(text) <= 4 else 6) if text.isdigit() else text)
    return _joined(date.date(), *time) if time else None


def placeholders(moments: Iterable[dt.datetime]) -> set[dt.date]:
    """The dates that stand for "none": unusual ones, such as 9999-12-31, ten years or more from all the usual ones."""
    days = sorted({moment.date() for moment in moments})
    cuts = [0, *(i for i, (early, late) in enumerate(pairwise(days), 1) if late - early > _FAR), len(days)]
    groups = [days[first:last] for first, last in pairwise(cuts)]
    odd = [group for group in groups if not any(map(_is_usual, group))]
    return {day for group in odd for day in group if len(odd) < len(groups) or day.year in (1, 9999)}


def _is_usual(day: dt.date) -> bool:
    return day.year in _USUAL_YEARS and (day.year, day.month, day.day) not in _ZEROS


def _ambiguous(cell: Any) -> str:
    remedy = f"say which with `day_first`, {_ORDER_REMEDY}"
    return f"{shown(cell)} is ambiguous, as the day or the month may come first; {remedy}"


def _span(days: Iterable[dt.date]) -> dt.timedelta:
    ordered = sorted(days)
    return ordered[-1] - ordered[0]


def _joined(day: Any, time: dt.time, later: int) -> dt.datetime:
    moment = dt.datetime.combine(day, time)
    return moment + dt.timedelta(later) if later and day < dt.date.max else moment


def _plain(cell: Any) -> str:
    text = " ".join(normalised(str(cell)).casefold().split())
    return re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b", "", re.sub(r"([ap])\. ?m\.$", r"\1m", text))


def _parts(cell: Any) -> Parts | None:
    if isinstance(cell, str) and _ISO.fullmatch(cell):
        try:
            cell = dt.datetime.fromisoformat(cell)
        except ValueError:  # 24:00 perhaps
            cell = str(cell)
    if isinstance(cell, dt.datetime):
        return cell.date(), cell.timetz(), 0
    text = re.sub("[年月]", "-", _plain(cell)).replace("日", " ").strip()
    if len(text) > 60 or not (stamp := _DIGITS.fullmatch(text) or _STAMP.fullmatch(text)):
        return None
    time = _time(stamp[2] or "0:00")
    return (stamp[1], *time) if time else None


def _fields(text: str) -> Sequence[str]:
    return re.findall(r"[0-9]+|[a-z]+", text)


def _is_bare(date: str | dt.date) -> bool:
    """Whether a date is three numbers with the year last, which do not say which is the month."""
    return isinstance(date, str) and bool(re.fullmatch(r"[0-9]{1,2}\W+[0-9]{1,2}\W+[0-9]+", date))


def _has_short_year(date: str | dt.date) -> bool:
    return isinstance(date, str) and not date[0].isalpha() and not re.search(r"[0-9]{3}", date)


def _date(text: str | dt.date, order: str) -> dt.date | None:
    if isinstance(text, dt.date):
        return text
    if text.isdigit():
        text = text.zfill(8)  # a spreadsheet drops the zero of 01022024
        if re.fullmatch(r"(?:19|20|[0-9]9(?=99))[0-9]{2}(?:0[1-9]|1[0-2])[0-9]{2}", text):
            text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
        elif text[4:6] in ("19", "20") or text[4:] == "9999":
            text = f"{text[:2]}-{text[2:4]}-{text[4:]}"
    try:
        first, second, third = _fields(text)
        if (first.isdigit() and len(first) == 4) or (order == YEAR_FIRST and _has_short_year(text)):
            year, month, day = first, second, third
        elif second.isalpha() or (order == DAY_FIRST and not first.isalpha()):
            day, month, year = first, second, third
        elif order == MONTH_FIRST or first.isalpha():
            month, day, year = first, second, third
        else:
            return None
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        return dt.date(dt.datetime.strptime(year, "%y" if len(year) == 2 else "%Y").year, number, int(day))
    except (ValueError, OverflowError):
        return None


@lru_cache(maxsize=4096)
def _time(text: str) -> tuple[dt.time, int] | None:
    if digits := re.fullmatch(r"([0-9]{2})([0-9]{2})?([0-9]{2})?(z|[-+][0-9:]+)?", text):
        text = f"{digits[1]}:{digits[2] or '00'}:{digits[3] or '00'}{digits[4] or ''}"
    if not (time := _TIME.fullmatch(text)):
        return None
    hour, rest = int(time["hour"]), f"{time['minute'] or '00'}:{time['second'] or '00'}"
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"] == "pm") if 1 <= hour <= 12 else 99
    later = int(hour == 24 and rest == "00:00")
    offset = "+00:00" if time["zone"] in ("z", "utc", "gmt") else time["zone"] or ""
    try:
        return dt.time.fromisoformat(f"{hour - 24 * later:02}:{rest}{offset}"), later
    except ValueError:
        return None
