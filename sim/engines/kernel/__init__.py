"""The compiled engine. One program, compiled once, runs any model from its tables.

runtime/    the tables' layout, the clocks, the random times and the Numba plumbing. Begin with its `memory.py`
tables/     plain Python that fills the tables from a model
rules/      what each event does to a system
loops/      the event loops and the experiments
engine.py   sets a batch up, runs it and reads the tallies
"""

from sim.engines.kernel.engine import KernelEngine

__all__ = ["KernelEngine"]
