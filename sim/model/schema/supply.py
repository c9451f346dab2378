"""What a system is asked to deliver, and the tanks that help it to."""

from functools import cached_property

from sim.model.errors import ModelError
from sim.model.reading.fields import Label, NonNegative, Positive
from sim.model.reading.part import Part
from sim.model.schema.components import Expression


class Demand(Part):
    """A demand that varies. Each of the `values` holds for a `step`, and the list repeats.

    step: How long each value holds, such as 1 month. Required.
    values: The demands, in the terms of the components' capacities. A model file may name a file and a column instead.
    scale: A factor on every value; by default 1.
    """

    step: Positive
    values: tuple[NonNegative, ...]
    scale: Positive = 1.0

    @cached_property
    def greatest(self) -> float:
        """The greatest demand."""
        return max(self.values) * self.scale

    @property
    def period(self) -> float:
        """The time after which the list repeats."""
        return self.step * len(self.values)

    def _check(self) -> None:
        if not any(self.values):
            raise ModelError("nothing is ever demanded; give at least one value above 0", path=("values",))


class Tank(Part):
    """A store of product between its feed and what follows it. Without a `demand`, its volume is a grace time.

    fed_by: An expression like the system's structure, which may name other tanks. Required.
    volume: The most that it holds, in the demand's unit times the model's unit of time. Required.
    level: What it holds at time 0; by default it is full.
    inflow: The most that can go in for each unit of time; by default any amount.
    outflow: The most that can go out for each unit of time; by default any amount.
    description: What it is, in words, for tables and the report.
    """

    fed_by: Expression
    volume: Positive
    level: NonNegative | None = None
    inflow: Positive | None = None
    outflow: Positive | None = None
    description: Label = None

    @property
    def first_level(self) -> float:
        """What it holds at time 0."""
        return self.volume if self.level is None else self.level

    def _check(self) -> None:
        if self.first_level > self.volume:
            raise ModelError(f"this is more than the volume of {self.volume:g}; lower it", path=("level",))
