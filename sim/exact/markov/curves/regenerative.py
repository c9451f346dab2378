"""Curves of a space with general clocks, by inverting the transform of its renewal equations."""

import numpy as np

from sim.exact.markov.curves.discontinuities import Discontinuities, Oscillations
from sim.exact.markov.curves.piecewise import ACCURACY
from sim.exact.markov.curves.renewal_equations import Kernel
from sim.exact.markov.laplace import FEWEST_TERMS, TOLERANCE, Series, groups
from sim.exact.space import Floats, OutOfReach, Space

_MOST_TERMS = 2**18
_MOST_WORK = 3e11  # arithmetic operations for the shortest series
# The work to spend on longer series while the error is above each level.
_EFFORTS = ((5e-7, 6e10), (TOLERANCE, 1e9))


def regenerative_curves(
    space: Space, times: Floats, state_reward: Floats, firing_reward: Floats
) -> tuple[Floats, Floats, Floats]:
    """The point rewards, the cumulative rewards and the estimated error, at each time."""
    kernel = Kernel(space, times, state_reward, firing_reward)
    grouped = groups(times)
    if kernel.work(0) * FEWEST_TERMS * (len(grouped) + 0.5) > _MOST_WORK:
        raise OutOfReach(
            f"Exact curves of {space.size:,} states with a general time would take too long at these times; "
            "ask for fewer, or simulate."
        )
    atoms = [run.panels.atoms[run.panels.masses > 1e-6] for run in kernel.clock_runs]
    oscillations = Oscillations(space, atoms, kernel.size, kernel.log_radius, times.max())
    breaks = Discontinuities(space, times.max())
    values, errors = np.empty((len(times), 2 * state_reward.shape[1])), np.empty(len(times))
    for places in grouped:
        values[places], errors[places] = _inverted(kernel, oscillations, breaks, times[places], 1 / len(grouped))
    point, cumulative = np.split(values, 2, axis=1)
    return point, cumulative, errors + ACCURACY


def _inverted(
    kernel: Kernel, oscillations: Oscillations, breaks: Discontinuities, times: Floats, share: float
) -> tuple[Floats, Floats]:
    """Double the series until every time is accurate, or this group's share of the work is spent."""
    series = Series(kernel.transform, times.max())
    work = kernel.work(100j / times.max()) / share
    needed = np.array([series.terms_for(oscillations.frequency(time)) for time in times])
    terms = FEWEST_TERMS
    while terms < needed.max():
        terms *= 2
        if terms > _MOST_TERMS or terms * work > _MOST_WORK:
            raise OutOfReach(
                f"The model's nearly regular cycle keeps its curves oscillating until time {times[needed.argmax()]:g}, "
                "for too many periods to follow exactly; ask for earlier times, or simulate."
            )
    series.extend(terms)
    values, errors = _best(series, breaks, times)
    while 2 * series.terms <= _MOST_TERMS:
        work_so_far = series.terms * (work + 100 * len(times) / share)
        worth = [level for level, effort in _EFFORTS if 2 * work_so_far < effort]
        open_ = np.flatnonzero(errors > min(worth, default=np.inf))
        if not len(open_):
            break
        series.extend(2 * series.terms)
        values[open_], errors[open_] = _best(series, breaks, times[open_])
    return values, errors


def _best(series: Series, breaks: Discontinuities, times: Floats) -> tuple[Floats, Floats]:
    values, each = series.at(times)
    errors = _largest(values, each, times)
    rough = np.flatnonzero(errors > TOLERANCE)
    if len(rough):
        places, smooth, each = breaks.extrapolated(series, times[rough])
        if len(places):
            places = rough[places]
            smooth_errors = _largest(smooth, each, times[places])
            better = smooth_errors < errors[places]
            values[places[better]], errors[places[better]] = smooth[better], smooth_errors[better]
    return values, errors


def _largest(values: Floats, errors: Floats, times: Floats) -> Floats:
    """The worst error of the points and of the cumulative rewards per unit of time.

    Firings can make the latter far larger than 1, in a short unit of time; the error is then relative.
    """
    point, cumulative = np.split(errors, 2, axis=1)
    size = np.maximum(times[:, None], np.abs(np.split(values, 2, axis=1)[1]))
    return np.maximum(point, cumulative / size).max(axis=1)
