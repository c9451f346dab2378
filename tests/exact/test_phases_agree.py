"""Random spaces with Erlang clocks, against the Markov spaces that spell out the phases."""

import numpy as np
import pytest

from sim.exact.markov.passage import first_passage, from_every_state
from sim.exact.markov.stationary import long_run
from sim.model.distributions import Erlang
from tests.exact.hand_built import flags, space

MEANS = (0.7, 30.0)


def both_ways(rng, size):
    """State s of the first space is states 2s and 2s + 1 of the second."""
    clock = {state: int(rng.integers(2)) for state in range(size) if rng.random() < 0.8}
    paused = [state for state in clock if rng.random() < 0.25]
    rates, firings, spelt = [], [], []
    for source, target in rng.integers(size, size=(2 * size, 2)).tolist():
        rate = 10 ** rng.uniform(-7, 3)
        keeps = source in clock and clock[source] == clock.get(target) and rng.random() < 0.8
        rates.append((source, target, rate, "keeps") if keeps else (source, target, rate))
        spelt += [(2 * source + phase, 2 * target + phase * keeps, rate) for phase in (0, 1)]
    for state in sorted(set(clock) - set(paused)):
        target, rate = int(rng.integers(size)), 2 / MEANS[clock[state]]
        firings.append((state, target, 1))
        spelt += [(2 * state, 2 * state + 1, rate), (2 * state + 1, 2 * target, rate)]
    clocks = [Erlang(k=2, mean=mean) for mean in MEANS]
    return space(size, rates, firings, clocks, clock, paused), space(2 * size, spelt)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0, nan_ok=True)


@pytest.mark.parametrize("seed", range(12))
def test_random_spaces(seed):
    size = 3 + seed % 6
    general, markov = both_ways(np.random.default_rng(seed), size)
    assert long_run(general).time == close(long_run(markov).time.reshape(-1, 2).sum(axis=1))
    target = flags(size, size - 1)
    found, expected = first_passage(general, target), first_passage(markov, target.repeat(2))
    assert found[:3] == close(expected[:3])
    assert found.before.time == close(expected.before.time.reshape(-1, 2).sum(axis=1))
    for values, spelt in zip(
        from_every_state(general, target), from_every_state(markov, target.repeat(2)), strict=True
    ):
        assert values == close(spelt[::2])
