"""One general clock of every family, against its Laplace transform."""

import functools
import math

import mpmath as mp
import numpy as np
import pytest

from sim.exact.markov.passage import first_passage
from sim.exact.markov.stationary import long_run
from sim.exact.space import OutOfReach
from sim.model.distributions.base import read_distribution
from tests.exact.hand_built import flags, one_crew, space

FIXED = {"dist": "deterministic", "value": 2}
GAMMA = {"dist": "gamma", "shape": 0.25, "scale": 4}
UNIFORM = {"dist": "uniform", "low": 1, "high": 3}


def gamma(s):
    return (1 + 4 * s) ** -0.25


def uniform(s):
    return (mp.exp(-s) - mp.exp(-3 * s)) / (2 * s)


def lomax(shape):
    a = mp.mpf(shape)
    return lambda s: mp.exp(s) * (mp.hyp1f1(-a, 1 - a, -s) - s**a * gamma_function(1 - a))


@functools.cache
def gamma_function(x):
    """By Legendre's series for the lower incomplete function: mpmath's own is slow to start at this precision."""
    with mp.workdps(200):
        return mp.mpf(500) ** x * mp.exp(-500) * mp.hyp1f1(1, x + 1, 500) / x


def last_of_two(s):
    """Exponential and fixed efforts: the later of the two, whatever their dependence."""
    return -mp.expm1(-2) * mp.exp(-2 * s) + mp.exp(-2 * (s + 1)) / (s + 1)


TRANSFORMS = {
    "fixed": (FIXED, lambda s: mp.exp(-2 * s)),
    "gamma": (GAMMA, gamma),
    "shifted": ({**GAMMA, "shift": 0.5}, lambda s: gamma(s) * mp.exp(-s / 2)),
    "erlang": ({"dist": "erlang", "k": 400, "mean": 2}, lambda s: (1 + s / 200) ** -400),
    "uniform": (UNIFORM, uniform),
    "triangular": ({"dist": "triangular", "low": 2, "mode": 4, "high": 6}, lambda s: uniform(s) ** 2),
    "empirical": ({"dist": "empirical", "values": [0, 1, 1, 7]}, lambda s: (1 + 2 * mp.exp(-s) + mp.exp(-7 * s)) / 4),
    "lomax": ({"dist": "lomax", "shape": 2.05, "scale": 1}, lomax(2.05)),
    "heavy lomax": ({"dist": "lomax", "shape": 1.01, "scale": 1}, lomax(1.01)),
    "weibull": (
        {"dist": "weibull", "shape": 0.5, "scale": 1},
        lambda s: mp.sqrt(mp.pi / s) / 2 * mp.exp(1 / (4 * s)) * mp.erfc(1 / (2 * mp.sqrt(s))),
    ),
    "phases": (
        {"dist": "phase_type", "start": [1, 0], "generator": [[-1, 1], [0, -3]]},
        lambda s: 3 / (1 + s) / (3 + s),
    ),
    "mixture": (
        {"dist": "mixture", "weights": [0.25, 0.75], "parts": [{**FIXED, "value": 0}, UNIFORM]},
        lambda s: 0.25 + 0.75 * uniform(s),
    ),
    "sum": ({"dist": "sum", "parts": [GAMMA, UNIFORM, FIXED]}, lambda s: gamma(s) * uniform(s) * mp.exp(-2 * s)),
    "copula": ({"dist": "gumbel_hougaard", "theta": 2, "finish": "last", "parts": [{"rate": 1}, FIXED]}, last_of_two),
    "scipy": (
        {"dist": "scipy", "family": "invgauss", "arguments": {"mu": 1}},
        lambda s: mp.exp(1 - mp.sqrt(1 + 2 * s)),
    ),
    "scipy, kinked": (
        {"dist": "scipy", "family": "triang", "arguments": {"c": 0.5, "loc": 2, "scale": 4}},
        lambda s: uniform(s) ** 2,
    ),
    "scipy, infinite density": ({"dist": "scipy", "family": "gamma", "arguments": {"a": 0.25, "scale": 4}}, gamma),
    "discrete": ({"dist": "scipy", "family": "poisson", "arguments": {"mu": 3}}, lambda s: mp.exp(3 * mp.expm1(-s))),
}


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-200)


def takacs(units, rate, transform, mean):
    """The machine-repair queue's state probabilities, from its binomial moments (Takács, 1962)."""
    rate = mp.mpf(rate)
    products = [mp.mpf(1)]
    for k in range(1, units):
        products.append(products[-1] * (1 / transform(k * rate) - 1))
    terms = [mp.binomial(units - 1, k) * products[k] for k in range(units)]
    moments = [mp.fsum(terms[r:]) / products[r] / mp.fsum(terms) for r in range(units)]
    seen = [mp.fsum((-1) ** (r - j) * mp.binomial(r, j) * moments[r] for r in range(j, units)) for j in range(units)]
    repairs = 1 / (mean + seen[-1] / (units * rate))
    working = [repairs * seen[j - 1] / (j * rate) for j in range(units, 0, -1)]
    return [float(p) for p in (*working, 1 - mp.fsum(working))]


