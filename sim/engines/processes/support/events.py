"""The order of events at one instant, and two ways for one part of a model to react to another."""

from collections.abc import Callable, Generator
from enum import IntEnum
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, Any]


class Priority(IntEnum):
    """The order in which clocks fire at one instant.

    The clocks that have run out fire as one round, and then the condition is settled. Clocks of zero length, started in
    that round, make another. Crews choose their jobs when no round is left.
    """

    REPAIR = 0  # and the end of maintenance
    DELIVERY = 1
    WAIT = 2
    CALLOUT = 3
    STARTUP = 4
    DUTY = 5
    HOURS = 6
    TANK = 7
    FAILURE = 8
    SHOCK = 9
    TEST = 10
    DUE = 11  # maintenance
    SETTLE = 12


class Step(IntEnum):
    """What follows each event, in this order, before the next. An event is a clock that fires, or a crew's choice."""

    STANDBY = 1  # components with `standby_for` start or stop
    STORES = 2  # hand out parts, and order more
    RECORD = 3  # the tanks' flows, the output, and the stages of outages


# SimPy's priorities. Its own events have 0 and 1, so processes react to one thing before the next happens.
PLACES = 2**32  # within a step or a priority, by place in the file
NEXT = (len(Step) + 1) * PLACES
CLOCKS = NEXT + PLACES
SETTLE = CLOCKS + Priority.SETTLE * PLACES
ROUND = SETTLE + PLACES
CHOOSE = 2**128
INSTANT_END = CHOOSE + 1


class Call(simpy.Event):
    """An event that calls `action` after `delay`, with a priority among the events of its instant.

    SimPy's `Timeout` takes no priority, so this sets the two private fields that make an event triggered, as that does.
    """

    _ok, _value = True, None

    def __init__(self, env: simpy.Environment, delay: float, priority: Any, action: Callable[[Any], None]) -> None:
        self.env = env
        self.callbacks = [action]
        env.schedule(self, priority, delay)


class DeferredAction:
    """An action that is taken once after the present event, however often it is asked for."""

    def __init__(self, env: simpy.Environment, step: Step, place: int, action: Callable[[], None]) -> None:
        self.env = env
        self._priority = step * PLACES + place
        self._action = action
        self._asked = False

    def ask(self) -> None:
        """Have the action taken."""
        if not self._asked:
            self._asked = True
            Call(self.env, 0, self._priority, self._act)

    def _act(self, _: object) -> None:
        self._asked = False
        self._action()


class Signal(list[Callable[..., object]]):
    """A list of callbacks. Calling it calls each of them at once, in the order in which they were appended."""

    def __call__(self, *arguments: object) -> None:
        for callback in self:
            callback(*arguments)
