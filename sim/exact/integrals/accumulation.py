"""Integrals from 0 to many times of curves that are costly to evaluate, by piecewise Chebyshev interpolation."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from sim.exact.space import Floats, OutOfReach

_DEGREE = 16
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_TERMS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_TO_SLOPES = _TO_TERMS @ chebyshev.chebval(_NODES, chebyshev.chebder(np.eye(_DEGREE + 1)))
_INSIDE = 1e-12  # a panel's end nodes lie on its own side of a jump
_TOLERANCE = 2e-7
_MOST_PANELS, _MOST_ROUNDS = 3000, 14

# From rows of times: the curves [K, rows, nodes], their error [rows, nodes], and a further misfit for each row.
Curves = Callable[[Floats], tuple[Floats, Floats, Floats]]


def slopes(values: Floats, times: Floats) -> Floats:
    """The derivatives of the polynomials through rows of values at the panels' nodes."""
    return (values - values[:, :1]) @ _TO_SLOPES * 2 / (times[:, -1:] - times[:, :1])


def misfit(values: Floats) -> Floats:
    """The error of the polynomial through each row of values, judged by its last terms."""
    return np.abs((values @ _TO_TERMS)[..., -3:]).sum(axis=-1)


def accumulated(curves: Curves, edges: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Each curve's integral up to each time, and the error of its mean. Panels are halved until the curves fit."""
    low, high, earliest, fitted = edges[:-1], edges[1:], times[times > 0].min(), []
    for _ in range(_MOST_ROUNDS):
        if not len(low) or len(low) > _MOST_PANELS:
            break
        first, last = low + _INSIDE * np.where(low > 0, low, 1e6 * high), high * (1 - _INSIDE)
        values, errors, rough = curves(first[:, None] + (last - first)[:, None] * (1 + _NODES) / 2)
        # A panel that is short beside the times that it counts in may fit less well.
        done = rough <= _TOLERANCE * np.maximum(1, 0.03 * np.maximum(low, earliest) / (high - low))
        error = rough + errors @ np.gradient(_NODES) / 2
        fitted.append((low[done], high[done], error[done], np.moveaxis(values @ _TO_TERMS, 0, -1)[done]))
        middle = (low + high)[~done] / 2
        low, high = np.concatenate([low[~done], middle]), np.concatenate([middle, high[~done]])
    if len(low):
        raise OutOfReach("The components' curves jump or turn too often to be integrated one by one.")
    order = np.argsort(np.concatenate([part[0] for part in fitted]))
    low, high, error, terms = (np.concatenate(part)[order] for part in zip(*fitted, strict=True))
    terms = chebyshev.chebint(terms, lbnd=-1, axis=1) * (high - low)[:, None, None] / 2
    at, whole, harm = np.searchsorted(low, times, side="right") - 1, terms.sum(axis=1), error * (high - low)
    basis = chebyshev.chebvander(2 * (times - low[at]) / (high - low)[at] - 1, _DEGREE + 1)
    totals = (whole.cumsum(axis=0) - whole)[at] + np.einsum("tj,tjk->tk", basis, terms[at])
    harms = (harm.cumsum() - harm)[at] + error[at] * (times - low[at])
    return totals.T * (times > 0), np.divide(harms, times, out=np.zeros(len(times)), where=times > 0)