@pytest.mark.parametrize("rate", [1e-8, 0.3, 40.0])
@pytest.mark.parametrize("name", TRANSFORMS)
def test_three_units_and_one_crew(name, rate):
    description, transform = TRANSFORMS[name]
    with mp.workdps(150):
        tiny = mp.mpf(10) ** -60
        mean = 1 / (mp.mpf(description["shape"]) - 1) if "lomax" in name else (1 - transform(tiny)) / tiny
        if name in ("uniform", "triangular", "mixture", "sum", "scipy, kinked"):
            mean = mp.mpf(read_distribution(description).expectation())
        expected = takacs(3, rate, transform, mean)
    found = long_run(one_crew([3 * rate, 2 * rate, rate], read_distribution(description)))
    assert found.time == close(expected)


@pytest.mark.parametrize("name", ["fixed", "gamma", "sum", "lomax", "uniform"])
@pytest.mark.parametrize("rate", [1e-3, 0.05])
def test_forty_units_and_one_crew(name, rate):
    description, transform = TRANSFORMS[name]
    repair = read_distribution(description)
    with mp.workdps(200):
        mean = 1 / (mp.mpf(2.05) - 1) if name == "lomax" else mp.mpf(repair.expectation())
        expected = takacs(40, rate, transform, mean)
    assert long_run(one_crew([k * rate for k in range(40, 0, -1)], repair)).time == close(expected)


@pytest.mark.parametrize("rate", [1e-12, 0.3])
@pytest.mark.parametrize("name", TRANSFORMS)
def test_time_to_failure_of_a_standby_pair(name, rate):
    description, transform = TRANSFORMS[name]
    with mp.workdps(120):

        def passage(s):
            life, repaired = rate / (rate + s), transform(rate + s)
            return life * life * (1 - repaired) / (1 - life * repaired)

        _, slope, bend = mp.taylor(passage, mp.mpf(0), 2, h=mp.mpf(10) ** -50)
        expected = float(-slope), float(2 * bend - slope**2)
    found = first_passage(one_crew([rate, rate], read_distribution(description)), flags(3, 2))
    assert (found.mean, found.variance) == close(expected)
    assert found.before.time[1] * rate == close(1)


@pytest.mark.parametrize(("cv", "there", "back"), [(3, 1e6, 3e6), (10, 1e-12, 1e6), (3, 1e-12, 2e-12), (10, 0.5, 0.1)])
def test_rates_that_cycle_during_a_lognormal_repair(cv, there, back):
    repair = read_distribution({"dist": "lognormal", "mean": 2, "cv": cv})
    mu, sigma = repair.log_parameters
    rates = [(0, 1, 1.0), (1, 2, there, "keeps"), (2, 1, back, "keeps")]
    found = long_run(space(3, rates, [(1, 0, 1), (2, 0, 1)], [repair], {1: 0, 2: 0}))
    total = there + back

    def expected(function):
        def integrand(z):
            return mp.npdf(z) * function(total * mp.exp(mu + sigma * z)) / min(total, 1) ** 2

        with mp.workdps(45):
            return float(mp.quad(integrand, range(-12, 17, 2), method="gauss-legendre")) * min(total, 1) ** 2

    assert found.firings[2] == close(there / total * expected(lambda x: -mp.expm1(-x)) / 3)
    assert found.time[2] == close(there / total**2 * expected(lambda x: x + mp.expm1(-x)) / 3)


def test_a_long_ring_of_rates_under_a_fixed_time():
    size, turns = 70, 3000.0
    rates = [(k, (k + 1) % size, turns / 2, "keeps") for k in range(size)]
    clock = dict.fromkeys(range(size), 0)
    found = long_run(space(size, rates, [(k, 0, 1) for k in range(size)], [read_distribution(FIXED)], clock))
    waves = np.exp(turns * np.expm1(2j * math.pi * np.arange(size) / size))
    assert found.firings == close(np.fft.fft(waves).real / size / 2)


def test_a_large_stiff_stage_is_refused():
    size = 2000
    rates = [(k, k + 1, 1e6, "keeps") for k in range(size - 1)] + [(k + 1, k, 1e6, "keeps") for k in range(size - 1)]
    clock = dict.fromkeys(range(size), 0)
    with pytest.raises(OutOfReach, match="too many states"):
        long_run(space(size, rates, [(k, 0, 1) for k in range(size)], [read_distribution(GAMMA)], clock))
