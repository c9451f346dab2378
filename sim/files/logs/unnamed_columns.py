"""Columns of a log that no option named, but that look as if they change what its rows mean."""

import datetime as dt
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sim.files.logs.remedies import with_values
from sim.files.tables.columns import flag_word, is_missing, meaning, normalised, read_number
from sim.files.tables.table import Table, folded
from sim.files.tables.time_units import named_in, title_words
from sim.model.errors import listed, shown
from sim.results.notices import Notice

UNFINISHED = re.compile(
    r"(?:right.)?censor.*|suspen.*|surviv.*|running|ongoing|open|pending|waiting.*|active|alive|working|operating|"
    r"in.(?:service|progress|use|operation)|inprg|wip|on.hold|(?:not|no|un|non).?(?:fail|finish|complet|resolv).*|offen"
)
FINISHED = re.compile(r"fail(?:ed|ure)?|closed?|done|comp|complete[d]?|finished|resolved|repaired|fixed|dead|broken")
_CENSORING = re.compile(r"\b(?:cens|suspen|running|ongoing|open\b|alive|surviv|in service)")
_FAILING = re.compile(r"\b(?:fail|observed|event|dead|died|death|delta|broke|finished|complete|closed|outcome|result)")
_STATUS = re.compile(r"\b(?:status|state|cens|suspen|statut|estado|stato|zustand)")
_COUNT = re.compile(
    r"\b(?:counts?|cnt|quantity|qty|freq|frequency|anzahl|cantidad|quantité|multiplicity)\b|"
    r"^(?:n|no|nr|num|number) (?:of|in|units|items|fail)|^(?:n|num|number|units|items|weights?|failures|cases)$"
)
_ENTRY = re.compile(
    r"\b(?:entry|enter|entered|trunc\w*)\b|^(?:start|begin|left|tl|t|tstart|from)$|"
    r"^(?=.*\b(?:age|hours|time|years|days|months)\b).*\b(?:start\w*|initial|first|begin\w*|prior)\b"
)
_ASSET = re.compile(r"\b(?:asset|equipment|machine|tag|unit|serial|device|vehicle|component|system)\b")


@dataclass(frozen=True)
class Column:
    """A column of the selected rows. `named` is whether an option names it."""

    title: str
    cells: list[Any]
    named: bool = False

    @cached_property
    def words(self) -> str:
        """The title's words in lower case, without digits and signs."""
        return " ".join(title_words(self.title))


Check = Callable[[Column], str | None]  # gives a warning's last words


def columns(table: Table, named: Collection[str] = ()) -> list[Column]:
    """The table's columns that have titles."""
    taken = set(map(folded, named))
    return [
        Column(title, [normalised(row[i]) if i < len(row) else None for _, row in table.rows], folded(title) in taken)
        for i, title in enumerate(table.header)
        if title
    ]


def unnamed(column: Column, checks: Mapping[str, Check]) -> Iterator[Notice]:
    """A warning from the first check that objects to the column. The checks are keyed by the notices' codes."""
    for code, check in checks.items():
        if advice := check(column):
            use = "was used only as its option says" if column.named else "was not used"
            yield Notice(code, f"The column {shown(column.title)} {use}, {advice}")
            return


def status(column: Column) -> str | None:
    """Words such as "open", a column of 0 and 1, or a few values under a title such as "status"."""
    title, cells = column.words, column.cells
    if advice := open_words(column):
        return advice
    if len(values := set(cells)) > 12:
        return None
    words = {"" if cell is None else flag_word(cell) for cell in values}
    consequence = "so every time counts as finished. If it marks which are"
    suspect: object
    if len(words) == 1:
        says = meaning(next(iter(words)))
        suspect = (says is True and _CENSORING.search(title)) or (says is False and _FAILING.search(title))
    elif all(len(word) <= 2 or meaning(word) is not None for word in words) and len(words) <= 4:
        titled = _CENSORING.search(title) or _FAILING.search(title) or _STATUS.search(title)
        suspect = titled or (len(cells) > 2 and words in ({"0", "1"}, {"f", "s"}, {"f", "c"}, {"true", "false"}))
    else:
        finished = [bool(FINISHED.fullmatch(word)) for word in words]
        suspect = not all(finished) and (_STATUS.search(title) or {"failed", "dead"} & words)
    return f"{consequence}, name it with `censored` or `observed`." if suspect else None


def open_words(column: Column) -> str | None:
    """A few distinct words, of which some say that a row has not finished."""
    values = {cell for cell in column.cells if isinstance(cell, str)}
    words = sorted(value for value in values if UNFINISHED.fullmatch(value.casefold())) if len(values) <= 50 else []
    if not words:
        return None
    return (
        f"so rows marked {listed(map(shown, words), last='or')} count as finished. "
        f"If they are not, give {with_values('censored', column.title, words)}, "
        "or name the finished ones with `observed`."
    )


def count(column: Column) -> str | None:
    """Whole numbers, not all 1 and no mere numbering of the rows, under a title such as "quantity"."""
    numbers = numbers_in(column.cells) if _COUNT.search(column.words) else []
    if not numbers or any(number < 0 or number % 1 for number in numbers) or set(numbers) == {1}:
        return None
    if len(numbers) > 3 and numbers == [numbers[0] + i for i in range(len(numbers))]:
        return None
    return "so every row counts once. If it says how many units a row stands for, name it with `count`."


def entry(column: Column, times: list[Any]) -> str | None:
    """Ages, not all 0, under a title such as "entry"; or under one such as "start", if none is above the row's time."""
    title, cells = column.words, column.cells
    numbers = (
        numbers_in(cells) if _ENTRY.search(title) and not re.search(r"\b(?:id|no|number|date|year)\b", title) else []
    )
    if not any(numbers) or (len(numbers) > 3 and numbers == [numbers[0] + i for i in range(len(numbers))]):
        return None
    pairs = (numbers_in([cell, normalised(time)]) for cell, time in zip(cells, times, strict=True))
    plain = re.search(r"\bage\b|trunc", title) or ("entry" in title and named_in(title))
    if not plain and any(pair[0] > pair[1] for pair in pairs if len(pair) == 2):
        return None
    return (
        "so every unit counts as watched from new. If it is the age at which observation began, name it with `entry`."
    )


def names_assets(column: Column) -> bool:
    """Whether the title is one such as "equipment"."""
    return bool(_ASSET.search(column.words))


def asset(column: Column) -> str | None:
    """Several names under a title such as "equipment"."""
    if not names_assets(column) or not 1 < len(set(column.cells)) < len(column.cells):
        return None
    return "so all the orders count as those of one asset. If it names the assets, give it as `asset`."


def time_of_day(column: Column) -> str | None:
    """Times such as 14:05 under a title that speaks of a start or an end."""
    if not re.search(r"\b(?:start|end|from|to|begin|finish|stop|down|up|off|on|open|clos)|^time$", column.words):
        return None
    filled = [cell for cell in column.cells if cell is not None]
    if not filled or not all(isinstance(c, dt.time) or re.match(r"[0-2]?[0-9]:[0-5][0-9]", str(c)) for c in filled):
        return None
    return "so the dates count from midnight. If it holds their times of day, name it with `start_time` or `end_time`."


def numbers_in(cells: list[Any]) -> list[float]:
    """The column's numbers, or nothing if it holds anything else."""
    numbers = []
    for cell in cells:
        if not is_missing(cell):
            number = read_number(cell, ".")
            if number is None and (number := read_number(cell, ",")) is None:
                return []
            numbers.append(number)
    return numbers
