"""Tables from CSV and xlsx logs, as people save them: any usual separator, title rows, empty rows."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from sim.files.tables import spaced_text
from sim.files.tables.cells import stripped, unreadable
from sim.files.tables.layout import Layout, Sheet
from sim.files.text import WORKBOOK, container, decode, is_guesswork, located, read_bytes
from sim.model.errors import ModelError, listed, shown, unknown
from sim.results.notices import Notice

MAX_ROWS = 1_100_000
MAX_CELLS = 50_000_000
_HEADER_ROWS = 100  # how far down the header is looked for
_SEPARATORS = "\t;,|"
_CODE_PAGE = " (for a Windows code page, give `encoding`, such as cp1251)"

Row = tuple[int, Sequence[Any]]  # its line in the file, and its cells
Cells = list[tuple[int, Any]]  # a column: the line and the cell of each row


class NoHeader(ModelError):
    """No row names the columns that were looked for."""


class SeveralSheets(ModelError):
    """More than one sheet has the columns that were looked for."""


class Title(str):
    """A column that is looked for. A subclass can accept other titles for it."""

    def matches(self, cell: object) -> bool:
        """Whether the cell of a header names this column."""
        return folded(cell) == folded(self)


@dataclass(frozen=True)
class Table:
    """The rows under a header. A cell is text, a number, an `Amount`, a date or time, `Unreadable`, or None."""

    path: Path
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    separator: str | None = None
    sheet: str | None = None
    guessed: bool = False  # the file's code page was taken for Windows-1252
    layout: Layout = field(default_factory=Layout)
    sheet_columns: tuple[int, ...] = ()  # the sheet's number for each column, as those that hold nothing are dropped
    errors_are_missing: bool = False  # an error such as #N/A is handed on, for the reader to leave its row out

    def column(self, name: str, *, checked: bool = True) -> Cells:
        """The line and the cell of every row, in the column of that name in any case. Unreadable cells are refused."""
        if checked and (faults := self.faults(name)):
            (line, cause), others = faults[0], [line for line, _ in faults[1:]]
            raise self.error(line, cause, also=others)
        place = self._place(name)
        return [(line, cells[place] if place < len(cells) else None) for line, cells in self.rows]

    def faults(self, name: str) -> list[tuple[int, str]]:
        """The line of each cell in the column whose value cannot be known, with the cause and the remedy."""
        return [
            (line, f"{shown(name)} holds {why.what}; {why.remedy}")
            for line, cell in self.column(name, checked=False)
            if (why := unreadable(cell)) and not (self.errors_are_missing and isinstance(cell, str))
        ]

    def repeated(self, name: str) -> list[int]:
        """The lines that have their cell in that column from a merged cell above."""
        return self._lines_among(self.layout.repeated, [name])

    def concealed(self, names: Collection[str]) -> list[Notice]:
        """Warnings of what is read in these columns although the sheet hides it or strikes it out."""
        return [
            Notice("assumed", f"The sheet has {what}, which were used; {how}.") for what, how in self._concealed(names)
        ]

    def refuse_concealed(self, names: Collection[str]) -> None:
        """For a reader that cannot warn."""
        for what, how in self._concealed(names):
            raise self.error(None, f"the sheet has {what}; {how}")

    def _concealed(self, names: Collection[str]) -> Iterator[tuple[str, str]]:
        if self.sheet is None:
            return
        if self.layout.hidden:
            yield f"hidden contents (all of {self.sheet!r})", "unhide the sheet, and check that it is the one meant"
        choice = "delete them if they should not count, or else"
        if hidden := [str(line) for line, _ in self.rows if line in self.layout.hidden_rows]:
            yield f"hidden or filtered rows ({listed(hidden, most=8)})", f"{choice} clear the filter and unhide them"
        if struck := self._lines_among(self.layout.struck, names):
            yield (
                f"rows with struck-out cells ({listed(map(str, struck), most=8)})",
                f"{choice} remove the strikethrough",
            )
        numbers = {name: self.sheet_columns[self._place(name)] for name in names}
        if hidden := [
            shown(name) for name in names if any(numbers[name] in span for span in self.layout.hidden_columns)
        ]:
            yield f"hidden columns ({listed(hidden)})", f"{choice} unhide them"

    def _lines_among(self, cells: Collection[tuple[int, int]], names: Collection[str]) -> list[int]:
        numbers = [self.sheet_columns[self._place(name)] for name in names] if cells else []
        return [line for line, _ in self.rows if any((line, n) in cells for n in numbers)] if numbers else []

    def _place(self, name: str) -> int:
        places = [i for i, title in enumerate(self.header) if title == name]
        places = places or [i for i, title in enumerate(self.header) if folded(title) == folded(name)]
        if not places:
            raise self.error(None, unknown("column", name, filter(None, self.header)))
        if len(places) > 1:
            raise self.error(None, f"{len(places)} columns are called {shown(name)}; rename all but one")
        return places[0]

    def holds(self, name: str, wanted: object) -> list[bool]:
        """Which rows have that value, or one of a list of values, in the column. Case does not matter."""
        values = wanted if isinstance(wanted, list | tuple | set) else [wanted]
        cells = [label(cell) for _, cell in self.column(name)]
        present, labels = set(cells), set(map(label, values))
        for value in values:
            if label(value) not in present:
                known = dict.fromkeys(str(cell) for _, cell in self.column(name) if cell is not None)
                cause = unknown("value", str(value), known) if known else "every cell is empty; name another column"
                advice = "" if self.sheet or str(value).isascii() else _CODE_PAGE
                raise self.error(None, f"in the column {shown(name)}: {cause}{advice}")
        return [cell in labels for cell in cells]

    def where(self, conditions: Mapping[str, object]) -> "Table":
        """The rows that meet every condition."""
        if not conditions:
            return self
        tests = [self.holds(name, wanted) for name, wanted in conditions.items()]
        rows = tuple(row for row, *passed in zip(self.rows, *tests, strict=True) if all(passed))
        if not rows:
            raise self.error(None, "no row meets all the conditions of `where`; leave one out")
        return replace(self, rows=rows)

    def without(self, lines: Collection[int]) -> "Table":
        """The rows on every other line."""
        return replace(self, rows=tuple(row for row in self.rows if row[0] not in lines))

    def error(self, line: int | None, cause: str, *, also: Sequence[int] = ()) -> ModelError:
        """An error that names the file, and the line or the sheet's row. The lines in `also` have such a fault too."""
        return self.column_error(line, cause + (f". The same goes for {on_lines(also)}" if also else ""))

    def column_error(self, line: int | None, cause: str) -> ModelError:
        """An error of a whole column, of which the line is only an example."""
        return located(self.path, line, cause, word="line" if self.sheet is None else f"sheet {self.sheet!r}, row")


