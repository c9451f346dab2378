"""Solves a reduced model for the importance of each state: the failures and down time still to come in its cycle.

The importance solves I(x) = r(x) + Σ p(x, y) I(y), for the reward r and the chances p. Choosing y in proportion to
p(x, y) I(y) approximates zero-variance sampling (L'Ecuyer and Tuffin, Annals of Operations Research 189, 2011).
Windows lie on a geometric grid, and a last column stands for no window.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sim.engines.contract import Floats
from sim.engines.rare.cycles.reduced_model import END, Job, ReducedModel, Window
from sim.model.distributions import Distribution

FAR = np.array([1e-60])  # the tail probability at which the grid ends
PER_OCTAVE = 6
MOST_COLUMNS = 160
CELLS = 500_000  # moves times columns
WORK = 2.5e7  # cells, over all the sweeps
TINY = 1e-300
BRIEF = 6  # a job is brief if it would fit into the window this many times


def window_grid(reduced: ReducedModel) -> Floats:
    """The windows at which importance is found: from well below the shortest job to far into the longest's tail."""
    times = {time for window in reduced.windows for job in window.jobs for time in job if time.typical() > 0}
    if not times:
        return np.array([1.0, 2.0])
    slowest = min((event.rate for event in reduced.events if event.rate), default=TINY)
    stages = max(len(job) for window in reduced.windows for job in window.jobs)
    fastest = max(max(event.rate for event in reduced.events), TINY)
    low = min(min(time.typical() for time in times) / 128, 1 / (8 * fastest))
    far = [
        min(stages * float(time._quantile(1 - FAR, FAR)[0]), 1e9 * max(1 / slowest, time.expectation()))
        for time in times
    ]
    high = min(max(*far, 256 * low), 1e60 * low)
    room = max(CELLS // sum(len(event.moves) for event in reduced.events), 32)
    return np.geomspace(low, high, min(math.ceil(PER_OCTAVE * math.log2(high / low)), MOST_COLUMNS, room))


class Strata(NamedTuple):
    """The chances of a time below and above each edge of the columns, from 0 to infinity."""

    below: Floats
    above: Floats


def strata(time: Distribution, grid: Floats) -> Strata:
    """Cut a time's range at the windows of the grid."""
    below = np.maximum.accumulate(np.concatenate([[0], time.cdf(grid[:-1]), [1]]))
    return Strata(below, np.minimum.accumulate(np.concatenate([[1], time.sf(grid[:-1]), [0]])))


class ImportanceFunction:
    """Importance is in units of a whole cycle's, with failures and down time counting alike.

    `importance[node, column]`; `closing[node]`, as its window ends; `fresh[node]`, with a new window; `of_moves` and
    `of_events`, just after each; `onward`, just after the node's next event; `mean`, the same given that it comes
    within the window. `per_failure` and `per_down_time` are the importance of each.
    """

    def __init__(self, reduced: ReducedModel) -> None:
        self.reduced = reduced
        self.grid = window_grid(reduced)
        self._index()
        with np.errstate(all="ignore"):
            self._solve()

    def _index(self) -> None:
        reduced, nodes = self.reduced, len(self.reduced.down)
        moves = [(number, move) for number, event in enumerate(reduced.events) for move in event.moves]
        landings: dict[tuple[int, Window], int] = {}
        self.landing = np.array([landings.setdefault((move.node, move.opens), len(landings)) for _, move in moves])
        self.afresh = np.array([landings.setdefault(pair, len(landings)) for pair in enumerate(reduced.windows)])
        self.target = np.array([node for node, _ in landings])
        self.beyond = self._tails([window for _, window in landings])
        self.chance = -np.diff(self.beyond, axis=1, prepend=1)
        self.drops = np.array([not move.keeps for _, move in moves])
        self.down = np.array(reduced.down)
        origin = np.array([event.node for event in reduced.events])
        event = np.array([number for number, _ in moves])
        self.fails = np.array([m.node != END and reduced.down[m.node] for _, m in moves]) & ~self.down[origin[event]]
        # A job that begins beside others and ends well within their window leaves the system as it was.
        self.beside = np.flatnonzero([bool(m.keeps and m.jobs and m.opens.jobs and reduced.crews) for _, m in moves])
        self.source = origin[event[self.beside]]
        brief = np.searchsorted(self.grid, self.grid / BRIEF)
        self.brief = 1 - self.beyond[self.landing[self.beside]][:, brief]
        self.by_event = csr_array(([move.chance for _, move in moves], (event, np.arange(len(moves)))))
        places, shape = (origin, np.arange(len(origin))), (nodes, len(origin))
        rates = np.array([event.rate for event in reduced.events], dtype=float)
        self.rate = np.bincount(origin, rates, nodes)
        self.by_rate = csr_array((rates / np.maximum(self.rate[origin], TINY), places), shape)
        self.by_share = csr_array(([float(event.share) for event in reduced.events], places), shape)
        self.timed = np.array([bool(window.jobs) for window in reduced.windows])

    def _tails(self, windows: Sequence[Window]) -> Floats:
        """The chance that each window is longer than each column."""

        @cache
        def of_job(job: Job) -> Floats:
            beyond = strata(job[-1], self.grid).above
            if len(job) == 1:
                return beyond[1:]
            rest = self.grid[:, None] - np.append(0, np.sqrt(self.grid[1:] * self.grid[:-1]))
            return np.append((job[0].sf(rest) @ -np.diff(beyond))[:-1], 0)

        @cache
        def of_window(window: Window) -> Floats:
            if not window.jobs:
                return np.append(np.ones(len(self.grid)), 0)
            return np.append(np.mean([of_job(job) for job in window.jobs], axis=0) ** window.copies, 0)

        return np.array([of_window(window) for window in windows])

    def _solve(self) -> None:
        reduced = self.reduced
        self.span = self.rate[:, None] * np.diff(self.grid, prepend=0)
        self.stays = np.exp(-self.span)
        self.within = -np.expm1(-self.rate[:, None] * self.grid)
        sojourn = np.where(self.rate[:, None] > 0, self.within / self.rate[:, None], self.grid)
        endless = np.where((self.rate > 0) & ~self.timed, 1 / self.rate, 0)
        self.down_time = np.column_stack([sojourn, endless]) * self.down[:, None]
        cells = (len(self.landing) + 200) * len(self.grid)
        sweeps = max(int(WORK / cells), min(3 * reduced.depth + 5, int(8 * WORK / cells)))
        parts = [self._iterate(per_failure, 1 - per_failure, sweeps) for per_failure in (1, 0)]
        totals = [self._landings(part)[self.afresh[reduced.start], -1] for part in parts]
        self.per_failure, self.per_down_time = (0.5 / total if total > 1e-250 else 0.0 for total in totals)
        importance = self.per_failure * parts[0] + self.per_down_time * parts[1]
        self.importance = self._sweep(importance, self.per_failure, self.per_down_time)

    def _iterate(self, per_failure: float, per_down_time: float, sweeps: int) -> Floats:
        importance = np.zeros((len(self.down), len(self.grid) + 1))
        for _ in range(sweeps):
            before, importance = importance, self._sweep(importance, per_failure, per_down_time)
            if np.all(importance <= before * 1.0003):
                break
        return importance

    def _landings(self, importance: Floats) -> Floats:
        there = importance[self.target] * (self.target != END)[:, None]
        return np.cumsum(self.chance * there, axis=1) + self.beyond * there

    def _sweep(self, importance: Floats, per_failure: float, per_down_time: float) -> Floats:
        landings = self._landings(importance)
        self.fresh = landings[self.afresh, -1]
        self.of_moves = landings[self.landing]
        self.of_moves[self.drops] = self.of_moves[self.drops, -1:]
        again = importance[self.source, :-1] - self.of_moves[self.beside, :1]
        self.of_moves[self.beside, :-1] += self.brief * np.maximum(again, 0)
        self.of_moves[self.fails] += per_failure
        self.of_events = self.by_event @ self.of_moves
        self.closing = self.by_share @ self.of_events[:, -1]
        self.onward = self.by_rate @ self.of_events
        # Importance grows as a high power of the window, so within a column it is integrated as an exponential.
        late = self.onward[:, :-1]
        early = np.column_stack([late[:, 0], late[:, :-1]])
        growth = np.log(np.maximum(late, TINY) / np.maximum(early, TINY))
        decay = np.maximum(self.span + growth, -600)
        gain = self.span * late * np.where(abs(decay) > 1e-9, -np.expm1(-decay) / decay, 1)
        for column in range(1, gain.shape[1]):
            gain[:, column] += self.stays[:, column] * gain[:, column - 1]
        self.mean = np.where(self.within > 0, gain / self.within, 0)
        gain += np.exp(-self.rate[:, None] * self.grid) * self.closing[:, None]
        return np.column_stack([gain, self.onward[:, -1] * ~self.timed]) + per_down_time * self.down_time
