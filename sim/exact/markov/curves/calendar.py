"""Curves of a space that follows a cycle of dates, such as the saw-tooth of a unit that is tested at fixed times.

Over the leg from one date to the next, p becomes p exp(Q·gap) F, where F holds the firings. The product of a cycle's
legs is one matrix, whose powers lead to the last cycle before each time.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy import sparse

from sim.exact.markov.curves.markov import MOST_SQUARING
from sim.exact.markov.curves.periodic import periods_by
from sim.exact.markov.curves.stepping import NEGLIGIBLE, Flow, repeated, squaring_work
from sim.exact.markov.graphs import groups, matrix_of, stochastic
from sim.exact.space import NO_CLOCK, Cycle, Floats, Ints, OutOfReach, Space

_MOST_VALUES = 2e7  # chances held at once


class _Leg:
    """The states of one leg, and after them the one in which all absorbed chance is kept."""

    def __init__(
        self, span: tuple[int, int], tick: Fraction, states: Ints, arcs: list[sparse.csr_array], rewards: list[Floats]
    ) -> None:
        (self.date, self.gap), self.states = span, states
        length, firings = float(self.gap * tick), arcs[1][states]
        self.reward, self.targets = rewards[0][states], np.unique(firings.indices)
        between, gain = np.eye(len(states)), np.zeros(self.reward.shape)
        if self.gap:
            self.flow = Flow(arcs[0][states][:, states], self.reward, 1 / length)
            between, gain = self.flow.each(between, np.full(len(states), length))
        self.step, self.gain = between @ firings[:, self.targets], gain + between @ rewards[1][states]

    def cross(self, rows: Floats, earned: Floats, which: Ints) -> None:
        """Take these rows to the leg's end. Legs of no length can follow one another on one date."""
        while (chances := rows[np.ix_(which, self.states)])[:, :-1].any():
            rows[np.ix_(which, self.states)] = 0
            rows[np.ix_(which, self.targets)] += chances @ self.step
            earned[which] += chances @ self.gain
            if self.gap:
                break


def calendar_curves(
    space: Space, cycle: Cycle, times: Floats, state_reward: Floats, firing_reward: Floats
) -> tuple[Floats, Floats, Floats]:
    """As `markov_curves`. The states with no clock must be absorbing, and share one reward."""
    live = space.clock != NO_CLOCK
    # Rewards are counted from that of the absorbing states, so those need no dates.
    base = state_reward[~live][0] if not live.all() else np.zeros(state_reward.shape[1])
    legs = list(_legs(space, cycle, [state_reward - base, firing_reward * live[:, None]]))
    start = np.append(space.start * live, space.start[~live].sum())
    sweep = _Sweep(cycle, legs, start, state_reward.shape[1])
    parts = np.array_split(times, min(len(times), 1 + int(len(times) * len(start) / _MOST_VALUES)))
    point, cumulative = map(np.vstack, zip(*map(sweep.at, parts), strict=True))
    ticks = times * (space.fastest_rate + len(legs) / float(cycle.period * cycle.tick))
    return point + base, cumulative + np.outer(times, base), 1e-13 * (1 + np.log2(1 + ticks)) + 1e-16 * len(legs)


def _legs(space: Space, cycle: Cycle, rewards: list[Floats]) -> Iterator[_Leg]:
    size, live = space.size, space.clock != NO_CLOCK
    members = groups(np.where(live, cycle.leg, -1))
    fastest = space.fastest_rate * float(cycle.period * cycle.tick)
    if sum(squaring_work(len(own), 24 * len(own), fastest) for own in members) > MOST_SQUARING:
        raise OutOfReach(f"Curves of {size:,} states under a calendar would take too long; simulate instead.")
    lumped = np.where(live, np.arange(size), size)
    arcs = [matrix_of(own._replace(target=lumped[own.target]), size + 1) for own in (space.rates, space.firings)]
    arcs[1] = sparse.csr_array(arcs[1] + sparse.diags_array(np.append(np.zeros(size), 1.0)))
    padded = [np.vstack([reward, np.zeros(reward.shape[1])]) for reward in rewards]
    for own in sorted(members, key=lambda own: cycle.leg[own[0]]):
        yield _Leg(cycle.legs[cycle.leg[own[0]]], cycle.tick, np.append(own, size), arcs, padded)


class _Sweep:
    def __init__(self, cycle: Cycle, legs: list[_Leg], start: Floats, width: int) -> None:
        self.cycle, self.start, self.width = cycle, start, width
        self.first = [leg for leg in legs if leg.date < cycle.lead]
        self.again = [leg for leg in legs if leg.date >= cycle.lead]
        opening = [leg.states for leg in self.again if leg.date == cycle.lead]
        self.entries = np.unique(np.concatenate([[len(start) - 1], *opening]))
        if len(self.entries) * len(start) > 5 * _MOST_VALUES:
            raise OutOfReach(
                f"Curves of {len(start) - 1:,} states under a calendar would take too long; simulate instead."
            )
        rows = np.zeros((len(self.entries), len(start)))
        rows[np.arange(len(rows)), self.entries] = 1
        self.gain = np.zeros((len(rows), width))
        for leg in self.again:
            leg.cross(rows, self.gain, np.arange(len(rows)))
        self.step = stochastic(rows[:, self.entries], NEGLIGIBLE)

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The rewards at each time, and up to it."""
        cycle = self.cycle
        ticks = [periods_by(time, cycle.tick) for time in times]
        counts = [max(tick - cycle.lead, 0) // cycle.period for tick in ticks]
        kind = np.int64 if cycle.lead + cycle.period < 2**62 else object
        dates = np.array([tick - n * cycle.period for tick, n in zip(ticks, counts, strict=True)], dtype=kind)
        beyond = [max(Fraction(time) - tick * cycle.tick, Fraction(0)) for time, tick in zip(times, ticks, strict=True)]
        rows = np.tile(self.start, (len(times), 1))
        point, earned = np.zeros((2, len(times), self.width))

        def follow(legs: list[_Leg]) -> None:
            for leg in legs:
                if len(within := np.flatnonzero((leg.date <= dates) & (dates < leg.date + leg.gap))):
                    rests = [float(int(dates[row] - leg.date) * cycle.tick + beyond[row]) for row in within]
                    ended, gained = leg.flow.each(rows[np.ix_(within, leg.states)], np.array(rests))
                    point[within] += ended @ leg.reward
                    earned[within] += gained
                leg.cross(rows, earned, np.flatnonzero(dates >= leg.date + leg.gap))

        follow(self.first)
        rows[:, self.entries], gained = repeated(rows[:, self.entries], self.step, self.gain, counts)
        earned += gained
        follow(self.again)
        return point, earned
