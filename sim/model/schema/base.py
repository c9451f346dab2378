"""What all kinds of model share: labels, parameters and economics."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator

from sim.model.errors import ModelError, listed, shown, unknown
from sim.model.expressions.arithmetic import NAME, Names, evaluate, hidden_units, names_in
from sim.model.expressions.time_units import is_unit, recognised
from sim.model.reading.fields import SCOPE, ByName, Count, Label, NonNegative, Number, named, number
from sim.model.reading.part import Part, plain
from sim.model.schema.overrides import overridden
from sim.model.schema.quantities import quantities
from sim.model.schema.uncertain import Uncertain, read_uncertain


class Economics(Part):
    """Amounts per unit of time, but for `repair_cost`, which is paid for each finished repair.

    revenue: Earned while the system is not down.
    degraded_revenue: Takes the place of revenue while the system is degraded.
    idle_revenue: Takes the place of revenue while the system is idle.
    service_cost: Paid in any condition.
    down_cost: Paid while the system is down, besides the revenue that is lost.
    crew_cost: Paid for each crew, busy or not.
    repair_cost: Paid for each finished repair.
    discount_rate: The rate for each year, such as 0.08, at which `npv` discounts.
    capital: Paid at time 0. It is part of `npv` alone.
    currency: The label of money in tables and plots, such as EUR.
    """

    revenue: Number = 0.0
    degraded_revenue: Number | None = None
    idle_revenue: Number | None = None
    service_cost: Number = 0.0
    down_cost: NonNegative = 0.0
    crew_cost: NonNegative = 0.0
    repair_cost: NonNegative = 0.0
    discount_rate: NonNegative = 0.0
    capital: NonNegative = 0.0
    currency: Label = None

    def _check(self) -> None:
        if self.discount_rate >= 1:
            cause = f"this is a share for each year, below 1; for {self.discount_rate:g}%, write"
            raise ModelError(f"{cause} {self.discount_rate / 100:g}", path=("discount_rate",))


class ModelBase(Part):
    """The keys that every kind of model has.

    format: The version of the file format.
    name: The model's title in tables and plots.
    time_unit: The unit of every plain time and rate, such as h. With it, a time may be written as 5 days.
    parameters: Named numbers. Any number in the model may be arithmetic over them, such as 3*lam.
    economics: Revenue and costs, which add the profit measures.
    uncertain: How well the inputs are known, by parameter or path, as in {lam: {error_factor: 3}}.
    """

    format: Count = 1
    name: Label = None
    time_unit: Label = None
    parameters: Annotated[dict[str, Number], ByName] = Field(default_factory=dict)
    economics: Annotated[Economics, BeforeValidator(Economics._read)] | None = None
    uncertain: Annotated[dict[str, Annotated[Uncertain, PlainValidator(read_uncertain)]], ByName] = Field(
        default_factory=dict
    )

    def _build(self, given: dict[str, Any]) -> None:
        if given.get("format", 1) not in (1, "1"):
            raise ModelError("this version reads format 1 only; write format: 1, or upgrade", path=("format",))
        values = Names()
        values.time_unit = given.get("time_unit")
        token = SCOPE.set(values)
        try:
            _evaluate_parameters(given.get("parameters"), values)
            super()._build(given)
        finally:
            SCOPE.reset(token)
        quantities(self, self.uncertain)  # which checks their paths
        if self.economics and self.economics.discount_rate and not recognised(self.time_unit):
            cause = "this is per year, so the model needs a known unit of time; add one, such as time_unit: h"
            raise ModelError(cause, path=("economics", "discount_rate"))

    def _description(self) -> dict[str, Any]:
        """Without `uncertain`, whose paths need not hold in a model that a method derives from this one."""
        return {key: value for key, value in super()._description().items() if key != "uncertain"}

    def to_dict(self) -> dict[str, Any]:
        """The description as it was given, expressions included, in plain values that JSON can hold."""
        return plain(super()._description(), portable=True)

    def _can_wait(self) -> bool:
        return False

    def number(self, text: str) -> float:
        """The value of arithmetic over the model's parameters and the units of time, such as "1 year"."""
        for word in hidden_units(text, self.parameters, self.time_unit):
            cause = f"in {shown(text)}, {word} could be the unit or the model's parameter of that name"
            raise ModelError(f"{cause}; rename the parameter, or give a plain number")
        values = Names(self.parameters)
        values.time_unit = self.time_unit
        return evaluate(text, values)

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """A new model with parameters, or numbers named by a path such as `pump.repair.mean`, replaced."""
        changed = self._read(overridden(super()._description(), values))
        changed._resolve(_doubts=self.__dict__.get("_doubts", ()))  # about the logs that its file named
        return changed


def _evaluate_parameters(given: object, values: dict[str, float]) -> None:
    """Fill `values`, each parameter after those that it uses."""
    place: tuple[str, ...] = ("parameters",)
    try:
        written = {} if given is None else named(given)
        uses = {}
        for name, value in written.items():
            place = ("parameters", name)
            if not NAME.fullmatch(name):
                raise ModelError("arithmetic could not refer to this name; use letters, digits and _, a letter first")
            uses[name] = names_in(value, written) if isinstance(value, str) and value else []
            uses[name] = [used for used in uses[name] if used in written or not is_unit(used)]
            for used in uses[name]:
                if used not in written:
                    raise ModelError(unknown("parameter", used, written))
        for name in TopologicalSorter(uses).static_order():
            place = ("parameters", name)
            values[name] = number(written[name])
    except CycleError as error:
        circle = error.args[1]
        cause = f"these parameters are defined in a circle: {listed(circle)}; give one of them a number"
        raise ModelError(cause, path=("parameters", circle[0])) from None
    except ModelError as error:
        raise error.under(*place) from None
