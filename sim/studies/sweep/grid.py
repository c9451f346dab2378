"""The points of a sweep and what is measured at each, checked before any work."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real

from sim.model import Model, ModelError
from sim.model.errors import shown
from sim.results import requests
from sim.studies.measures import further_defaults, is_single, spelled
from sim.studies.options import Options

MOST_POINTS = 10_000
_WITH_UNIT = re.compile(r"[\d.]+([eE][+-]?\d+)?\s*[A-Za-z]+")

Value = float | str
Point = tuple[Value, ...]


@dataclass(frozen=True)
class Grid:
    """Every combination of the values on the `axes`; the last axis changes fastest."""

    model: Model
    axes: dict[str, list[Value]]

    @property
    def points(self) -> list[Point]:
        """Every combination, in the order of the table."""
        return list(itertools.product(*self.axes.values()))

    def model_at(self, point: Point) -> Model:
        """The model with the point's values set."""
        return self.model.with_values(dict(zip(self.axes, point, strict=True)))

    def label(self, point: Point) -> str:
        """The point as "name=value, name=value"."""
        return label(self.axes, point)


def label(varied: Iterable[str], values: Iterable[Value]) -> str:
    """The names with their values, as "name=value, name=value"."""
    return ", ".join(f"{name}={text(value)}" for name, value in zip(varied, values, strict=True))


def text(value: Value) -> str:
    """A value as a user would type it."""
    return value if isinstance(value, str) else f"{value:.12g}"


def grid(model: Model, vary: Mapping[str, Iterable[Value]]) -> Grid:
    """The grid that `vary` asks for, with its names and values checked."""
    if not isinstance(vary, Mapping) or not vary:
        raise ModelError("vary: name at least one number with its values, such as {'lam': [0.01, 0.02]}")
    axes = {str(name): _axis(model, name, values) for name, values in vary.items()}
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise ModelError(f"vary: more than {MOST_POINTS:,} points; take larger steps, or vary fewer numbers")
    return Grid(model, axes)


def checked_measures(points: Grid, measures: Iterable[str] | None, how: Options, sought: list[str]) -> list[str]:
    """The measures to report, once the model has been built at every point and has them all there."""
    model = points.model
    if measures is None:
        money = bool(model.economics) or any(name.startswith("economics.") for name in points.axes)
        measures = ["availability", "mtsf", *further_defaults(model, how, money=money)]
    wanted = spelled(model, [*spelled(model, measures), *sought])
    for name in wanted:
        if not is_single(name, model):
            remedy = "choose others, such as availability, mtsf, profit_rate or mission_availability"
            raise ModelError(f"measures: a sweep needs one number at each point, and {name} is several; {remedy}")
    for point in points.points:
        try:
            requests.request(points.model_at(point), wanted, (), how.horizon, by=how.by)
        except ModelError as error:
            raise ModelError(f"at {points.label(point)}: {error}") from None
    return [name for name in wanted if name]


def _axis(model: Model, name: str, values: Iterable[Value]) -> list[Value]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"vary: {name} needs a list of values, such as [1, 2, 3], but has {shown(values)}")
    found = [_value(model, name, value) for value in itertools.islice(values, MOST_POINTS + 1)]
    if not found:
        raise ModelError(f"vary: {name} has no values; give at least one")
    if all(isinstance(value, float) and value.is_integer() and abs(value) < 2**53 for value in found):
        found = [int(value) for value in found]
    return list(dict.fromkeys(found))


def _value(model: Model, name: str, value: object) -> Value:
    """A time such as "6 months" becomes a number. Other text may depend on what is varied, so each point reads it."""
    if isinstance(value, str):
        with suppress(ModelError):
            return model.number(value) if _WITH_UNIT.fullmatch(value.strip()) else value
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ModelError(f"vary: {name} has {shown(value)} among its values; give numbers, or words such as unlimited")
    return int(value) if isinstance(value, Integral) else float(value)
