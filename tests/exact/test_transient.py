import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from sim.exact.markov.transient import transient
from sim.exact.space import Arcs, OutOfReach, Space
from sim.model.distributions.base import read_distribution


def arcs(rows):
    columns = list(zip(*[(*row, False)[:4] for row in rows], strict=True)) or [[]] * 4
    return Arcs(*(np.array(column, kind) for column, kind in zip(columns, (int, int, float, bool), strict=True)))


def space_of(clock, clocks=(), rates=(), firings=(), paused=()):
    """Starts in state 0."""
    states = np.arange(len(clock))
    return Space(
        start=(states == 0).astype(float),
        clock=np.array(clock),
        paused=np.isin(states, paused),
        clocks=tuple(map(read_distribution, clocks)),
        rates=arcs(rates),
        firings=arcs(firings),
    )


def curves_of(space, times, states):
    """The chance of being in `states`; and, in the second column, the firings."""
    inside, nothing = np.isin(np.arange(space.size), states), np.zeros(space.size)
    return transient(space, times, np.column_stack([inside, nothing]), np.column_stack([nothing, nothing + 1]))


def check(values, errors, expected, accuracy=1e-6):
    assert (np.abs(values - np.array(expected, float)) <= errors).all()
    assert errors.max() <= accuracy


def fixed(value):
    return {"dist": "deterministic", "value": value}


def unit(rate, repair):
    return space_of([-1, 0], [repair], [(0, 1, rate)], [(1, 0, 1)])


def pair(rate, repair):
    """Two units in parallel, until both are down."""
    return space_of([-1, 0, -1], [repair], [(0, 1, 2 * rate), (1, 2, rate)], [(1, 0, 1)])


def inverse(transform, times):
    with mpmath.workdps(50):
        return [mpmath.invertlaplace(transform, time, method="talbot") for time in times]


def test_markov_unit_at_unordered_times():
    times = np.array([5, 0, 1e-9, 5, 1e14, 0.3])
    curves = curves_of(space_of([-1, -1], rates=[(0, 1, 0.1), (1, 0, 0.9)]), times, [0])
    check(curves.point[:, 0], curves.error, 0.9 + 0.1 * np.exp(-times), 1e-10)
    assert curves.cumulative[:, 0] == pytest.approx(0.9 * times - 0.1 * np.expm1(-times), rel=1e-12)


def test_stiff_markov_reliability_keeps_its_digits():
    fail, repair = 1e-12, 1e6
    space = space_of([-1] * 3, rates=[(0, 1, 2 * fail), (1, 0, repair), (1, 2, fail)])
    multiples = np.array([0.01, 1, 7])
    curves = curves_of(space, multiples * (3 * fail + repair) / (2 * fail**2), [0, 1])
    check(curves.point[:, 0], curves.error, np.exp(-multiples), 1e-10)


@pytest.mark.parametrize("killing", [0, 1e-4])
def test_large_markov_space_of_independent_units(killing):
    count, size = 12, 2**12
    rates = [(state, state ^ 1 << k, 0.9 if state >> k & 1 else 0.1) for state in range(size) for k in range(count)]
    rates += [(state, size, killing) for state in range(size) if killing]
    times = np.array([0.5, 8, 40, 60, 2e4])
    curves = curves_of(space_of([-1] * (size + 1), rates=rates), times, range(0, size, 2))
    check(curves.point[:, 0], curves.error, (0.9 + 0.1 * np.exp(-times)) * np.exp(-killing * times), 1e-8)
    lasting = -np.expm1(-killing * times) / killing if killing else times
    expected = 0.9 * lasting - 0.1 * np.expm1(-(1 + killing) * times) / (1 + killing)
    check(curves.cumulative[:, 0] / times, curves.error, expected / times, 1e-8)


def test_inspections_are_counted_exactly():
    space = space_of([0, 0], [fixed(0.1)], firings=[(0, 1, 1), (1, 0, 1)])
    curves = curves_of(space, [0, 0.1, 0.29999, 0.3, 0.1 + 0.2, 1e11 + 0.15], [1])
    assert curves.point[:, 0].tolist() == [0, 1, 0, 1, 1, 1]
    assert curves.cumulative[:, 1].tolist() == [0, 1, 2, 3, 3, 1e12 + 1]


