"""The bisection and the rule for fractions that the distributions, the solver and the engines share."""

from fractions import Fraction

import numpy as np
import pytest

from sim.model.analysis.fractions import simple_fraction
from sim.model.distributions.interpolation import Bisection, coefficients, points_on, roughness


def halved_at_a_kink(**limits):
    panels, fitted = Bisection(np.array([0.0, 1.0]), np.array([1.0, 2.0]), **limits), []
    for low, high in panels:
        rough = roughness(coefficients(np.abs(points_on(low, high) - 1.25))) > 1e-12
        fitted += zip(low[~rough], high[~rough], panels.origin[~rough], strict=True)
        panels.halve(rough)
    return sorted(fitted), panels.count


def test_only_rough_panels_are_halved():
    assert halved_at_a_kink(most_panels=2, most_rounds=3) == ([(0, 1, 0), (1, 1.25, 1), (1.25, 1.5, 1), (1.5, 2, 1)], 4)


@pytest.mark.parametrize("limit", [{"most_panels": 1}, {"most_rounds": 2}])
def test_bisection_fails_beyond_its_limits(limit):
    with pytest.raises(ValueError, match="too rough"):
        halved_at_a_kink(**limit, failure=ValueError("too rough"))


def test_a_fraction_is_found_only_within_its_limits():
    assert simple_fraction(1 / 12) == Fraction(1, 12)
    assert simple_fraction(1 / 12, largest_denominator=11) is None
    assert simple_fraction(0.333333333333) is None
    assert simple_fraction(0.333333333333, tolerance=1e-11) == Fraction(1, 3)
