"""A time made longer or shorter, with its shape kept."""

import math
from collections.abc import Callable
from typing import Any

from sim.model.distributions import Distribution
from sim.model.reading.part import in_numbers

_TIMES = ("mean", "scale", "value", "low", "high", "mode", "shift", "sd")


def stretched(time: Distribution, factor: float) -> dict[str, Any]:
    """The description of `factor` times the time: its shape stays, whatever its family."""
    return _stretch(in_numbers(time), factor)


def _stretch(description: dict[str, Any], factor: float) -> dict[str, Any]:
    rules: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(_TIMES, lambda time: time * factor),
        "rate": lambda rate: rate / factor,
        "mu": lambda mu: mu + math.log(factor),
        "values": lambda times: [time * factor for time in times],
        "generator": lambda rows: [[rate / factor for rate in row] for row in rows],
        "parts": lambda parts: [_stretch(part, factor) for part in parts],
    }
    changed = {key: rules[key](x) if key in rules else x for key, x in description.items() if x is not None}
    if description["dist"] == "scipy":
        given = description.get("arguments") or {}
        changed["arguments"] = {**given, "loc": given.get("loc", 0) * factor, "scale": given.get("scale", 1) * factor}
    return changed
