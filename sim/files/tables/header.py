"""Finding the header, which may lie below a title and empty rows."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sim.files.tables.table import Row, folded
from sim.model.errors import ModelError, unknown

HEADER_ROWS = 100  # how far down the header is looked for


class NoHeader(ModelError):
    """No row names the columns that were looked for."""


class Title(str):
    """A column that is looked for. A subclass can accept other titles for it."""

    def matches(self, cell: object) -> bool:
        """Whether the cell of a header names this column."""
        return folded(cell) == folded(self)


def width_of(cells: Sequence[Any]) -> int:
    """How many of the cells hold something."""
    return sum(cell is not None for cell in cells)


def header_index(top: list[Row], columns: Sequence[str]) -> int | None:
    """A title may repeat a column's name, so the widest row that names them all is the header."""
    wanted = [name if isinstance(name, Title) else Title(name) for name in columns]
    naming = [i for i, (_, cells) in enumerate(top) if all(any(map(name.matches, titles_of(cells))) for name in wanted)]
    return max(naming, key=lambda i: width_of(top[i][1]), default=None)


def titles_of(cells: Sequence[Any]) -> tuple[str, ...]:
    """The cells as titles, with "" for an empty one."""
    return tuple("" if cell is None else str(cell) for cell in cells)


def no_header(file: Path, tops: list[list[Row]], columns: Sequence[str], advice: str = "") -> ModelError:
    """The error that names a missing column, and those that the widest of the top rows has."""
    rows = [cells for top in tops for _, cells in top]
    if not rows:
        return NoHeader(f"{file}: the file is empty; it needs a header and at least one row")
    titles = [title for title in titles_of(max(rows, key=width_of)) if title]
    missing = next((name for name in columns if folded(name) not in map(folded, titles)), columns[0])
    return NoHeader(f"{file}: {unknown('column', missing, titles)}{advice}")
