"""Replacing parameters, or any number named by its path, in a description."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from sim.model.errors import ModelError, shown, unknown
from sim.model.reading.fields import name as canonical
from sim.model.reading.part import plain

# Entries of these sections can be named without the section: `pump.count` for `components.pump.count`.
_SECTIONS = ("components", "shocks", "clocks", "stores", "tanks", "events")
# The keys of these are the user's names, so a new one is a slip that nothing else would notice.
_NAMED = ("parameters", "crews", "states", "blocks", "variables", *_SECTIONS)
_TOP_LEVEL = ("crews", "policy", "start", "structure", "name", "time_unit", "demand", "startup")
# A bare time there is a fixed one's `value`.
_DELAYS = ("duration", "lead_time", "wait", "work", "idle", "after", "startup", "callout")

# Two keys that say the same thing about a distribution; setting one drops the other.
_RIVALS = {"rate": ("mean",), "mean": ("rate", "scale"), "scale": ("mean",), "cv": ("shape", "sd")}
_RIVALS |= {"shape": ("cv",), "sd": ("cv",)}


def overridden(description: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy. Only the paths are checked here; the values are checked when the model is built."""
    if not isinstance(values, Mapping):
        raise ModelError(f"expected names with their new values, such as {{'lam': 0.02}}, but found {shown(values)}")
    result = plain(description)
    for target, value in values.items():
        try:
            _assign(result, unicodedata.normalize("NFC", str(target)).strip(), plain(value))
        except ModelError as error:
            raise ModelError(f"cannot set {shown(target)}: {error}") from None
    return result


def _assign(description: dict[str, Any], target: str, value: object) -> None:
    parameters = _keys(description.get("parameters"))
    if target in parameters:
        description["parameters"][parameters[target]] = value
        return
    if target in _TOP_LEVEL:
        description[target] = value
        return
    steps = re.sub(r"\[([0-9]+)\]", r".\1", target).split(".")
    if len(steps) == 1:
        if not parameters:
            raise ModelError("the model has no parameters; name a number by its path, such as pump.repair.mean")
        raise ModelError(unknown("parameter", target, parameters))
    if steps[0] == "economics" and not description.get("economics"):
        description["economics"] = {}
    root = _root(description, steps)
    if root is description and steps[0] in _NAMED and not _match(description[steps[0]], steps[1:]):
        raise ModelError(unknown("name", steps[1], _keys(description[steps[0]])))
    _descend(root, steps, value)


def _root(description: dict[str, Any], steps: list[str]) -> Any:
    """The map in which a path starts."""
    sections = [description[section] for section in _SECTIONS if description.get(section)]
    for node in (*sections, description):
        if _match(node, steps[:-1]):
            return node
    known = [key for node in (*sections, description) for key in _keys(node)]
    raise ModelError(unknown("name", steps[0], known))


def _keys(node: object) -> dict[str, Any]:
    if isinstance(node, list):
        names = {
            str(x["name"]): n for n, x in enumerate(node) if isinstance(x, dict) and "duration" in x and "name" in x
        }
        return names | {str(index): index for index in range(len(node))}  # a maintenance task also goes by its name
    return {canonical(key): key for key in node} if isinstance(node, dict) else {}


def _match(node: object, steps: list[str]) -> tuple[Any, list[str]] | None:
    """The key that the path begins with, and the rest of the path. A name may hold dots, so the longest wins."""
    keys = _keys(node)
    for length in range(len(steps), 0, -1):
        if (text := ".".join(steps[:length])) in keys:
            return keys[text], steps[length:]
    return None


def _descend(node: Any, steps: list[str], value: object) -> None:
    found = _match(node, steps)
    if found is None:
        if len(steps) > 1 or isinstance(node, list):
            raise ModelError(unknown("entry", steps[0], _keys(node)))
        _add(node, steps[0], value)
        return
    key, rest = found
    if not rest:
        # A pool's number is its size, and its policy should outlive a change of size.
        keeps_policy = isinstance(node[key], dict) and "size" in node[key] and not isinstance(value, dict)
        node[key] = {**node[key], "size": value} if keeps_policy and key != "crews" else value
    elif isinstance(node[key], dict | list):
        _descend(node[key], rest, value)
    elif rest == ["size"] and key != "crews":
        node[key] = {"size": value}
    elif key in _DELAYS and rest == ["value"]:
        node[key] = value
    else:
        raise ModelError(f"{shown(key)} has no {shown(rest[0])} inside it; shorten the path")


def _add(node: dict[str, Any], key: str, value: object) -> None:
    for rival in _RIVALS.get(key, ()):
        if isinstance(node.get(rival), str | int | float):
            del node[rival]
    node[key] = value
