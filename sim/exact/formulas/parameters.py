"""Which of a model's parameters a formula ranges over, and other values for them that the model allows."""

import random
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from sim.model import Model, ModelError, Rules
from sim.model.errors import KeyPath, unknown
from sim.model.expressions.arithmetic import NAME, names_in
from sim.model.expressions.grammar import COMPARISONS, Call, names_of, nodes, parse
from sim.model.reading.fields import name as canonical
from sim.model.reading.part import plain

Fixed = Mapping[str, float | str] | Iterable[str] | str | None

# Keys whose values decide which states there are, and keys that give a time its shape rather than its size.
_STRUCTURAL = {"count", "need", "run", "size", "crews", "priority", "stock", "reorder_at", "order", "when"}
_STRUCTURAL_SECTIONS = {"variables", "conditions", "crews"}
_SHAPES = {"cv", "sd", "shape", "k", "mu", "sigma", "theta"}
_WORDS = {"name", "time_unit", "description", "area", "dist", "from", "to", "start", "standby_for"}  # no arithmetic
_CHOICES = (*COMPARISONS, "and", "or", "not", "min", "max")
_TRIES = 8


class Parameters:
    """A model's independent parameters: those that are not arithmetic over others.

    Where chances such as p and q must sum to 1, the last is `tied` to the others. The `structural` parameters decide
    which states there are, as a number of units does. The user's `fixed` ones keep their values.
    """

    def __init__(self, model: Model, fix: Fixed = None) -> None:
        self.fixed = fixed_values(model, fix)
        self.model = model.with_values(self.fixed) if self.fixed else model
        self.tied: dict[str, str] = {}
        description = plain(self.model) if model.parameters else {}
        self.written: dict[str, Any] = {canonical(key): x for key, x in (description.get("parameters") or {}).items()}
        for chances in _lists_of_chances(description):
            self._tie(chances)
        if self.tied:
            self.model = self.model.with_values(self.tied)
        texts = [(path, text) for path, text in _texts(description, ()) if path[0] != "parameters"]
        texts = [(path, text) for path, text in texts if path[-1] not in _WORDS]
        self.structural = self.behind(name for path, text in texts for name in self._deciding(path, text))
        self.structural |= self.behind(name for text in self.written.values() for name in self._tested(text))
        self.shapes = self.behind(name for path, text in texts if path[-1] in _SHAPES for name in NAME.findall(text))
        used = self.behind(name for _, text in texts for name in NAME.findall(text))
        self.variable = [name for name in self.written if name in used and name not in self.fixed]
        self._chances: dict[str, bool] = {}

    def uses(self, name: str) -> list[str]:
        """The parameters over which this one is written."""
        text = self.written[name]
        return [used for used in names_in(text, self.written) if used in self.written] if isinstance(text, str) else []

    def behind(self, names: Iterable[str]) -> set[str]:
        """The independent parameters on which these names depend."""
        seen, waiting = set(), [name for name in names if name in self.written]
        while waiting:
            if (name := waiting.pop()) not in seen:
                seen.add(name)
                waiting += self.uses(name)
        return {name for name in seen if not self.uses(name)}

    def _tie(self, chances: list[str]) -> None:
        for place in reversed(range(len(chances))):
            if not self.model.parameters.get(name := chances[place].strip()):
                continue  # it is no parameter, or is 0, which 1 less the others could round to below
            others = chances[:place] + chances[place + 1 :]
            names = [used for text in others for used in names_in(text, self.written)]
            independent = not self.uses(name) and name not in self.behind(names)
            if independent and name not in self.fixed and set(names) <= set(self.written):
                self.written[name] = self.tied[name] = " - ".join(["1", *(f"({text})" for text in others)])
                return

    def _deciding(self, path: KeyPath, text: str) -> list[str]:
        if path[-1] == "cost":
            return []
        is_assigned = isinstance(self.model, Rules) and path[-2:-1] == ("set",)
        if path[0] in _STRUCTURAL_SECTIONS or path[-1] in _STRUCTURAL or is_assigned:
            return NAME.findall(text)
        if path[0] in ("structure", "blocks"):  # only the number in `atleast` is arithmetic
            return [name for part in text.split("(")[1:] for name in NAME.findall(part.partition(",")[0])]
        return self._tested(text)

    def _tested(self, text: object) -> list[str]:
        """The names on which a choice within an expression turns."""
        with suppress(ModelError):  # it is a name or a word
            calls = [node for node in nodes(parse(str(text), "not" in self.written)) if isinstance(node, Call)]
            tests = [
                call.operands[0] if call.name == "if" else call for call in calls if call.name in (*_CHOICES, "if")
            ]
            return [name for test in tests for name in names_of(test)]
        return []

    def elsewhere(self, names: Collection[str], dice: random.Random, decades: float, *, near_one: bool) -> Model:
        """The model at other values of these parameters, within so many `decades` of its own values or of 1.

        Where the model refuses the values together they are changed one by one, and one that cannot be changed stays.
        """
        with suppress(ModelError):
            return self.model.with_values({name: self._draw(name, dice, decades, near_one) for name in names})
        model = self.model
        for name in dice.sample(list(names), len(names)):
            for attempt in range(_TRIES):
                value = self._draw(name, dice, decades / (1 + attempt), near_one and not attempt)
                if self._is_chance(name) and attempt > 1:  # there may be little room between the other chances
                    value = model.parameters[name] + (value - model.parameters[name]) / 2**attempt
                with suppress(ModelError):
                    model = model.with_values({name: max(1, round(value)) if attempt == _TRIES - 1 else value})
                    break
        return model

    def _draw(self, name: str, dice: random.Random, decades: float, near_one: bool) -> float:
        """Values have four digits, so that a reader can type them in."""
        value = self.model.parameters[name]
        if name in self.structural and value.is_integer():
            return float(dice.randint(int(max(value - 2, min(value, 1))), int(value) + 3))
        if self._is_chance(name):
            return round(dice.uniform(0.02, 0.98), 4)
        if name in self.shapes or name in self.structural:
            decades, near_one = min(decades, 0.3), False
        return float(f"{(1 if near_one or not value else value) * 10 ** dice.uniform(-decades, decades):.4g}")

    def _is_chance(self, name: str) -> bool:
        if name not in self._chances:
            self._chances[name] = 0 <= self.model.parameters[name] <= 1
            if self._chances[name]:
                with suppress(ModelError):
                    self.model.with_values({name: 2})
                    self._chances[name] = False
        return self._chances[name]


