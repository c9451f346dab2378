"""A distribution as polynomials on panels, against which exp(-sx) g(x) is integrated for any s, however large.

All but exp(-sx) is interpolated, and the product is integrated exactly (Filon, 1928; Iserles and Nørsett, 2005).
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev, legendre

from sim.exact.markov.curves.discontinuities import TIE, breakpoints_of, distinct
from sim.exact.markov.laplace import Complexes
from sim.exact.space import Floats, OutOfReach
from sim.model.distributions import Distribution
from sim.model.distributions.interpolation import Bisection, coefficients, points_on, roughness

_DEGREE = 14  # of the survival function on a panel
ORDER = 24  # nodes on a panel, enough for the product with g
_NODES, _WEIGHTS = legendre.leggauss(ORDER)
_TO_LEGENDRE = legendre.legvander(_NODES, ORDER - 1).T * _WEIGHTS * (np.arange(ORDER) + 0.5)[:, None]
_TO_VALUES = chebyshev.chebvander(_NODES, _DEGREE).T
_TO_SLOPES = chebyshev.chebval(_NODES, chebyshev.chebder(np.eye(_DEGREE + 1)))
_FINE_NODES, _FINE_WEIGHTS = legendre.leggauss(64)
_FINE_BASIS = _FINE_WEIGHTS[:, None] * legendre.legvander(_FINE_NODES, ORDER - 1) @ _TO_LEGENDRE
_FACTORIALS = np.append(1.0, np.arange(1.0, ORDER).cumprod())
_TAYLOR_BASIS = (np.vander(1 + _FINE_NODES, ORDER, increasing=True) / _FACTORIALS).T @ _FINE_BASIS
_FAST = 30  # a change of exponent over half a panel, beyond which the moments' recurrence is stable
_TOLERANCE = 2e-11
_MOST_PANELS = 30_000
ACCURACY = 1e-9  # allowed in a curve for what the panels leave out


class Panels:
    """The time, cut off where it cannot matter before `latest`, with `nodes` at which to sample g.

    `finest` is the shortest span of time that matters. `widest(x)` is a width of panel at x on which g is smooth.
    """

    def __init__(self, time: Distribution, latest: float, finest: float, widest: Callable[[float], float]) -> None:
        typical = min(time.typical(), latest) or latest
        negligible = 1e-12 * typical / latest
        self.end = _end(time, typical, latest, negligible)
        breakpoints = breakpoints_of(time)
        breakpoints = distinct(np.concatenate([[0.0, self.end], breakpoints[breakpoints < self.end]]))
        after = np.append(time.sf(breakpoints[:-1] * (1 + TIE)), 0.0)
        masses = np.append(1.0, time.sf(breakpoints[1:] * (1 - TIE))) - after
        self.atoms, self.masses = breakpoints[masses > 0], masses[masses > 0]
        self.discrete = bool(self.masses.sum() > 1 - 1e-15)
        low, high, terms = _fitted(time, *_cut(breakpoints, widest), breakpoints, min(finest, typical), negligible)
        self._low, self._half = low, (high - low) / 2
        self._survival = terms @ _TO_VALUES * self._half[:, None]
        self._density = -terms[:, 1:] @ _TO_SLOPES[1:]
        self.nodes = np.concatenate([(low[:, None] + self._half[:, None] * (1 + _NODES)).ravel(), self.atoms])

    def weights(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """For each s, the weights on the nodes of ∫ exp(-sx) g(x) dF(x) and of ∫ exp(-sx) g(x) P(T > x) dx."""
        halves, which = np.unique(self._half, return_inverse=True)
        basis = _moments(np.outer(s, halves).ravel()).reshape(len(s), len(halves), ORDER)[:, which]
        basis *= np.exp(-np.outer(s, self._low))[:, :, None]
        atoms = self.atom_weights(s)
        ending = np.hstack([(basis * self._density).reshape(len(s), -1), atoms])
        return ending, np.hstack([(basis * self._survival).reshape(len(s), -1), np.zeros(atoms.shape)])

    def atom_weights(self, s: Complexes) -> Complexes:
        """For each s, exp(-sx) P(T = x) at each atom x."""
        return np.exp(-np.outer(s, self.atoms)) * self.masses


def _end(time: Distribution, typical: float, latest: float, negligible: float) -> float:
    limit = min(time.support()[1], 4 * latest)
    end = min(typical, limit)
    while end < limit and time.sf(end) > negligible:
        end = min(2 * end, limit)
    return float(end)


def _cut(breakpoints: Floats, widest: Callable[[float], float]) -> tuple[Floats, Floats]:
    edges = [0.0]
    for point in breakpoints[1:]:
        while edges[-1] + 1.01 * (width := widest(edges[-1])) < point:
            edges.append(edges[-1] + width)
        edges.append(point)
    return np.array(edges[:-1]), np.array(edges[1:])


def _fitted(
    time: Distribution, low: Floats, high: Floats, breakpoints: Floats, finest: float, negligible: float
) -> tuple[Floats, Floats, Floats]:
    """Halve the panels until the survival function is a polynomial on each. Ends are sampled, so no step can hide."""
    done = [(np.empty(0), np.empty(0), np.empty((0, _DEGREE + 1)))]
    panels = Bisection(low, high)
    for low, high in panels:
        width, points = high - low, points_on(low, high, _DEGREE)
        points[:, 0] = np.where(np.isin(low, breakpoints), low * (1 + TIE), low)
        points[:, -1] = np.where(np.isin(high, breakpoints), high * (1 - TIE), high)
        values = time.sf(points)
        terms = coefficients(values)
        harm = roughness(terms, last=2) * np.minimum(1, width / finest)
        # Some families take the survival function from the cdf, which leaves rounding noise in their far tails.
        noisy = (values * 2.0**53 % 1 == 0).all(axis=1)
        smooth = (harm <= _TOLERANCE * values[:, 0] + negligible + 1e-15 * noisy) | (width < 1e3 * TIE * high)
        done.append((low[smooth], high[smooth], terms[smooth]))
        panels.halve(~smooth)
        if panels.count > _MOST_PANELS:
            raise OutOfReach(f"This {time.dist} distribution has too many steps for exact curves; simulate instead.")
    lows, highs, fits = zip(*done, strict=True)
    return np.concatenate(lows), np.concatenate(highs), np.concatenate(fits)


def _moments(z: Complexes) -> Complexes:
    """∫ exp(-z(1 + u)) L(u) du over [-1, 1], for the Lagrange polynomial L of each node."""
    result = np.empty((len(z), ORDER), complex)
    size = np.abs(z)
    slow, fast = size < 1, size > _FAST
    powers = np.vander(-z[slow], ORDER, increasing=True)
    result[slow] = powers @ _TAYLOR_BASIS
    middling = ~slow & ~fast
    result[middling] = np.exp(-np.outer(z[middling], 1 + _FINE_NODES)) @ _FINE_BASIS
    inverse, far = 1 / z[fast], np.exp(-2 * z[fast])
    orders = [(1 - far) * inverse]
    orders.append((orders[0] - 1 - far) * inverse)
    for k in range(1, ORDER - 1):
        orders.append(orders[k - 1] + (2 * k + 1) * inverse * orders[k])
    result[fast] = np.array(orders).T @ _TO_LEGENDRE
    return result
