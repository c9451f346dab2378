"""The kernel's own logarithm, exponential and sine, against NumPy's."""

import numba
import numpy as np

from sim.engines.kernel.runtime import elementary


@numba.njit
def evaluate(x, y, u, out):
    for i in range(len(x)):
        out[0, i], out[1, i] = elementary.log(x[i]), elementary.exp(y[i])
        out[2, i], out[3, i] = elementary.on_circle(u[i])


def test_they_are_good_to_a_few_units_in_the_last_place():
    rng = np.random.default_rng(1)
    x = np.concatenate([2 ** rng.uniform(-60, 7, 5000), 1 - 2.0 ** -np.arange(1, 54), [np.sqrt(0.5), 2.0]])
    y, u = rng.uniform(-700, 700, len(x)), rng.random(len(x))
    found = np.empty((4, len(x)))
    evaluate(x, y, u, found)
    np.testing.assert_allclose(found[:2], [np.log(x), np.exp(y)], rtol=1e-15)
    np.testing.assert_allclose(
        found[2:], [np.cos(2 * np.pi * (u - 0.5)), np.sin(2 * np.pi * (u - 0.5))], atol=3e-15, rtol=0
    )
