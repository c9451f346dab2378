"""Power iteration, for chains too tangled to eliminate, with a bound on the relative error in every state.

If one step changes no state's value by more than a share ε, then value / truth is harmonic to within ε for the
time-reversed chain, and so varies by at most 2εH, where H is that chain's longest mean time to reach a fixed state.
The sum of the iterates that began in that state is a Lyapunov function for the same chain, and so bounds H.
The step is x ← xP, with P the chain of jumps made lazy (Stewart, 1994, chapter 3).
"""

import math

import numpy as np
from scipy.sparse import csr_array, eye_array

from sim.exact.markov.graphs import scaled
from sim.exact.space import Floats

_GOAL = 2e-11
_ACCEPTABLE = 4e-9  # where rounding keeps the bound from falling further
_ROUNDING = 2e-15
_NEGLIGIBLE = 1e-280
_REST = 0.2  # the chance of staying put, without which a periodic chain would never settle
_STRIDE = 32


def iterate(weights: csr_array, work: float) -> Floats | None:
    """The x that balances an irreducible chain, or None if that takes more than `work` multiplications."""
    size, leaving = weights.shape[0], weights.sum(axis=1)
    if leaving.min() < _NEGLIGIBLE:
        return None
    step = csr_array(scaled(weights, (1 - _REST) / leaving).T + _REST * eye_array(size))
    chances = np.full(size, 1 / size)
    for _ in range(2 * _STRIDE):
        chances = step @ chances
    settled = _settle(step, int(chances.argmax()), int(work / (step.nnz + 2 * size + 10_000)))
    return None if settled is None else settled / leaving


def _settle(step: csr_array, anchor: int, most_steps: int, *, may_move: bool = True) -> Floats | None:
    chances, total = np.zeros(step.shape[0]), np.zeros(step.shape[0])
    chances[anchor] = 1
    bounds: list[float] = []
    for done in range(_STRIDE, most_steps, _STRIDE):
        for _ in range(_STRIDE):
            total += chances
            chances = step @ chances
        chances[chances < 1e-305] = 0
        following = step @ chances
        seen = following > _NEGLIGIBLE
        change = float(np.abs(chances[seen] / following[seen] - 1).max())
        if may_move and change < 1e-2 and chances[anchor] < 0.05 * chances.max():
            return _settle(step, int(chances.argmax()), most_steps - done, may_move=False)
        if not seen[anchor]:
            return None
        reach = total[anchor] / following[anchor] - (total[seen] / following[seen]).min() + 1
        bounds.append(2 * max(change, 1e-16) * reach)
        if bounds[-1] <= _GOAL or (change <= _ROUNDING and bounds[-1] <= _ACCEPTABLE):
            return chances
        if _hopeless(bounds, most_steps // _STRIDE):
            return None
    return None


def _hopeless(bounds: list[float], most: int) -> bool:
    """Whether the bound, falling as it has of late, would still be too large when the work runs out."""
    if len(bounds) < max(8, most // 12):
        return False
    span = len(bounds) // 3
    pace = math.log(bounds[-1 - span] / bounds[-1]) / span
    return pace * (most - len(bounds)) < math.log(bounds[-1] / _ACCEPTABLE)
