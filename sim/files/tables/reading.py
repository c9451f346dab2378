"""Tables from CSV and xlsx files, as people save them: any usual separator, title rows, empty rows."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sim.files.tables.from_text import from_text
from sim.files.tables.from_workbook import from_workbook
from sim.files.tables.header import HEADER_ROWS
from sim.files.tables.table import MAX_ROWS, Table
from sim.files.text import WORKBOOK, container, decode, is_guesswork, located, read_bytes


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
        table = from_workbook(data, file, columns, sheet)
    else:
        # Digits are the same in every code page, so a wrong guess can only make a name go unfound.
        table = from_text(decode(data, file, encoding=encoding, fallback="cp1252"), file, columns)
        table = replace(table, guessed=encoding is None and is_guesswork(data))
    if not table.rows:
        raise table.error(None, "there are no rows under the header; add at least one")
    if len(table.rows) >= MAX_ROWS - HEADER_ROWS:
        raise table.error(None, f"there are more than {MAX_ROWS - HEADER_ROWS:,} rows; use a sample of them")
    return table
