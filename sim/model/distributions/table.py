"""A costly probability function, remembered as polynomials. Without it, each part of a sum would multiply the cost."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from sim.model.distributions.base import Array
from sim.model.distributions.interpolation import DEGREE, Bisection, coefficients, nodes, roughness

_TOLERANCE = 3e-12
_HALVINGS = 36
_NEGLIGIBLE = 1e-290


class Table:
    """Interpolates log f against log x, one octave of x at a time and only where it is asked for.

    It uses the Chebyshev polynomials of `interpolation.py`. Where none fits, at a step say, f itself answers.
    """

    def __init__(self, function: Callable[[Array], Array]) -> None:
        self.function = function
        # The octaves covered; and each panel's lower end, upper end and coefficients. One tuple, for threads' sake.
        self.state: tuple[Array, Array] = (np.empty(0), np.empty((0, DEGREE + 3)))

    def __call__(self, x: Array) -> Array:
        result = np.full(x.shape, np.nan)
        usable = (x > 1e-300) & (x < 1e300)
        if usable.any():
            result[usable] = self._interpolate(x[usable])
        direct = np.isnan(result)
        points, places = np.unique(x[direct], return_inverse=True)
        result[direct] = self.function(points)[places]
        return result

    def _interpolate(self, x: Array) -> Array:
        octaves, panels = self.state
        missing = np.setdiff1d(np.ldexp(0.5, np.frexp(x)[1]), octaves)
        if len(missing):
            panels = np.concatenate([panels, *self._fit(missing, 2 * missing)])
            panels = panels[np.argsort(panels[:, 0])]
            self.state = (np.concatenate([octaves, missing]), panels)
        rows = panels[np.searchsorted(panels[:, 0], x, side="right") - 1]
        position = 2 * np.log(x / rows[:, 0]) / np.log(rows[:, 1] / rows[:, 0]) - 1
        values = np.exp(chebyshev.chebval(position, rows[:, 2:].T, tensor=False))
        return np.where(values < 2 * _NEGLIGIBLE, 0.0, np.minimum(values, 1.0))

    def _fit(self, low: Array, high: Array) -> list[Array]:
        fitted, panels = [], Bisection(low, high)
        for low, high in panels:
            points = low[:, None] * (high / low)[:, None] ** nodes()
            values = self.function(points.ravel()).reshape(points.shape)
            logs = np.log(np.maximum(values, _NEGLIGIBLE))
            terms = coefficients(logs)
            # Beside an end of the support f is so steep that rounding x moves it by more than the tolerance.
            noise = np.minimum(2e-15 * np.ptp(logs, axis=1) / np.log(high / low), 1e-3)
            rough = roughness(terms) > _TOLERANCE + noise
            # Many rough panels at once mean rounding noise or a staircase, which more halving would not cure.
            last = panels.halvings == _HALVINGS or (panels.halvings > 3 and rough.sum() > 64)
            terms[rough] = np.nan
            fitted.append(np.column_stack([low, high, terms])[~rough | last])
            panels.halve(rough & (not last))
        return fitted
