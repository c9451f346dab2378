"""Lengths of time that carry their own unit: 1:30, 1h 30m, 2 days 01:30:00, PT1H30M and a spreadsheet's time cells."""

import datetime as dt
import re
from typing import Any

from sim.files.tables import time_units
from sim.files.tables.cells import Amount
from sim.files.tables.columns import read_number

_CLOCK = re.compile(
    r"(?:([0-9]{1,9})(?: ?d(?:ays?)?,? ?|[-.:](?=[0-9]{1,2}:[0-9]{2}:)))?"
    r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?(?: ?h(?:rs?|ours?)?)?",
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"([0-9][0-9.,]{0,30}|(?<![a-z])\.[0-9]{1,30}) ?([a-zμ]{1,12})(?:\(s\))?\.?,? ?(?:and )?")
_ISO = re.compile(r"p(?:#y)?(?:#m)?(?:#w)?(?:#d)?(?:t(?:#h)?(?:#m)?(?:#s)?)?".replace("#", "([0-9]+(?:[.,][0-9]+)?)"))
_ISO_UNITS = ("years", "months", "weeks", "days", "hours", "minutes", "seconds")
_EXCEL_EPOCH = dt.datetime(1899, 12, 31)


def is_short_clock(cell: Any) -> bool:
    """Whether the cell is a text such as 1:30, which may be h:mm or mm:ss."""
    return isinstance(cell, str) and bool(re.fullmatch(r"[0-9]{1,9}:[0-5][0-9]", cell))


def amounts(cell: Any) -> list[tuple[str, str]]:
    """The numbers and units of a text such as "1 h 30 min"; nothing for any other cell.

    An m is minutes beside days or less, and months after years or before days. Alone, its unit is left as "m".
    """
    if not isinstance(cell, str) or len(cell) > 200:
        return []
    text = re.sub(r"(?<=[0-9])( ?h ?[0-5][0-9])$", r"\1min", cell.casefold())
    found = _AMOUNT.findall(text)
    if not found or _AMOUNT.sub("", text) or not all(word == "m" or time_units.recognised(word) for _, word in found):
        return []
    units = [time_units.recognised(word) or "m" for _, word in found]
    if "m" in units and len(units) > 1:
        place = units.index("m")
        months = units[:place][-1:] == ["years"] or {"weeks", "days", "hours"} & {*units[place:]}
        units[place] = "months" if months else "minutes"
    return [(number, unit) for (number, _), unit in zip(found, units, strict=True)]


def seconds(cell: Any, *, mark: str = ".", clock: str = "h:mm", lone_m: str = "minutes") -> float | None:
    """The length of a cell that carries its own unit; None for any other. `mark` is the decimal mark."""
    if isinstance(cell, Amount):
        unit = time_units.in_title(cell.unit.casefold().replace("(s)", "s"))
        return cell.number * time_units.SECONDS[unit] if unit and cell.number >= 0 else None
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds() if cell >= dt.timedelta(0) else None
    if isinstance(cell, dt.time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, dt.datetime):
        # A spreadsheet holds 26:00 in a cell formatted as a time of day as a date early in 1900.
        return (cell - _EXCEL_EPOCH).total_seconds() if _EXCEL_EPOCH <= cell < dt.datetime(1900, 2, 28) else None
    if not isinstance(cell, str):
        return None
    if match := _CLOCK.fullmatch(cell):
        days, first, second, third = _floats(match)
        if clock == "mm:ss" and is_short_clock(cell):
            return 60 * first + second
        return 86_400 * days + 3600 * first + 60 * second + third
    if (match := _ISO.fullmatch(cell.casefold())) and any(match.groups()):
        return sum(number * time_units.SECONDS[unit] for number, unit in zip(_floats(match), _ISO_UNITS, strict=True))
    parts = [(read_number(number, mark), lone_m if unit == "m" else unit) for number, unit in amounts(cell)]
    readable = [number * time_units.SECONDS[unit] for number, unit in parts if number is not None]
    return sum(readable) if parts and len(readable) == len(parts) else None


def _floats(match: re.Match[str]) -> list[float]:
    return [float(part.replace(",", ".")) for part in match.groups("0")]
