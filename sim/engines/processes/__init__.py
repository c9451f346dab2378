"""The SimPy engine: the readable definition of what a model means.

Read `plant.py` (the system, its shocks and its idle/recall cycle), `units.py` (units, spares and renewal) and
`crews.py` (jobs and the repair channel). `world.py` has the clocks that they share.
"""

from sim.engines.processes.engine import ProcessEngine

__all__ = ["ProcessEngine"]
