import math

import mpmath
import pytest
from scipy import stats

from sim.model import build
from validation.laplace import ACCURACY, integral, invert
from validation.repairs import FAMILIES, Erlang, Exponential, Lognormal, Weibull

SIGMA = math.sqrt(math.log(1 + 1.5**2))
TWINS = [
    (Exponential(5), stats.expon(scale=5)),
    (Erlang(6, k=3), stats.gamma(3, scale=2)),
    (Weibull(4, shape=2), stats.weibull_min(2, scale=8 / math.sqrt(math.pi))),
    (Weibull(4, shape=0.5), stats.weibull_min(0.5, scale=2)),
    (Lognormal(7, cv=1.5), stats.lognorm(SIGMA, scale=7 * math.exp(-(SIGMA**2) / 2))),
]


@pytest.mark.parametrize("t", [0, 0.01, 1, 7])
def test_inversion_recovers_a_damped_oscillation(t):
    function = invert(lambda s: (s + 0.3) / ((s + 0.3) ** 2 + 4))
    assert function(t) == pytest.approx(math.exp(-0.3 * t) * math.cos(2 * t), abs=ACCURACY)


def test_integral_of_an_exponential():
    assert integral(lambda s: 1 / (s + 2))(1.5) == pytest.approx((1 - math.exp(-3)) / 2, abs=ACCURACY)


@pytest.mark.parametrize(("repair", "twin"), TWINS)
def test_survival_transform_inverts_to_the_survival_function(repair, twin):
    for t in (0.1, 3, 10, 200):
        assert invert(repair.survival_transform)(t) == pytest.approx(twin.sf(t), abs=ACCURACY)
    assert repair.survival_transform(0) == pytest.approx(twin.mean())
    assert repair.survival_transform(1e-10).real == pytest.approx(twin.mean(), rel=1e-7)


def test_quadrature_matches_the_closed_form_of_a_rayleigh_transform():
    scale, s = 8 / math.sqrt(math.pi), 0.4 + 3j
    exact = scale * mpmath.sqrt(mpmath.pi) / 2 * mpmath.exp((s * scale / 2) ** 2) * mpmath.erfc(s * scale / 2)
    assert Weibull(4, shape=2).survival_transform(s) == pytest.approx(complex(exact), rel=1e-12)


@pytest.mark.parametrize("family", FAMILIES.values())
def test_description_is_the_same_distribution(family):
    repair = family(5)
    model = build({"components": {"unit": {"failure": {"rate": 1}, "repair": repair.description()}}})
    assert model.components["unit"].repair.sf(4) == pytest.approx(invert(repair.survival_transform)(4), abs=ACCURACY)
