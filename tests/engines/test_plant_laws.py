"""Plants that mix every key at random, with short whole times so that ties abound. Their tallies must add up."""

import random

import numpy as np
import pytest

from sim import ModelError, engines
from sim.engines.contract import BUSY, COST, DOWN, IDLE, QUEUED, STAGES, Experiment, Plan
from sim.engines.processes.support.ageing import life_beyond
from sim.model import build
from sim.model.distributions import Gamma, Lognormal, Uniform, Weibull
from sim.model.schema.crews import POLICIES
from tests.engines.test_timelines import ALWAYS, fixed

LENGTH = 150


def some(rng, **keys):
    return {key: value for key, value in keys.items() if rng.random() < 0.35}


def calendar(rng):
    return {"every": rng.randint(3, 12), **some(rng, first=rng.randint(0, 3), stagger=True)}


def job(rng):
    options = some(rng, wait=fixed(rng.randint(0, 2)), part="kit", priority=rng.randint(0, 2))
    return {"repair": fixed(rng.randint(0, 4)), "crew": rng.choice(["day", "all"]), **options}


def component(rng, earlier, others):
    count = rng.randint(1, 3)
    part = {"count": count, "need": rng.randint(1, count), **(job(rng) if rng.random() < 0.85 else {"crew": "all"})}
    part |= some(rng, standby=rng.choice([0, 0.5]), switch_success=0.5, run=count, fails_in=ALWAYS, capacity=40)
    part |= some(rng, load_sharing=[1, rng.choice([0, 1.5, 3])], standby_for=" or ".join(earlier))
    hidden = some(rng, test=calendar(rng) | some(rng, detects=0.5, when_down=True))
    if not hidden:
        part |= some(rng, overhaul={"repair": fixed(2), **some(rng, part="kit")}, renews=[rng.choice(others)])
    lives = [{"failure": fixed(rng.randint(2, 12))} for _ in range(2)]
    part |= rng.choice([lives[0] | hidden, {"modes": {"x": lives[0], "y": lives[1] | job(rng) | hidden}}])
    due = rng.choice([calendar(rng), {"age": rng.randint(2, 8)}])
    plan = due | {"duration": fixed(rng.randint(0, 3))} | some(rng, defer=True, part="kit", priority=1, cost=3)
    return {key: value for key, value in (part | some(rng, maintenance=plan)).items() if value != ""}


def plant(rng):
    names = ["a", "b", "c"]
    hours = {"every": 6, "spans": rng.choice([[[1, 4]], [[0, 2], [5, 6]]])}
    stop = {"every": rng.randint(5, 20), **job(rng), **some(rng, planned=True, renews=["a"], hits={"b": 0.5})}
    duty = {"work": fixed(7), "idle": fixed(2), **some(rng, after_repair="idle")}
    return {
        "components": {
            name: component(rng, names[:n], [other for other in names if other != name]) for n, name in enumerate(names)
        },
        "structure": rng.choice(["a or b or c", "a and (b or c)", "atleast(2, a, b, c)"]),
        "demand": 40,
        "policy": rng.choice(POLICIES),
        "crews": {"day": {"size": rng.randint(1, 2), "hours": hours, **some(rng, overtime=True)}, "all": 1},
        "stores": {"kit": {"stock": rng.randint(0, 2), "lead_time": fixed(rng.randint(0, 5)), **some(rng, order=2)}},
        **some(rng, shocks={"stop": stop, "surge": {"arrival": fixed(11), "hits": {"a": 0.5, "c": 1}}}, duty=duty),
    }


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_the_tallies_of_any_plant_add_up(engine, monkeypatch):
    monkeypatch.setattr("sim.model.analysis.properties.PROOFS.features", frozenset())  # windows then begin at time 0
    for seed in range(60):
        simulator = engines.create(engine, build(plant(random.Random(seed))), None)
        plan = Plan(Experiment.WINDOWS, 1, 10**5, np.array([[LENGTH / 3, LENGTH]]))
        row, at = simulator.run(plan, np.random.SeedSequence(seed), np.zeros(1, int)).rows[0, 1], simulator.layout
        stages = dict(zip(STAGES, row[at.outage_stage], strict=True))
        assert row.min() >= 0, seed
        assert row[at.level_time].sum() == pytest.approx(LENGTH * 2 / 3), seed
        assert row[at.level_time] @ [1 - level / max(at.levels) for level in at.levels] == pytest.approx(
            row[at.lost][0]
        )
        for split in at.losses[1:]:
            assert row[split].sum() == pytest.approx(row[at.lost][0]), seed
        assert row[at.level_time][0] == pytest.approx(row[DOWN]), seed
        assert row[at.level_time][-1] >= row[IDLE], seed
        assert row[at.down_stage].sum() == pytest.approx(row[DOWN]) == row[at.source_time].sum(), seed
        assert row[at.planned].sum() <= row[DOWN], seed
        assert row[BUSY] <= row[at.on_duty][0], seed
        assert row[COST] == row[at.job_cost].sum(), seed
        assert row[at.store_shortages] <= row[at.store_jobs], seed
        if not simulator.model.shocks and not any(part.overhaul for part in simulator.model.components.values()):
            assert stages["repair"] + stages["maintenance"] == pytest.approx(row[BUSY]), seed
            assert stages["part"] <= row[at.store_wait][0], seed
        if not any(part.maintenance for part in simulator.model.components.values()) and not simulator.model.shocks:
            assert stages["crew"] >= row[QUEUED] - 1e-9, seed


@pytest.mark.parametrize("age", [0.001, 50, 2000, 1e4, 1e6])
def test_a_weibull_life_goes_on_by_its_hazard_at_any_age(age):
    found = life_beyond(Weibull(shape=2, scale=100), age, 0.7)
    assert found - age == pytest.approx(np.hypot(age, 100 * 0.7**0.5) - age, rel=1e-6)


@pytest.mark.parametrize("life", [Gamma(shape=3, scale=1), Lognormal(mean=5, cv=0.1), Uniform(low=0, high=41)])
def test_any_life_goes_on_by_its_hazard(life):
    assert life.sf(life_beyond(life, 40, 0.7)) / life.sf(40) == pytest.approx(np.exp(-0.7), rel=1e-6)


def test_a_bounded_life_that_is_used_up_and_repaired_in_no_time_is_refused():
    part = {"failure": {"dist": "uniform", "low": 0, "high": 1}, "repair": fixed(0), "restores": 0}
    assert life_beyond(Uniform(low=0, high=1), 1, 0.7) == 1
    simulator = engines.create("simpy", build({"components": {"a": part}}), None)
    simulator.layout.instant_limit = 100
    with pytest.raises(ModelError, match="time stands still"):
        simulator.trace(2, 1000, np.random.SeedSequence(1))
