"""The Markov renewal equations of a space, in the Laplace domain.

With K the kernel from one regeneration to the next and E the reward meanwhile, V(t) = E(t) + ∫ dK(u) V(t - u), whose
transform is V(s) = (I - K(s))⁻¹ E(s) (Çinlar, 1975, chapter 10).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sim.exact.markov.curves.clock_runs import ClockRun, PausingClockRun
from sim.exact.markov.elimination import resolvent
from sim.exact.markov.graphs import matrix_of
from sim.exact.markov.laplace import Complexes
from sim.exact.space import NO_CLOCK, Floats, OutOfReach, Space

_MOST_REGENERATIONS = 600


class Step(NamedTuple):
    """From each regeneration state to the next, for each s."""

    by_firing: Complexes  # [B, m, m]
    by_rate: Complexes  # [B, m, m]
    loss: Complexes  # [B, m]: what a row of the two lacks of 1, found without subtracting
    rewards: Complexes  # [B, m, 2K]: of the states, then of the firings


class Kernel:
    """The process starts anew in each regeneration state: one with no clock, or one whose clock has just begun."""

    def __init__(self, space: Space, times: Floats, state_reward: Floats, firing_reward: Floats) -> None:
        rates, untimed = space.rates, space.clock == NO_CLOCK
        fresh = untimed | (space.start > 0)
        fresh[rates.target[~rates.keeps]] = fresh[space.firings.target] = True
        self.size = int(fresh.sum())
        if self.size > _MOST_REGENERATIONS:
            raise OutOfReach(
                f"With a general time, exact curves can handle {_MOST_REGENERATIONS} states in which the process "
                f"starts anew, and this model has {self.size:,}; simulate instead."
            )
        self.clock_runs = [
            (PausingClockRun if space.paused[space.clock == index].any() else ClockRun)(
                space, index, fresh, times.min(), times.max()
            )
            for index in np.unique(space.clock[fresh & ~untimed])
        ]
        self._start = space.start[fresh]
        plain = np.flatnonzero(untimed)
        renewing = matrix_of(rates.where(~rates.keeps | untimed[rates.source]), space.size)
        self._leaving = renewing.sum(axis=1)[plain]
        entry = (np.cumsum(fresh) - 1)[np.concatenate([*(run.entry for run in self.clock_runs), plain])]
        state = np.concatenate([*(run.state for run in self.clock_runs), plain])

        def gathered(rows: sparse.csr_array | Floats) -> sparse.csr_array:
            """Takes a column of values for the pairs to the flattened sums, by entry, of value times state's row."""
            picked = sparse.coo_array(sparse.csr_array(rows)[state])
            width = rows.shape[1]
            places = entry[picked.row] * width + picked.col, picked.row
            return sparse.csr_array((picked.data, places), shape=(self.size * width, len(state)))

        targets = np.flatnonzero(fresh)
        self._of_firings = [gathered(matrix_of(space.firings, space.size)[:, targets]), gathered(firing_reward)]
        self._of_time = [gathered(renewing[:, targets]), gathered(state_reward), gathered(np.ones((space.size, 1)))]
        self._pairs = len(state)

    def work(self, s: complex) -> float:
        """Roughly the arithmetic operations for each s, at this one and beyond."""
        solving = 8 * self.size**3 + 400 * self.size**2 + 10_000 * self.size
        return solving + sum(run.quick_work(s) for run in self.clock_runs)

    def _batches(self, s: Complexes) -> list[Complexes]:
        numbers = self.size**2 + self._pairs + sum(len(run.panels.atoms) for run in self.clock_runs)
        return np.array_split(s, min(len(s), 1 + len(s) * numbers // 1_000_000))

    def _step(self, s: Complexes) -> Step:
        transforms = [run.transforms(s) for run in self.clock_runs]
        waiting = 1 / (s[:, None] + self._leaving)
        fired = np.hstack([*(ends for ends, _ in transforms), np.zeros(waiting.shape)]).T
        spent = np.hstack([*(stays for _, stays in transforms), waiting]).T
        by_firing, firing_reward, by_rate, state_reward, duration = (
            np.ascontiguousarray((matrix @ values).T).reshape(len(s), self.size, -1)
            for matrices, values in ((self._of_firings, fired), (self._of_time, spent))
            for matrix in matrices
        )
        rewards = np.concatenate([state_reward, firing_reward], axis=2)
        return Step(by_firing, by_rate, s[:, None] * duration[:, :, 0], rewards)

    def log_radius(self, s: Complexes) -> Floats:
        """The logarithm of the spectral radius of the moduli of the kernel from one firing to the next."""
        radii = []
        for step in map(self._step, self._batches(s)):
            onward = resolvent(step.by_rate, step.loss + step.by_firing.sum(axis=2)) @ step.by_firing
            radii.append(np.abs(np.linalg.eigvals(np.abs(onward))).max(axis=1))
        return np.log(np.maximum(np.concatenate(radii), 1e-30))

    def transform(self, s: Complexes) -> Complexes:
        """Of the K point curves, then of the K cumulative ones."""
        rows = []
        for batch in self._batches(s):
            step = self._step(batch)
            visits = self._start @ resolvent(step.by_firing + step.by_rate, step.loss)
            point, firings = np.split((visits[:, None] @ step.rewards)[:, 0], 2, axis=1)
            rows.append(np.hstack([point, (point + firings) / batch[:, None]]))
        return np.concatenate(rows)
