"""What a workbook's number format makes of a stored number: a date, a time, a per cent, or an amount with a unit."""

import datetime as dt
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from sim.files.tables import time_units
from sim.files.tables.cells import CURRENCY, Amount, Unreadable

# With the formats of Chinese, Japanese, Korean and Thai (ECMA-376, part 1, 18.8.30), by their kind alone.
BUILT_IN = {
    **dict.fromkeys((*range(27, 37), *range(50, 59), *range(71, 82)), "yyyy-mm-dd h:mm"),
    **{67: "0%", 68: "0.00%", 79: "[h]:mm:ss"},
    **BUILTIN_FORMATS,
}
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_DIGITS = ("0", "#", "?", "general", "@")
_RETYPE = "set the cell's format to General, and type the value that is meant"


def reading(code: str, epoch: dt.datetime) -> Callable[[float], Any]:
    """The function from a stored number to its cell, under the format with that code."""
    if is_date_format(code):
        return partial(_moment, epoch=epoch, elapsed=is_timedelta_format(code))
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if (symbol := re.fullmatch(r"\[\$([^-]+)(?:-.*)?\]", token)) and time_units.in_title(symbol[1].casefold()):
            sections[-1].append(f'"{symbol[1]}"')  # a unit in the place of a currency
        elif token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    # A later section is for negative numbers, zero or text, unless a condition chooses among them.
    shows = {_additions(tokens) for tokens in (sections if re.search(r"\[[<>=]", code) else sections[:1])}
    if len(shows) > 1 or (unit := shows.pop()) is None:
        return lambda number: Unreadable(f"{number:g} in the number format {code!r}, which alters it", _RETYPE)
    if not unit:
        return lambda number: number
    scale = 100 if "%" in sections[0] else 1
    return lambda number: Amount(float(f"{number * scale:.15g}"), unit)


def _additions(tokens: list[str]) -> str | None:
    """The unit that a section shows after the digits. None if it scales them, or puts words before or among them."""
    places = [i for i, token in enumerate(tokens) if token.casefold() in _DIGITS]
    if not places:
        return ""
    before, after = tokens[: places[-1]], tokens[places[-1] + 1 :]
    scaled = "".join(after).lstrip(".").startswith(",")
    if scaled or any(map(str.isalpha, _text(before))):
        return None
    return "%" * before.count("%") + _text(after).strip(" ()-.\xa0")


def _text(tokens: list[str]) -> str:
    """What the tokens show besides digits, padding and a currency."""
    silent = (*_DIGITS, "e+", "e-")
    shown = (
        token.strip('"').removeprefix("\\")
        for token in tokens
        if token[0] not in "[_*" and token.casefold() not in silent
    )
    return CURRENCY.sub("", "".join(shown))


def _moment(number: float, epoch: dt.datetime, elapsed: bool) -> Any:
    try:
        return from_excel(number, epoch, timedelta=elapsed)
    except (OverflowError, ValueError):
        return Unreadable(f"{number:g} in the format of a date, which it cannot be", _RETYPE)
