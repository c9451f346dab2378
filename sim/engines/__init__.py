"""The two simulators. Each turns a model, a plan and a seed into the same tallies, and computes no statistics.

contract.py   what an engine is asked, and the tallies that it hands back. Begin here
ticks.py      the unit in which both count time
processes/    the SimPy engine, which defines what a model means
kernel/       the compiled engine
rare/         importance sampling on the kernel
"""

from collections.abc import Callable
from typing import Any

from sim.engines.contract import Engine
from sim.model import Model, ModelError
from sim.model.analysis.index import dynamics


def create(name: str, model: Model, process: Callable[..., Any] | None = None, *, paired: bool = False) -> Engine:
    """The engine called `name`, set up for the model. Only the chosen engine's libraries are imported."""
    if name == "simpy":
        from sim.engines.processes import ProcessEngine

        return ProcessEngine(dynamics(model), process)
    if name != "fast":
        raise ModelError(f"engine: there is no engine {name!r}; choose 'fast' or 'simpy'")
    if process is not None:
        raise ModelError("process: a process of your own runs in SimPy only; add engine='simpy'")
    from sim.engines.kernel import KernelEngine

    return KernelEngine(dynamics(model), paired=paired)
