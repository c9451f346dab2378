"""All the rows of a log that cannot be used, in one error."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import TypeVar

from sim.files.tables.table import Table
from sim.model.errors import ModelError, listed

MOST_LISTED = 200
MOST_REREAD = 500_000  # rows in all, which take a few seconds

T = TypeVar("T")


class RowError(ModelError):
    """An error that knows its `line`, and its `fault` without the place."""

    line: int
    fault: str


class Log(Table):
    """A table whose errors know their rows."""

    @classmethod
    def of(cls, table: Table) -> "Log":
        """The same table as a log."""
        return cls(**{field.name: getattr(table, field.name) for field in fields(table) if field.init})

    def error(self, line: int | None, cause: str, *, also: Sequence[int] = ()) -> ModelError:
        """A `RowError`, if the fault is that of one row."""
        plain = super().error(line, cause, also=also)
        if line is None:
            return plain
        error = RowError(plain.cause)
        error.line, error.fault = line, cause
        return error


def read_or_list(table: Table, read: Callable[[Table], T]) -> T:
    """What `read` makes of the table. A reader stops at its first bad row, so it is tried again without that one."""
    errors: dict[int, RowError] = {}
    most, complete = min(MOST_LISTED, 1 + MOST_REREAD // len(table.rows)), False
    while not complete and len(errors) < most:
        try:
            found = read(table.without(errors) if errors else table)
        except ModelError as error:
            if not isinstance(error, RowError) or error.line in errors:
                if not errors:
                    raise
                break
            errors[error.line] = error
            complete = len(errors) == len(table.rows)
        else:
            if not errors:
                return found
            complete = True
    if len(errors) == 1:
        raise ModelError(str(*errors.values()))
    lines = defaultdict(list)
    for line in sorted(errors):
        lines[errors[line].fault].append(str(line))
    word, where = ("line", "") if table.sheet is None else ("row", f" of the sheet {table.sheet!r}")
    heading = f"{'' if complete else 'at least '}{len(errors):,} rows{where} cannot be used, so nothing was fitted:"
    listing = [f"  {word} {listed(some, most=MOST_LISTED)}: {fault}" for fault, some in lines.items()]
    raise table.error(None, "\n".join([heading, *listing]))
