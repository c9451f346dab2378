import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import sim
from sim.model import Component, ModelError
from sim.model.distributions import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    GumbelHougaard,
    Lognormal,
    Lomax,
    Mixture,
    Normal,
    PhaseType,
    Sum,
    Triangular,
    Uniform,
    Weibull,
)


def read(description):
    return Component(failure=description).failure


COXIAN = PhaseType(start=[0.7, 0.3, 0], generator=[[-3, 1, 1], [0.5, -1, 0.25], [0, 0, -0.4]])


def cut_normal(centre, spread):
    twin = stats.truncnorm(-centre / spread, math.inf, centre, spread)
    return Normal(mean=twin.mean(), sd=twin.std()), twin


TWINS = [
    cut_normal(8, 2),
    cut_normal(1, 3),
    cut_normal(-2, 2),
    (Normal(mean=math.sqrt(2 / math.pi), cv=math.sqrt(math.pi / 2 - 1), shift=1), stats.halfnorm(1)),
    (Exponential(rate=0.5), stats.expon(scale=2)),
    (Exponential(mean=2, shift=1), stats.expon(1, 2)),
    (Erlang(k=3, mean=6), stats.gamma(3, scale=2)),
    (Erlang(k=3, rate=4), stats.gamma(3, scale=0.25)),
    (Gamma(shape=0.4, scale=3), stats.gamma(0.4, scale=3)),
    (Gamma(mean=8, cv=0.5), stats.gamma(4, scale=2)),
    (Weibull(shape=2.5, scale=7, shift=2), stats.weibull_min(2.5, 2, 7)),
    (Weibull(shape=0.5, mean=6), stats.weibull_min(0.5, scale=3)),
    (Weibull(mean=6, cv=math.sqrt(5)), stats.weibull_min(0.5, scale=3)),
    (Lognormal(mu=-1, sigma=0.7), stats.lognorm(0.7, scale=math.exp(-1))),
    (Lognormal(mean=10, cv=1), stats.lognorm(math.sqrt(math.log(2)), scale=10 / math.sqrt(2))),
    (Uniform(low=1, high=4), stats.uniform(1, 3)),
    (Triangular(low=1, mode=2, high=5), stats.triang(0.25, 1, 4)),
    (Triangular(low=0, mode=0, high=5), stats.triang(0, 0, 5)),
    (Triangular(low=0, mode=5, high=5), stats.triang(1, 0, 5)),
    (Lomax(shape=6, scale=3), stats.lomax(6, scale=3)),
    (PhaseType(start=[1, 0], generator=[[-2, 2], [0, -2]]), stats.gamma(2, scale=0.5)),
    (Sum(parts=[Gamma(shape=0.3, scale=2), Gamma(shape=1.2, scale=2, shift=1)]), stats.gamma(1.5, 1, 2)),
]
CONTINUOUS = [time for time, _ in TWINS] + [
    COXIAN,
    Mixture(weights=[0.3, 0.7], parts=[{"mean": 1}, Uniform(low=4, high=6)], shift=0.5),
    GumbelHougaard(theta=2, finish="last", parts=[{"mean": 10}, Weibull(shape=2, mean=8)]),
    GumbelHougaard(theta=3, finish="first", parts=[Lognormal(mean=3, cv=1), Gamma(shape=2, mean=4)], shift=1),
    GumbelHougaard(theta=1.5, finish="first", parts=[Triangular(low=0, mode=1, high=4), Lomax(shape=5, scale=6)]),
    GumbelHougaard(theta=2, finish="last", parts=[Uniform(low=0, high=3), stats.fisk(8)]),
    read(stats.fisk(8, scale=2)),
]
STEP = Mixture(weights=[0.5, 0.5], parts=[Deterministic(value=2), {"mean": 3}])
WITH_ATOMS = [
    Empirical(values=[3, 1, 1, 8.5], shift=0.1),
    STEP,
    Sum(parts=[Empirical(values=[1, 2]), Empirical(values=[0.1, 0.2, 5])]),
    GumbelHougaard(theta=2, finish="first", parts=[Empirical(values=[1, 2, 7]), {"mean": 3}]),
    GumbelHougaard(theta=2, finish="last", parts=[STEP, {"mean": 2}]),
    read(stats.poisson(3)),
    read(stats.rv_discrete(values=([1, 4], [0.25, 0.75]))()),
]


