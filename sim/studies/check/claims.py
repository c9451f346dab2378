"""What a user claims about a model: figures with their digits, formulas, functions of time, and Laplace transforms."""

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from typing import Any

from sim.exact import OutOfReach
from sim.exact.formulas import symbols
from sim.exact.formulas.parameters import Parameters
from sim.exact.formulas.verification import TRANSFORMS
from sim.files.claims import read_claims
from sim.measures import CURVES
from sim.model import Model, ModelError
from sim.model.errors import KeyPath, shown
from sim.model.expressions.arithmetic import NAME
from sim.studies.check.quantities import Quantity

FORMULA_ERROR = 1e-9  # relative; what rounding may cost a formula that is evaluated in floating point
SYMBOL_ERROR = 1e-8  # relative; what quadrature may cost a formula that has the transform of a time
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_EQUALS = re.compile(r"(.*)(?<![=<>!])=(?!=)(.*)", re.DOTALL)  # the last that is no part of a comparison
_EXPONENT = re.compile(r"(?<![\w.])[0-9.]+[eE][+-]?[0-9]+")

Source = str | os.PathLike[str] | Mapping[str, Any]
Transform = Callable[[complex], complex]


@dataclass(frozen=True)
class Claim:
    """It stands for any value within `tolerance`: half a unit of its last digit if `typed`, else a numerical error."""

    quantity: Quantity
    text: str
    value: float
    tolerance: float
    typed: bool = False
    formula: str = ""  # of which `value` is the value at one point
    transformed: frozenset[KeyPath] = frozenset()  # the times whose transforms the formula has
    whole_curve: bool = False  # whether the formula is claimed for all times, of which this is one


@dataclass
class Claims:
    """Claims as they were given. Those on a whole curve wait for the times at which to compare them."""

    model: Model
    horizon: float | None
    fixed: dict[str, Any] = field(default_factory=dict)  # the parameters that a formula is not tried over
    by: float | None = None
    figures: list[Claim] = field(default_factory=list)
    functions: list[tuple[str, Callable[[float], float]]] = field(default_factory=list)
    transforms: list[tuple[str, Transform]] = field(default_factory=list)
    formulas_of_time: list[tuple[str, str]] = field(default_factory=list)
    formulas_of_s: list[Claim] = field(default_factory=list)

    @cached_property
    def parameters(self) -> Parameters:
        """What a formula ranges over."""
        return Parameters(self.model, self.fixed)

    @property
    def curves(self) -> set[str]:
        """The names of the curves that are claimed as a whole."""
        return {name for name, _ in (*self.functions, *self.transforms, *self.formulas_of_time)}

    def add(self, given: Source | Iterable[Source]) -> None:
        """Take claims in any of the forms that `check` accepts."""
        if isinstance(given, Mapping):
            for name, value in given.items():
                with _blaming(f"claim {shown(name)}"):
                    self._add_named(str(name), value)
        elif isinstance(given, str) and (sides := _EQUALS.match(given)) and not given.lower().endswith(TABLE_SUFFIXES):
            self.add({sides[1].strip(): sides[2]})
        elif isinstance(given, str | os.PathLike):
            self._add_table(given)
        elif isinstance(given, Iterable):
            for source in given:
                self.add(source)
        else:
            raise ModelError(f"claims: {shown(given)} names no measure; write, for example, {{'mtsf': 16.67}}")

    def add_transforms(self, transforms: Mapping[str, Transform]) -> None:
        """Take the claimed Laplace transform of each curve named."""
        if not isinstance(transforms, Mapping) or not all(map(callable, transforms.values())):
            raise ModelError("transforms: give a function of s for each curve, as in {'reliability': lambda s: 1 / s}")
        for name, transform in transforms.items():
            with _blaming(f"transform {shown(name)}"):
                self.transforms.append((self._curve(name), transform))

    def at(self, times: Sequence[float], *, only: bool) -> list[Claim]:
        """Every claim, with the curves evaluated at these times. A formula of t may be claimed for them `only`."""
        found = list(self.figures)
        for name, function in self.functions:
            found += (_evaluated(Quantity(name, time), function) for time in times)
        for name, text in self.formulas_of_time:
            with _blaming(f"claim {shown(name)}"):
                found += (replace(self._formula(Quantity(name, time), text), whole_curve=not only) for time in times)
        for name, transform in self.transforms:
            with _blaming(f"transform {shown(name)}"):
                found += _inverted(name, transform, times)
        return found

    def _add_named(self, name: str, value: Any) -> None:
        if callable(value):
            self.functions.append((self._curve(name), value))
        elif hasattr(value, "items"):  # a dict or a pandas series, by time or by part
            for key, entry in value.items():
                self._add_named(f"{name}{'.' if isinstance(key, str) else '@'}{key}", entry)
        elif name in TRANSFORMS:
            variable = {symbols.laplace_variable(self.model): 1.0}
            self.formulas_of_s.append(self._formula(Quantity(name), str(value), **variable))
        elif name in CURVES and isinstance(value, str) and "t" in set(NAME.findall(value)) - set(self.model.parameters):
            self.formulas_of_time.append((self._curve(name), value))
        else:
            quantity = Quantity.parse(name, self.model)
            quantity.validate(self.model, self.horizon, self.by)
            self.figures.append(self._figure_or_formula(quantity, value))

    def _figure_or_formula(self, quantity: Quantity, given: Any) -> Claim:
        """Arithmetic over numbers and units alone is a figure, and claims nothing about other values."""
        try:
            return figure(quantity, given)
        except ModelError:
            if not isinstance(given, str) or not re.search(r"[^0-9.,%\s+-]", _EXPONENT.sub("", given)):
                raise
        claim = self._formula(quantity, given)
        means = {spelt.mean for time in symbols.times(self.model) for spelt in time.spellings}
        is_general = claim.transformed or not {*self.model.parameters, *means}.isdisjoint(NAME.findall(given))
        return claim if is_general else replace(claim, formula="")

    def _formula(self, quantity: Quantity, text: str, **more: float) -> Claim:
        try:
            return from_formula(quantity, text.strip(), self.model, self.parameters, **more)
        except ModelError as error:
            raise ModelError(f"{shown(text)} is not a number, or a formula that has a value: {error}") from None
        except OutOfReach as refusal:
            raise ModelError(str(refusal)) from None

    def _add_table(self, path: str | os.PathLike[str]) -> None:
        if isinstance(path, str) and not path.lower().endswith(TABLE_SUFFIXES):
            raise ModelError(f"claim {shown(path)}: write NAME=VALUE, such as mtsf=16.67, or name a CSV or xlsx file")
        first = len(self.figures)
        for entry in read_claims(path, time_unit=self.model.time_unit):
            with _blaming(entry.place):
                self._add_named(entry.name, entry.figure)
        self.figures[first:] = _with_column_digits(self.figures[first:])

    def _curve(self, name: str) -> str:
        quantity = Quantity.parse(name, self.model)
        if quantity.time is not None or quantity.part is not None:
            raise ModelError("a function stands for a whole curve; give its name alone, and choose times with `times`")
        quantity._replace(time=0.0).validate(self.model, self.horizon)
        return quantity.name


