"""The SimPy engine: the readable definition of what a model means.

    core/         the four processes of a system. Begin here: it can be read without the rest
    extensions/   maintenance, stores, working hours, production and the like, each of which attaches to the core
    plant.py      builds one replication of a system from the two
    diagram.py    the processes of a state diagram
    engine.py     runs replications through the experiments that the estimators ask for
    support/      clocks, the order of ties, random times and tallies

`scenarios/plain_simpy.py` has the core's model in a hundred lines of plain SimPy.
"""

from sim.engines.processes.engine import ProcessEngine

__all__ = ["ProcessEngine"]