def family(time):
    return getattr(time, "dist", None) if not hasattr(time, "rvs") else "scipy"


@pytest.mark.parametrize(("time", "twin"), TWINS, ids=family)
def test_agrees_with_scipy_in_both_tails(time, twin):
    x = np.concatenate([twin.ppf([1e-5, 0.1, 0.5]), twin.isf([0.1, 1e-5])])
    np.testing.assert_allclose(time.cdf(x), twin.cdf(x), rtol=1e-10)
    np.testing.assert_allclose(time.sf(x), twin.sf(x), rtol=1e-10)
    assert time.expectation() == pytest.approx(twin.mean(), rel=1e-12)
    assert time.variance() == pytest.approx(twin.var(), rel=1e-12)
    assert time.support() == twin.support()
    assert (time.cdf(-1), time.sf(-1), time.cdf(math.inf), time.sf(math.inf)) == (0, 1, 1, 0)


@pytest.mark.parametrize("time", CONTINUOUS + WITH_ATOMS, ids=family)
def test_samples_follow_the_cdf_and_moments(time):
    size = 40_000
    sample = np.sort(time.sample(np.random.default_rng(1), size))
    x = sample[size // 40 :: size // 20]
    # The Dvoretzky–Kiefer–Wolfowitz bound, at a chance of 1e-6.
    assert np.abs(np.searchsorted(sample, x, "right") / size - time.cdf(x)).max() < math.sqrt(math.log(2e6) / 2 / size)
    assert abs(sample.mean() - time.expectation()) < 5 * math.sqrt(time.variance() / size)
    squares = (sample - time.expectation()) ** 2
    assert abs(squares.mean() - time.variance()) < 5 * squares.std() / math.sqrt(size)
    assert time.support()[0] <= sample[0] <= sample[-1] <= time.support()[1]
    assert 0.05 < time.typical() / np.median(sample) < 20


@pytest.mark.parametrize("time", CONTINUOUS, ids=family)
def test_survives_json_and_pickle(time):
    time.cdf([1.0])
    assert read(json.loads(json.dumps(time.to_dict()))) == time == pickle.loads(pickle.dumps(time))
    assert hash(read(time)) == hash(time)


@pytest.mark.parametrize("shapes", [(0.2, 0.3), (2, 50), (0.5, 1, 2.5), (1, 1, 0.5, 2, 3)])
def test_a_sum_keeps_its_digits_far_into_both_tails(shapes):
    time, twin = Sum(parts=[Gamma(shape=shape, scale=3) for shape in shapes]), stats.gamma(sum(shapes), scale=3)
    x = np.concatenate([twin.ppf([1e-30, 1e-3, 0.5]), twin.isf([1e-3, 1e-30])])
    np.testing.assert_allclose(time.cdf(x), twin.cdf(x), rtol=1e-10)
    np.testing.assert_allclose(time.sf(x), twin.sf(x), rtol=1e-10)


def test_sums_with_kinks_steps_and_far_apart_scales():
    x = np.array([0.01, 0.7, 1, 1.5, 2.9])
    irwin_hall = (x**3 - 3 * np.maximum(x - 1, 0) ** 3 + 3 * np.maximum(x - 2, 0) ** 3) / 6
    np.testing.assert_allclose(Sum(parts=[Uniform(low=0, high=1)] * 3).cdf(x), irwin_hall, rtol=1e-10)
    np.testing.assert_allclose(Sum(parts=[Uniform(low=1, high=2)] * 3).sf(6 - x), irwin_hall, rtol=1e-10)

    step = Mixture(weights=[0.5, 0.5], parts=[Deterministic(value=0.5), {"rate": 1}])
    late = np.maximum(x - 0.5, 0)
    expected = (x < 1) / 4 + np.exp(-late) / 2 + (1 + x) * np.exp(-x) / 4
    np.testing.assert_allclose(Sum(parts=[step, step]).sf(x), expected, rtol=1e-10)

    for rates in ([1e6, 1e-6], [1e-6, 1e6]):
        t = np.array([1e-6, 1, 1e6, 5e7])
        expected = (1e6 * np.exp(-1e-6 * t) - 1e-6 * np.exp(-1e6 * t)) / (1e6 - 1e-6)
        np.testing.assert_allclose(Sum(parts=[{"rate": rate} for rate in rates]).sf(t), expected, rtol=1e-10)
        stiff = PhaseType(start=[1, 0], generator=[[-rates[0], rates[0]], [0, -rates[1]]])
        np.testing.assert_allclose(stiff.sf(t), expected, rtol=1e-10)


def test_steps_fall_at_decimal_times():
    assert Sum(parts=[Deterministic(value=0.1), Deterministic(value=0.2)]).cdf([0.29, 0.3]).tolist() == [0, 1]
    shifted = Deterministic(value=0.1, shift=0.7)
    assert shifted.cdf(shifted.fixed_value) == 1


@pytest.mark.parametrize("theta", [1, 1 + 1e-9, 1.5, 4])
@pytest.mark.parametrize("finish", ["first", "last"])
def test_copula_against_high_precision(theta, finish):
    mp = pytest.importorskip("mpmath").mp
    time = GumbelHougaard(theta=theta, finish=finish, parts=[{"rate": 1}, Weibull(shape=2, scale=3)])

    def cdf(x):
        f, g = -mp.expm1(-x), -mp.expm1(-((x / 3) ** 2))
        both = mp.exp(-(((-mp.log(f)) ** theta + (-mp.log(g)) ** theta) ** (1 / mp.mpf(theta))))
        return both if finish == "last" else f + g - both

    with mp.workdps(120):
        for x in (1e-9, 0.3, 3, 9, 25):
            assert time.cdf(x) == pytest.approx(float(cdf(mp.mpf(x))), rel=1e-11, abs=0)
            assert time.sf(x) == pytest.approx(float(1 - cdf(mp.mpf(x))), rel=1e-11, abs=0)
    mean = integrate.quad(time.sf, 0, 60, epsabs=0, epsrel=1e-12, limit=200)[0]
    second = integrate.quad(lambda x: 2 * x * time.sf(x), 0, 60, epsabs=0, epsrel=1e-12, limit=200)[0]
    assert time.expectation() == pytest.approx(mean, rel=1e-10)
    assert time.variance() == pytest.approx(second - mean**2, rel=1e-10)


@pytest.mark.parametrize("shape", [0.4, 0.5, 0.51, 1, 1.02, 3])
def test_copula_moments_under_heavy_tails(shape):
    first = GumbelHougaard(theta=1, finish="first", parts=[Lomax(shape=shape, scale=2)] * 2)
    twin = Lomax(shape=2 * shape, scale=2)
    assert first.expectation() == pytest.approx(twin.expectation(), rel=1e-10)
    assert first.variance() == pytest.approx(twin.variance(), rel=1e-10)


def test_copula_samples_through_composite_parts():
    erlang = Erlang(k=2, rate=1)
    spellings = [erlang, Sum(parts=[{"rate": 1}] * 2), PhaseType(start=[1, 0], generator=[[-1, 1], [0, -1]])]
    times = [GumbelHougaard(theta=2, finish="last", parts=[part, {"mean": 2}]) for part in spellings]
    samples = [time.sample(np.random.default_rng(1), 200) for time in times]
    np.testing.assert_allclose(samples[1:], [samples[0]] * 2, rtol=1e-9)


def test_times_that_may_never_end():
    never = Exponential(rate=0)
    sometimes = Mixture(weights=[0.25, 0.75], parts=[never, {"mean": 2}])
    assert never.never and Erlang(k=2, rate=0).never and Sum(parts=[never, {"mean": 1}]).never
    assert (never.exponential_rate, never.fixed_value, never.typical(), never.sf(1e300)) == (0, None, math.inf, 1)
    assert not sometimes.never and sometimes.expectation() == sometimes.variance() == math.inf
    assert sometimes.sf(math.inf) == sometimes.sf(1e9) == 0.25
    assert Sum(parts=[sometimes, {"mean": 1}]).sf(1e3) == pytest.approx(0.25, rel=1e-10)
    sample = sometimes.sample(np.random.default_rng(1), 10_000)
    assert abs(np.isinf(sample).mean() - 0.25) < 5 * math.sqrt(0.25 * 0.75 / 10_000)
    alone = GumbelHougaard(theta=2, finish="first", parts=[never, {"mean": 2}])
    assert (alone.exponential_rate, alone.expectation()) == (0.5, pytest.approx(2, rel=1e-10))


@pytest.mark.parametrize(
    ("time", "rate"),
    [
        (Erlang(k=1, mean=2), 0.5),
        (Gamma(mean=2, cv=1), 0.5),
        (Weibull(mean=2, cv=1), 0.5),
        (Mixture(weights=[0.5, 0.5, 0], parts=[{"mean": 2}, {"rate": 0.5}, {"rate": 9}]), 0.5),
        (Sum(parts=[{"mean": 2}, Deterministic(value=0)]), 0.5),
        (PhaseType(start=[1, 0], generator=[[-1.5, 1], [0, -0.5]]), 0.5),
        (GumbelHougaard(theta=1, finish="first", parts=[{"rate": 0.25}] * 2), 0.5),
        (read(stats.expon(scale=2)), 0.5),
        (Exponential(mean=2, shift=1), None),
        (GumbelHougaard(theta=2, finish="first", parts=[{"rate": 0.25}] * 2), None),
        (read(stats.expon(1, 2)), None),
        (COXIAN, None),
    ],
)
def test_recognises_the_exponential_in_any_spelling(time, rate):
    assert time.exponential_rate == rate


def test_fixed_times_and_typical_sizes():
    time = Mixture(weights=[0.5, 0.5], parts=[Deterministic(value=0), Empirical(values=[0.2, 300], shift=0.1)])
    assert time.fixed_times() == (0, 0.1, 0.2, 300)
    assert time.typical() == pytest.approx(0.3)
    assert Sum(parts=[Deterministic(value=1), Empirical(values=[2, 2])], shift=4).fixed_value == 7
    assert Weibull(shape=2, scale=1).fixed_times() == ()


DISCRETE = {
    "bernoulli": {"p": 0.3},
    "betabinom": {"n": 5, "a": 2, "b": 3},
    "betanbinom": {"n": 5, "a": 9, "b": 1},
    "binom": {"n": 5, "p": 0.4},
    "boltzmann": {"lambda_": 1, "N": 19},
    "geom": {"p": 0.5},
    "hypergeom": {"M": 30, "n": 12, "N": 6},
    "logser": {"p": 0.6},
    "nbinom": {"n": 2.5, "p": 0.4},
    "nchypergeom_fisher": {"M": 14, "n": 8, "N": 6, "odds": 2},
    "nchypergeom_wallenius": {"M": 14, "n": 8, "N": 6, "odds": 2},
    "nhypergeom": {"M": 20, "n": 7, "r": 1},
    "planck": {"lambda_": 0.5},
    "poisson": {"mu": 1},
    "randint": {"low": 2, "high": 9},
    "yulesimon": {"alpha": 11},
    "zipf": {"a": 6},
    "zipfian": {"a": 2, "n": 10},
}


@pytest.mark.parametrize("loc", [0, 0.1])
@pytest.mark.parametrize("name", DISCRETE)
def test_discrete_scipy_families_keep_their_loc_and_their_steps(name, loc):
    time = read({"dist": "scipy", "family": name, "arguments": {**DISCRETE[name], "loc": loc}})
    twin, size = getattr(stats, name)(**DISCRETE[name]), 2000
    sample, whole = time.sample(np.random.default_rng(1), size), np.arange(7)
    assert np.array_equal(sample, np.rint(sample) + loc)
    assert time.expectation() == pytest.approx(twin.mean() + loc)
    assert abs(sample.mean() - time.expectation()) < 5 * twin.std() / math.sqrt(size)
    for beyond in (0, 0.5):
        np.testing.assert_allclose(time.cdf(whole + loc + beyond), twin.pmf(whole).cumsum(), atol=1e-9)
        np.testing.assert_allclose(time.sf(whole + loc + beyond), 1 - twin.pmf(whole).cumsum(), atol=1e-9)


def test_a_custom_discrete_family_keeps_its_loc():
    class Coin(stats.rv_discrete):
        def _pmf(self, k):
            return np.full(np.shape(k), 0.5)

    listed = stats.rv_discrete(values=([0, 1], [0.5, 0.5]))
    for frozen in (Coin(a=0, b=1)(0.25), Coin(a=0, b=1)(loc=0.25), listed(loc=0.25)):
        assert set(read(frozen).sample(np.random.default_rng(1), 50)) == {0.25, 1.25}


@pytest.mark.parametrize(
    ("repair", "mean"),
    [
        ({"dist": "scipy", "family": "poisson", "arguments": {"mu": 1, "loc": 0.5}}, 1.5),
        ({"dist": "scipy", "family": "hypergeom", "arguments": {"M": 30, "n": 12, "N": 5, "loc": 0.1}}, 2.1),
        ({"dist": "scipy", "family": "binom", "arguments": {"n": 5, "p": 0.4}}, 2),
        ({"dist": "normal", "mean": 2, "sd": 1.5}, 2),
    ],
)
@pytest.mark.long
def test_every_method_finds_the_mean_of_a_repair(repair, mean):
    model = sim.System(components={"a": {"failure": {"mean": 10}, "repair": repair}})
    exact = mean / (10 + mean)
    assert sim.solve(model).measures["unavailability"].value == pytest.approx(exact, rel=1e-8)
    for options in ({}, {"rare": True}, {"engine": "simpy"}):
        result = sim.simulate(model, seed=1, precision=0.05, measures=["unavailability"], workers=1, **options)
        found = result.measures["unavailability"]
        assert abs(found.value - exact) < found.high - found.low  # four standard errors


@pytest.mark.parametrize("cv", [1e-4, 0.1, 0.7, 0.99])
def test_the_solver_integrates_a_normal_of_any_spread(cv):
    pair = {"count": 2, "need": 1, "failure": {"rate": 1e-7}, "repair": {"dist": "normal", "mean": 2, "cv": cv}}
    found = sim.solve(sim.System(components={"a": pair})).measures["unavailability"].value
    assert found == pytest.approx(1e-14 * 4 * (1 + cv**2), rel=1e-5, abs=0)  # λ² E[T²], to first order in λ


def test_a_custom_scipy_family_is_not_saved_under_a_borrowed_name():
    class Ramp(stats.rv_continuous):
        def _cdf(self, x):
            return x**2

    time = read(Ramp(a=0, b=1, name="uniform")())
    assert time.cdf(0.5) == 0.25
    with pytest.raises(ModelError, match="could not be saved"):
        read(json.loads(json.dumps(time.to_dict())))


@pytest.mark.parametrize(
    ("description", "message"),
    [
        ({"rate": -1}, "not negative"),
        ({"rate": 1, "mean": 1}, "takes rate, or mean"),
        ({"mean": 0}, "deterministic"),
        ({"shape": 2, "scale": 1}, "name the distribution"),
        ({"dist": "wiebull"}, "did you mean 'weibull'"),
        ({"dist": "weibull", "shape": 2, "cv": 1}, "shape . scale"),
        ({"dist": "weibull", "shape": 1e-5, "mean": 1}, "too extreme"),
        ({"dist": "gamma", "mean": 1, "cv": 1e-200}, "too extreme"),
        ({"dist": "lognormal", "mu": 1e4, "sigma": 1}, "too extreme"),
        ({"dist": "normal", "mean": 1}, "takes mean . sd, or mean . cv"),
        ({"dist": "normal", "mean": 1, "sd": 1}, "use dist: gamma"),
        ({"dist": "normal", "mean": 1, "cv": 1e-200}, "use dist: deterministic"),
        ({"mean": 8, "sd": 2}, "normal"),
        ({"dist": "erlang", "k": 2.5, "mean": 1}, "whole number"),
        ({"dist": "uniform", "low": 2, "high": 1}, "above low"),
        ({"dist": "triangular", "low": 0, "mode": 2, "high": 1}, "must lie"),
        ({"dist": "mixture", "weights": [0.5, 0.6], "parts": [{"mean": 1}] * 2}, "sum to 1.1"),
        ({"dist": "phase_type", "start": [1], "generator": [[1]]}, "more than 0"),
        ({"dist": "phase_type", "start": [1, 0], "generator": [[-1, 1], [1, -1]]}, "never end"),
        ({"dist": "empirical", "file": "log.csv", "column": "hours"}, "read_durations"),
        ({"dist": "gumbel_hougaard", "theta": 0.5, "finish": "last", "parts": [{"mean": 1}] * 2}, "theta"),
        ({"dist": "scipy", "family": "describe"}, "unknown scipy.stats family"),
        (stats.norm(10, 1), "truncate"),
        (stats.gamma, "each of its arguments"),
        (stats.gamma(-1), "rejects"),
        (5, "mean: 5"),
    ],
)
def test_refusals(description, message):
    with pytest.raises(ModelError, match=message):
        read(description)
