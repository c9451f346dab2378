"""Curves of a space that has only constant rates."""

import math

import numpy as np
from scipy import sparse
from scipy.special import pdtrc

from sim.exact.markov.curves.stepping import Flow, squaring_work, uniformised
from sim.exact.markov.graphs import matrix_of
from sim.exact.space import Floats, OutOfReach, Space

MOST_SQUARING = 6e11  # arithmetic operations
_MOST_STEPPING = 6e9  # arcs followed
_SPARSE_COST = 25  # of following an arc, in operations of a dense product
_STEP_OVERHEAD = 20_000  # in arcs
_CHECK_EVERY = 64
_EPSILON = float(np.finfo(float).eps)


def markov_curves(space: Space, times: Floats, reward: Floats) -> tuple[Floats, Floats, Floats]:
    """The point rewards p(0) exp(Qt) r, their integrals and errors, by the quicker of squaring and stepping.

    Stepping is uniformisation: exp(Qt) = Σ P(k ticks by t) (I + Q / speed)^k (Jensen, 1953; Stewart, 1994, chapter 8).
    """
    rates = matrix_of(space.rates, space.size)
    jump, speed = uniformised(rates, 1 / times.max())
    ticks = speed * times.max()
    step_work = jump.nnz + space.size * reward.shape[1] + _STEP_OVERHEAD
    dense_work = squaring_work(space.size, len(times), ticks)
    if dense_work > min(MOST_SQUARING, _SPARSE_COST * step_work * _last_tick(ticks)):
        return _stepped(space.start, jump, speed, times, reward, int(_MOST_STEPPING / step_work))
    ended, earned = Flow(rates, reward, speed).after(space.start[None], times)
    return ended[:, 0] @ reward, earned[:, 0], 1e-13 * (1 + np.log2(1 + speed * times))


def _last_tick(mean: float) -> float:
    return mean + 9 * math.sqrt(mean) + 30


def _stepped(
    start: Floats, jump: sparse.csr_array, speed: float, times: Floats, reward: Floats, most_steps: int
) -> tuple[Floats, Floats, Floats]:
    """Uniformisation, which stops early once the distribution only fades into the absorbing states, if any."""
    forward = sparse.csr_array(jump.T)
    needed = _last_tick(speed * times.max())
    absorbing = np.diff(jump.indptr) == 1
    chances = start
    seen: list[Floats] = []
    tail = None
    while len(seen) < needed:
        following = forward @ chances
        if len(seen) % _CHECK_EVERY == 0 and needed - len(seen) > _CHECK_EVERY:
            tail = _Tail(chances, following, forward, absorbing, reward)
            error = tail.error(needed)
            if error < 1e-9 or tail.spread < 8 * _EPSILON or (len(seen) >= most_steps and error < 1e-6):
                break
            tail = None
            if len(seen) >= most_steps:
                raise OutOfReach(
                    f"Curves up to time {times.max():g} need {needed:.2g} steps over {len(start):,} states, "
                    "which would take too long; ask for earlier times, or simulate."
                )
        seen.append(chances @ reward)
        chances = following
    history = np.array(seen).reshape(-1, reward.shape[1])
    totals = np.vstack([np.zeros(reward.shape[1]), history.cumsum(axis=0)])
    point, cumulative = zip(*(_mixed(history, totals, tail, speed * time) for time in times), strict=True)
    error_of = [1e-12 + 4 * _EPSILON * len(seen) + (tail.error(_last_tick(speed * t)) if tail else 0) for t in times]
    return np.array(point), np.array(cumulative) / speed, np.array(error_of)


class _Tail:
    """The steps after the chances of all the states that can be left have come to shrink by one factor.

    If one step multiplies each by a factor between a and b, then k steps multiply each by between a^k and b^k.
    """

    def __init__(
        self, chances: Floats, following: Floats, forward: sparse.csr_array, absorbing: np.ndarray, reward: Floats
    ) -> None:
        live = np.where(absorbing, 0.0, chances)
        absorbed = np.where(absorbing, forward @ live, 0.0)
        self.mass = float(live.sum())
        self.fading = float(absorbed.sum()) / self.mass if self.mass else 0.0
        matter = ~absorbing & (np.maximum(chances, following) > 1e-40)
        factors = following[matter] / np.maximum(chances[matter], 1e-300)
        self.spread = float(np.abs(factors - (1 - self.fading)).max(initial=0))
        self.first = chances @ reward
        self.change = (absorbed / self.fading - live) @ reward if self.fading else np.zeros(reward.shape[1])

    def error(self, steps: float) -> float:
        lasting = min(steps, 1 / self.fading) if self.fading else steps
        return self.mass * min(1.0, 2 * (self.spread + _EPSILON) * lasting)

    def at(self, steps: Floats) -> tuple[Floats, Floats]:
        """The reward after so many more steps, and its sum over the steps before."""
        gone = -np.expm1(steps * math.log1p(-self.fading))
        summed = steps - gone / self.fading if self.fading else steps
        return self.first + np.outer(gone, self.change), np.outer(steps, self.first) + np.outer(summed, self.change)

    def after_poisson(self, mean: float, taken: int) -> tuple[Floats, Floats]:
        """The same after a Poisson number of steps, less `taken`, which it is sure to exceed."""
        if not self.fading:
            return self.first, (mean - taken) * self.first
        gone = -math.expm1(-mean * self.fading - taken * math.log1p(-self.fading))
        return self.first + gone * self.change, (mean - taken) * (self.first + self.change) - (
            gone / self.fading * self.change
        )


def _mixed(history: Floats, totals: Floats, tail: _Tail | None, mean: float) -> tuple[Floats, Floats]:
    """The reward after a Poisson number of steps, and its sum over the steps before."""
    first, taken = max(0, int(mean - 9 * math.sqrt(mean))), len(history)
    if tail and first > taken:
        point, summed = tail.after_poisson(mean, taken)
        return point, totals[-1] + summed
    steps = np.arange(first, int(_last_tick(mean)))
    beyond = pdtrc(steps, mean)
    weights = np.append(1 - beyond[0], beyond[:-1] - beyond[1:])
    points, sums = history[steps[steps < taken]], totals[steps[steps < taken]]
    if tail:
        later, summed = tail.at((steps[steps >= taken] - taken).astype(float))
        points, sums = np.vstack([points, later]), np.vstack([sums, totals[-1] + summed])
    return weights @ points, weights @ sums
