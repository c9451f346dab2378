"""Expected rewards at given times, and up to them."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import MatrixRankWarning, spsolve

from sim.exact.markov.curves.calendar import calendar_curves
from sim.exact.markov.curves.markov import markov_curves
from sim.exact.markov.curves.periodic import period_of, periodic_curves
from sim.exact.markov.curves.regenerative import regenerative_curves
from sim.exact.markov.graphs import matrix_of, reachable
from sim.exact.space import NO_CLOCK, Arcs, Floats, Ints, OutOfReach, Space


class Curves(NamedTuple):
    """A row for each time, and a column for each reward."""

    point: Floats  # the expected state reward, after all the events at that time
    cumulative: Floats  # its integral from 0, plus the firing rewards earned
    error: Floats  # of point and of cumulative / t (relative, where that exceeds 1), for rewards of size 1


def transient(space: Space, times: ArrayLike, state_reward: Floats, firing_reward: Floats) -> Curves:
    """Each reward has a row for each state. The times may be in any order, repeat and include 0."""
    moments, places = np.unique(np.asarray(times, dtype=float), return_inverse=True)
    space, kept = _reachable_part(space)
    state_reward, firing_reward = (np.asarray(reward, dtype=float)[kept] for reward in (state_reward, firing_reward))
    sizes = np.maximum(np.abs(state_reward), np.abs(firing_reward)).max(axis=0)
    sizes[sizes == 0] = 1
    state_reward, firing_reward = state_reward / sizes, firing_reward / sizes
    chances, firings = _at_zero(space)
    point = np.tile(chances @ state_reward, (len(moments), 1))
    cumulative = np.tile(firings @ firing_reward, (len(moments), 1))
    error = np.full(len(moments), 1e-14)
    later = moments > 0
    if later.any() and len(sizes):
        point[later], cumulative[later], error[later] = _solved(space, moments[later], state_reward, firing_reward)
    if not all(np.isfinite(part).all() for part in (point, cumulative, error)):
        raise OutOfReach("The times and rates are too extreme for exact curves; change the unit of time.")
    point = np.clip(point, state_reward.min(axis=0), state_reward.max(axis=0))
    return Curves((point * sizes)[places], (cumulative * sizes)[places], error[places])


def _solved(space: Space, times: Floats, state_reward: Floats, firing_reward: Floats) -> tuple[Floats, Floats, Floats]:
    if times.min() < 1e-200 or float(times.max()) * max(1.0, space.fastest_rate) > 1e200:
        raise OutOfReach("The times are too extreme for exact curves; change the unit of time.")
    if (space.clock == NO_CLOCK).all():
        return markov_curves(space, times, state_reward)
    if space.cycle:
        return calendar_curves(space, space.cycle, times, state_reward, firing_reward)
    if period := period_of(space):
        return periodic_curves(space, period, times, state_reward, firing_reward)
    return regenerative_curves(space, times, state_reward, firing_reward)


def _reachable_part(space: Space) -> tuple[Space, Ints]:
    """Making states absorbing often cuts off most of a space, and with it clocks that would call for slower methods."""
    links = matrix_of(space.rates, space.size) + matrix_of(space.firings, space.size)
    kept = np.flatnonzero(reachable(links, space.start > 0))
    number = np.full(space.size, -1)
    number[kept] = np.arange(len(kept))

    def within(arcs: Arcs) -> Arcs:
        live = number[arcs.source] >= 0
        # A clock cannot carry on in a state that has lost it by being made absorbing.
        keeps = arcs.keeps & (space.clock[arcs.source] == space.clock[arcs.target])
        return Arcs(number[arcs.source[live]], number[arcs.target[live]], arcs.weight[live], keeps[live])

    clock = space.clock[kept]
    used = np.unique(clock[clock != NO_CLOCK])
    part = replace(
        space,
        start=space.start[kept],
        clock=np.where(clock == NO_CLOCK, NO_CLOCK, np.searchsorted(used, clock)),
        paused=space.paused[kept],
        clocks=tuple(space.clocks[index] for index in used),
        rates=within(space.rates),
        firings=within(space.firings),
        cycle=space.cycle and space.cycle._replace(leg=space.cycle.leg[kept]),
    )
    return part, kept


def _at_zero(space: Space) -> tuple[Floats, Floats]:
    """Each state's chance and firings once the clocks that take no time have run out."""
    instant = np.array([*(clock.cdf(0.0) for clock in space.clocks), 0.0])[space.clock] * ~space.paused
    if not instant.any():
        return space.start, instant
    onward = sparse.diags_array(instant) @ matrix_of(space.firings, space.size)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MatrixRankWarning)
        visits = spsolve(sparse.csc_array(sparse.eye_array(space.size) - onward.T), space.start)
    if not abs(visits @ (1 - instant) - 1) < 1e-9:
        raise OutOfReach("Times of zero follow one another for ever, so time never passes; make one of them positive.")
    return visits * (1 - instant), visits * instant
