"""Integrals of distribution functions: `quadrature.py` for one, and `accumulation.py` for many upper limits.

`race.py` has the time of one of several that begin together, given that it ends first or last.
"""
