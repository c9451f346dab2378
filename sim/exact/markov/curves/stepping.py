"""Matrix powers and exponentials in which nothing is subtracted, so that tiny chances keep their digits."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from sim.exact.markov.graphs import stochastic
from sim.exact.space import Floats

TERMS = 22  # of a Poisson series whose mean is at most 1
NEGLIGIBLE = 1e-100  # products of smaller chances would be subnormal, which is slow


def uniformised(rates: sparse.csr_array, slowest: float) -> tuple[sparse.csr_array, float]:
    """The chain seen at the ticks of a Poisson clock, and that clock's rate, which is at least `slowest`."""
    rates = sparse.csr_array(rates - sparse.diags_array(rates.diagonal()))
    leaving = rates.sum(axis=1)
    speed = max(1.05 * float(leaving.max()), slowest)
    return sparse.csr_array(rates / speed + sparse.diags_array(1 - leaving / speed)), speed


def _poisson_terms(means: Floats) -> tuple[Floats, Floats]:
    """P(N = k) and P(N > k), a row for each mean of at most 1."""
    ratios = np.column_stack([np.exp(-means), means[:, None] / np.arange(1, TERMS + 1)])
    chances = ratios.cumprod(axis=1)
    return chances[:, :-1], chances[:, :0:-1].cumsum(axis=1)[:, ::-1]


def repeated(rows: Floats, step: Floats, gain: Floats, counts: Sequence[int]) -> tuple[Floats, Floats]:
    """Take each of rows[T, ..., n] through its count of steps. Also sum the gain[n, K] of each step taken."""
    rows, earned = rows.copy(), np.zeros((*rows.shape[:-1], gain.shape[1]))
    for bit in range(max(counts).bit_length()):
        if bit:
            gain, step = gain + step @ gain, stochastic(step @ step, NEGLIGIBLE)
        odd = np.flatnonzero([count >> bit & 1 for count in counts])
        moving = rows[odd].reshape(-1, len(step))
        earned[odd] += (moving @ gain).reshape(len(odd), *earned.shape[1:])
        moving = moving @ step
        moving[moving < NEGLIGIBLE] = 0
        rows[odd] = moving.reshape(len(odd), *rows.shape[1:])
    return rows, earned


class Flow:
    """The exponential of a generator, by uniformisation over one tick and squaring beyond it: see `markov_curves`."""

    def __init__(self, rates: sparse.csr_array, reward: Floats, slowest: float) -> None:
        jump, self.speed = uniformised(rates, slowest)
        self._jump = jump.toarray() if jump.shape[0] < 200 else jump
        self._reward = reward
        chances, beyond = _poisson_terms(np.ones(1))
        power = np.eye(len(reward))
        self._step, self._gain = np.zeros(power.shape), np.zeros(reward.shape)
        for chance, later in zip(chances[0], beyond[0], strict=True):
            self._step += chance * power
            self._gain += later / self.speed * (power @ reward)
            power = self._jump @ power
        stochastic(self._step, NEGLIGIBLE)

    def after(self, rows: Floats, times: Floats) -> tuple[Floats, Floats]:
        """The distributions rows[R, n] at each time, [T, R, n], and the reward earned until then, [T, R, K]."""
        fraction, whole = np.modf(times * self.speed)
        chances, beyond = _poisson_terms(fraction)
        powers = [rows]
        for _ in range(TERMS - 1):
            powers.append(powers[-1] @ self._jump)
        stacked = np.array(powers)
        begun = np.tensordot(chances, stacked, 1)
        ended, earned = repeated(begun, self._step, self._gain, [int(count) for count in whole])
        return ended, earned + np.tensordot(beyond / self.speed, stacked @ self._reward, 1)

    def each(self, rows: Floats, times: Floats) -> tuple[Floats, Floats]:
        """As `after`, but each of rows[T, n] at its own time: [T, n] and [T, K]."""
        fraction, whole = np.modf(times * self.speed)
        begun, gained = np.zeros(rows.shape), np.zeros((len(rows), self._reward.shape[1]))
        for chance, later in zip(*(part.T[:, :, None] for part in _poisson_terms(fraction)), strict=True):
            begun += chance * rows
            gained += later / self.speed * (rows @ self._reward)
            rows = rows @ self._jump
        ended, earned = repeated(begun, self._step, self._gain, [int(count) for count in whole])
        return ended, earned + gained


def squaring_work(size: int, rows: int, ticks: float) -> float:
    """Roughly the arithmetic operations that `Flow` needs."""
    return (2.0 * size + rows) * size * size * (2 + math.log2(1 + ticks))
