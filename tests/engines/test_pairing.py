"""Paired runs: each unit draws its own random numbers, and they have the distribution that they should."""

import numpy as np
import pytest

import sim
from sim import engines
from sim.engines.contract import CAUSE, DOWN, Experiment, Plan
from sim.model.distributions.base import read_distribution

GAMMA = {"dist": "gamma", "shape": 0.7, "mean": 3}
WEARING = {"dist": "weibull", "shape": 2, "mean": 60}
PUMP = {
    "count": 3,
    "need": 1,
    "standby": 0.3,
    "switch_success": 0.8,
    "modes": {
        "seal": {"failure": WEARING, "repair": GAMMA, "part": "seal", "restores": 0.5},
        "trip": {"failure": {"mean": 40}, "wait": {"mean": 1}, "repair": {"dist": "lognormal", "mean": 4, "cv": 1}},
    },
    "maintenance": {"every": 50, "stagger": True, "duration": {"dist": "uniform", "low": 1, "high": 3}},
}
VALVE = {"failure": {"mean": 90}, "repair": {"mean": 5}, "test": {"every": 7, "detects": 0.6}}
STORES = {"seal": {"stock": 1, "lead_time": {"mean": 20}}}


def rows(model, replications, marks, *, paired=True, experiment=Experiment.WINDOWS, seed=1):
    engine = engines.create("fast", model)
    plan = Plan(experiment, replications, 10**9, np.array([marks], dtype=float), paired=paired)
    return engine.layout, engine.run(plan, np.random.SeedSequence(seed), np.zeros(1, np.int64)).rows


def test_paired_and_unpaired_runs_have_the_same_means_and_spreads():
    model = sim.System(
        components={"pump": PUMP, "valve": VALVE},
        stores=STORES,
        crews={"crew": {"size": 1, "hours": {"every": 24, "spans": [[6, 20]]}, "callout": {"mean": 1}}},
        shocks={"storm": {"arrival": {"mean": 150}, "hits": {"pump": 0.3}, "mode": "trip"}},
        duty={"work": {"mean": 50}, "idle": {"mean": 10}},
        startup={"mean": 1},
    )
    one, other = (np.delete(rows(model, 4000, [400], paired=paired)[1][:, 0], CAUSE, 1) for paired in (True, False))
    for a, b in ((one, other), ((one - one.mean(0)) ** 2, (other - other.mean(0)) ** 2)):
        assert (abs(a.mean(0) - b.mean(0)) <= 4.5 * np.sqrt((a.var(0) + b.var(0)) / len(a)) + 1e-9).all()


@pytest.mark.parametrize(
    "life",
    [
        {"mean": 3},
        {"mean": 3, "shift": 1},
        GAMMA,
        WEARING,
        {"dist": "lognormal", "mean": 4, "cv": 1},
        {"dist": "uniform", "low": 1, "high": 3},
        {"dist": "triangular", "low": 1, "mode": 2, "high": 7},
        {"dist": "empirical", "values": [0.1, 0.3, 0.3, 2]},
        {"dist": "sum", "parts": [{"mean": 1}, GAMMA]},
    ],
    ids=lambda life: life.get("dist", "exponential"),
)
def test_a_paired_life_has_its_distribution(life):
    model = sim.System(components={"a": {"failure": life}})
    times = rows(model, 20_000, [0], experiment=Experiment.FIRST_FAILURES)[1][:, 0, :DOWN].sum(1)
    points = np.quantile(times, [0.01, 0.1, 0.3, 0.6, 0.9, 0.99], method="lower")
    chances = read_distribution(life).cdf(points)
    assert (abs((times[:, None] <= points).mean(0) - chances) <= 4 * np.sqrt(chances * (1 - chances) / 20_000)).all()


def test_other_components_and_further_units_leave_a_unit_alone():
    def history(name, **components):
        always = ["normal", "degraded", "down"]
        model = sim.System(components=components, stores=STORES, crews="unlimited", fails_in=always)
        layout, found = rows(model, 30, np.arange(1, 30) * 17.3)
        return found[..., layout.units_out.start + list(components).index(name)]

    both = {"pump": PUMP, "valve": VALVE}
    pumps, valve = history("pump", **both), history("valve", **both)
    assert valve.any() and (valve[0] != valve[1]).any()
    assert (history("pump", fan=VALVE, valve=VALVE | {"failure": WEARING}, pump=PUMP) == pumps).all()
    assert (history("valve", fan=VALVE, valve=VALVE, pump=PUMP | {"count": 2}) == valve).all()
    assert set((history("valve", pump=PUMP, valve=VALVE | {"count": 2}) - valve).flat) == {0, 1}


def test_an_exponential_life_ends_on_the_same_dates_whatever_the_stops_before():
    def failures(repair):
        parts = {"a": {"failure": {"mean": 100}, "repair": {"mean": 1e-3}}, "b": {"failure": WEARING, "repair": repair}}
        layout, found = rows(sim.System(components=parts), 20, np.arange(1, 400) * 10.0)
        return found[..., layout.source_count.start]

    quick, slow = failures({"mean": 1e-3}), failures({"mean": 10})
    assert (slow <= quick).all() and 0.8 < slow.sum() / quick.sum() < 0.9  # it ages 60 parts in 70 of the time


def test_a_spare_that_starts_after_a_very_long_time_has_its_life():
    main = {"failure": {"mean": 1e9}}
    model = sim.System(
        components={"main": main, "spare": {"failure": {"mean": 2}, "standby_for": "main", "standby": "cold"}},
        structure="main or spare",
    )
    degraded = rows(model, 4000, [0], experiment=Experiment.FIRST_FAILURES)[1][:, 0, 1]
    assert degraded.mean() == pytest.approx(2, rel=0.06)
