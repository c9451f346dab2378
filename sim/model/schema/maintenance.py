"""The parts of a maintenance plan: calendars, preventive work, proof tests and stores of spare parts."""

from typing import Annotated

from pydantic import BeforeValidator

from sim.model.distributions.base import Delay
from sim.model.errors import KeyPath, ModelError
from sim.model.reading.fields import Count, Flag, Integer, Name, Names, NonNegative, Positive, Probability, each, whole
from sim.model.reading.part import Part

MOST_TASKS = 100  # of one component


class Calendar(Part):
    """Dates that recur at fixed times, and pause for nothing.

    every: The time from one date to the next.
    first: The first date; by default `every`, or `every` over the number of units with `stagger`.
    stagger: Whether the units' dates are spread evenly over the period; by default all have the same.
    """

    every: Positive | None = None
    first: NonNegative | None = None
    stagger: Flag = False

    def first_date(self, index: int, count: int) -> float:
        """The first date of the unit with this index, counted from 0, among `count`."""
        assert self.every is not None
        step = self.every / count if self.stagger else 0.0
        return (step or self.every if self.first is None else self.first) + index * step


class Maintenance(Calendar):
    """Preventive work on each unit, by its `age` or by a calendar.

    age: The work is due when a unit has aged this much since it was last wholly new, or maintained.
    duration: The time that a crew spends on it, while the unit is out of service. Required.
    cost: Paid for each finished job.
    defer: Whether crews pass over the job while taking its unit out would stop the component.
    crew: The pool that does the job; by default the component's.
    priority: The job's urgency; by default the component's.
    part: The store from which the job takes one part.
    restores: The share of the unit's age that the job removes: 1 (the default) is as good as new, 0 as bad as old.
    name: What results call this task.
    modes: The modes that the work acts on; by default all.
    """

    age: Positive | None = None
    duration: Delay
    cost: NonNegative = 0.0
    defer: Flag = False
    crew: Name | None = None
    priority: Integer | None = None
    part: Name | None = None
    restores: Probability = 1.0
    name: Name | None = None
    modes: Names | None = None

    @property
    def interval(self) -> float:
        """Its `age` or its `every`."""
        return self.age or self.every or 0.0

    def acts_on(self, mode: str) -> bool:
        """Whether the work makes this mode younger, and puts a failure in it right."""
        return self.modes is None or mode in self.modes

    def _words(self) -> dict[str, KeyPath]:
        """This name is more than a label, since down time is charged to it."""
        return {"Maintenance.name": ("name",)} if self.name else {}

    def _check(self) -> None:
        if (self.age is None) == (self.every is None):
            raise ModelError("give either `age` or `every`, to say when the work is due")
        for key in ("first", "stagger"):
            if self.age is not None and getattr(self, key) not in (None, False):
                raise ModelError(f"this belongs to a calendar; write `every` for `age`, or remove `{key}`", path=(key,))
        if self.duration.never:
            raise ModelError("this work would never end; give it a time that does", path=("duration",))
        if self.modes == ():
            raise ModelError("no mode is named; name one, or remove `modes` to act on all", path=("modes",))


def read_tasks(value: object) -> Maintenance | tuple[Maintenance, ...]:
    """One task, or a list of them."""
    if not isinstance(value, list):
        return Maintenance._read(value)
    if not 0 < len(value) <= MOST_TASKS:
        raise ModelError(f"there are {len(value):,} tasks; list 1 to {MOST_TASKS}, or remove `maintenance`")
    return each(Maintenance._read, value)


class ProofTest(Calendar):
    """Tests that find a hidden failure. Until one does, the failed unit raises no job.

    every: The time from one test to the next. Required.
    detects: The chance that a test finds the failure, afresh each time; by default 1. It is not proof-test coverage.
    when_down: Whether the failure is also found whenever the system is down.
    """

    every: Positive
    detects: Probability = 1.0
    when_down: Flag = False


class Store(Part):
    """A stock of one kind of spare part.

    stock: The number of parts on the shelf at time 0. Required.
    reorder_at: Orders go out while stock + on order - waiting jobs is at most this; by default stock - 1.
    order: The number of parts in one order; by default 1.
    lead_time: The time from an order to its delivery. Without it, nothing is ever reordered.
    holding_cost: Paid for each part in stock and unit of time.
    """

    stock: Annotated[int, BeforeValidator(whole(0))]
    reorder_at: Integer | None = None
    order: Count = 1
    lead_time: Delay | None = None
    holding_cost: NonNegative = 0.0

    @property
    def reorder_level(self) -> int:
        """`reorder_at`, with its default filled in."""
        return self.stock - 1 if self.reorder_at is None else self.reorder_at

    @property
    def reorders(self) -> bool:
        """Whether parts can ever be delivered."""
        return self.lead_time is not None and not self.lead_time.never

    def _check(self) -> None:
        if self.reorder_level > self.stock:
            cause = f"{self.reorder_level} is above the stock of {self.stock}; lower reorder_at, or raise stock"
            raise ModelError(cause, path=("reorder_at",))
