import cmath
import math

import numpy as np
import pytest

from sim.exact.markov.laplace import invert

TIMES = np.array([7, 0, 1e-3, 0.5, 7, 40, 300])


@pytest.mark.parametrize(
    ("transform", "function"),
    [
        (lambda s: 1 / (s + 0.1), lambda t: np.exp(-0.1 * t)),
        (lambda s: 1 / s**2, lambda t: t),
        (lambda s: 1 / (s * s + 1), np.sin),
        (lambda s: s**-1.5, lambda t: 2 * np.sqrt(t / np.pi)),
    ],
)
def test_smooth_functions(transform, function):
    values, errors = invert(transform, TIMES)
    assert (np.abs(values - function(TIMES)) <= errors).all()
    assert (errors <= 1e-7 * np.maximum(1, values))[TIMES > 0].all()


@pytest.mark.parametrize("power", [0, 1])
def test_error_covers_a_jump_or_kink(power):
    times = 1 + np.array([-0.5, -1e-2, -1e-4, -1e-6, 0, 1e-6, 1e-4, 1e-3, 1e-2, 1])
    values, errors = invert(lambda s: cmath.exp(-s) / s ** (power + 1), times)
    assert (np.abs(values - (times >= 1) * (times - 1) ** power) <= errors).all()
    assert errors[[0, -1]].max() < 1e-8


def test_undefined_transform_has_infinite_error():
    assert invert(lambda s: math.nan, [0, 1])[1].tolist() == [math.inf] * 2


def test_negative_time_is_refused():
    with pytest.raises(ValueError, match="negative"):
        invert(lambda s: 1 / s, [-1])
