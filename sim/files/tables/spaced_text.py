"""Rows of a text whose cells are separated by spaces, as programs and textbooks print tables."""

import re
from collections.abc import Iterator

_WORD = re.compile(r'"([^"]*)"|([0-9]+[-/.][0-9A-Za-z]+[-/.][0-9]+ [0-9]{1,2}:[0-9:.]+(?: [AaPp][Mm]\b)?|\S+)')
_RULE = re.compile(r"[-=+ ]{3,}")


def layouts(text: str) -> Iterator[list[tuple[int, list[str]]]]:
    """Each line's number and cells, in two readings: split at wide gaps, so that a cell may hold spaces; and at any.

    A date keeps the time of day that follows it, and a # before the header is dropped.
    """
    lines = [(number, line.strip().removeprefix("#").strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and not ("---" in line and _RULE.fullmatch(line))]
    yield [(number, [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line)]) for number, line in lines]
    yield [(number, [quoted or word for quoted, word in _WORD.findall(line)]) for number, line in lines]
