"""Distributions fitted to a maintenance log."""

from sim.studies.fitting.ranking import fit

__all__ = ["fit"]
