"""A small, seeded version of the coverage study."""

import math

import pytest

from benchmarks import coverage

pytestmark = pytest.mark.long

SEEDS = 60


@pytest.mark.parametrize(
    ("model", "mode"),
    [
        ("lognormal repair, cv 3", "precision"),
        ("wearing units", "replications"),
        ("warm standby, with costs", "precision"),
    ],
)
def test_the_intervals_hold_the_exact_values(model, mode):
    figures = coverage.figures(coverage.tally(model, mode, range(SEEDS)))
    error = math.sqrt(0.95 * 0.05 / SEEDS)
    assert len(figures) > 15
    assert min(figure.covered for figure in figures) > 0.95 - 4.5 * error
    # The figures of one model move together, so their mean is taken to be as uncertain as that of four.
    assert 0.95 - 2 * error < sum(figure.covered for figure in figures) / len(figures) < 1


def test_too_few_failures_bring_a_warning():
    figures = coverage.figures(coverage.tally("about 5 failures seen", "replications", range(10)))
    warned = {str(figure.quantity) for figure in figures if figure.warned == 1}
    assert {"unavailability", "mtsf", "tsf_variance", "mission_availability"} <= warned
