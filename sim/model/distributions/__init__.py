"""Distributions of times: one class for each family that a model file can name.

base.py                                     what every distribution offers. Begin here
parametric.py, normal.py, bounded.py        the classical families, and those with a greatest value
composite.py, phase_type.py, copula.py      times that are made of others
scipy_stats.py                              frozen SciPy distributions
convolution.py, integration.py, table.py    numerical methods for those with no closed form
interpolation.py                            the adaptive Chebyshev interpolation that they and the solver share
"""

from sim.model.distributions import scipy_stats as scipy_stats
from sim.model.distributions.base import Distribution
from sim.model.distributions.base import Time as Time
from sim.model.distributions.bounded import Deterministic, Empirical, Triangular, Uniform
from sim.model.distributions.composite import Mixture, Sum
from sim.model.distributions.copula import GumbelHougaard
from sim.model.distributions.normal import Normal
from sim.model.distributions.parametric import Erlang, Exponential, Gamma, Lognormal, Lomax, Weibull
from sim.model.distributions.phase_type import PhaseType

__all__ = [
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "GumbelHougaard",
    "Lognormal",
    "Lomax",
    "Mixture",
    "Normal",
    "PhaseType",
    "Sum",
    "Triangular",
    "Uniform",
    "Weibull",
]
