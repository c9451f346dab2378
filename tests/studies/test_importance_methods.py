"""The methods that give many rows of `importance` for the price of a few runs, held against the solver."""

import functools

import numpy as np
import pytest
from scipy import stats

import sim
from sim.engines.contract import LogRow
from sim.model.analysis.index import timers
from sim.studies import evaluate
from sim.studies.gains import Gains
from sim.studies.importance import cycles, factorial, likelihood, perturbations
from sim.studies.importance.rows import GAINS, measures_of
from sim.studies.options import Options

SPARED = {"count": 2, "need": 1, "standby": 0.3, "switch_success": 0.9, "failure": {"rate": 0.01}}
SHAPES = sim.System(
    components={
        "pump": {**SPARED, "repair": {"dist": "gamma", "mean": 10, "cv": 1.2}},
        "a": {"failure": {"rate": 0.02}, "repair": {"dist": "weibull", "shape": 2, "mean": 15}},
        "vessel": {"failure": {"rate": 5e-5}, "repair": {"dist": "lognormal", "mean": 60, "cv": 1}},
    },
    structure="vessel and (a or pump)",
)
TRAIN = {"failure": {"rate": 0.003}, "repair": {"mean": 20}, "area": "Trains"}
PLANT = sim.System(
    crews=2,
    demand=100,
    components={
        "pump": {
            **SPARED,
            "count": 3,
            "standby": "cold",
            "run": 2,
            "capacity": 50,
            "repair": {"mean": 9},
            "description": "Feed",
        },
        "a": {**TRAIN, "capacity": 70, "wait": {"mean": 5}},
        "b": {**TRAIN, "capacity": 40, "fails_in": ["normal", "degraded", "down"]},
    },
    structure="others and (a or b)",
)


def quiet(stage, fraction):
    pass


def by_key(study):
    return {(row.section, row.part, row.change, row.measure): row for row in study.itertuples()}


@functools.cache
def solved(model):
    return sim.importance(model, method="exact")


def weighed(model, seeds, precision):
    """For each seed and finding, the estimate and the solver's value."""
    exact = by_key(solved(model))
    how = Options.of(model, method="simulation", seed=1, precision=precision)
    base = evaluate.evaluate(model, measures_of(model), how)
    for seed in range(seeds):
        for subject, name, estimate, _ in likelihood.one_run(
            model, timers(model), base, evaluate.independent(how, seed), quiet
        ):
            if isinstance(subject, str):
                key, side = ("gain", subject, "perfect", GAINS[name]), 1 if name == "mtsf" else -1
            else:
                key, side = ("elasticity", subject.owner, subject.quantity, name), 1
            yield key, estimate, side * exact[key].value


@pytest.mark.parametrize("model", [SHAPES, PLANT], ids=["shapes", "production"])
def test_one_run_agrees_with_the_solver(model):
    found = list(weighed(model, 1, 0.06))
    reached = {(key[0], key[3]) for key, _, _ in found}
    assert {("gain", GAINS[measures_of(model)[0]]), *(("elasticity", name) for name in measures_of(model))} <= reached
    for key, estimate, truth in found:
        assert abs(estimate.value - truth) < 4.5 * (estimate.high - estimate.low) / 3.92, key


@pytest.mark.long
def test_the_intervals_of_one_run_cover():
    seeds, hits = 20, {}
    for key, estimate, truth in weighed(SHAPES, seeds, 0.15):
        hits.setdefault(key, []).append(estimate.low <= truth <= estimate.high)
    assert max(row.count(False) for row in hits.values()) <= stats.binom.isf(1e-3 / len(hits), seeds, 0.05)
    # The rows of one run are not independent, so they count for a quarter of their number.
    together = np.concatenate(list(hits.values()))
    assert abs(together.mean() - 0.95) < 3 * np.sqrt(0.95 * 0.05 * 4 / len(together))


