"""What `censored` and `observed` make of work orders, and what the user is told of that."""

from sim.files.logs.log_options import LogOptions
from sim.files.logs.order_kinds import Extremes, Kind, kinds
from sim.files.logs.remedies import with_values
from sim.files.logs.selection import Selection
from sim.files.logs.timestamps import Spans
from sim.model.errors import listed, shown
from sim.results.notices import Notice


def read_kinds(rows: Selection, spans: Spans, extremes: Extremes) -> list[Kind]:
    """What each order is. The summary says what was made of the marks."""
    options = rows.options
    if not options.flag:
        return [Kind.UNFINISHED if unended else Kind.FAILURE for unended in spans.unended]
    title, marked = options.flag_columns[0], rows.marked()
    cells = [cell for _, cell in rows.table.column(title)]
    found = kinds(title, cells, marked, spans, extremes)
    marks = {
        kind: [c for c, its, mark in zip(cells, found, marked, strict=True) if mark and its is kind] for kind in Kind
    }
    if marks[Kind.UNFINISHED]:  # the column tells open orders from closed ones
        rows.refuse_unended(spans.unended, marked)
    for kind, some in marks.items():
        if some:
            words = listed(map(shown, dict.fromkeys(some)), most=8, last="or")
            rows.notes.append(f"Orders marked {words} ({len(some):,}) count as {kind.value}.")
    if marks[Kind.LAST] and not marks[Kind.FIRST] and (options.lives or options.model):
        rows.warnings.append(_first_lives(options, title))
    return found


def _first_lives(options: LogOptions, title: str) -> Notice:
    if isinstance(options.flag, str):
        mark = "marked as its last row is"
    else:
        option = f", and add {with_values('censored', title, ['start'])}" if options.censored else ""
        mark = f"with start under {shown(title)}{option}"
    return Notice(
        "first_lives_left_out",
        "The time before an asset's first row is not used. If the assets were watched from new, "
        f"give each a row that starts and ends when it was new, {mark}.",
    )
