"""Signs that a log has another shape than its options say: preventive orders, exposures, marks of censoring.

Each function is a check for `unnamed_columns.unnamed`.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from sim.files.logs import order_kinds
from sim.files.logs.log_options import LogOptions
from sim.files.logs.order_kinds import Extremes
from sim.files.logs.remedies import naming, with_values
from sim.files.logs.unnamed_columns import FINISHED, UNFINISHED, Column, numbers_in
from sim.files.tables.columns import flag_word, is_missing
from sim.model.errors import listed, shown

MOST_WORDS = 12  # of a column of kinds; more are free text
_ORDER_TYPE = re.compile(r"\b(?:order|wo|work|job|maint\w*|activity|task) ?(?:type|kind|category|class)|auftragsart")
_FAILURES = re.compile(
    r"(?:(?:n|no|nr|num|number|total|count|observed|units|drives) )*(?:of )?"
    r"(?:(?:fail|failure|event|fault|breakdown|death|trip|incident|removal|replacement)(?P<many>s| count)?|"
    r"failed|ausfälle)(?: observed| total)?"
)
_EXPOSURE = re.compile(
    r"exposure|\b(?:total|cumulative|aggregated?|accumulated|fleet|pooled)\b|at risk|"
    r"\b(?:unit|device|drive|disk|component|machine|equipment|vehicle|item|pump|person) (?:hours|days|months|years)"
)
_LEFT = re.compile(r"l|lc|left(?:.?cens\w*)?|links\w*|before|<=?")
_RIGHT = re.compile(r"r|rc|right|rechts\w*|after|>=?|s|susp|ok|good|pass(?:ed)?|intact")
_CENSORING = re.compile(r"\b(?:cens|stat[ue]|result|outcome|obs)|^(?:[cd]|kind|type|event|flag|code|delta|failed)$")


def preventive(column: Column, options: LogOptions, censored: Sequence[bool]) -> str | None:
    """Words such as "preventive" on rows that count as failures, or codes under a title such as "order type"."""
    counted = {cell for cell, mark in zip(column.cells, censored, strict=True) if not mark}
    words = [cell for cell in order_kinds.preventive_words(column.words, column.cells) if cell in counted]
    if not options.work_orders and (len(words) == len(counted) or order_kinds.CORRECTIVE.search(column.words)):
        words = []  # all the rows are of one kind, or the column is a status, which has its own check
    if len(words) > MOST_WORDS:
        return (
            f"so rows such as {shown(min(map(str, words)))} count as failures. "
            "Mark those that are none with yes in a new column called planned, and give `censored` planned."
        )
    if words:
        advice = f"so {_marked(words)} count as failures. If they are none, {_censor(column, words, options)}."
        repairs = with_values("where", column.title, counted - {*words}) if len(counted) <= MOST_WORDS else ""
        return advice + f" For repair times, give {repairs} instead." * bool(repairs and not options.work_orders)
    codes = {cell for cell in counted if not is_missing(cell) and not order_kinds.CORRECTIVE.search(flag_word(cell))}
    if options.work_orders and not options.flag and _ORDER_TYPE.search(column.words) and codes and len(counted) > 1:
        example = with_values("censored", column.title, [max(codes, key=str)])
        return f"so every order counts as a failure. Name each kind that is none, as in {example}."
    return None


def record_ends(column: Column, options: LogOptions, censored: Sequence[bool], extremes: Extremes) -> str | None:
    """A value that only the assets' last rows hold: a word such as "end", or any that most of those rows share.

    Likewise a word such as "installed" on their first rows.
    """

    def only_in(rows: Collection[int]) -> Counter[Any]:
        elsewhere = {cell for row, cell in enumerate(column.cells) if row not in rows}
        return Counter(column.cells[row] for row in rows if not censored[row] and column.cells[row] not in elsewhere)

    last, values = len(extremes.last), len(set(column.cells))
    of_kinds = 1 < values <= min(MOST_WORDS, 1 + (len(column.cells) - last) / 2)
    shared = last > 2 and of_kinds and not re.search("year|date|month", column.words)
    words = [cell for cell in only_in(extremes.first) if order_kinds.RECORD_START.fullmatch(flag_word(cell))]
    for cell, count in only_in(extremes.last).items():
        if order_kinds.RECORD_END.fullmatch(flag_word(cell)) or (shared and count >= 0.8 * last):
            words.append(cell)
    if not words:
        return None
    remedy = _censor(column, words, options)
    return f"so {_marked(words)} count as failures. If they only begin or end their assets' records, {remedy}."


def exposures(column: Column, options: LogOptions, times: Sequence[float]) -> str | None:
    """Counts of failures, beside times that may each be the total of many units."""
    failures = failure_counts(column)
    if len(failures) != len(times) or (column.named and not _EXPOSURE.search(Column(options.column or "", []).words)):
        return None
    effect = "each time counts as the life of that many units" if column.named else "each row counts as one life"
    other = "" if column.named else f" If that many units failed at that age, give {naming('count', column.title)}."
    return f"so {effect}. {exposure_advice(failures, times)}{other}"


def failure_counts(column: Column) -> list[float]:
    """The column's numbers if they count failures, and are no codes such as 0, 1 and 2. Otherwise nothing."""
    title = _FAILURES.fullmatch(column.words)
    numbers = numbers_in(column.cells) if title else []
    if not title or any(number < 0 or number % 1 for number in numbers):
        return []
    numbering = len(numbers) > 3 and numbers == [numbers[0] + i for i in range(len(numbers))]
    plural = title["many"] or " " in column.words or column.words in ("failed", "ausfälle")
    return numbers if plural and not numbering and max(numbers, default=0) > 1 + (column.words == "failed") else []


