"""YAML 1.2 as plain values, with the line of each.

Values are assembled from the events of libyaml, which does the syntax only. No tag is ever acted on, so a
file cannot construct an object, and limits are enforced as soon as they are passed.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from sim.files.text import located
from sim.model.errors import KeyPath, ModelError, shown
from sim.model.limits import MAX_NESTING

MAX_YAML_CHARACTERS = 5_000_000
MAX_YAML_VALUES = 500_000  # keys included; as many as can be parsed in about two seconds
MAX_ALIASED_VALUES = 250_000

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # PyYAML can be built without libyaml, and is then slow

_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_TRAILING_SPACE = re.compile(r"(?<![ \t])[ \t]++(?=#|$)", re.MULTILINE)
_NULLS = ("", "~", "null", "Null", "NULL")
_BOOLEANS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_HARMLESS_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "null", "map", "seq")}
# What these keys hold is a name, and stays as it was typed: 01, 1.10 and true can all name a state.
_NAME_KEYS = {"from", "to", "start", "clock", "crew", "name", "time_unit", "structure", "file", "column", "sheet"}
_NAME_LIST_KEYS = {"restart", "renews"}
_TOO_DEEP = f"nested more than {MAX_NESTING} deep; check the brackets and indentation"
_DECIMAL_COMMA = "has a comma in a number; write a decimal point and no separators, or a space after a list's commas"


@dataclass(slots=True)
class _Open:
    """A map or list that is still being read."""

    value: Any
    start: Any
    holds_names: bool
    size: int = 1
    depth: int = 1
    key: str | None = None
    lines: dict[str | int, int] = field(default_factory=dict)
    merged: dict[str, Any] = field(default_factory=dict)


def _without_tabs(space: re.Match[str]) -> str:
    """YAML allows tabs before a comment or the end of a line, but the parser does not."""
    return " " * len(space[0])


class InvalidYaml(ModelError):
    """The text breaks the syntax of YAML."""


class YamlDocument:
    """The `value` of a YAML text, and the line on which each of its entries stands."""

    def __init__(self, text: str, path: Path) -> None:
        text = text.replace("\xa0", " ")  # text pasted from a web page has no-break spaces
        self.text, self.path = text, path
        self.value: Any = None
        # By the id of a map or list, which is kept beside its lines so that the id stays its own.
        self._lines: dict[int, tuple[Any, dict[str | int, int]]] = {}
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._aliased = self._values = 0
        if len(text) > MAX_YAML_CHARACTERS:
            cause = f"YAML is limited to {MAX_YAML_CHARACTERS:,} characters; write a model this large as JSON"
            raise located(path, None, cause)
        try:
            for event in yaml.parse(_TRAILING_SPACE.sub(_without_tabs, text) if "\t" in text else text, _LOADER):
                self._take(event)
        except yaml.YAMLError as error:
            raise self._syntax_error(error) from None
        except (OverflowError, UnicodeError) as error:
            raise InvalidYaml(f"{path}: not valid YAML ({error}); check its escapes") from None

    def line_of(self, path: KeyPath) -> int:
        """The line of the entry at a path, or of the nearest entry that encloses it."""
        node, line = self.value, 1
        for step in path:
            lines = self._lines.get(id(node), (None, {}))[1]
            if step not in lines:
                break
            node, line = node[step], lines[step]
        return line

    def _error(self, event: Any, cause: str) -> ModelError:
        return located(self.path, event.start_mark.line + 1, cause)

    def _take(self, event: Any) -> None:
        tag = getattr(event, "tag", None)
        if tag is not None and str(tag) not in _HARMLESS_TAGS:
            raise self._error(event, f"the tag {shown(str(tag))} is not supported; remove it, or quote the text")
        if isinstance(event, yaml.ScalarEvent):
            self._finish(event, self._scalar(event), 1, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            self._check_depth(event, 1)
            names = bool(self._open) and self._open[-1].key in _NAME_LIST_KEYS
            self._open.append(_Open({} if isinstance(event, yaml.MappingStartEvent) else [], event, names))
        elif isinstance(event, yaml.CollectionEndEvent):
            self._close(event)
        elif isinstance(event, yaml.AliasEvent):
            self._alias(event)

    def _check_depth(self, event: Any, depth: int) -> None:
        if len(self._open) + depth > MAX_NESTING:
            raise self._error(event, _TOO_DEEP)

    def _scalar(self, event: Any) -> Any:
        text, parent = event.value, self._open[-1] if self._open else None
        if event.style or (parent and isinstance(parent.value, dict) and parent.key is None):
            return text
        if parent and text and (parent.key in ("from", "to") or (parent.holds_names and parent.key is None)):
            return text
        # An empty section is harmless, but a blank `repair:` must not pass for "never repaired".
        if text in _NULLS and (text or len(self._open) < 2):
            return None
        if parent and (parent.key in _NAME_KEYS or parent.key in _NAME_LIST_KEYS):
            return text
        if _INTEGER.fullmatch(text):
            return int(text)
        return float(text) if _FLOAT.fullmatch(text) else _BOOLEANS.get(text, text)

    def _close(self, event: Any) -> None:
        done = self._open.pop()
        if isinstance(done.value, dict):
            done.value = {**done.merged, **done.value} if done.merged else done.value
        elif done.start.flow_style and not done.holds_names and all(type(item) in (int, float) for item in done.value):
            self._check_commas(done.start, self.text[done.start.start_mark.index : event.end_mark.index])
        self._lines[id(done.value)] = (done.value, done.lines)
        self._finish(done.start, done.value, done.size, done.depth)

    def _check_commas(self, event: Any, written: str) -> None:
        """[1,5, 2,5] and [0,01] are lists of whole numbers to YAML, but hardly to their author."""
        written = re.sub(r"#.*", "", written)
        pair = re.search(r"(?<![0-9.])[0-9]+,[0-9]+(?![0-9.])", written)
        if pair and re.search(r", +[-0-9]|,0[0-9]", written):
            raise self._error(event, f"{shown(pair[0])} {_DECIMAL_COMMA}")

    def _alias(self, event: Any) -> None:
        if event.anchor not in self._anchors:
            raise self._error(event, f"*{event.anchor} refers to nothing complete; define &{event.anchor} above it")
        value, size, depth = self._anchors[event.anchor]
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            raise self._error(event, f"aliases expand to more than {MAX_ALIASED_VALUES:,} values; use fewer")
        self._check_depth(event, depth)
        self._finish(event, value, size, depth)

    def _finish(self, event: Any, value: Any, size: int, depth: int) -> None:
        self._values += 1
        if self._values > MAX_YAML_VALUES:
            cause = f"YAML is limited to {MAX_YAML_VALUES:,} keys and values; write a model this large as JSON"
            raise self._error(event, cause)
        if event.anchor:
            self._anchors[event.anchor] = (value, size + (len(value) // 10 if isinstance(value, str) else 0), depth)
        if not self._open:
            if self.value is not None and value is not None:
                raise self._error(event, "a second document starts here; keep one model in each file")
            self.value = self.value if value is None else value
            return
        parent = self._open[-1]
        parent.size += size
        if depth >= parent.depth:
            parent.depth = depth + 1
        if isinstance(parent.value, list):
            parent.lines[len(parent.value)] = event.start_mark.line + 1
            parent.value.append(value)
        elif parent.key is None:
            self._start_entry(parent, event, value)
        else:
            self._end_entry(parent, event, value)

    def _start_entry(self, parent: _Open, event: Any, key: Any) -> None:
        if not isinstance(key, str):
            raise self._error(event, f"a key must be a name, not {shown(key)}; check the brackets and colons")
        if parent.start.flow_style and key[:1].isdigit():
            at = event.start_mark.index
            before = re.search(r"[-0-9.]*[0-9],\Z", self.text[max(0, at - 30) : at])
            if before and not self.text[event.end_mark.index : event.end_mark.index + 20].lstrip().startswith(":"):
                raise self._error(event, f"{shown(before[0] + key)} {_DECIMAL_COMMA}")
        if key in parent.lines:
            raise self._error(
                event, f"duplicate key {shown(key)}, first on line {parent.lines[key]}; remove or rename one"
            )
        parent.key = key
        parent.lines[key] = event.start_mark.line + 1

    def _end_entry(self, parent: _Open, event: Any, value: Any) -> None:
        if parent.key == "<<":
            for source in reversed(value) if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise self._error(event, "<< merges maps only; give it an alias of one, as in <<: *pump")
                parent.merged.update(source)
        else:
            parent.value[parent.key] = value
        parent.key = None

    def _syntax_error(self, error: Any) -> ModelError:
        mark = getattr(error, "problem_mark", None)
        if mark is None:
            control = yaml.reader.Reader.NON_PRINTABLE.search(self.text)
            line = self.text.count("\n", 0, control.start() if control else 0) + 1
            return located(self.path, line, "there is a control character here; delete it")
        lines = self.text.split("\n")
        line = min(mark.line, len(lines) - 1)
        if "\t" in lines[line][: mark.column + 1]:
            return located(self.path, line + 1, "there is a tab here, which YAML does not allow; use spaces")
        if lines[line].lstrip().startswith("```"):
            return located(self.path, line + 1, "this ``` fence is Markdown, not part of the model; delete both fences")
        if "nesting depth" in error.problem:  # libyaml looks ahead, and may reach its own limit first
            return located(self.path, line + 1, _TOO_DEEP)
        opened = error.context_mark
        within = f", {error.context} from line {opened.line + 1}" if opened and opened.line != mark.line else ""
        remedy = "check the indentation, brackets and colons, and quote the whole of any text that holds : # or quotes"
        return InvalidYaml(located(self.path, line + 1, f"not valid YAML: {error.problem}{within}; {remedy}").cause)
