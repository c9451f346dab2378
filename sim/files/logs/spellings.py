"""Values of a column that are probably one name, typed in two ways."""

import re
from collections import Counter
from collections.abc import Iterator

from sim.files.logs.remedies import with_values
from sim.files.tables.table import Table, label, on_lines
from sim.model.errors import listed, shown
from sim.results.notices import Notice

RARE = 0.25  # of the rows with the usual spelling, up to which another may be a slip


def passed_over(table: Table, column: str, wanted: object, option: str, effect: str) -> Iterator[Notice]:
    """A warning of the rows whose value in the column is nearly one that the option names, but not quite."""
    values = {label(value) for value in (wanted if isinstance(wanted, list | tuple | set) else [wanted])}
    cells = table.column(column, checked=False)
    rows = Counter(label(cell) for _, cell in cells)
    near = {
        other
        for value in values - {""}
        for other in rows.keys() - values
        if _bare(other) == _bare(value) or (rows[other] <= max(2, RARE * rows[value]) and _is_slip(other, value))
    }
    if missed := {line: cell for line, cell in cells if label(cell) in near - {""}}:
        words, remedy = listed(map(shown, missed.values()), last="or"), with_values(option, column, missed.values())
        text = f"Rows with {words} under {shown(column)} {effect}: {on_lines([*missed])}."
        yield Notice("similar_names", f"{text} If that is only another spelling, add {remedy}.")


def split_names(table: Table, column: str) -> Iterator[Notice]:
    """A warning of names, such as those of assets, that differ only in punctuation."""
    spellings: dict[str, dict[str, str]] = {}
    for line, cell in table.column(column, checked=False):
        spellings.setdefault(_bare(label(cell)), {}).setdefault(label(cell), f"{shown(cell)} (line {line})")
    if alike := [" and ".join(some.values()) for some in spellings.values() if len(some) > 1]:
        text = f"These count as different under {shown(column)}: {listed(alike, most=8)}."
        yield Notice("similar_names", f"{text} If they are the same, spell them alike in every row.")


def _bare(name: str) -> str:
    """The name without spaces and punctuation, except for a sign and what parts two numbers."""
    name = re.sub(r"(?<=\d)[-\s.,/]+(?=\d)", "|", name)
    return re.sub(r"[\s.,;:!?*'\"`´()]|(?<=\w)[-–/](?=\w)", "", name)


def _is_slip(typed: str, name: str) -> bool:
    """Whether one letter of a word was added, lost, changed or swapped. Pump A and pump B are different things."""
    words, others = (re.findall(r"[^\W\d]+|\d+", text) for text in (typed, name))
    differing = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    if len(words) != len(others) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    same = next((i for i, letter in enumerate(short) if letter != long[i]), len(short))
    if not same or len(long) < 4 or not long.isalpha():
        return False
    short, long = short[same:], long[same:]
    changed = len(short) > 1 and short[1:] == long[1:]
    return short == long[1:] or changed or short == long[1::-1] + long[2:]
