"""Stays in paused states, which take time but leave the clock's age as it was.

The visits are the fundamental matrix (Kemeny and Snell, 1960), as the product (I + J)(I + J²)(I + J⁴)… of the jumps J.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array

from sim.exact.markov.graphs import scaled
from sim.exact.space import Floats, OutOfReach

_MOST_WORK = 3e8


def paused_times(rates: csr_array, exits: Floats) -> csr_array:
    """From each paused state, the expected time in each before one of the `exits`, to which all of them lead."""
    leaving = rates.sum(axis=1) + exits
    times = diags_array(1 / leaving, format="csr")
    jumps, left = scaled(rates, 1 / leaving), exits / leaving
    # Each round doubles the number of jumps covered; rescaling keeps rounding from doubling with it.
    for _ in range(900):
        if not jumps.nnz:
            return times
        if np.diff(times.indptr)[jumps.indices].sum() > _MOST_WORK:
            break
        times, left, jumps = times + jumps @ times, left + jumps @ left, jumps @ jumps
        total = jumps.sum(axis=1) + left
        jumps, left = scaled(jumps, 1 / total), left / total
        jumps.data[jumps.data < 1e-300] = 0
        jumps.eliminate_zeros()
    raise OutOfReach("The model moves among too many states, or for too long, while a non-exponential time is paused.")
