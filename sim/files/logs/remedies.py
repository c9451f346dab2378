"""Options as a message spells them out, ready to be typed."""

import shlex
from collections.abc import Iterable

from sim.files.tables.table import label


def naming(option: str, title: str) -> str:
    """An option with a column, as in "`asset` 'tag no'"."""
    return f"`{option}` {shlex.quote(title)}"


def with_values(option: str, title: str, cells: Iterable[object]) -> str:
    """An option once for each value of a column, as in "`censored` status=open `censored` 'status=on hold'"."""
    values = {label(cell): cell if isinstance(cell, str) else label(cell) for cell in cells}
    return " ".join(naming(option, f"{title}={values[key]}") for key in sorted(values))
