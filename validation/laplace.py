"""Numerical inversion of Laplace transforms, independent of the solvers in `sim`."""

import math
from collections.abc import Callable

import numpy as np

Transform = Callable[[complex], complex]
Function = Callable[[float], float]

ACCURACY = 1e-7  # what `invert` reaches on smooth functions, relative to the larger of 1 and the value

_DAMPING = 22.0  # aliasing falls as exp(-22), while rounding errors grow as exp(11)
_TERMS, _AVERAGED = 24, 12
_EULER_WEIGHTS = np.array([math.comb(_AVERAGED, k) for k in range(_AVERAGED + 1)]) / 2**_AVERAGED


def invert(transform: Transform) -> Function:
    """The function of time with this transform, by Abate and Whitt's Euler summation.

    It evaluates the transform only where Re s > 0, the only place where a lognormal's transform converges.
    """

    def function(t: float) -> float:
        if t == 0:
            return (1e15 * transform(1e15)).real  # the initial value theorem
        points = [complex(_DAMPING, 2 * math.pi * k) / (2 * t) for k in range(_TERMS + _AVERAGED + 1)]
        terms = np.array([(-1) ** k * transform(s).real for k, s in enumerate(points)])
        terms[0] /= 2
        return float(math.exp(_DAMPING / 2) / t * (_EULER_WEIGHTS @ terms.cumsum()[_TERMS:]))

    return function


def integral(transform: Transform) -> Function:
    """The integral over [0, t] of the function with this transform."""
    return invert(lambda s: transform(s) / s)


def time_average(transform: Transform) -> Function:
    """The mean over [0, t], for t > 0, of the function with this transform."""
    total = integral(transform)
    return lambda t: total(t) / t