def fixed_values(model: Model, fix: Fixed) -> dict[str, Any]:
    """Each parameter that is to keep a value, with that value as it was written."""
    if not isinstance(fix, Mapping):
        entries = fix.split(",") if isinstance(fix, str) else fix or ()
        fix = {name.strip(): value for name, _, value in (str(entry).partition("=") for entry in entries)}
    written, values = (plain(model).get("parameters") or {}) if fix else {}, {}
    for name, value in fix.items():
        if name not in model.parameters:
            raise ModelError(f"fix: {unknown('parameter', name, model.parameters)}")
        values[name] = written.get(name, model.parameters[name]) if value == "" else value
        if isinstance(text := values[name], str) and set(NAME.findall(text)) & set(model.parameters):
            values[name] = model.number(text)
    return values


def _texts(node: Any, path: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(node, str):
        yield path, node
    elif isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _texts(inner, (*path, key))


def _lists_of_chances(description: dict[str, Any]) -> Iterator[list[str]]:
    for move in description.get("transitions") or ():
        if isinstance(targets := move.get("to", move.get("targets")), dict):
            yield list(map(str, targets.values()))
    for event in (description.get("events") or {}).values():
        yield [str(outcome["chance"]) for outcome in event.get("outcomes") or ()]
    for row in (description.get("inspection") or {}).get("matrix", ()):
        yield list(map(str, row))
