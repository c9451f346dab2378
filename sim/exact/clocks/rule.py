"""A distribution as a quadrature rule, accurate in relative terms far into both tails.

Only the cdf and the survival function are needed. They are fitted by polynomials on panels that are halved until
they fit, which finds every kink and step, and the slopes of the polynomials give the weights.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from sim.exact.space import Floats, OutOfReach
from sim.model.distributions import Distribution
from sim.model.distributions.base import endless_chance
from sim.model.distributions.integration import DEGREE, NODES, roughness, to_coefficients

HORIZON = 1e60  # in typical times; any tail that is left so far out falls as a power
_TOLERANCE = 2e-12
_NEGLIGIBLE = 1e-280
_EPSILON = float(np.finfo(float).eps)
_MOST_PANELS = 20_000
_MOST_VALUES = 200_000


class Rule(NamedTuple):
    """The finite times of a distribution. If `far`, the last one stands for all of a power tail."""

    times: Floats
    chances: Floats
    far: bool = False


class _Fit(NamedTuple):
    low: Floats
    high: Floats
    slopes: Floats  # each panel's density, as a Chebyshev series on [-1, 1]
    atoms: Rule


def rule(time: Distribution, offset: float, speed: float, sharpness: float) -> Rule:
    """For `time` + `offset`, against the chances of up to `sharpness` events that come at rates up to `speed`."""
    if (atoms := time._atoms()) is not None:
        return Rule(atoms[0] + offset, atoms[1])
    offset += time.shift
    fit = _fit(time, math.floor(math.log2(1e-14 * min(1 / speed, time._typical())) / 8) * 8)
    begins, widths = fit.low + offset, fit.high - fit.low
    # The chance of k events, as a function of t, is a peak about t / √k wide.
    peaks = widths / begins * np.sqrt(np.minimum(speed * (begins + widths), sharpness))
    pieces = np.maximum(np.ceil(peaks / 5), 1).astype(np.int64)
    panel = np.repeat(np.arange(len(pieces)), pieces)
    place = np.arange(len(panel)) - (np.cumsum(pieces) - pieces)[panel]
    points, weights = _gauss()
    shares = (place[:, None] + (points + 1) / 2) / pieces[panel, None]
    density = chebyshev.chebval(2 * shares - 1, fit.slopes[panel].T[:, :, None], tensor=False)
    times = np.append(fit.low[panel, None] + widths[panel, None] * shares, fit.atoms.times)
    chances = np.append(density * weights / pieces[panel, None], fit.atoms.chances)
    return Rule(times[chances != 0] + offset, chances[chances != 0], fit.atoms.far)


@cache
def _gauss() -> tuple[Floats, Floats]:
    return legendre.leggauss(DEGREE)


@lru_cache(maxsize=64)
def _fit(time: Distribution, least_power: int) -> _Fit:
    """Of the time without its shift. Times below 2^`least_power` are too short to matter, and count as zero."""
    with np.errstate(all="ignore"):
        if hasattr(getattr(time, "frozen", None), "pmf"):
            fit = _Fit(np.empty(0), np.empty(0), np.empty((0, DEGREE)), _lattice(time))
        else:
            fit = _panels(time, _edges(time, least_power))
        _check(time, fit)
    return fit


def _edges(time: Distribution, least_power: int) -> Floats:
    low, high = time._support()
    octaves = 2.0 ** np.arange(least_power, min(math.log2(time._typical() * HORIZON), 330))
    # Far out, some of SciPy's survival functions fail, so they are not asked beyond their first zero.
    for first in range(0, len(octaves), 32):
        ended = np.flatnonzero(time._sf(np.clip(octaves[first : first + 32], low, high)) < _NEGLIGIBLE)
        if len(ended):
            octaves = octaves[: first + ended[0] + 1]
            break
    steps = np.array([*time._constants(), low, high])
    steps = steps[(steps > octaves[0]) & (steps < octaves[-1])]
    return np.unique(np.clip(np.concatenate([octaves, steps, np.nextafter(steps, 0)]), np.nextafter(low, 0), high))


def _panels(time: Distribution, edges: Floats) -> _Fit:
    low, high = edges[:-1], edges[1:]
    fitted, atoms = [], [(np.zeros(1), np.clip(time._cdf(edges[:1]), 0, 1))]
    while len(low):
        levels = _levels(time, low, high)
        if len(low) > _MOST_PANELS or np.isnan(levels).any():
            raise _too_rough(time)
        terms = (levels - levels[:, :1]) @ to_coefficients()
        mass, least = levels[:, -1] - levels[:, 0], np.abs(levels[:, [0, -1]]).min(axis=1)
        # The points themselves are rounded, and halving cannot cure the noise that this puts into steep functions.
        noise = np.minimum(8 * _EPSILON * high / (high - low), 1e-3) * np.abs(mass)
        steep = mass > 1e3 * least + _NEGLIGIBLE
        smooth = (roughness(terms) <= _TOLERANCE * least + noise + _NEGLIGIBLE) & ~steep
        step = ~smooth & (high - low <= 4 * _EPSILON * high)
        used = smooth & (mass > 0)
        fitted.append((low[used], high[used], chebyshev.chebder(terms[used], axis=1)))
        atoms.append((high[step], np.maximum(mass[step], 0)))
        low, high = low[~smooth & ~step], high[~smooth & ~step]
        middle = (low + high) / 2
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    atoms.append(tail := _power_tail(time, edges[-1]))
    times, chances = map(np.concatenate, zip(*atoms, strict=True))
    low, high, slopes = map(np.concatenate, zip(*fitted, strict=True))
    return _Fit(low, high, slopes, Rule(times, chances, len(tail[0]) > 0))


def _levels(time: Distribution, low: Floats, high: Floats) -> Floats:
    """The cdf at each panel's nodes, less 1 in the upper half, where the survival function holds the digits."""
    points = low[:, None] + (high - low)[:, None] * NODES
    points[:, -1] = high
    late = time._cdf(low) > 0.5
    levels = np.empty(points.shape)
    levels[late] = -np.clip(time._sf(points[late].ravel()), 0, 1).reshape(-1, len(NODES))
    levels[~late] = np.clip(time._cdf(points[~late].ravel()), 0, 1).reshape(-1, len(NODES))
    return levels


