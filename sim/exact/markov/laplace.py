"""Numerical Laplace inversion by a filtered Fourier series, which needs the transform only where Re s > 0.

Sampling the transform along a vertical line gives the Fourier series of the damped function. A filter that is flat
at low frequencies and falls as erfc cuts the series off, and blurs the function only within a short distance of a
jump or kink. What the last frequencies still contribute measures the error. With period p, damping a and filter h,
f(t) = (2 / p) Re Σ h(k) F(s) exp(st) over s = (a + 2πik) / p, the term k = 0 halved (Abate and Whitt, 1992).
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfc

from sim.exact.space import Floats, Ints

Complexes = NDArray[np.complex128]

TOLERANCE = 1e-8
FEWEST_TERMS = 256
_SPAN = 4  # the ratio of the latest to the earliest time that one series serves
_PERIOD = 3  # in latest times
_DAMPING = 26  # over one period: later periods leak in by exp(-26), and rounding grows by at most exp(26/3)
_WIDTHS = 12  # the series is this many widths of the filter's edge long
_EDGE, _EARLIER_EDGE = 7, 5
_SAFETY = 10  # on a jump, the worst case, the error is 4.7 times what lies between the two edges
_ROUNDING = 1e-14
_LEAK = 1e-9  # covers a function that is up to 200 times larger, than 1 or than itself, a period later


class Series:
    """The series of K functions, for times up to `latest`. `transform` takes B points s to B rows of K values."""

    def __init__(self, transform: Callable[[Complexes], Complexes], latest: float) -> None:
        self._transform = transform
        self._period = _PERIOD * latest
        self._blocks: list[Complexes] = []
        self.terms = 0

    def extend(self, terms: int) -> None:
        """Sample the transform until the series has this many terms."""
        s = (_DAMPING + 2j * np.pi * np.arange(self.terms, terms)) / self._period
        self._blocks.append(self._transform(np.asarray(s, complex)) * (2 / self._period))
        if not self.terms:
            self._blocks[0][0] /= 2
        self.terms = terms

    def terms_for(self, frequency: float) -> float:
        """The length at which the error estimate notices every oscillation up to this angular frequency."""
        return frequency * self._period / (2 * np.pi) * _WIDTHS / _EARLIER_EDGE

    @property
    def blur(self) -> float:
        """The distance beyond which a jump has no effect."""
        return 10 * self._period * _WIDTHS / (2 * np.pi * self.terms)

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The values and their errors, a row for each time. The leak from later periods is not included."""
        terms = np.concatenate(self._blocks)
        place = np.arange(self.terms)[:, None] * (_WIDTHS / self.terms)
        kept = erfc(place - _EDGE) / 2
        band = kept - erfc(place - _EARLIER_EDGE) / 2
        # Two kinks can cancel in the band at one time, but not also just beside it.
        filters = [kept, band, band * np.exp(1j * place), band * np.exp(-1j * place)]
        sums = _fourier_sums(np.hstack([terms * part for part in filters]), times / self._period)
        sums = sums.reshape(len(times), len(filters), -1)
        growth = np.exp(_DAMPING * times / self._period)[:, None]
        values = sums[:, 0].real * growth
        rounding = _ROUNDING * np.abs(terms * kept).sum(axis=0)
        return values, (_SAFETY * np.abs(sums[:, 1:]).max(axis=1) + rounding) * growth


def _fourier_sums(terms: Complexes, turns: Floats) -> Complexes:
    """Σ terms[k] exp(2πik·turn). The phases are products from two short tables, since exp is the costly part."""
    fine = np.arange(FEWEST_TERMS)
    coarse = np.arange(0, len(terms), FEWEST_TERMS)
    batch = max(1, 1_000_000 // len(terms))
    sums = []
    for first in range(0, len(turns), batch):
        # Split so that k·turn is exact in its leading part: undoing the damping would magnify a rounded phase.
        leading = np.round(turns[first : first + batch, None] * 2**30) / 2**30
        rest = turns[first : first + batch, None] - leading
        slow, fast = (np.exp(2j * np.pi * (leading * k % 1 + rest * k)) for k in (coarse, fine))
        sums.append((slow[:, :, None] * fast[:, None, :]).reshape(len(rest), -1)[:, : len(terms)] @ terms)
    return np.concatenate(sums)


def groups(times: Floats) -> list[Ints]:
    """The places of the positive times, gathered so that one series serves each group."""
    left = np.flatnonzero(times > 0)
    found = []
    while len(left):
        near = times[left] >= times[left].max() / _SPAN
        found.append(left[near])
        left = left[~near]
    return found


def invert(transform: Callable[[complex], complex], times: ArrayLike) -> tuple[Floats, Floats]:
    """A real function's values at `times`, and estimates of their absolute errors, from its Laplace transform.

    The function must grow no faster than a low power of t. The error is large at and beside a jump or kink, and inf
    where the transform is not finite. An oscillation that lasts for over 100 periods can go unnoticed.
    """
    moments = np.atleast_1d(np.asarray(times, dtype=float))
    if not (np.isfinite(moments) & (moments >= 0)).all():
        raise ValueError("times must be finite and not negative")

    def sampled(points: Complexes) -> Complexes:
        return np.array([[complex(transform(complex(s)))] for s in points])

    values, errors = np.zeros(len(moments)), np.zeros(len(moments))
    with np.errstate(invalid="ignore", over="ignore"):
        for places in groups(moments):
            series = Series(sampled, moments[places].max())
            for terms in FEWEST_TERMS * 2 ** np.arange(2, 7):
                series.extend(int(terms))
                values[places], errors[places] = (part[:, 0] for part in series.at(moments[places]))
                places = places[errors[places] > TOLERANCE * np.maximum(1, np.abs(values[places]))]
                if not len(places):
                    break
        errors += _LEAK * np.maximum(1, np.abs(values))
        if (moments == 0).any():
            values[moments == 0], errors[moments == 0] = _initial_value(transform)
    return values, np.where(np.isfinite(values) & np.isfinite(errors), errors, math.inf)


def _initial_value(transform: Callable[[complex], complex]) -> tuple[float, float]:
    """The limit of s F(s) as s grows."""
    try:
        far, farther = (complex(s * transform(complex(s))).real for s in (1e12, 1e18))
    except ArithmeticError:
        return math.nan, math.inf
    return farther, abs(farther - far) + _ROUNDING * abs(farther)
