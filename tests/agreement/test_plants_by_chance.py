"""Where a plant leaves something to chance, the kernel's tallies must have SimPy's means, and the textbook's."""

import random

import numpy as np
import pytest

from sim import ModelError, engines
from sim.engines.contract import CAUSE, FAILURES, Experiment, Plan
from sim.model import build
from tests.agreement import models, plants

ERRORS = 5  # standard errors; a few hundred means are compared
OFTEN = 0.15  # the mean of a column that varies in fewer replications than this share is far from normal
CHANCY = ("restores", "test", "standby_for", "load_sharing")


def tallies(engine, model, replications, length, experiment=Experiment.MISSIONS):
    plan = Plan(experiment, replications, 10**8, np.array([[length]]))
    return engines.create(engine, model).run(plan, np.random.SeedSequence(1), np.zeros(1, np.int64)).rows[:, 0]


def drawn_plant(seed):
    """A plant with one of the features in which chance plays a part, the kernel's tallies, and those that vary."""
    choose = random.Random(seed).choice
    while True:
        description = plants.plant(models.Random(choose))
        if f"'{CHANCY[seed % len(CHANCY)]}'" in str(description) and (model := models.built(description)):
            fast = tallies("fast", model, 4000, 5.0, Experiment.WINDOWS)
            varying = (fast != np.median(fast, axis=0)).mean(axis=0) > OFTEN
            varying[CAUSE] = False
            if varying.any():
                return model, fast, varying


@pytest.mark.parametrize("seed", range(round(8 * models.EFFORT)))
def test_a_plant_has_the_same_means_in_both_engines(seed, monkeypatch):
    # Windows have every column. These begin at time 0, whatever the plant may lose for good.
    monkeypatch.setattr("sim.model.analysis.properties.PROOFS.features", frozenset())
    model, fast, compared = drawn_plant(seed)
    simpy = tallies("simpy", model, 100, 5.0, Experiment.WINDOWS)
    error = fast.std(axis=0) * np.sqrt(1 / len(fast) + 1 / len(simpy))
    apart = abs(fast.mean(axis=0) - simpy.mean(axis=0)) > ERRORS * error + 1e-9
    assert np.flatnonzero(compared & apart).tolist() == [], model.to_dict()


def minimally_repaired(life):
    return build(
        {"components": {"a": {"failure": life, "repair": models.fixed(0), "restores": 0}}, "parameters": {"tick": 1}}
    )


def uniform(low, high):
    return {"dist": "uniform", "low": low, "high": high}


@pytest.mark.parametrize(
    ("life", "length"),
    [
        ({"dist": "weibull", "shape": 2.5, "scale": 10}, 40),
        ({"dist": "weibull", "shape": 0.5, "scale": 1, "shift": 3}, 100),
        ({"mean": 2, "shift": 3}, 2000),  # far beyond the age that a float's chance of survival reaches
        ({"dist": "gamma", "shape": 3, "scale": 1}, 60),
        ({"dist": "lognormal", "mean": 5, "cv": 0.3}, 50),
        ({"dist": "lomax", "shape": 2, "scale": 1}, 1e4),
        (uniform(2, 10), 9.99),
        ({"dist": "mixture", "weights": [0.99, 0.01], "parts": [uniform(0, 1), uniform(100, 101)]}, 99),
        ({"dist": "mixture", "weights": [0.99, 0.01], "parts": [{"mean": 1}, {"rate": 0}]}, 500),
    ],
)
def test_minimal_repair_fails_as_often_as_the_cumulative_hazard(life, length):
    """The failures are a Poisson process with the life's hazard (Barlow and Hunter, Operations Research 8, 1960)."""
    model = minimally_repaired(life)
    time = model.components["a"].failure
    expected = (length - time.shift) / life["mean"] if "dist" not in life else -np.log(time.sf(length))
    failures = tallies("fast", model, round(4e5 / expected), length)[:, FAILURES]
    assert abs(failures.mean() - expected) < ERRORS * np.sqrt(expected / len(failures))


def test_a_bounded_life_that_is_used_up_does_not_hang():
    with pytest.raises(ModelError, match="time stands still"):
        tallies("fast", minimally_repaired(uniform(0, 1)), 1, 2.0)


def test_dates_and_hours_keep_their_place_in_a_very_long_run():
    """The short-lived lamp makes the ticks so fine that the kernel must move its origin of time again and again."""
    hours = {"size": 1, "hours": {"every": 24, "spans": [[8, 16]]}}
    valve = {"failure": models.fixed(50), "repair": models.fixed(11), "test": {"every": 70}}
    lamp = {
        "failure": {"rate": 0},
        "repair": models.fixed(2**-14),
        "maintenance": {"every": 90, "duration": models.fixed(1)},
    }
    model = build({"components": {"valve": valve, "lamp": lamp}, "crews": {"day": hours}, "parameters": {"tick": 1}})
    assert 5000 * engines.create("fast", model).tables.ticks_per_unit > 2**55
    fast, simpy = (np.delete(tallies(engine, model, 1, 5000.0), CAUSE) for engine in ("fast", "simpy"))
    np.testing.assert_allclose(fast, simpy, rtol=1e-12)


def test_more_orders_than_the_kernel_has_room_for_are_refused():
    pump = {"failure": {"mean": 1}, "repair": {"mean": 1}, "part": "kit"}
    model = build(
        {
            "components": {"pump": pump},
            "stores": {"kit": {"stock": 10**9, "lead_time": models.fixed(1e7)}},
            "parameters": {"tick": 1},
        }
    )
    with pytest.raises(ModelError, match="orders are under way at once; raise `order`"):
        tallies("fast", model, 1, 1e6)
