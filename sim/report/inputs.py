"""A model's times, rates and prices in the form and the unit in which they were typed."""

import re
from collections.abc import Iterator
from typing import Any

from sim.model import Model, Shock
from sim.model.distributions import Distribution
from sim.model.errors import listed
from sim.model.expressions.time_units import is_unit, recognised
from sim.model.reading.part import Part
from sim.model.schema.maintenance import Calendar
from sim.report.words import length, number, one, span

DIGITS = 5
SELDOM = 1e-3  # a rate below this is given for a million hours, as in the handbooks
_FAMILIES = {"gumbel_hougaard": "Gumbel–Hougaard", "phase_type": "phase-type", "sum": "sum of stages"}
_FAMILIES |= {name.lower(): name for name in ("Weibull", "Erlang", "Lomax")} | {"scipy": "SciPy"}
_TIMES = ("mean", "scale", "value", "low", "mode", "high", "sd", "shift")
_UNIT = re.compile(r"(/)?\s*([A-Za-z_]\w*)\s*$")
_LEADING_NUMBER = re.compile(r"^[\d.]+(?:e[-+]?\d+)?")


def _typed(model: Model, part: Part, key: str) -> str:
    """The text of a key, or of the parameter that it names; empty if that is a bare number or left out."""
    given = part._description().get(key)
    if isinstance(given, str) and given in model.parameters:
        given = model._description().get("parameters", {}).get(given)
    return given if isinstance(given, str) else ""


def _unit(model: Model, text: str, *, per: bool) -> tuple[float, str] | None:
    """The size and the spelling of the unit in which the text ends, as "3 weeks" does, or with `per` "2/year"."""
    found = _UNIT.search(_LEADING_NUMBER.sub("", text))
    if not found or bool(found[1]) != per or found[2] in model.parameters or not is_unit(found[2]):
        return None
    size = one(found[2], model)
    return (size, found[2]) if size else None


def _with_source(model: Model, part: Part, key: str, value: str) -> str:
    """A value that is worked out from parameters is followed by its arithmetic."""
    given = part._description().get(key)
    names = re.findall(r"[A-Za-z_]\w*", given) if isinstance(given, str) else ()
    return f"{value} ({given})" if model.parameters.keys() & names else value


def time_of(model: Model, part: Part, key: str) -> str:
    """A key that holds a length of time, as in "26 weeks"."""
    value, unit = getattr(part, key), _unit(model, _typed(model, part, key), per=False)
    if unit and recognised(unit[1]):
        return _with_source(model, part, key, f"{number(value / unit[0], DIGITS)} {unit[1]}")
    return _with_source(model, part, key, span(model, value, DIGITS))


def rate_of(model: Model, part: Part, key: str, each: str = "") -> str:
    """A key that holds an amount for a unit of time, and for `each` thing, as in "45,000 per part and year"."""
    value, text = getattr(part, key), _typed(model, part, key)
    size, unit = _unit(model, text, per=True) or (1, model.time_unit or "unit of time")
    if (fit := _unit(model, text, per=False)) and not recognised(fit[1]):
        return f"{number(value / fit[0], DIGITS)} FIT"
    if recognised(unit) == "hours" and 0 < value * size < SELDOM:
        size, unit = 1e6 * size, f"million {unit}"
    return _with_source(model, part, key, f"{number(value * size, DIGITS + 2)} per {each and f'{each} and '}{unit}")


def family(time: Distribution) -> str:
    """The name of a distribution's family."""
    return _FAMILIES.get(time.dist, time.dist)


def duration(model: Model, time: Distribution | None) -> str:
    """A distribution by the keys that it was given, as in "Weibull, shape 2, mean 3 years"."""
    if time is None or time.never:
        return "never"
    if time.dist == "deterministic" and not time.shift:
        return f"exactly {time_of(model, time, 'value')}"
    terms = [term for key in time._description() for term in _term(model, time, key, getattr(time, key, None))]
    return ", ".join([*[family(time)] * (time.dist != "exponential"), *terms])


def _term(model: Model, time: Distribution, key: str, value: Any) -> Iterator[str]:
    if key == "dist" or value is None or (key == "shift" and not value):
        return
    if key in _TIMES:
        yield f"{key} {time_of(model, time, key)}"
    elif key == "rate":
        yield f"rate {rate_of(model, time, key)}"
    elif key == "parts":
        yield " and ".join(f"[{duration(model, part)}]" for part in value)
    elif key == "values":
        yield f"{len(value):,} values of {length(model, *value)}"
    elif key in ("generator", "family"):
        yield f"{len(value)} phases" if key == "generator" else str(time.to_dict()[key])
        yield f"mean {length(model, time.expectation())}"
    elif isinstance(value, dict):
        yield from (f"{name} {number(x, DIGITS)}" for name, x in value.items())
    elif isinstance(value, tuple):
        yield f"{key} {' : '.join(number(x) for x in value)}"
    else:
        text = value if isinstance(value, str) else number(value, DIGITS)
        yield f"{'CV' if key == 'cv' else key} {_with_source(model, time, key, text)}"


def every(model: Model, *calendars: Calendar | Shock) -> str:
    """How often something recurs, as in "every year"."""
    texts = (time_of(model, calendar, "every") for calendar in calendars)
    return "every " + listed((re.sub(r"^1 (?=\w{3,}(?<!s)$)", "", text) for text in texts), most=3, last="or")


def dates(model: Model, calendar: Calendar | Shock) -> str:
    """When a calendar's dates fall, as in "every 2 years, first at 100 h"."""
    first = "" if calendar.first is None else f", first at {time_of(model, calendar, 'first')}"
    return every(model, calendar) + first + ", one unit after another" * getattr(calendar, "stagger", False)
