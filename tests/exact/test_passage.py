import math

import mpmath as mp
import numpy as np
import pytest

from sim.exact.markov import elimination
from sim.exact.markov.passage import first_passage, from_every_state
from sim.exact.space import OutOfReach
from sim.model.distributions import Deterministic, Lognormal, Lomax, Sum, Uniform
from tests.exact.hand_built import flags, one_crew, space


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0, nan_ok=True)


def in_turn(*clocks):
    states = range(len(clocks))
    model = space(len(clocks) + 1, [], [(k, k + 1, 1) for k in states], clocks, {k: k for k in states})
    return model, flags(model.size, len(clocks))


@pytest.mark.parametrize(("size", "up", "down"), [(4, 1e-12, 1e6), (300, 1.0, 1.5), (3000, 1.0, 0.01)])
def test_birth_and_death(size, up, down):
    mean = variance = step_mean = step_variance = 0.0
    for level in range(size):
        back = down if level else 0.0
        earlier, step_mean = step_mean, (1 + back * step_mean) / up
        step_variance = 1 / up / (up + back) + back / up * (
            step_variance + up / (up + back) * (earlier + step_mean) ** 2
        )
        mean, variance = mean + step_mean, variance + step_variance
    model = space(size + 1, [(k, k + 1, up) for k in range(size)] + [(k, k - 1, down) for k in range(1, size)])
    found = first_passage(model, flags(size + 1, size))
    assert (found.mean, found.variance) == close((mean, variance))
    means, variances = from_every_state(model, flags(size + 1, size))
    assert (means[[0, -2, -1]], variances[[0, -2, -1]]) == (
        close([mean, step_mean, 0]),
        close([variance, step_variance, 0]),
    )


def test_iteration_agrees_with_counting_like_units(monkeypatch):
    units, rate = 13, 0.01
    counted = [(k, k + 1, (units - k) * rate) for k in range(units)] + [(k, k - 1, k) for k in range(1, units)]
    expected = first_passage(space(units + 1, counted), flags(units + 1, units))
    monkeypatch.setattr(elimination, "_ELIMINATION_WORK", 0)
    rates = [(s, s ^ 1 << u, 1.0 if s >> u & 1 else rate) for s in range(2**units) for u in range(units)]
    found = first_passage(space(2**units, rates), flags(2**units, 2**units - 1))
    assert (found.mean, found.variance) == close((expected.mean, expected.variance))


def test_a_target_that_may_be_missed():
    model = space(4, [(0, 1, 1e-23), (0, 2, 1.0), (3, 1, 2.0)])
    found = first_passage(model, flags(4, 1))
    assert (found.mean, found.certain, found.before.time[0]) == (math.inf, False, close(1))
    means, variances = from_every_state(model, flags(4, 1))
    assert (means, variances) == (close([math.inf, 0, math.inf, 0.5]), close([math.nan, 0, math.nan, 0.25]))


def test_starting_in_the_target():
    assert first_passage(space(2, [(0, 1, 1.0)]), flags(2, 0))[:3] == (0, 0, True)
    assert first_passage(space(2, [(0, 1, 1.0)], start=[0.5, 0.5]), flags(2, 1))[:2] == close((0.5, 0.75))


def test_an_inspection_chain():
    model = space(2, [], [(0, 0, 0.75), (0, 1, 0.25), (1, 0, 1)], [Deterministic(value=2)], {0: 0, 1: 0})
    found = first_passage(model, flags(2, 1))
    assert (found.mean, found.variance, found.before.firings[0]) == close((8, 48, 4))


@pytest.mark.parametrize(
    "last",
    [
        Deterministic(value=0.7),
        Uniform(low=1, high=1 + 2**-20),
        Lognormal(mean=3, cv=1e-4),
        Sum(parts=[Deterministic(value=5), Uniform(low=0, high=1e-6)]),
    ],
)
def test_a_variance_that_is_tiny_or_zero(last):
    model, target = in_turn(Deterministic(value=0.1), Deterministic(value=1e3), last)
    assert first_passage(model, target)[:2] == close((1000.1 + last.expectation(), last.variance()))
    assert from_every_state(model, target)[1][:3] == close([last.variance()] * 3)


def test_a_fixed_time_that_is_rarely_cut_short():
    found = first_passage(space(2, [(0, 1, 1e-15)], [(0, 1, 1)], [Deterministic(value=2)], {0: 0}), flags(2, 1))
    assert found[:2] == close((2, 8e-15 / 3))


@pytest.mark.parametrize("shape", [0.5, 1, 1.5, 2, 2.01, 3])
def test_heavy_tails(shape):
    time = Lomax(shape=shape, scale=2)
    assert first_passage(*in_turn(time))[:3] == close((time.expectation(), time.variance(), True))
    means, variances = from_every_state(*in_turn(time, Uniform(low=0, high=6)))
    assert (means, variances) == (close([time.expectation() + 3, 3, 0]), close([time.variance() + 3, 3, 0]))


def test_pauses_add_to_the_variance():
    work = Uniform(low=1, high=3)
    model = space(3, [(0, 1, 0.5, "keeps"), (1, 0, 0.25, "keeps")], [(0, 2, 1)], [work], {0: 0, 1: 0}, paused=[1])
    variance = 9 * work.variance() + 2 * 0.5 * 32
    assert first_passage(model, flags(3, 2))[:2] == close((6, variance))
    means, variances = from_every_state(model, flags(3, 2))
    assert (means, variances) == (close([6, 10, 0]), close([variance, variance + 16, 0]))


def test_failure_during_a_pause():
    rates = [(0, 1, 1.0, "keeps"), (1, 0, 3.0, "keeps"), (1, 2, 1.0)]
    model = space(3, rates, [(0, 0, 1)], [Deterministic(value=1)], {0: 0, 1: 0}, paused=[1])
    assert first_passage(model, flags(3, 2))[:2] == close(first_passage(space(3, rates), flags(3, 2))[:2])


def test_a_clock_that_almost_never_runs_its_course():
    def restarted(rate):
        return first_passage(space(2, [(0, 0, rate)], [(0, 1, 1)], [Deterministic(value=1)], {0: 0}), flags(2, 1))

    assert restarted(300.0).mean == close(float(mp.expm1(300) / 300))
    with pytest.raises(OutOfReach, match="too rare"):
        restarted(1000.0)


def test_a_repair_of_no_time_prevents_failure():
    found = first_passage(one_crew([1.0, 1.0], Deterministic(value=0)), flags(3, 2))
    assert (found.mean, found.certain) == (np.inf, False)