def _power_tail(time: Distribution, end: float) -> tuple[Floats, Floats]:
    """One atom with the finite moments, of the first two, of all that lies beyond `end`."""
    earlier, left = time._sf(np.array([end / 2**32, end])) - endless_chance(time)
    if left < _NEGLIGIBLE or end >= time._support()[1] or left < 1e-14 * endless_chance(time):
        return np.empty(0), np.empty(0)
    index = math.log2(earlier / left) / 32
    if index > 2 + 1e-9:
        return np.array([end * (index - 1) / (index - 2)]), np.array([left * index * (index - 2) / (index - 1) ** 2])
    return np.array([end * index / (index - 1) if index > 1 + 1e-9 else end]), np.array([left])


def _lattice(time: Distribution) -> Rule:
    """The values of one of SciPy's discrete distributions."""
    frozen = time.frozen  # type: ignore[attr-defined]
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


def _check(time: Distribution, fit: _Fit) -> None:
    """The rule must give back the distribution's total chance and its mean."""
    points, weights = _gauss()
    chances = np.append(fit.slopes @ chebyshev.chebvander(points, DEGREE - 1).T * weights, fit.atoms.chances)
    times = np.append(fit.low[:, None] + np.outer(fit.high - fit.low, (points + 1) / 2), fit.atoms.times)
    mean = time._expectation()
    whole = abs(chances.sum() + endless_chance(time) - 1) <= 1e-10
    if not whole or (mean < math.inf and not abs(times @ chances - mean) <= 5e-9 * mean):
        raise _too_rough(time)


def _too_rough(time: Distribution) -> OutOfReach:
    return OutOfReach(f"The tails of a {time.dist} distribution cannot be computed accurately enough to integrate.")
