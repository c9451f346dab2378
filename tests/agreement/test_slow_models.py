"""Where time scales lie a thousandfold apart, the kernel's long run must hold the solver's values, or say why not."""

import random

import pytest

import sim
from sim.model import build
from tests.agreement import models, plants
from tests.agreement.slow_models import KINDS, Stiff, in_windows
from tests.agreement.test_random_times import CONFIDENCE, misses, warns

pytestmark = pytest.mark.long

MEASURES = ["unavailability", "failure_frequency"]


def simulated(model, **options):
    return sim.simulate(model, measures=MEASURES, seed=1, confidence=CONFIDENCE, workers=1, **options)


@pytest.mark.parametrize("seed", range(round(models.EFFORT)))
@pytest.mark.parametrize("kind", KINDS)
def test_a_slow_age_or_stock_is_waited_for(kind, seed):
    model = build(in_windows(kind(random.Random(seed).choice)))
    result = simulated(model, precision=0.3)
    assert "windows" in result.run["method"]["long run"]
    assert not warns(result, "slow_warm_up")
    assert misses(sim.solve(model, measures=MEASURES), result) == {}


@pytest.mark.parametrize(("kind", "subject"), [(KINDS[0], "the age of backup"), (KINDS[6], "the stock of kit")])
def test_a_run_that_cannot_wait_names_what_it_has_not_forgotten(kind, subject):
    result = simulated(build(in_windows(kind(random.Random(0).choice))), max_events=200_000)
    assert any(notice.code == "slow_warm_up" and subject in notice.text for notice in result.notices)


def stiff_plant(seed):
    """A plant with one feature for certain and two more by chance, within the solver's reach; and its exact result."""
    dice, features = Stiff(random.Random(seed).choice), (*plants.MAINTENANCE, *plants.PLANT)
    while True:
        chosen = [features[seed % len(features)], *dice.some_of(features)[:2]]
        if model := models.built(plants.plant_with(dice, chosen)):
            try:
                exact = sim.solve(model, measures=MEASURES, max_states=100)
            except sim.OutOfReach:
                continue
            if 0 < (exact.measures["unavailability"].value or 0) < 1:
                return exact


def test_drawn_plants_hold_or_warn():
    warned, count = 0, round(36 * models.EFFORT)
    for exact in map(stiff_plant, range(count)):
        result = simulated(exact.model, precision=0.1, max_events=3_000_000)
        doubted = warns(result, "slow_warm_up") or warns(result, "deadlock")
        assert doubted or misses(exact, result) == {}, exact.model.to_dict()
        warned += doubted
    assert warned < count / 3  # a run that always warned would pass otherwise
