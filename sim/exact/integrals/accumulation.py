"""Integrals from 0 to many times of curves that are costly to evaluate, by piecewise Chebyshev interpolation."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from sim.exact.space import Floats, OutOfReach
from sim.model.distributions.interpolation import Bisection, coefficients, nodes, points_on, roughness, slopes

_DEGREE = 16
_INSIDE = 1e-12  # a panel's end nodes lie on its own side of a jump
_TOLERANCE = 2e-7
_MOST_PANELS, _MOST_ROUNDS = 3000, 14
_TOO_ROUGH = "The components' curves jump or turn too often to be integrated one by one."

# From rows of times: the curves [K, rows, nodes], their error [rows, nodes], and a further misfit for each row.
Curves = Callable[[Floats], tuple[Floats, Floats, Floats]]


def derivatives(values: Floats, times: Floats) -> Floats:
    """The derivatives of the polynomials through rows of values at the panels' nodes."""
    return slopes(values) / (times[:, -1:] - times[:, :1])


def misfit(values: Floats) -> Floats:
    """The error of the polynomial through each row of values, judged by its last terms."""
    return roughness(coefficients(values), last=3)


def accumulated(curves: Curves, edges: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Each curve's integral up to each time, and the error of its mean. Panels are halved until the curves fit."""
    earliest, fitted, failure = times[times > 0].min(), [], OutOfReach(_TOO_ROUGH)
    panels = Bisection(edges[:-1], edges[1:], most_panels=_MOST_PANELS, most_rounds=_MOST_ROUNDS, failure=failure)
    for low, high in panels:
        first, last = low + _INSIDE * np.where(low > 0, low, 1e6 * high), high * (1 - _INSIDE)
        values, errors, rough = curves(points_on(first, last, _DEGREE))
        # A panel that is short beside the times that it counts in may fit less well.
        done = rough <= _TOLERANCE * np.maximum(1, 0.03 * np.maximum(low, earliest) / (high - low))
        error = rough + errors @ np.gradient(nodes(_DEGREE))
        fitted.append((low[done], high[done], error[done], np.moveaxis(coefficients(values), 0, -1)[done]))
        panels.halve(~done)
    low, high, error, terms = map(np.concatenate, zip(*fitted, strict=True))
    order = np.argsort(low)
    low, high, error, terms = low[order], high[order], error[order], terms[order]
    terms = chebyshev.chebint(terms, lbnd=-1, axis=1) * (high - low)[:, None, None] / 2
    at, whole, harm = np.searchsorted(low, times, side="right") - 1, terms.sum(axis=1), error * (high - low)
    basis = chebyshev.chebvander(2 * (times - low[at]) / (high - low)[at] - 1, _DEGREE + 1)
    totals = (whole.cumsum(axis=0) - whole)[at] + np.einsum("tj,tjk->tk", basis, terms[at])
    harms = (harm.cumsum() - harm)[at] + error[at] * (times - low[at])
    return totals.T * (times > 0), np.divide(harms, times, out=np.zeros(len(times)), where=times > 0)
