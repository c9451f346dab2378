"""Questions that take more than one run to answer."""

from sim.studies.cross_check import check

__all__ = ["check"]
