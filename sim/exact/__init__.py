"""Exact results: state spaces, and their Markov and Markov-regenerative solution."""

from sim.exact.listing import StateSpace, states
from sim.exact.solver import solve
from sim.exact.space import OutOfReach

__all__ = ["OutOfReach", "StateSpace", "solve", "states"]
