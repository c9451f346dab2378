"""A column of a log as durations or as flags. Every row gives a value or an error; none is dropped."""

import datetime as dt
import math
import os
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from sim.files.tables import Table, read_table
from sim.model.errors import ModelError, shown
from sim.model.fields import choice

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800, "years": 31_536_000}
_SHORT_UNITS = {"s": "seconds", "sec": "seconds", "min": "minutes", "h": "hours", "hr": "hours", "d": "days"}
_CLOCK = re.compile(r"(?:([0-9]{1,9}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?")
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
_FLAGS = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y", "x"), True),
    **dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), False),
}
_EXCEL_EPOCH = dt.datetime(1899, 12, 31)


def read_durations(
    path: str | os.PathLike[str],
    column: str,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    unit: str = "hours",
) -> list[float]:
    """The times in one column of a CSV or xlsx log.

    `decimal` is "." or ",", for the rare column that does not show which it uses. Plain numbers are taken as they
    stand; clock durations such as 1:30 (hours and minutes) are converted to `unit`.
    """
    table = read_table(path, [column], sheet=sheet, encoding=encoding)
    return durations(table, column, decimal=decimal, unit=unit)


def seconds_in(unit: str) -> int:
    word = unit.strip().casefold().removesuffix("s") or "s"
    return _SECONDS[_SHORT_UNITS.get(word) or choice("unit", _SECONDS)(word + "s")]


def durations(table: Table, column: str, *, decimal: str | None = None, unit: str = "hours") -> list[float]:
    """A column of numbers or clock durations, none of them negative."""
    if decimal not in (None, ".", ","):
        raise ModelError(f'the decimal mark is "." or ",", not {shown(decimal)}')
    cells = [(line, normalised(cell)) for line, cell in table.column(column)]
    mark = decimal or decimal_mark(table, cells)
    per_unit = seconds_in(unit)
    values = []
    for line, cell in cells:
        if cell is None:
            raise table.error(
                line, f"{shown(column)} is empty (or an uncalculated formula); fill it in or delete the row"
            )
        seconds = _clock_seconds(cell)
        value = read_number(cell, mark) if seconds is None else seconds / per_unit
        if value is None or not 0 <= value < math.inf:
            remedy = "write a number that is not negative and has no unit, or hours:minutes, or delete the row"
            raise table.error(line, f"{shown(str(cell))} in {shown(column)} is not a duration; {remedy}")
        values.append(value)
    _refuse_total(table, values)
    return values


def flags(table: Table, column: str) -> list[bool]:
    """A column of yes and no, such as which rows are censored. A blank is no, unless other rows spell no out."""
    cells = [(line, None if cell is None else str(cell).casefold()) for line, cell in table.column(column)]
    spelt_out = any(word is not None and _FLAGS.get(word) is False for _, word in cells)
    for line, word in cells:
        if word not in _FLAGS and (word is not None or spelt_out):
            raise table.error(line, f"{shown(column)} holds {shown(word)}; write yes or no, 1 or 0, or true or false")
    return [word is not None and _FLAGS[word] for _, word in cells]


def _refuse_total(table: Table, values: list[float]) -> None:
    line, cells = table.rows[-1]
    labels = {cell.casefold().rstrip(":") for cell in cells if isinstance(cell, str)}
    labelled = labels & {"total", "totals", "grand total", "sum", "average", "mean"}
    alone = sum(cell is not None for cell in cells) == 1 < sum(map(bool, table.header))
    if labelled or (alone and len(values) > 2 and math.isclose(values[-1], sum(values[:-1]), rel_tol=1e-6)):
        raise table.error(line, "this row looks like a summary of the others, not an observation; delete it")


def normalised(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    # Spreadsheets protect text as '1.5 or ="1.5".
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").removeprefix("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def read_number(cell: Any, mark: str) -> float | None:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if not isinstance(cell, str) or not _NUMBERS[mark].fullmatch(cell):
        return None
    return float(re.sub(rf"[^0-9eE+\-{mark}]", "", cell).replace(",", "."))


def decimal_mark(table: Table, cells: Sequence[tuple[int, Any]]) -> str:
    """The mark that the column shows. 1,234 alone shows none: it may be a thousand times what it seems."""
    shows: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        point, comma = read_number(cell, "."), read_number(cell, ",")
        if (point is None) != (comma is None):
            shows.setdefault("," if point is None else ".", (line, cell))
        elif point != comma:
            doubtful.setdefault("," if "," in cell else ".", (line, cell))
    if len(shows) == 2:
        (first, early), (line, late) = sorted(shows.values())
        raise table.error(
            line, f"{late!r} and {early!r} (line {first}) use different decimal marks; use one throughout"
        )
    if shows:
        return next(iter(shows))
    # A point separates thousands only where the comma is the decimal mark, and such files use semicolons.
    if doubt := doubtful.get(",") or (doubtful.get(".") if table.separator == ";" else None):
        remedy = 'say which mark is the decimal one with `decimal`: "." or ","'
        raise table.error(doubt[0], f"{doubt[1]!r} is ambiguous, as it may have decimals or thousands; {remedy}")
    return "."


def _clock_seconds(cell: Any) -> float | None:
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    if isinstance(cell, dt.time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, dt.datetime):
        # A spreadsheet holds 26:00 in a cell formatted as a time of day as a date early in 1900.
        return (cell - _EXCEL_EPOCH).total_seconds() if cell < dt.datetime(1900, 2, 28) else None
    if isinstance(cell, str) and (clock := _CLOCK.fullmatch(cell)):
        days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return 86_400 * days + 3600 * hours + 60 * minutes + seconds
    return None
