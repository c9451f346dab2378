"""The times at which a distribution, and so a curve, can jump or kink."""

import heapq
import math
from collections.abc import Iterable

import numpy as np

from sim.exact.space import Floats
from sim.model.distributions import Distribution, Sum, Triangular
from sim.model.distributions.scipy_stats import ScipyDistribution

TIE = 1e-14  # times this close, relatively, are one time: 0.1 + 0.2 is 0.3
_MOST_CORNERS = 20_000
_MOST_SUMS = 100_000


def corners_of(time: Distribution) -> Floats:
    """Where the cdf is known not to be smooth, in order."""
    found = [np.array(time.support())]
    parts = [corners_of(part) for part in getattr(time, "parts", ())]
    if (atoms := time._atoms()) is not None:
        found.append(atoms[0])
    elif isinstance(time, Sum):
        sums: Floats = np.zeros(1)
        for part in parts:
            sums = distinct(np.add.outer(sums, part[: 1 + 50 * _MOST_CORNERS // len(sums)]).ravel())[:_MOST_CORNERS]
        found.append(time.shift + sums)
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
    values = low + (np.arange(_MOST_CORNERS) if listed is None else listed - listed[0])
    return np.asarray(values[time.frozen.sf(values - 1) > 1e-20], dtype=float)


def distinct(times: Floats) -> Floats:
    times = np.sort(times[np.isfinite(times)])
    return times[np.diff(times, prepend=-1.0) > 4 * TIE * times]


def sums_of(corners: Iterable[float], latest: float) -> Floats:
    """Every sum of corners, repeats allowed, from 0 to the last entry; that is `latest` unless there are too many."""
    steps = sorted(corner for corner in corners if corner > 0)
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
            if len(found) > _MOST_CORNERS // 10:
                break
    return np.array(found)


def common_step(corners: Floats) -> float:
    """The greatest step that divides all the distances between corners; tiny if there is none."""
    step, noise = 0.0, 1e-9 * corners.max(initial=0)
    for gap in np.diff(corners):
        while gap > noise:
            step, gap = gap, abs(math.remainder(step, gap))
    return step
