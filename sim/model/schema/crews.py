"""The pools of repair crews."""

import math
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator

from sim.model.distributions import Deterministic, Distribution
from sim.model.distributions.base import Delay
from sim.model.errors import ModelError, unknown
from sim.model.reading.fields import (
    SCOPE,
    Flag,
    NonNegative,
    choice,
    whole,
)
from sim.model.reading.part import Part
from sim.model.schema.hours import Hours

POLICIES = ("fcfs", "priority", "preempt_resume", "preempt_restart")
Policy = Annotated[str, BeforeValidator(choice("policy", POLICIES))]


def format_word(value: object) -> str:
    """The value as a word of the format; empty if it is arithmetic or a parameter."""
    is_word = isinstance(value, str) and value.strip().isalpha() and value.strip() not in (SCOPE.get() or {})
    return str(value).strip().casefold() if is_word else ""


def crew_size(value: object) -> int | float:
    """Read a number of crews, which may be unlimited."""
    word = format_word(value)
    if word == "unlimited" or (isinstance(value, float) and value == math.inf):
        return math.inf
    if word and SCOPE.get() is not None:
        raise ModelError(unknown("number of crews", value, ["unlimited", *(SCOPE.get() or ())]))
    return whole(0)(value)


class Crew(Part):
    """A pool of `size` repair crews. Without a `policy` or a `cost` it follows the system's.

    size: The number of crews in the pool, or unlimited.
    policy: How a crew chooses its next job, and whether a more urgent job interrupts it.
    cost: Paid for each crew of this pool and unit of time, in place of crew_cost.
    hours: When the pool is on duty, as in Mon-Fri 08:00-16:00; by default always.
    overtime: Whether a job that is under way goes on outside those hours, instead of pausing.
    callout: The time from calling the pool, when a job comes and it has none, until its crews begin.
    callout_cost: Paid for each such call.
    """

    size: Annotated[int | float, BeforeValidator(crew_size)] = 1
    policy: Policy | None = None
    cost: NonNegative | None = None
    hours: Annotated[Hours, BeforeValidator(Hours._read)] | None = None
    overtime: Flag = False
    callout: Delay | None = None
    callout_cost: NonNegative = 0.0

    @property
    def callout_time(self) -> Distribution | None:
        """`callout`, which is zero where only its cost is given; None for a pool that is never called out."""
        return self.callout or (Deterministic(value=0) if self.callout_cost else None)

    def _check(self) -> None:
        if self.callout and self.callout.never:
            raise ModelError("the crews would never come; give a time that ends, or `size: 0`", path=("callout",))

    @classmethod
    def _read(cls, value: object) -> Self:
        if isinstance(value, Mapping):
            return super()._read(value)
        crew_size(value)  # A bare size has no `size` key for an error to point at.
        return cls(size=value)
