"""The rows under a header, with errors that name their place in the file."""

import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sim.files.tables.cells import unreadable
from sim.files.tables.layout import Layout
from sim.files.text import located
from sim.model.errors import ModelError, listed, shown, unknown
from sim.results.notices import Notice

MAX_ROWS = 1_100_000
CODE_PAGE_ADVICE = " (for a Windows code page, give `encoding`, such as cp1251)"

Row = tuple[int, Sequence[Any]]  # its line in the file, and its cells
Cells = list[tuple[int, Any]]  # a column: the line and the cell of each row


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
                advice = "" if self.sheet or str(value).isascii() else CODE_PAGE_ADVICE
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


def on_lines(lines: Sequence[int]) -> str:
    """Some lines for a message, as in "line 4, 9, 12"."""
    return f"line {listed(map(str, lines), most=8)}"


def folded(title: object) -> str:
    """A title for comparison: case, underscores and spacing do not matter."""
    return " ".join(unicodedata.normalize("NFKC", str(title)).casefold().replace("_", " ").split())


def label(cell: object) -> str:
    """A cell for comparison with what a user typed: a spreadsheet's 7.0 is 7."""
    return "" if cell is None else folded(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
