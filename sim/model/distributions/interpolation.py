"""Adaptive interpolation: a polynomial through the Chebyshev points of each panel, which is halved until that fits.

See Trefethen, Approximation Theory and Approximation Practice (2013), chapters 3 and 19.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from sim.model.distributions.base import Array

DEGREE = 20


class Bisection:
    """Yields the panels' lower and upper ends, round after round, for as long as the caller has some of them halved.

        panels = Bisection(low, high)
        for low, high in panels:
            panels.halve(roughness(coefficients(f(points_on(low, high)))) > tolerance)

    It raises `failure` in place of a round of more than `most_panels`, or of one beyond `most_rounds`.
    """

    def __init__(
        self,
        low: Array,
        high: Array,
        *,
        most_panels: float = math.inf,
        most_rounds: float = math.inf,
        failure: Exception | type[Exception] = ArithmeticError,
    ) -> None:
        self._low, self._high = low, high
        self._most_panels, self._most_rounds, self._failure = most_panels, most_rounds, failure
        self.origin = np.arange(len(low))  # for each panel of this round, the first panel that it is part of
        self.halvings = 0  # that led to this round
        self.count = len(low)  # of the panels that cover the whole, those of earlier rounds included

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        while len(self._low):
            if len(self._low) > self._most_panels or self.halvings >= self._most_rounds:
                raise self._failure
            self._rough: NDArray[np.bool_] = np.zeros(len(self._low), bool)
            yield self._low, self._high
            low, high = self._low[self._rough], self._high[self._rough]
            middle = (low + high) / 2
            self._low, self._high = np.concatenate([low, middle]), np.concatenate([middle, high])
            self.origin, self.halvings = np.tile(self.origin[self._rough], 2), self.halvings + 1

    def halve(self, rough: NDArray[np.bool_]) -> None:
        """Make the next round of the halves of these panels. Call it at most once in a round."""
        self._rough = rough
        self.count += int(rough.sum())


@cache
def nodes(degree: int = DEGREE) -> Array:
    """The Chebyshev points of [0, 1], both ends included."""
    return (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2


def points_on(low: Array, high: Array, degree: int = DEGREE) -> Array:
    """A row of nodes for each panel, from exactly `low` to exactly `high`."""
    points = low[:, None] + (high - low)[:, None] * nodes(degree)
    points[:, -1] = high
    return points


@cache
def to_coefficients(degree: int = DEGREE) -> Array:
    """Takes a row of values at the nodes to the Chebyshev coefficients of the polynomial through them."""
    return np.linalg.inv(chebyshev.chebvander(2 * nodes(degree) - 1, degree)).T.astype(np.float64)


def coefficients(values: Array) -> Array:
    """Of the polynomial through each row of values. The first value is set aside, so that it adds no rounding."""
    terms = (values - values[..., :1]) @ to_coefficients(values.shape[-1] - 1)
    terms[..., 0] += values[..., 0]
    return terms


def roughness(terms: Array, last: int = 4) -> Array:
    """The error of each row's polynomial, judged by its `last` Chebyshev coefficients."""
    return np.abs(terms[..., -last:]).sum(axis=-1)


def slopes(values: Array) -> Array:
    """The derivative at the nodes of the polynomial through each row of values, on a panel of width 1."""
    return (values - values[:, :1]) @ _to_slopes(values.shape[-1] - 1)


@cache
def _to_slopes(degree: int) -> Array:
    return 2 * to_coefficients(degree) @ chebyshev.chebval(2 * nodes(degree) - 1, chebyshev.chebder(np.eye(degree + 1)))