def figure(quantity: Quantity, given: Any) -> Claim:
    """A number with the digits that it was written to. A fraction, 0, and a probability of 1 are meant exactly."""
    text = str(given).strip().replace("−", "-")
    if text.lower() in ("inf", "infinite", "infinity", "∞"):
        return Claim(quantity, text, math.inf, 0)
    with suppress(InvalidOperation, ValueError, ZeroDivisionError, OverflowError):
        if "/" in text:
            above, below = (Fraction(float(side)) for side in text.split("/"))
            return Claim(quantity, text, float(above / below), 0)
        number = Decimal(text.removesuffix("%"))
        percent = 0.01 if text.endswith("%") else 1
        representable = math.isfinite(number) and (number.is_zero() or float(number) != 0)
        if representable and (percent == 1 or quantity.is_fraction):
            value, place = float(number) * percent, int(number.as_tuple().exponent)
            if (place == 0 or isinstance(given, float)) and (value == 0 or (value == 1 and quantity.is_fraction)):
                return Claim(quantity, text, value, 0)
            return Claim(quantity, text, value, 10.0**place * percent / 2, typed=True)
    raise ModelError(f"{shown(given)} is not a number; write, for example, 16.67, 2.5e-7, 50/3 or inf")


def from_formula(quantity: Quantity, text: str, model: Model, parameters: Parameters, **more: float) -> Claim:
    """What a formula claims at this model's values. In a curve, t is the time."""
    if quantity.time is not None and "t" not in model.parameters:
        more["t"] = quantity.time
    found = symbols.value_of(text, model, parameters.structural, **more)
    value = found.number
    size = 0 if math.isinf(value) else quantity.size(value)
    tolerance = found.doubt + (SYMBOL_ERROR if found.transformed else FORMULA_ERROR) * size
    return Claim(quantity, f"{value:.10g}", value, tolerance, formula=text, transformed=found.transformed)


def _with_column_digits(claims: list[Claim]) -> list[Claim]:
    """Tables shorten 1.0000 to 1, so a bare 0 or 1 in a curve has the digits of the rest of its column."""
    columns: dict[str, float] = {}
    for claim in claims:
        if claim.typed and claim.quantity.time is not None:
            columns[claim.quantity.name] = min(claim.tolerance, columns.get(claim.quantity.name, math.inf))
    return [
        replace(claim, tolerance=columns[claim.quantity.name], typed=True)
        if claim.text in ("0", "1") and not claim.typed and claim.quantity.time and claim.quantity.name in columns
        else claim
        for claim in claims
    ]


def _evaluated(quantity: Quantity, function: Callable[[float], float]) -> Claim:
    assert quantity.time is not None
    with _blaming(f"claim {shown(str(quantity))}"):
        value = _called(function, quantity.time)
        if value.imag and abs(value.imag) > FORMULA_ERROR * max(1, abs(value)):
            raise ModelError("the function's value is complex; give a Laplace transform under `transforms`")
    return Claim(quantity, f"{value.real:.9g}", value.real, FORMULA_ERROR * abs(value))


def _inverted(name: str, transform: Transform, times: Sequence[float]) -> Iterator[Claim]:
    from sim.exact.markov.laplace import invert

    # The value at 0 is a limit at infinite s, which a transform computed by quadrature cannot give.
    later = [time for time in times if time > 0]
    if not later:
        raise ModelError("a transform is compared at times above 0; add one to `times`")
    values, errors = invert(lambda s: _called(transform, s), later)
    for time, value, error in zip(later, values.tolist(), errors.tolist(), strict=True):
        yield Claim(Quantity(name, time), f"{value:.8g}", value, error + FORMULA_ERROR * abs(value))


def _called(function: Callable[[Any], Any], argument: complex) -> complex:
    try:
        value = complex(function(argument))
    except (ArithmeticError, TypeError, ValueError) as error:
        hint = " It must take a complex s: use cmath or NumPy, not math." if isinstance(argument, complex) else ""
        raise ModelError(f"the function gives no number at {argument:g} ({error}).{hint}") from error
    if not math.isfinite(abs(value)):
        raise ModelError(f"the function gives {value.real} at {argument:g}; mend it, or choose other `times`")
    return value


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{place}: {error}") from error.__cause__
