"""Integrals of one monotone function against another, for distributions that have no closed form.

Only cdfs and survival functions are needed, so atoms and infinite densities are no special case. Both ends of a
panel are among its nodes, so a monotone function cannot hide a step between them, and bisection finds every one.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

from sim.model.distributions.base import Array, Distribution
from sim.model.distributions.interpolation import DEGREE, Bisection, points_on, roughness, to_coefficients

_TOLERANCE = 2e-13
_RESOLUTION = 4 * np.finfo(float).eps

Indices = NDArray[np.intp]
# From points (a row for each panel) and the integral that each row belongs to: the integrand, and the rising measure.
Integrand = Callable[[Array, Indices], tuple[Array, Array]]


@cache
def _pairing() -> Array:
    """The integrals of T_i dT_j over [-1, 1]."""
    points, weights = legendre.leggauss(DEGREE + 1)
    slopes = chebyshev.chebval(points, chebyshev.chebder(np.eye(DEGREE + 1)))
    return (chebyshev.chebvander(points, DEGREE).T * weights) @ slopes.T


def stieltjes(integrand: Integrand, low: Array, high: Array, owners: Indices, known: Array) -> Array:
    """Add to each `known` value the integrals ∫ g dF over the panels that it owns.

    With g = Σ a_i T_i and F = Σ b_j T_j on a panel, its integral is Σ a_i b_j ∫ T_i dT_j. Rough panels are halved.
    """
    total, resolution, panels = known.copy(), _RESOLUTION * high, Bisection(low, high)
    for low, high in panels:
        owner, finest = owners[panels.origin], resolution[panels.origin]
        g, measure = integrand(points_on(low, high), owner)
        mass, change = np.abs(measure[:, -1] - measure[:, 0]), np.abs(g[:, -1] - g[:, 0])
        least = np.minimum(g[:, 0], g[:, -1])
        g_terms = (g - least[:, None]) @ to_coefficients()
        measure_terms = (measure - measure[:, :1]) @ to_coefficients()
        error = np.minimum(roughness(g_terms) * mass + roughness(measure_terms) * change, mass * change)
        floor = total + np.bincount(owner, least * mass, len(total))
        # The points themselves are rounded, and halving cannot cure the noise that this puts into steep functions.
        noise = np.minimum(2 * finest / np.maximum(high - low, 1e-300), 1e-3) * mass * change
        smooth = error <= _TOLERANCE * floor[owner] + noise + 1e-300
        done = smooth | (high - low <= finest)
        above_least = np.clip(((g_terms @ _pairing()) * measure_terms).sum(axis=1), 0, mass * change)
        # Where both functions step at one point, the left value counts the tie as a cdf does.
        value = np.where(smooth, least * mass + above_least, g[:, 0] * mass)
        total += np.bincount(owner[done], value[done], len(total))
        panels.halve(~done)
    return total


def moment_about(time: Distribution, centre: float, power: int) -> float:
    """E|T - c|^p = ∫ (P(T > c + u) + P(T ≤ c - u)) d(u^p) over u > 0, for the `centre` c and the `power` p."""
    scale = max(time.typical(), centre)
    reach = scale * 10.0 ** np.arange(61)
    beyond = _power_tail(time, reach[-11], reach[-1], power)
    if beyond == math.inf:
        return beyond
    edges = np.concatenate([[0.0], scale * 10.0 ** np.arange(-20, 0), reach])

    def upper(distance: Array, _: Indices) -> tuple[Array, Array]:
        return time.sf(centre + distance), distance**power

    def lower(distance: Array, _: Indices) -> tuple[Array, Array]:
        return time.cdf(centre - distance), distance**power

    total = stieltjes(upper, edges[:-1], edges[1:], np.zeros(len(edges) - 1, np.intp), np.array([beyond]))
    return float(stieltjes(lower, np.zeros(1), np.array([centre]), np.zeros(1, np.intp), total)[0])


def _power_tail(time: Distribution, far: float, farther: float, power: int) -> float:
    """What lies beyond `farther`. Any tail that is left so far out falls as a power, and is integrated as one."""
    left, last = float(time.sf(far)), float(time.sf(farther))
    if last == 0:
        return 0.0
    index = math.log(left / last) / math.log(farther / far)
    return last * farther**power * power / (index - power) if index > power + 1e-9 else math.inf