def read_table(
    path: str | os.PathLike[str], columns: Sequence[str], *, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """The table whose header, the first row that names all of `columns`, may lie below a title."""
    file = Path(path)
    data = read_bytes(file)
    if kind := container(data):
        if kind != WORKBOOK:
            remedy = "unpack it, or save it again" if "archive" in kind else "save it"
            raise located(file, None, f"this is {kind}; {remedy} as plain .xlsx or CSV")
        table = _from_workbook(data, file, columns, sheet)
    else:
        # Digits are the same in every code page, so a wrong guess can only make a name go unfound.
        table = _from_text(decode(data, file, encoding=encoding, fallback="cp1252"), file, columns)
        table = replace(table, guessed=encoding is None and is_guesswork(data))
    if not table.rows:
        raise table.error(None, "there are no rows under the header; add at least one")
    if len(table.rows) >= MAX_ROWS - _HEADER_ROWS:
        raise table.error(None, f"there are more than {MAX_ROWS - _HEADER_ROWS:,} rows; use a sample of them")
    return table


def on_lines(lines: Sequence[int]) -> str:
    """Some lines for a message, as in "line 4, 9, 12"."""
    return f"line {listed(map(str, lines), most=8)}"


def folded(title: object) -> str:
    """A title for comparison: case, underscores and spacing do not matter."""
    return " ".join(unicodedata.normalize("NFKC", str(title)).casefold().replace("_", " ").split())


def label(cell: object) -> str:
    """A cell for comparison with what a user typed: a spreadsheet's 7.0 is 7."""
    return "" if cell is None else folded(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for line, cells in rows:
        cleaned = [stripped(cell) for cell in cells]
        if any(cell is not None for cell in cleaned):
            yield line, cleaned


def _width(cells: Sequence[Any]) -> int:
    return sum(cell is not None for cell in cells)


def _header_index(top: list[Row], columns: Sequence[str]) -> int | None:
    """A title may repeat a column's name, so the widest row that names them all is the header."""
    wanted = [name if isinstance(name, Title) else Title(name) for name in columns]
    naming = [i for i, (_, cells) in enumerate(top) if all(any(map(name.matches, _titles(cells))) for name in wanted)]
    return max(naming, key=lambda i: _width(top[i][1]), default=None)


def _titles(cells: Sequence[Any]) -> tuple[str, ...]:
    return tuple("" if cell is None else str(cell) for cell in cells)


def _no_header(file: Path, tops: list[list[Row]], columns: Sequence[str], advice: str = "") -> ModelError:
    rows = [cells for top in tops for _, cells in top]
    if not rows:
        return NoHeader(f"{file}: the file is empty; it needs a header and at least one row")
    titles = [title for title in _titles(max(rows, key=_width)) if title]
    missing = next((name for name in columns if folded(name) not in map(folded, titles)), columns[0])
    return NoHeader(f"{file}: {unknown('column', missing, titles)}{advice}")


def _csv_rows(text: str, separator: str, file: Path, *, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise located(file, line, f"cannot read this row ({error}); check that its quotes are closed") from None


def _from_text(text: str, file: Path, columns: Sequence[str]) -> Table:
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    tops, found = [], []
    for separator in declared[1] if declared else _SEPARATORS:
        top = list(islice(_filled(_csv_rows(text, separator, file, strict=False)), _HEADER_ROWS))
        tops.append(top)
        if (index := _header_index(top, columns)) is not None:
            found.append((len(top[index][1]), separator, index))
    if not found:
        if not declared and (table := _from_spaced_text(text, file, columns)):
            return table
        advice = "" if all(map(str.isascii, columns)) else _CODE_PAGE
        raise _no_header(file, tops, columns, advice)
    # With one column every separator ties, and the tab wins, which leaves decimal commas whole.
    width, separator, index = max(found, key=lambda candidate: candidate[0])
    rows = list(islice(_filled(_csv_rows(text, separator, file, strict=True)), MAX_ROWS))
    table = Table(file, _titles(rows[index][1]), tuple(rows[index + 1 :]), separator if width > 1 else None)
    _check_widths(table)
    return table


def _from_spaced_text(text: str, file: Path, columns: Sequence[str]) -> Table | None:
    """Spaces cannot mark an empty cell, so every row must be as wide as the header."""
    refusal = None
    for layout in spaced_text.layouts(text):
        rows: list[Row] = [*layout[:MAX_ROWS]]
        if (index := _header_index(rows[:_HEADER_ROWS], columns)) is None:
            continue
        header, body = rows[index][1], rows[index + 1 :]
        if any(mark in title for title in header for mark in ";,|"):
            continue
        numbered = all(
            len(cells) == len(header) + 1 and cells[0] in (str(i), str(i + 1)) for i, (_, cells) in enumerate(body)
        )
        if numbered:  # R and pandas print row numbers under no title
            header = ["", *header]
        table = Table(file, _titles(header), tuple(body), " ")
        uneven = [(line, len(cells)) for line, cells in body if len(cells) != len(header)]
        if not uneven:
            return table
        if 2 * len(uneven) <= len(body):
            cause = f"this row has {uneven[0][1]} cells, separated by spaces, under a header of {len(header)}"
            refusal = table.error(uneven[0][0], f"{cause}; write NA in an empty cell, and quote one that holds spaces")
    if refusal:
        raise refusal
    return None


def _check_widths(table: Table) -> None:
    """A cell too many means that a separator has split a value, and the row's cells are in the wrong columns."""
    named = max(index for index, title in enumerate(table.header) if title) + 1
    usual = max(len(table.header), min((len(cells) for _, cells in table.rows), default=0))
    for line, cells in table.rows:
        if _width(cells[len(table.header) :]) or (table.separator == "," and len(cells) > usual):
            cause = f"this row has {len(cells)} cells under a header of {named}"
            raise table.error(line, f'{cause}; put quotes round any value that holds the separator, such as "1,5"')


def _from_workbook(data: bytes, file: Path, columns: Sequence[str], sheet: str | None) -> Table:
    from sim.files.tables.workbook import read_sheets

    try:
        sheets = read_sheets(data, MAX_ROWS)
    except Exception as error:  # whatever the zip and XML readers raise, or a part that is missing
        raise located(file, None, f"cannot be read as a workbook ({error}); save it again as .xlsx or CSV") from None
    if sheet is not None:
        chosen = {title: one for title, one in sheets.items() if folded(title) == folded(sheet)}
        if not chosen:
            raise located(file, None, unknown("sheet", sheet, sheets))
        sheets = chosen
    tops: dict[str, list[Row]] = {
        title: [(line, [*cells.values()]) for line, cells in islice(one.rows.items(), _HEADER_ROWS)]
        for title, one in sheets.items()
    }
    headers = {title: top[i][0] for title, top in tops.items() if (i := _header_index(top, columns)) is not None}
    if not headers:
        raise _no_header(file, [*tops.values()], columns)
    if len(headers) > 1:
        names = ", ".join(repr(title) + " (hidden)" * sheets[title].layout.hidden for title in headers)
        raise SeveralSheets(
            f"{file}: the sheets {names} all have the column {shown(columns[0])}; choose one with `sheet`"
        )
    ((title, header),) = headers.items()
    sheets[title].layout.hidden &= sheet is None  # whoever names a sheet knows of it
    return _from_sheet(sheets[title], header, file, title)


def _from_sheet(sheet: Sheet, header: int, file: Path, title: str) -> Table:
    numbers = tuple(sorted({number for line, cells in sheet.rows.items() if line >= header for number in cells}))
    if len(numbers) * len(sheet.rows) > MAX_CELLS:
        raise located(
            file, None, f"the table has more than {MAX_CELLS:,} cells; delete the columns that are not needed"
        )
    sheet.fill_merged(header)
    rows = tuple((line, [*map(cells.get, numbers)]) for line, cells in sheet.rows.items() if line > header)
    titles = _titles([*map(sheet.rows[header].get, numbers)])
    return Table(file, titles, rows, sheet=title, layout=sheet.layout, sheet_columns=numbers)