def test_periodic_test_of_a_hidden_failure():
    space = space_of([0, 0], [fixed(10)], [(0, 1, 0.02, True)], [(0, 0, 1), (1, 0, 1)])
    times = np.array([3, 10, 1e7 + 4])
    curves = curves_of(space, times, [0])
    check(curves.point[:, 0], curves.error, np.exp(-0.02 * (times % 10)), 1e-10)
    expected = -(times // 10 * math.expm1(-0.2) + np.expm1(-0.02 * (times % 10))) / 0.02
    assert curves.cumulative[:, 0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("shape", [0.2, 2.5])
def test_gamma_repair(shape):
    times = [0.01, 1, 7, 60, 1e5]
    curves = curves_of(unit(0.3, {"dist": "gamma", "shape": shape, "mean": 2 * shape}), times, [0])

    def available(s):
        return 1 / (s + 0.3 * (1 - (1 + 2 * s) ** -shape))

    check(curves.point[:, 0], curves.error, inverse(available, times), 2e-8)
    repairs = inverse(lambda s: 0.3 * available(s) * (1 + 2 * s) ** -shape / s, times)
    check(curves.cumulative[:, 1] / times, curves.error, np.array(repairs, float) / times, 2e-8)


@pytest.mark.parametrize(
    ("repair", "mean"),
    [(fixed(2), 2), ({"dist": "lognormal", "mean": 2, "cv": 1}, 2), ({"dist": "uniform", "low": 1, "high": 2}, 1.5)],
)
def test_reliability_of_a_very_reliable_pair(repair, mean):
    rate, multiples = 1e-12, np.array([0.1, 1, 5])
    curves = curves_of(pair(rate, repair), multiples / (2 * rate**2 * mean), [0, 1])
    check(curves.point[:, 0], curves.error, np.exp(-multiples), 2e-8)


@pytest.mark.parametrize("rate", [0.05, 2])
def test_fixed_repair_at_and_beside_its_kinks(rate):
    times = np.array([0.5, 1 - 1e-7, 1, 1 + 1e-7, 1.001, 1.02, 2, 2.0001, 3, 10, 47.3, 400])
    repairs = np.arange(401)[:, None]
    expected = (stats.poisson.pmf(repairs, rate * np.maximum(times - repairs, 0)) * (times >= repairs)).sum(axis=0)
    curves = curves_of(unit(rate, fixed(1)), times, [0])
    check(curves.point[:, 0], curves.error, expected)


def test_fixed_times_from_the_start_jump_on_time():
    space = space_of([0, 1], [fixed(0.1), fixed(0.2)], firings=[(0, 1, 1), (1, 0, 1)])
    curves = curves_of(space, [0.1 - 1e-9, 0.1, 0.3 - 1e-9, 0.3, 0.1 + 0.2, 3, 3.15], [0])
    check(curves.point[:, 0], curves.error, [1, 0, 0, 1, 1, 1, 0])
    assert curves.cumulative[:, 1] == pytest.approx([0, 1, 1, 2, 2, 20, 21], abs=1e-6)


def test_a_fleeting_state_after_a_jump_is_not_overlooked():
    space = space_of([0, -1, -1], [fixed(1)], [(1, 2, 1e6)], [(0, 1, 1)])
    curves = curves_of(space, [1.0], [1])
    assert abs(curves.point[0, 0] - 1) <= curves.error[0]


def test_narrow_cycle_still_oscillates_after_many_periods():
    shape, times = 10_000, np.array([1, 30.5, 200.3])
    space = space_of([0, 0], [{"dist": "gamma", "shape": shape, "mean": 1}], firings=[(0, 1, 1), (1, 0, 1)])
    counts = np.arange(1, 301)[:, None]
    expected = 1 + ((-1.0) ** counts * stats.gamma.cdf(times * shape, counts * shape)).sum(axis=0)
    curves = curves_of(space, times, [0])
    check(curves.point[:, 0], curves.error, expected)


def test_endless_oscillation_is_refused():
    space = space_of([0, 1], [fixed(1), fixed(2)], firings=[(0, 1, 1), (1, 0, 1)])
    with pytest.raises(OutOfReach, match="oscillating"):
        curves_of(space, [1e9], [0])


WEIBULL = {"dist": "weibull", "shape": 0.5, "mean": 2}
UNIFORM = {"dist": "uniform", "low": 1, "high": 3}


@pytest.mark.parametrize(
    "time",
    [
        WEIBULL,
        UNIFORM,
        {"dist": "triangular", "low": 1, "mode": 2, "high": 5},
        {"dist": "lognormal", "mean": 2, "cv": 0.01},
        {"dist": "lomax", "shape": 0.7, "scale": 2},
        {"mean": 2, "shift": 1},
        {"dist": "empirical", "values": [0, 1, 1, 2.5, 3]},
        {"dist": "mixture", "weights": [0.2, 0.3, 0.5], "parts": [fixed(0), fixed(2), {"mean": 1}]},
        {"dist": "mixture", "weights": [0.2, 0.8], "parts": [{"rate": 0}, {"mean": 1}]},
        {"dist": "sum", "parts": [UNIFORM, {"mean": 1}]},
        {"dist": "gumbel_hougaard", "theta": 2, "finish": "last", "parts": [WEIBULL, {"mean": 1}]},
        {"dist": "scipy", "family": "poisson", "arguments": {"mu": 2}},
        {"dist": "scipy", "family": "fisk", "arguments": {"c": 3}},
    ],
    ids=lambda time: time.get("dist", "shifted"),
)
def test_one_clock_racing_a_rate(time):
    space = space_of([0, -1, -1], [time], [(0, 2, 0.1)], [(0, 1, 1)])
    times = np.array([0, 0.2, 1, 2, 2.01, 3, 9, 50])
    curves = curves_of(space, times, [0])
    check(curves.point[:, 0], curves.error, space.clocks[0].sf(times) * np.exp(-0.1 * times))


def test_clock_that_carries_on_through_fast_changes():
    rates = [(0, 1, 1e6, True), (1, 0, 3e6, True)]
    space = space_of([0, 0, -1], [WEIBULL], rates, [(0, 2, 1), (1, 2, 1)])
    times = np.array([1e-7, 1, 30])
    curves = curves_of(space, times, [1])
    check(curves.point[:, 0], curves.error, -np.expm1(-4e6 * times) / 4 * space.clocks[0].sf(times), 2e-8)


def test_paused_clock_matches_its_phases():
    rates = [(0, 1, 0.4), (1, 2, 0.7, True), (2, 1, 1.5, True), (2, 0, 0.1)]
    space = space_of([-1, 0, 0], [{"dist": "erlang", "k": 2, "mean": 2}], rates, [(1, 0, 1)], paused=[2])
    phases = [(0, 1, 0.4), (1, 3, 1), (3, 0, 1)]
    phases += [arc for k in (1, 3) for arc in [(k, k + 1, 0.7), (k + 1, k, 1.5), (k + 1, 0, 0.1)]]
    times = [0.5, 4, 30, 1e6]
    curves, expected = curves_of(space, times, [2]), curves_of(space_of([-1] * 5, rates=phases), times, [2, 4])
    check(curves.point[:, 0], curves.error, expected.point[:, 0], 2e-8)


def test_zero_times_for_ever_are_refused():
    with pytest.raises(OutOfReach, match="time never passes"):
        curves_of(space_of([0, 0], [fixed(0)], firings=[(0, 1, 1), (1, 0, 1)]), [1], [0])


def test_long_queue_matches_its_phases():
    size, times = 40, [3, 40, 900]
    rates = [(state, state + 1, 1 - state / 100, state > 0) for state in range(size)]
    firings = [(state, state - 1, 1) for state in range(1, size)]
    space = space_of([-1, *[0] * (size - 1), -1], [{"dist": "erlang", "k": 2, "mean": 1.3}], rates, firings)
    phases = [(2 * source + phase, 2 * target + phase, rate) for source, target, rate, _ in rates for phase in (0, 1)]
    phases += [(2 * state + phase, 2 * state + 1 - 3 * phase, 2 / 1.3) for state, _, _ in firings for phase in (0, 1)]
    curves = curves_of(space, times, [size])
    expected = curves_of(space_of([-1] * (2 * size + 2), rates=phases), times, [2 * size, 2 * size + 1])
    check(curves.point[:, 0], curves.error, expected.point[:, 0], 2e-8)
