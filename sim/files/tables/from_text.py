"""A table from text, with any usual separator."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from sim.files.tables import spaced_text
from sim.files.tables.cells import stripped
from sim.files.tables.header import HEADER_ROWS, header_index, no_header, titles_of, width_of
from sim.files.tables.table import CODE_PAGE_ADVICE, MAX_ROWS, Row, Table
from sim.files.text import located

_SEPARATORS = "\t;,|"


def from_text(text: str, file: Path, columns: Sequence[str]) -> Table:
    """The table under the separator that gives the widest header, or else in cells that spaces separate."""
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    tops, found = [], []
    for separator in declared[1] if declared else _SEPARATORS:
        top = list(islice(_filled(_csv_rows(text, separator, file, strict=False)), HEADER_ROWS))
        tops.append(top)
        if (index := header_index(top, columns)) is not None:
            found.append((len(top[index][1]), separator, index))
    if not found:
        if not declared and (table := _from_spaced_text(text, file, columns)):
            return table
        advice = "" if all(map(str.isascii, columns)) else CODE_PAGE_ADVICE
        raise no_header(file, tops, columns, advice)
    # With one column every separator ties, and the tab wins, which leaves decimal commas whole.
    width, separator, index = max(found, key=lambda candidate: candidate[0])
    rows = list(islice(_filled(_csv_rows(text, separator, file, strict=True)), MAX_ROWS))
    table = Table(file, titles_of(rows[index][1]), tuple(rows[index + 1 :]), separator if width > 1 else None)
    _check_widths(table)
    return table


def _from_spaced_text(text: str, file: Path, columns: Sequence[str]) -> Table | None:
    """Spaces cannot mark an empty cell, so every row must be as wide as the header."""
    refusal = None
    for layout in spaced_text.layouts(text):
        rows: list[Row] = [*layout[:MAX_ROWS]]
        if (index := header_index(rows[:HEADER_ROWS], columns)) is None:
            continue
        header, body = rows[index][1], rows[index + 1 :]
        if any(mark in title for title in header for mark in ";,|"):
            continue
        numbered = all(
            len(cells) == len(header) + 1 and cells[0] in (str(i), str(i + 1)) for i, (_, cells) in enumerate(body)
        )
        if numbered:  # R and pandas print row numbers under no title
            header = ["", *header]
        table = Table(file, titles_of(header), tuple(body), " ")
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
        if width_of(cells[len(table.header) :]) or (table.separator == "," and len(cells) > usual):
            cause = f"this row has {len(cells)} cells under a header of {named}"
            raise table.error(line, f'{cause}; put quotes round any value that holds the separator, such as "1,5"')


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


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for line, cells in rows:
        cleaned = [stripped(cell) for cell in cells]
        if any(cell is not None for cell in cleaned):
            yield line, cleaned
