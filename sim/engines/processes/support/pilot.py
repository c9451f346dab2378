"""Watches a process of the user's own in a pilot run, and leaves its random numbers as they were."""

import functools
import inspect
import math
import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import simpy
from simpy.events import NORMAL


def longest_wait(env: simpy.Environment) -> Callable[[], float]:
    """Watch the timeouts, which the model itself never uses. The result gives the longest so far."""
    waits, schedule = [0.0], env.schedule

    def watch(event: simpy.Event, priority: Any = NORMAL, delay: float = 0) -> None:
        if priority == NORMAL and 0 < delay < math.inf:
            waits.append(float(delay))
        schedule(event, priority, delay)

    env.schedule = watch  # type: ignore[method-assign]
    return lambda: max(waits)


@contextmanager
def random_states_kept(process: Callable[..., Any]) -> Iterator[None]:
    """Put back the state of Python's and NumPy's global generators, and of those that `process` can be seen to use."""
    with ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())
        for item in _within_reach(process):
            if isinstance(item, np.random.Generator):
                stack.callback(setattr, item.bit_generator, "state", item.bit_generator.state)
            elif isinstance(item, np.random.RandomState):
                stack.callback(item.set_state, item.get_state())
            elif type(item) is random.Random:
                stack.callback(item.setstate, item.getstate())
        yield


def _within_reach(process: object, depth: int = 3) -> Iterator[object]:
    """What a callable refers to: its variables, defaults, bound arguments and attributes, and theirs in turn."""
    yield process
    if not depth or inspect.ismodule(process) or inspect.isclass(process):
        return
    found = [*getattr(process, "__dict__", {}).values()]
    if inspect.ismethod(process):
        found += [process.__self__, process.__func__]
    elif inspect.isfunction(process):
        variables = inspect.getclosurevars(process)
        found += [*variables.nonlocals.values(), *variables.globals.values(), *(process.__defaults__ or ())]
    elif isinstance(process, functools.partial):
        found += [process.func, *process.args, *process.keywords.values()]
    for item in found:
        yield from _within_reach(item, depth - 1)
