"""JSON, read many times faster than the YAML parser would. Lines are looked for only when there is an error."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sim.files.text import located
from sim.model.errors import KeyPath, shown
from sim.model.limits import MAX_NESTING, MAX_VALUES

MAX_COLLECTIONS = 1_000_000

_GAP = re.compile(r"[\s,:]*")
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')
_BRACKET_OR_STRING = re.compile(rf"({_STRING.pattern})(\s*:)?|[\[\]{{}}]")


class _Duplicate(Exception):
    pass


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise _Duplicate
    return result


class JsonDocument:
    """Raises json.JSONDecodeError for text that is not JSON, which may yet be YAML."""

    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path = text, path
        collections = text.count("[") + text.count("{")
        if collections > MAX_COLLECTIONS or collections + text.count(",") > MAX_VALUES:
            cause = f"there are more than {MAX_VALUES:,} values, or {MAX_COLLECTIONS:,} maps and lists"
            raise located(path, None, f"{cause}; check that it is the right file")
        try:
            self.value = json.loads(text, object_pairs_hook=_distinct, parse_int=_integer)
        except (_Duplicate, RecursionError):
            self._refuse()
            raise

    def _line_at(self, index: int) -> int:
        return self.text.count("\n", 0, index) + 1

    def _refuse(self) -> None:
        """Find the duplicate key or the deep nesting that stopped the parser."""
        enclosing: list[dict[str, int]] = []
        for token in _BRACKET_OR_STRING.finditer(self.text):
            if token[0] in "[{":
                enclosing.append({})
                if len(enclosing) > MAX_NESTING:
                    cause = f"nested more than {MAX_NESTING} deep; check the brackets"
                    raise located(self.path, self._line_at(token.start()), cause) from None
            elif token[0] in "]}":
                enclosing.pop()
            elif token[2] and (first := enclosing[-1].setdefault(json.loads(token[1]), token.start())) < token.start():
                key = shown(json.loads(token[1]))
                cause = f"duplicate key {key}, first on line {self._line_at(first)}; remove or rename one"
                raise located(self.path, self._line_at(token.start()), cause) from None

    def line_of(self, path: KeyPath) -> int:
        """The line of the entry at a path, or of the nearest entry that encloses it."""
        entry = value = self._skip(0)
        for step in path:
            entry, value = next((places for key, places in self._entries(value) if key == step), (entry, -1))
            if value < 0:
                break
        return self._line_at(entry)

    def _skip(self, index: int) -> int:
        gap = _GAP.match(self.text, index)
        return gap.end() if gap else index

    def _entries(self, start: int) -> Iterator[tuple[str | int, tuple[int, int]]]:
        """For each entry of the map or list at `start`: its key, where it begins, and where its value does."""
        if self.text[start] not in "[{":
            return
        decoder = json.JSONDecoder(parse_int=_integer)
        index, count = self._skip(start + 1), 0
        while self.text[index] not in "]}":
            key, end = decoder.raw_decode(self.text, index) if self.text[start] == "{" else (count, index)
            yield key, (index, self._skip(end))
            index, count = self._skip(decoder.raw_decode(self.text, self._skip(end))[1]), count + 1


def _integer(digits: str) -> int | float:
    """Python refuses to convert thousands of digits; as a float they are refused later, with their line."""
    return int(digits) if len(digits) < 300 else float(digits)
