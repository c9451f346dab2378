"""Each input's share of a measure's variance: Sobol's first-order index, Var E[Y | X] / Var Y.

E[Y | X] is fitted for all the inputs at once, by least squares on each input and on powers of its normal score. The
variance of each fitted curve is then taken over the input's own distribution, which is known, less what the errors of
the fit add to it. The intervals are from a jackknife that leaves out a group of draws at a time. A sample
from a long tail usually lacks its extremes, so they are lengthened by the largest effect of any one group.
"""

import numpy as np
from scipy import linalg, special

from sim.engines.contract import Floats
from sim.results.result import Estimate
from sim.studies.uncertainty.figures import Spread
from sim.studies.uncertainty.inputs import Inputs

GROUPS = 20
MISFIT = 0.002  # added to each side of an interval, for what the curves cannot follow
_SCORES = np.linspace(-6, 6, 601)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


def fewest_draws(inputs: Inputs) -> int:
    """The draws from which shares can be told."""
    return max(100, 7 * len(inputs.quantities))


def shares(inputs: Inputs, scores: Floats, spread: Spread) -> dict[str, Estimate]:
    """By input, the largest first. There are none if the draws are too few, or the measure has no variance to share."""
    n, count = scores.shape
    if n < fewest_draws(inputs) or not np.isfinite(spread.whole).all() or spread.noise > 0.5:
        return {}
    if (sd := spread.whole.std()) <= 1e-7 * abs(spread.whole.mean()):  # which is the solver's rounding
        return {}
    if count == 1:
        return {inputs.quantities[0].name: Estimate(1.0)}
    terms, owner = _terms(inputs, scores, degree=int(np.clip(n // (25 * count), 2, 4)))
    y, noise = (spread.whole - spread.whole.mean()) / sd, (spread.errors / sd) ** 2
    group = np.arange(n) % GROUPS
    kept = [group >= 0, *(group != left_out for left_out in range(GROUPS))]
    found, *others = (_indices(terms[rows], y[rows], noise[rows], owner, count) for rows in kept)
    reach = -special.stdtrit(GROUPS - 1, spread.tail) * np.sqrt((GROUPS - 1) * np.var(others, axis=0))
    reach += np.abs(others - found).max(axis=0) + MISFIT
    ends = np.clip([found, found - reach, found + reach], 0, 1).T.tolist()
    return {inputs.quantities[number].name: Estimate(*ends[number]) for number in np.argsort(-found, kind="stable")}


def _terms(inputs: Inputs, scores: Floats, degree: int) -> tuple[Floats, np.ndarray]:
    """A constant, then each input's terms, orthonormal over its distribution; and the input of each of those."""
    count = scores.shape[1]
    values, on_grid = inputs.values(scores), inputs.values(np.tile(_SCORES[:, None], count))
    columns, owner = [np.ones((len(scores), 1))], []
    for number in range(count):
        drawn, grid = (
            np.column_stack([x[:, number], *(z**power for power in range(1, degree + 1))])
            for x, z in ((values, scores[:, number]), (on_grid, _SCORES))
        )
        mean = _WEIGHTS @ grid
        sd = np.sqrt(_WEIGHTS @ (grid - mean) ** 2) + 1e-12 * abs(mean) + 1e-300
        _, sizes, axes = linalg.svd((grid - mean) / sd * np.sqrt(_WEIGHTS)[:, None], full_matrices=False)
        distinct = sizes > 0.03  # the input itself may be nearly a polynomial of its score
        columns.append((drawn - mean) / sd @ axes[distinct].T / sizes[distinct])
        owner += [number] * int(distinct.sum())
    return np.hstack(columns), np.array(owner)


def _indices(terms: Floats, y: Floats, noise: Floats, owner: np.ndarray, count: int) -> Floats:
    weights = linalg.pinvh(terms.T @ terms) @ terms.T
    coefficients = weights @ y
    leverage = np.minimum((terms * weights.T).sum(axis=1), 0.99)
    squares = (y - terms @ coefficients) ** 2 / (1 - leverage)
    parts = np.bincount(owner, (coefficients**2 - weights**2 @ squares)[1:], count)
    return parts / max(parts.sum() + max(squares.mean() - noise.mean(), 0), 1e-12)
