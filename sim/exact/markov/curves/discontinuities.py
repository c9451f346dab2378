"""What a Fourier series of a curve can miss: its jumps and kinks, and the oscillation of a nearly regular cycle."""

import heapq
import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from sim.exact.markov.clocks.span import Span
from sim.exact.markov.laplace import Complexes, Series
from sim.exact.space import NO_CLOCK, Floats, Ints, Space
from sim.model.distributions import Distribution, Sum, Triangular
from sim.model.distributions.scipy_stats import ScipyDistribution

TIE = 1e-14  # times this close, relatively, are one time: 0.1 + 0.2 is 0.3
_MOST_BREAKPOINTS = 20_000
_MOST_SUMS = 100_000
_POINTS = 12
_NODES = np.cos(np.pi * (np.arange(_POINTS) + 0.5) / _POINTS)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_SHORTEST, _LONGEST = 5, 14  # stretches to fit, in blurs
_FADED = 23  # an oscillation has gone when it has shrunk by exp(-23)
_RATIO = 1.6  # between the frequencies tried


def breakpoints_of(time: Distribution) -> Floats:
    """Where the cdf is known not to be smooth, in order."""
    found = [np.array(time.support())]
    parts = [breakpoints_of(part) for part in getattr(time, "parts", ())]
    if (atoms := time._atoms()) is not None:
        found.append(atoms.values)
    elif isinstance(time, Sum):
        sums: Floats = np.zeros(1)
        for part in parts:
            sums = distinct(np.add.outer(sums, part[: 1 + 50 * _MOST_BREAKPOINTS // len(sums)]).ravel())[
                :_MOST_BREAKPOINTS
            ]
        found.append(time.shift + sums)
    elif isinstance(time, Span):
        found.append(np.clip(breakpoints_of(time.life) - time.begins, *time.support()))
    elif isinstance(time, Triangular):
        found.append(np.array([time.shift + time.mode]))
    elif isinstance(time, ScipyDistribution) and hasattr(time.frozen, "pmf"):
        found.append(time.shift + _discrete_values(time))
    else:
        found += [time.shift + part for part in parts]
    return distinct(np.concatenate(found))


def _discrete_values(time: ScipyDistribution) -> Floats:
    low = time.frozen.support()[0]
    listed = getattr(getattr(time.frozen, "dist", time.frozen), "xk", None)
    values = low + (np.arange(_MOST_BREAKPOINTS) if listed is None else listed - listed[0])
    return np.asarray(values[time.frozen.sf(values - 1) > 1e-20], dtype=float)


def distinct(times: Floats) -> Floats:
    """The finite times in order, with ties counted once."""
    times = np.sort(times[np.isfinite(times)])
    return times[np.diff(times, prepend=-1.0) > 4 * TIE * times]


def sums_of(breakpoints: Iterable[float], latest: float) -> Floats:
    """Every sum of breakpoints, repeats allowed, from 0 to the last entry: `latest`, unless there are too many."""
    steps = sorted(point for point in breakpoints if point > 0)
    found, waiting = [0.0], [(step, 0, index) for index, step in enumerate(steps[:1])]
    for _ in range(_MOST_SUMS):
        if not waiting or waiting[0][0] >= latest:
            return np.array([*found, latest])
        total, base, index = heapq.heappop(waiting)
        if index + 1 < len(steps):
            heapq.heappush(waiting, (found[base] + steps[index + 1], base, index + 1))
        if total > found[-1] * (1 + 4 * TIE):
            found.append(total)
            heapq.heappush(waiting, (total + steps[0], len(found) - 1, 0))
            if len(found) > _MOST_BREAKPOINTS // 10:
                break
    return np.array(found)


def _common_step(breakpoints: Floats) -> float:
    """The greatest step that divides all the distances between breakpoints; tiny if there is none."""
    step, noise = 0.0, 1e-9 * breakpoints.max(initial=0)
    for gap in np.diff(breakpoints):
        while gap > noise:
            step, gap = gap, abs(math.remainder(step, gap))
    return step


class Discontinuities:
    """The sums of the clocks' breakpoints, between which the curves are smooth."""

    def __init__(self, space: Space, latest: float) -> None:
        self._space, self._latest = space, latest
        starting = np.unique(space.clock[(space.start > 0) & (space.clock != NO_CLOCK) & ~space.paused])
        self._can_jump = any(_has_atoms(space.clocks[index]) for index in starting)
        fastest = max(space.fastest_rate, 1e-300)
        self._quickest = min(1 / fastest, *map(_quickest_rise, space.clocks))

    @cached_property
    def _times(self) -> Floats:
        breakpoints = distinct(np.concatenate([breakpoints_of(clock) for clock in self._space.clocks]))
        return sums_of(breakpoints.tolist(), 2 * self._latest)

    def extrapolated(self, series: Series, times: Floats) -> tuple[Ints, Floats, Floats]:
        """The places of the times that a break blurs and a smooth stretch adjoins; and their values and errors.

        A value is Σ c(k) T(k, time), the Chebyshev interpolant of the series on that stretch (Trefethen, 2013).
        """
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
    breakpoints = breakpoints_of(time)
    return bool((time.cdf(breakpoints * (1 + TIE)) - time.cdf(breakpoints * (1 - TIE)) > 1e-10)[breakpoints > 0].any())


def _quickest_rise(time: Distribution) -> float:
    """The shortest ordinary length of a continuous part, beyond its least value."""
    if parts := getattr(time, "parts", ()):
        return min(map(_quickest_rise, parts))
    if time.never or time._atoms() is not None:
        return math.inf
    return time.typical() - time.support()[0]


class Oscillations:
    """Estimates how soon each frequency fades, from the firing-to-firing kernel with its phases ignored.

    A nearly regular cycle oscillates for many periods. Its transform has narrow peaks with nothing between them, so a
    series that stops short of the first peak would seem to have converged. The kernel has `size` states and the
    spectral radius exp(`log_radius`(s)); `atoms` are the likely fixed values of each clock.
    """

    def __init__(
        self, space: Space, atoms: list[Floats], size: int, log_radius: Callable[[Complexes], Floats], latest: float
    ) -> None:
        self._size, self._log_radius = size, log_radius
        self._untimed = int((space.clock == NO_CLOCK).sum())
        self._fastest = space.fastest_rate
        # Above a cycle's first harmonics the series' own error estimate sees the rest.
        beats = [time for clock in space.clocks if 0 < (time := clock.typical()) < latest]
        lattices = [2 * math.pi / step for step in map(_common_step, atoms) if step > 1e-5 * min(beats, default=0)]
        lowest, highest = 40 / latest, 4 * math.pi / min(beats, default=math.inf)
        count = math.ceil(math.log(highest / lowest, _RATIO)) + 1 if highest > lowest else 0
        self._frequencies = np.append(highest / _RATIO ** np.arange(count), lattices)
        self._lifetimes = self._lifetimes_at(self._frequencies, latest) if len(self._frequencies) else np.empty(0)

    def frequency(self, time: float) -> float:
        # A ring of n exponential stages turns through at most n/π radians while it fades by a factor e.
        """The highest angular frequency that may not have faded by this time."""
        stages = min(self._fastest, _FADED * self._untimed / (math.pi * time))
        return max(stages, _RATIO * self._frequencies[self._lifetimes > time].max(initial=0))

    def _lifetimes_at(self, frequencies: Floats, latest: float) -> Floats:
        damping = 0.1 / latest
        nudge = 0.05 * frequencies  # wide, because the eigenvalues of a long queue are noisy
        near, beside = (self._log_radius(damping + more + 1j * frequencies) for more in (0 * nudge, nudge))
        between_firings = np.abs(near - beside) / nudge
        fading = np.maximum(-near - damping * between_firings, 1e-300)
        # A cycle must be at least a period long, and has at most one firing for each regeneration state.
        possible = frequencies * between_firings * self._size > 2
        with np.errstate(over="ignore"):
            return np.where(possible, _FADED * between_firings / fading, 0.0)