def exposure_advice(failures: Sequence[float], times: Sequence[float]) -> str:
    """All that a table of exposures can give: the total time over the number of failures."""
    return (
        "If a row's time is an exposure, the total time of several lives, the log shows only a rate: "
        f"{sum(failures):,.0f} failures in {sum(times):,.10g}. "
        f"Then paste {{dist: exponential, mean: {sum(times) / sum(failures):.5g}}}."
    )


def left_censored(column: Column, censored: Sequence[bool]) -> str | None:
    """Rows of durations that are marked as having failed before their time."""
    counted = {cell for cell, mark in zip(column.cells, censored, strict=True) if not mark}
    if len(values := set(column.cells)) > MOST_WORDS:
        return None
    left = [cell for cell in counted if _LEFT.fullmatch(flag_word(cell))]
    if not left or not (_speaks_of_censoring([*map(flag_word, values)]) or _CENSORING.search(column.words)):
        return None
    return (
        f"so {_marked(left)} count as failed at their time. If they failed before it, copy the times to two columns, "
        "empty the first in those rows and the second in rows that have not failed, and name the two with `after` and "
        "`before` in place of `column` and any `censored` or `observed`."
    )


def inspection_marks(column: Column, options: LogOptions, bounds: Sequence[tuple[float, float]]) -> str | None:
    """Marks of left and right censoring, on rows whose two ages say otherwise."""
    rows: dict[Any, list[tuple[float, float]]] = {}
    for cell, pair in zip(column.cells, bounds, strict=True):
        rows.setdefault(cell, []).append(pair)
    if not 1 < len(rows) <= MOST_WORDS:
        return None
    words = {cell: flag_word(cell) for cell in rows}
    exact = [cell for cell, pairs in rows.items() if all(low == high for low, high in pairs)]
    sure = _speaks_of_censoring(words.values()) or _CENSORING.search(column.words)
    marks = [cell for cell in rows if sure or cell in exact]
    left = [c for c in marks if _LEFT.fullmatch(words[c]) and any(low > 0 for low, _ in rows[c])]
    right = [c for c in marks if _RIGHT.fullmatch(words[c]) or UNFINISHED.fullmatch(words[c])]
    right = [c for c in right if any(high < math.inf for _, high in rows[c])]
    after, before = shown(options.after), shown(options.before)
    remedies = [f"In {_marked(left)}, put the age under {before} and empty {after}."] * bool(left)
    remedies += [f"In {_marked(right)}, put the age under {after} and empty {before}."] * bool(right)
    if remedies:
        return " ".join(["so only the two ages say whether a row is censored, and they contradict it.", *remedies])
    coded = [cell for cell in exact if not FINISHED.fullmatch(words[cell]) and "exact" not in words[cell]]
    if sure and coded and all(high < math.inf for _, high in bounds):
        return (
            f"so {_marked(coded)} count as failed at exactly their age. Empty {before} in those that had not failed, "
            f"and {after} in those that had failed earlier."
        )
    return None


def _speaks_of_censoring(words: Collection[str]) -> bool:
    """Left and right alone may be the sides of a machine."""
    return any(re.search("interval|exact|cens|suspen|surviv", word) for word in words)


def _marked(cells: Collection[Any]) -> str:
    return f"rows marked {listed(sorted(map(shown, cells)), last='or')}"


def _censor(column: Column, cells: Collection[Any], options: LogOptions) -> str:
    """The options that mark these rows as censored. Only one column can do so."""
    remedy = with_values("censored", column.title, cells)
    if not options.flag:
        return f"give {remedy}"
    if column.named:
        return f"add {remedy}" if options.censored else "leave them out of `observed`"
    present = "censored" if options.censored else "observed"
    if options.work_orders:
        return f"give {remedy} in place of the present `{present}`, and empty the end of any order that is still open"
    return f"mark them as censored in the column that `{present}` names"
