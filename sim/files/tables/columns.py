"""A log's cells as numbers or as flags, in the spellings that spreadsheets give them."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from sim.files.tables.cells import format_advice, plain, unreadable, with_exponent
from sim.files.tables.table import Table
from sim.model.errors import ModelError, shown

_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
_FLAGS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "x", "wahr", "vrai", "ja", "oui", "sí", "✓"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "falsch", "faux", "nein", "non"), False),
}
_MISSING = {
    "na",
    "n/a",
    "n.a.",
    "<na>",
    "nan",
    "nat",
    "null",
    "none",
    "nil",
    "\\n",
    "unknown",
    "missing",
    "tbd",
}
_MISSING |= {"(blank)", "(null)", "k.a.", "n.d."}
_MOST_UNITS = 10**12
_SAY_MARK = 'say which mark is the decimal one with `decimal`: "." or ","'


def is_missing(cell: Any) -> bool:
    """Whether the cell is empty, or says that it has no value, as NA, NULL, ? and - do."""
    if not isinstance(cell, str):
        return cell is None
    return cell.casefold() in _MISSING or not cell.strip("-–—?.") or unreadable(cell) is not None


def flags(table: Table, column: str) -> list[bool]:
    """A column of yes and no, such as which rows are censored. A blank is no, unless other rows spell no out."""
    cells = [(line, None if cell is None else flag_word(cell)) for line, cell in table.column(column)]
    spelt_out = any(word is not None and _FLAGS.get(word) is False for _, word in cells)
    for line, word in cells:
        if word not in _FLAGS and (word is not None or spelt_out):
            other = (
                "leave such rows out with `skip_missing`" if is_missing(word) else f"name a word, as in {column}={word}"
            )
            remedy = f"write yes or no, 1 or 0, or true or false, or {other}"
            raise table.error(line, f"{shown(column)} holds {shown(word)}; {remedy}")
    return [word is not None and _FLAGS[word] for _, word in cells]


def meaning(word: str) -> bool | None:
    """Whether a `flag_word` says yes or no; None if it says neither."""
    return _FLAGS.get(word)


def whole_numbers(table: Table, column: str, *, decimal: str | None = None) -> list[int]:
    """A column of counts, such as the number of units that each row stands for."""
    cells = [(line, normalised(cell)) for line, cell in table.column(column)]
    mark, counts = decimal_mark(table, cells, decimal), []
    for line, cell in cells:
        number = read_number(cell, mark)
        if number is None or not 0 <= number <= _MOST_UNITS or number % 1:
            remedy = f"write a whole number of units, 0 or more{format_advice(cell)}"
            raise table.error(line, f"{shown(column)} holds {shown(cell)}; {remedy}")
        counts.append(int(number))
    return counts


def flag_word(cell: Any) -> str:
    """A cell as a word of a status column: in lower case, and 1.0 as 1."""
    return re.sub(r"^([01])[.,]0+$", r"\1", str(normalised(cell)).casefold())


def normalised(cell: Any, *, prose: bool = False) -> Any:
    """Text in its plain spelling, without full-width digits or a spreadsheet's protection. Other cells are kept.

    10⁵ becomes 1e5, but prose keeps its signs, such as the ² of m².
    """
    if not isinstance(cell, str):
        return cell
    # Spreadsheets protect text as '1.5 or ="1.5".
    text = unicodedata.normalize("NFC", cell) if prose else with_exponent(plain(cell))
    text = text.removeprefix("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def read_number(cell: Any, mark: str) -> float | None:
    """The cell's number under that decimal mark, with any thousands separators; None if it holds no number."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if not isinstance(cell, str) or not _NUMBERS[mark].fullmatch(cell):
        return None
    return float(re.sub(rf"[^0-9eE+\-{mark}]", "", cell).replace(",", "."))


def decimal_mark(
    table: Table, cells: Sequence[tuple[int, Any]], given: str | None = None, *, remedy: str = _SAY_MARK
) -> str:
    """The mark given, or that the column shows. 1,234 alone shows none: it may be a thousand times what it seems."""
    if given in _NUMBERS:
        return given
    if given is not None:
        raise ModelError(f'the decimal mark is "." or ",", not {shown(given)}')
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
        raise table.column_error(
            line, f"{late!r} and {early!r} (line {first}) use different decimal marks; use one throughout"
        )
    if shows:
        return next(iter(shows))
    # A point separates thousands only where the comma is the decimal mark, and such files use semicolons.
    if doubt := doubtful.get(",") or (doubtful.get(".") if table.separator == ";" else None):
        raise table.column_error(doubt[0], f"{doubt[1]!r} is ambiguous, as it may have decimals or thousands; {remedy}")
    return "."
