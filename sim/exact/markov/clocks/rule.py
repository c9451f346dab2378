"""A distribution as a quadrature rule, accurate in relative terms far into both tails.

Only the cdf and the survival function are needed. They are fitted by polynomials on panels that are halved until
they fit, which finds every kink and step, and the slopes of the polynomials give the weights. SciPy's densities
are fitted instead where they can be, since many of its survival functions lose their digits in the tail.
Then E[g(T)] = Σ chance · g(time), over the Gauss-Legendre nodes of the panels (Trefethen, 2013, chapter 19).
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from sim.exact.space import Flags, Floats, OutOfReach
from sim.model.distributions import Distribution
from sim.model.distributions.base import endless_chance
from sim.model.distributions.interpolation import DEGREE, Bisection, points_on, roughness, to_coefficients

HORIZON = 1e60  # in typical times; any tail that is left so far out falls as a power
_TOLERANCE = 2e-12
_NEGLIGIBLE = 1e-280
_EPSILON = float(np.finfo(float).eps)
_MOST_PANELS = 20_000
_MOST_VALUES = 200_000
_POINTS, _WEIGHTS = legendre.leggauss(DEGREE)


class Rule(NamedTuple):
    """The finite times of a distribution. If `far`, the last of them stands for all of a power tail."""

    times: Floats
    chances: Floats
    far: bool = False


class _Fit(NamedTuple):
    low: Floats
    high: Floats
    slopes: Floats  # each panel's density, as a Chebyshev series on [-1, 1]
    atoms: Rule


class _Trial(NamedTuple):
    """Polynomials tried on some panels."""

    slopes: Floats
    mass: Floats
    fits: Flags


def rule(time: Distribution, offset: float, speed: float, sharpness: float) -> Rule:
    """For `time` + `offset`, against the chances of up to `sharpness` events that come at rates up to `speed`."""
    if (atoms := time._atoms()) is not None:
        return Rule(atoms.values + offset, atoms.chances)
    offset += time.shift
    fit = _fit(time, math.floor(math.log2(1e-14 * min(1 / speed, time._typical())) / 8) * 8)
    begins, widths = fit.low + offset, fit.high - fit.low
    # The chance of k events, as a function of t, is a peak about t / √k wide.
    peaks = widths / begins * np.sqrt(np.minimum(speed * (begins + widths), sharpness))
    pieces = np.maximum(np.ceil(peaks / 5), 1).astype(np.int64)
    panel = np.repeat(np.arange(len(pieces)), pieces)
    place = np.arange(len(panel)) - (np.cumsum(pieces) - pieces)[panel]
    shares = (place[:, None] + (_POINTS + 1) / 2) / pieces[panel, None]
    density = chebyshev.chebval(2 * shares - 1, fit.slopes[panel].T[:, :, None], tensor=False)
    times = np.append(fit.low[panel, None] + widths[panel, None] * shares, fit.atoms.times)
    chances = np.append(density * _WEIGHTS / pieces[panel, None], fit.atoms.chances)
    return Rule(times[chances != 0] + offset, chances[chances != 0], fit.atoms.far)


@lru_cache(maxsize=64)
def _fit(time: Distribution, least_power: int) -> _Fit:
    """Of the time without its shift. Times below 2^`least_power` are too short to matter, and count as zero."""
    frozen = getattr(time, "frozen", None)
    with np.errstate(all="ignore"):
        if hasattr(frozen, "pmf"):
            return _checked(time, _Fit(np.empty(0), np.empty(0), np.empty((0, DEGREE)), _lattice(time, frozen)))
        if frozen is not None and hasattr(frozen, "pdf"):
            with suppress(OutOfReach, ArithmeticError):  # a density may be infinite at an end of its support
                edges = _edges(time, least_power, lambda x: np.where(x > time._typical(), x * frozen.pdf(x), 1.0))
                ends = edges[-1] / np.array([2.0**32, 1.0])
                earlier, last = ends * frozen.pdf(ends)
                index = float(np.log2(earlier / last)) / 32
                tail = _power_tail(time, edges[-1], last / index, index)
                return _checked(time, _panels(time, edges, partial(_try_density, frozen.pdf), tail))
        edges = _edges(time, least_power, partial(_finite_tail, time))
        earlier, last = _finite_tail(time, edges[-1] / np.array([2.0**32, 1.0]))
        tail = _power_tail(time, edges[-1], last, float(np.log2(earlier / last)) / 32)
        return _checked(time, _panels(time, edges, partial(_try_tails, time), tail))


def _finite_tail(time: Distribution, x: Floats) -> Floats:
    endless = endless_chance(time)
    left = time._sf(x) - endless
    return np.where(left < 1e-14 * endless, 0.0, left)


def _edges(time: Distribution, least_power: int, tail: Callable[[Floats], Floats]) -> Floats:
    low, high = time._support()
    octaves = 2.0 ** np.arange(least_power, min(math.log2(time._typical() * HORIZON), 330))
    # Far out, some of SciPy's functions fail, so they are not asked much beyond their first zero.
    for first in range(0, len(octaves), 32):
        ended = np.flatnonzero(tail(np.clip(octaves[first : first + 32], low, high)) < _NEGLIGIBLE)
        if len(ended):
            octaves = octaves[: first + ended[0] + 1]
            break
    steps = np.array([*time._constants(), low, high])
    steps = steps[(steps > octaves[0]) & (steps < octaves[-1])]
    return np.unique(np.clip(np.concatenate([octaves, steps, np.nextafter(steps, 0)]), np.nextafter(low, 0), high))


def _panels(time: Distribution, edges: Floats, attempt: Callable[[Floats], _Trial], tail: Rule) -> _Fit:
    panels = Bisection(edges[:-1], edges[1:], most_panels=_MOST_PANELS, failure=_too_rough(time))
    fitted, atoms = [], [(np.zeros(1), np.clip(time._cdf(edges[:1]), 0, 1)), (tail.times, tail.chances)]
    for low, high in panels:
        slopes, mass, fits = attempt(points_on(low, high))
        if not np.isfinite(slopes).all():
            raise _too_rough(time)
        step = ~fits & (high - low <= 4 * _EPSILON * high)
        used = fits & (mass > 0)
        fitted.append((low[used], high[used], slopes[used]))
        atoms.insert(0, (high[step], np.maximum(mass[step], 0)))
        panels.halve(~fits & ~step)
    times, chances = map(np.concatenate, zip(*atoms, strict=True))
    low, high, slopes = map(np.concatenate, zip(*fitted, strict=True))
    return _Fit(low, high, slopes, Rule(times, chances, tail.far))


def _try_tails(time: Distribution, points: Floats) -> _Trial:
    """Fit the cdf; or in the upper half, where it holds the digits, the survival function."""
    late = time._cdf(points[:, 0]) > 0.5
    levels = np.empty(points.shape)
    levels[late] = -np.clip(time._sf(points[late].ravel()), 0, 1).reshape(-1, DEGREE + 1)
    levels[~late] = np.clip(time._cdf(points[~late].ravel()), 0, 1).reshape(-1, DEGREE + 1)
    terms = (levels - levels[:, :1]) @ to_coefficients()
    fits = _fits(points, levels, terms, getattr(time, "rounding", 0.0))
    return _Trial(chebyshev.chebder(terms, axis=1).astype(float), levels[:, -1] - levels[:, 0], fits)


def _try_density(density: Callable[[Floats], Floats], points: Floats) -> _Trial:
    levels = density(points) * (points[:, -1:] - points[:, :1]) / 2
    terms = levels @ to_coefficients()
    return _Trial(terms[:, :DEGREE], 2 * levels.mean(axis=1), _fits(points, levels, terms))


def _fits(points: Floats, levels: Floats, terms: Floats, rounding: float = 0.0) -> Flags:
    change, least = np.ptp(levels, axis=1), np.abs(levels).min(axis=1)
    # The points themselves are rounded, and halving cannot cure the noise that this puts into steep functions.
    noise = np.minimum(8 * _EPSILON * points[:, -1] / (points[:, -1] - points[:, 0]), 1e-3) * change
    floor = _NEGLIGIBLE + rounding
    return (roughness(terms) <= _TOLERANCE * least + noise + floor) & (change <= 1e3 * least + floor)


def _power_tail(time: Distribution, end: float, left: float, index: float) -> Rule:
    """One atom for the chance `left` beyond `end`, which falls as t^-index; it keeps the finite moments up to two."""
    if not left >= _NEGLIGIBLE or end >= time._support()[1]:
        return Rule(np.empty(0), np.empty(0))
    if index > 2 + 1e-9:
        end, left = end * (index - 1) / (index - 2), left * index * (index - 2) / (index - 1) ** 2
    elif index > 1 + 1e-9:
        end *= index / (index - 1)
    return Rule(np.array([end]), np.array([left]), far=True)


def _lattice(time: Distribution, frozen: Any) -> Rule:
    """The values of one of SciPy's discrete distributions."""
    if hasattr(getattr(frozen, "dist", frozen), "xk"):
        return Rule(np.array(list(time._constants())), getattr(frozen, "dist", frozen).pk)
    low, high = time._support()
    count = 64
    while count <= _MOST_VALUES:
        values = low + np.arange(count, dtype=float)
        chances = frozen.pmf(values)
        if values[-1] >= high or (chances[-1] < _NEGLIGIBLE and chances.sum() > 0.5):
            return Rule(values[chances > 0], chances[chances > 0])
        count *= 2
    raise OutOfReach("A discrete SciPy distribution has too many possible values to sum over.")


def _checked(time: Distribution, fit: _Fit) -> _Fit:
    """The rule must give back the distribution's total chance and its mean."""
    chances = np.append(fit.slopes @ chebyshev.chebvander(_POINTS, DEGREE - 1).T * _WEIGHTS, fit.atoms.chances)
    times = np.append(fit.low[:, None] + np.outer(fit.high - fit.low, (_POINTS + 1) / 2), fit.atoms.times)
    mean = time._expectation()
    whole = abs(chances.sum() + endless_chance(time) - 1) <= 1e-10
    if not whole or (mean < math.inf and not abs(times @ chances - mean) <= 5e-9 * mean):
        raise _too_rough(time)
    return fit


def _too_rough(time: Distribution) -> OutOfReach:
    return OutOfReach(f"The tails of a {time.dist} distribution cannot be computed accurately enough to integrate.")
