"""Values at and beside a jump or kink, by extrapolating a series from the smooth side."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from sim.exact.curves.corners import TIE, corners_of, distinct, sums_of
from sim.exact.laplace import Series
from sim.exact.space import NO_CLOCK, Floats, Ints, Space
from sim.model.distributions import Distribution

_POINTS = 12
_NODES = np.cos(np.pi * (np.arange(_POINTS) + 0.5) / _POINTS)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_SHORTEST, _LONGEST = 5, 14  # stretches to fit, in blurs


class Breaks:
    """The sums of the clocks' corners, between which the curves are smooth."""

    def __init__(self, space: Space, latest: float) -> None:
        self._space, self._latest = space, latest
        starting = np.unique(space.clock[(space.start > 0) & (space.clock != NO_CLOCK) & ~space.paused])
        self._can_jump = any(_has_atoms(space.clocks[index]) for index in starting)
        fastest = max(float(np.bincount(space.rates.source, space.rates.weight).max(initial=0)), 1e-300)
        self._quickest = min(1 / fastest, *map(_quickest_rise, space.clocks))

    @cached_property
    def _times(self) -> Floats:
        corners = distinct(np.concatenate([corners_of(clock) for clock in self._space.clocks]))
        return sums_of(corners.tolist(), 2 * self._latest)

    def extrapolated(self, series: Series, times: Floats) -> tuple[Ints, Floats, Floats]:
        """The places of the times that a break blurs and a smooth stretch adjoins; and their values and errors."""
        stretches = np.array([self._stretch(time, series.blur) for time in times])
        places = np.flatnonzero(stretches[:, 1] - stretches[:, 0] >= _SHORTEST * series.blur)
        if not len(places):
            return places, np.empty(0), np.empty(0)
        shared, which = np.unique(stretches[places], axis=0, return_inverse=True)
        middle, half = shared.mean(axis=1), (shared[:, 1] - shared[:, 0]) / 2
        sampled = series.at((middle[:, None] + half[:, None] * _NODES).ravel())
        values, errors = (part.reshape(len(shared), _POINTS, -1)[which] for part in sampled)
        basis = chebyshev.chebvander((times[places] - middle[which]) / half[which], _POINTS - 1)
        terms = basis[:, :, None] * (_TO_CHEBYSHEV @ values)
        # The fit's last terms show noise as well as misfit, so the samples' own errors need not be magnified.
        return places, terms.sum(axis=1), 5 * np.abs(terms[:, -3:]).sum(axis=1) + errors.max(axis=1)

    def _stretch(self, time: float, blur: float) -> tuple[float, float]:
        breaks = self._times
        after = int(np.searchsorted(breaks, time * (1 + 4 * TIE if self._can_jump else 1 - 4 * TIE)))
        if after == len(breaks):
            return 0.0, 0.0
        low, high = breaks[after - 1] + blur, breaks[after] - blur
        if time > high:
            return max(low, high - _LONGEST * blur), high
        # Whatever a break sets off must last long enough to be seen beyond the blur.
        if time < low and blur < self._quickest:
            return low, min(high, low + _LONGEST * blur)
        return 0.0, 0.0


def _has_atoms(time: Distribution) -> bool:
    corners = corners_of(time)
    return bool((time.cdf(corners * (1 + TIE)) - time.cdf(corners * (1 - TIE)) > 1e-10)[corners > 0].any())


def _quickest_rise(time: Distribution) -> float:
    """The shortest ordinary length of a continuous part, beyond its least value."""
    if parts := getattr(time, "parts", ()):
        return min(map(_quickest_rise, parts))
    if time.never or time._atoms() is not None:
        return math.inf
    return time.typical() - time.support()[0]
