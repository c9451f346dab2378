"""What the ranking of families and the model of a plant have in common."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim.files.logs.selection import Selection

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def title(rows: Selection) -> str:
    """The log's name, the columns of its times, and the rows that were chosen."""
    options = rows.options
    ends = [name for name in (options.start or options.after, options.end or options.before) if name]
    times = " to ".join(ends) if len(ends) == 2 else ", ".join([*ends, options.column or ""])
    chosen = "".join(f", {name} = {_either(value)}" for name, value in options.where.items())
    return f"{Path(rows.log.path).name}: {'lives between outages, ' if options.lives else ''}{times}{chosen}"


def used(rows: Selection) -> str:
    """How many of the log's rows were used."""
    some, every = len(rows.table.rows), len(rows.log.rows)
    return f"Used all {some:,} rows" if some == every else f"Used {some:,} of {every:,} rows"


def counted(number: int, one: str, many: str = "") -> str:
    """A number with its noun, as in "1 life" and "2 lives"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def drawn(fits: Mapping[str, Any], heading: str, unit: str) -> "Figure":
    """The Q–Q plots, for which Matplotlib is imported only now."""
    from sim.studies.fit.plot import draw

    return draw(fits, heading, unit)


def _either(value: object) -> str:
    return " or ".join(map(str, value)) if isinstance(value, list | tuple | set) else str(value)
