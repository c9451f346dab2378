"""From the engines' tallies to estimates with intervals: the experiments, the stopping rule and the batches."""

from sim.estimate.simulation import simulate
from sim.estimate.tracing import trace

__all__ = ["simulate", "trace"]