def test_a_log_is_cut_into_cycles():
    events = [(10, "a", "failure", "degraded"), (11, "b", "failure", "down"), (14, "b", "repair_end", "degraded")]
    events += [(16, "a", "repair_end", "normal"), (20, "b", "failure", "degraded"), (25, "b", "repair_end", "normal")]
    log = [LogRow(time, unit, event, 0, state) for time, unit, event, state in [*events, (30, *events[0][1:])]]
    # With a out the output is 40%, and with b out 70%.
    expected = [[16, 3, 3 * 0.6 + 3, 11, 1], [9, 0, 5 * 0.3, 9, 0]]
    assert cycles.Cycles(PLANT, log).amounts == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    "change",
    [
        {"a.failure": {"dist": "weibull", "shape": 2, "mean": 100}},
        {"policy": "preempt_resume"},
        {"a.repair": {"rate": 0}},
        {"a.repair": {"dist": "empirical", "values": [0, 1]}},
        {"a.restores": 0.5},
        {"pump.load_sharing": [1, 2]},
    ],
    ids=str,
)
def test_likelihood_ratios_step_aside(change):
    assert cycles.applies(SHAPES)
    assert not cycles.applies(SHAPES.with_values(change))


def test_a_plant_takes_no_run_for_each_part(monkeypatch):
    item = {"failure": {"mean": 900}, "repair": {"dist": "lognormal", "mean": 5, "cv": 0.8}}
    runs, simulated = [], evaluate.simulated
    monkeypatch.setattr(evaluate, "simulated", lambda *given, **more: runs.append(1) or simulated(*given, **more))
    model = sim.System(components={f"item_{number}": item for number in range(20)})
    study = sim.importance(model, method="simulation", precision=0.05, seed=1)
    assert study["section"].value_counts().to_dict() == {
        "baseline": 2,
        "cause": 40,
        "action": 4,
        "gain": 40,
        "elasticity": 80,
    }
    assert len(runs) == 2  # the pilot and the baseline


def test_the_columns_of_a_design_are_orthogonal():
    for columns in (3, 22, 136):
        signs = factorial.design(columns)
        assert signs.shape[1] >= columns
        assert (signs.T @ signs == len(signs) * np.eye(signs.shape[1])).all()


def test_changing_all_at_once_agrees_with_the_solver():
    exact = by_key(solved(SHAPES))
    how = Options.of(SHAPES, method="simulation", seed=1, precision=0.06)
    gains, changes = Gains(SHAPES, measures_of(SHAPES), how, quiet), perturbations.perturbations(SHAPES)
    found = factorial.elasticities(SHAPES, changes, measures_of(SHAPES), gains, quiet)
    assert list(found) == ["unavailability", "mtsf"]
    for name, slopes in found.items():
        for change, slope in zip(changes, slopes, strict=True):
            margin = (slope.high - slope.low) / 2
            assert abs(slope.value - exact["elasticity", change.part, change.quantity, name].value) < 2 * margin
            assert margin < 1.5 * 0.06 * np.sqrt(2) / (2 * np.log(1.25))  # that of two full runs, and its own error


def test_a_plant_with_a_demand_is_ranked_by_lost_production():
    study = solved(PLANT)
    shares = sim.solve(PLANT, times=()).breakdowns["production_loss_share"]
    first = study[study["section"] == "cause"].iloc[0]
    assert (first["measure"], first["part"]) == ("production_loss_share", max(shares, key=lambda x: shares[x].value))
    trains = by_key(study)["area", "Trains", "", "production_loss_share"].value
    assert trains == pytest.approx(shares["a"].value + shares["b"].value)
    assert study.summary.startswith("The largest share of lost production")
    assert set(study[study["part"] == "pump"]["description"]) == {"Feed"}


def test_a_store_has_its_stock_and_its_lead_time():
    pump = {"failure": {"rate": 0.1}, "repair": {"mean": 1}, "part": "kit"}
    model = sim.System(stores={"kit": {"stock": 0, "lead_time": {"mean": 4}}}, components={"pump": pump})
    rows = by_key(sim.importance(model))
    # With no stock, each failure waits for its own order: 10 up, 5 down.
    assert rows["elasticity", "kit", "lead time", "unavailability"].value == pytest.approx(4 / 5 - 4 / 15, abs=1e-6)
    stocked = sim.solve(model.with_values({"kit.stock": 1}), times=()).measures["availability"].value
    assert rows["stock", "kit", "one more part", "availability"].value == pytest.approx(stocked - 2 / 3)


def test_a_test_interval_has_an_elasticity():
    valve = {"failure": {"rate": 1e-6}, "repair": {"mean": 1e-3}, "test": {"every": 1000}}
    rows = by_key(sim.importance(sim.System(components={"valve": valve})))
    assert rows["elasticity", "valve", "test interval", "unavailability"].value == pytest.approx(1, abs=1e-3)
