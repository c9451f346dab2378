import itertools
import math

import numpy as np
import pytest

from sim.exact.markov import elimination
from sim.exact.markov.stationary import long_run
from sim.exact.space import OutOfReach
from sim.model.distributions import Deterministic, Erlang, Exponential, Lomax, Mixture, Sum, Uniform
from tests.exact.hand_built import one_crew, space


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-250)


def independent_units(failure, repair):
    """A space with a bit for each failed unit, and its product-form probabilities."""
    size = 2 ** len(failure)
    failed = (np.arange(size)[:, None] >> np.arange(len(failure))) & 1
    rates = np.where(failed, repair, failure)
    rows = [(state, state ^ (1 << unit), rate) for (state, unit), rate in np.ndenumerate(rates)]
    return space(size, rows), (np.where(failed, failure, repair) / (failure + repair)).prod(axis=1)


def test_stiff_rates():
    model, expected = independent_units(np.geomspace(1e-12, 1e-3, 8), np.geomspace(1e-6, 1e6, 8))
    assert long_run(model).time == close(expected)


def test_iteration_keeps_the_rarest_states(monkeypatch):
    monkeypatch.setattr(elimination, "_ELIMINATION_WORK", 0)
    model, expected = independent_units(np.geomspace(1e-6, 1, 13), np.linspace(0.2, 2, 13))
    assert long_run(model).time == close(expected)


def test_iteration_does_not_mistake_slow_mixing_for_convergence(monkeypatch):
    monkeypatch.setattr(elimination, "_ELIMINATION_WORK", 0)
    monkeypatch.setattr(elimination, "_ITERATION_WORK", 2e8)
    model, _ = independent_units(np.array([1e-18] + [1.0] * 12), np.array([2e-18] + [1.0] * 12))
    with pytest.raises(OutOfReach, match="mix too slowly"):
        long_run(model)


@pytest.mark.parametrize("chance", [1e-3, 0.5, 0.999])
def test_birth_and_death_beyond_the_range_of_floats(chance):
    units = 5000
    rates = [(k, k + 1, (units - k) * chance) for k in range(units)]
    rates += [(k, k - 1, k * (1 - chance)) for k in range(1, units + 1)]
    ways = np.array(
        [math.lgamma(units + 1) - math.lgamma(k + 1) - math.lgamma(units - k + 1) for k in range(units + 1)]
    )
    failed = np.arange(units + 1)
    expected = np.exp(ways + failed * math.log(chance) + (units - failed) * math.log1p(-chance))
    assert long_run(space(units + 1, rates)).time == close(expected)


def test_reducible_with_absorbing_and_periodic_classes():
    rates = [(0, 1, 1e-20), (0, 2, 1.0)]
    clocks = [Deterministic(value=1), Deterministic(value=3)]
    found = long_run(space(5, rates, [(2, 3, 1), (3, 2, 1)], clocks, {2: 0, 3: 1}))
    assert found.time == close([0, 1e-20, 0.25, 0.75, 0])
    assert found.firings == close([0, 0, 0.25, 0.25, 0])


def test_a_queue_in_order_with_a_clock_for_each_unit():
    """With like units, every order of one length is as likely as another."""
    units, rate, repair = 5, 0.2, Uniform(low=0.5, high=2)
    queues = [q for length in range(units + 1) for q in itertools.permutations(range(units), length)]
    index = {queue: number for number, queue in enumerate(queues)}
    rates = [(index[q], index[(*q, u)], rate, "keeps") for q in queues for u in range(units) if u not in q]
    firings = [(index[q], index[q[1:]], 1) for q in queues if q]
    found = long_run(space(len(queues), rates, firings, [repair] * units, {index[q]: q[0] for q in queues if q}))
    counted = long_run(one_crew([k * rate for k in range(units, 0, -1)], repair)).time
    assert found.time == close([counted[len(q)] / math.perm(units, len(q)) for q in queues])


def test_a_paused_clock_keeps_its_age():
    rates = [(0, 1, 1.0), (1, 2, 0.5, "keeps"), (2, 3, 2.0, "keeps"), (3, 2, 1.0, "keeps"), (3, 1, 4.0, "keeps")]
    found = long_run(space(4, rates, [(1, 0, 1)], [Erlang(k=3, mean=2)], dict.fromkeys([1, 2, 3], 0), paused=[2, 3]))
    cycle = np.array([1, 2, 0.625, 0.25])
    assert found.time == close(cycle / cycle.sum())


def test_a_clock_that_may_never_end():
    repair = Mixture(weights=[0.75, 0.25], parts=[Deterministic(value=1), Exponential(rate=0)])
    assert long_run(one_crew([1.0, 1.0], repair)).time == close([0, 0, 1])
    found = long_run(space(2, [(0, 1, 1.0), (1, 0, 1.0)], [(1, 0, 1)], [repair], {1: 0}))
    down = 1 - 0.75 / math.e
    assert found.time == close([1 / (1 + down), down / (1 + down)])


def test_an_infinite_mean_takes_all_the_time():
    rates = [(0, 1, 1.0), (1, 2, 1.0, "keeps"), (1, 3, 3.0, "keeps")]
    busy = dict.fromkeys([1, 2, 3], 0)
    found = long_run(space(4, rates, [(k, 0, 1) for k in busy], [Lomax(shape=0.5, scale=1)], busy))
    assert found.time == close([0, 0, 0.25, 0.75])
    assert not found.firings.any()


def test_an_infinite_mean_that_is_cut_short():
    found = long_run(space(2, [(0, 1, 1.0), (1, 0, 1.0)], [(1, 0, 1)], [Lomax(shape=0.5, scale=1)], {1: 0}))
    down = math.sqrt(math.pi) * math.e * math.erfc(1)
    assert found.time == close([1 / (1 + down), down / (1 + down)])


def test_competing_infinite_means():
    def alternating(second):
        return long_run(space(2, [], [(0, 1, 1), (1, 0, 1)], [Lomax(shape=0.5, scale=1), second], {0: 0, 1: 1})).time

    assert alternating(Lomax(shape=0.9, scale=9)) == close([1, 0])
    assert alternating(Lomax(shape=0.5, scale=9)) == close([0.25, 0.75])
    with pytest.raises(OutOfReach, match="infinite mean"):
        alternating(Sum(parts=[Lomax(shape=0.5, scale=9), Deterministic(value=1)]))


def test_times_of_zero():
    found = long_run(one_crew([2.0, 1.0], Deterministic(value=0)))
    assert (found.time, found.firings) == (close([1, 0, 0]), close([0, 2, 0]))
    with pytest.raises(OutOfReach, match="no time"):
        long_run(space(2, [], [(0, 1, 1), (1, 0, 1)], [Deterministic(value=0)], {0: 0, 1: 0}))
