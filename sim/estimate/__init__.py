"""From the engines' tallies to estimates with intervals.

simulation.py   `simulate`: from a model and its `settings.py` to a result. Begin here
experiments/    what all experiments share, and those of the first failure and of missions
long_run/       the long-run experiment
rare/           the experiments of importance sampling
running/        batches, on threads or a cluster, and the rule that stops them
statistics/     intervals and percentiles
tracing.py      `trace`: the event log of one replication
"""

from sim.estimate.simulation import simulate
from sim.estimate.tracing import trace

__all__ = ["simulate", "trace"]
