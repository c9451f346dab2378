"""Simulated estimates against closed forms. Intervals at 99.99% stand for about four standard errors."""

import gc
import math

import pytest
from scipy import stats

import sim
from sim.model import build

ALWAYS = ["normal", "degraded", "idle", "down"]
both_engines = pytest.mark.parametrize("engine", ["fast", "simpy"])


def run(description, engine="fast", **options):
    options.setdefault("precision", 0.02 if engine == "fast" else 0.2)
    return sim.simulate(build(description), engine=engine, seed=1, confidence=0.9999, **options)


def covers(estimate, truth, within=0.5):
    return estimate.low <= truth <= estimate.high and estimate.high - estimate.low <= 2 * within * truth


@both_engines
def test_a_series_system_and_its_causes(engine):
    components = {
        "a": {"failure": {"rate": 0.01}, "repair": {"dist": "lognormal", "mean": 4, "cv": 1}},
        "b": {"failure": {"rate": 0.03}, "repair": {"dist": "erlang", "k": 3, "mean": 2}},
    }
    result = run({"components": components}, engine, times=[10])
    assert covers(result.measures["unavailability"], 1 / 11)
    assert covers(result.measures["crew_utilisation"], 1 / 11)
    assert covers(result.measures["mtsf"], 25)
    assert covers(result.measures["tsf_variance"], 625, within=1)
    assert covers(result.measures["mean_up_time"], 25)
    assert covers(result.measures["mean_down_time"], 2.5)
    assert covers(result.curves["reliability"][0], math.exp(-0.4))
    assert covers(result.breakdowns["first_failure_share"]["a"], 0.25)
    assert covers(result.breakdowns["down_time_share"]["a"], 0.4)
    assert not result.warnings


@both_engines
def test_time_in_the_queue_of_a_machine_repair_shop(engine):
    unit = {"count": 2, "need": 1, "failure": {"rate": 1}, "repair": {"rate": 1}}
    result = run({"fails_in": ALWAYS, "components": {"u": unit}}, engine, measures=["mean_queue_time", "degraded"])
    # 0, 1 and 2 failed units have probabilities 1/5, 2/5 and 2/5, and jobs arrive at the rate 4/5.
    assert covers(result.measures["mean_queue_time"], 0.5)
    assert covers(result.measures["degraded"], 0.4)


@both_engines
def test_a_cycle_of_three_states(engine):
    arrows = [("a", "b", 1), ("b", "c", 2), ("c", "a", 4)]
    model = {
        "states": {"a": "normal", "b": "degraded", "c": "down"},
        "transitions": [{"from": source, "to": target, "rate": rate} for source, target, rate in arrows],
    }
    shares = run(model, engine, measures=["state_probability"]).breakdowns["state_probability"]
    assert all(covers(shares[state], share / 7) for state, share in zip("abc", (4, 2, 1), strict=True))
    assert covers(run(model, engine, measures=["mtsf"], start="b").measures["mtsf"], 0.5)


@both_engines
def test_a_periodic_chain_has_its_time_average(engine):
    model = {"states": {"on": "normal", "off": "down"}, "inspection": {"interval": 0.1, "matrix": [[0, 1], [1, 0]]}}
    result = run(model, engine, times=[0.3])
    assert result.measures["availability"].value == pytest.approx(0.5)
    assert result.curves["availability"][0] == sim.Estimate(0, 0, 0)


@both_engines
def test_a_scipy_distribution_serves_as_a_repair_time(engine):
    repair = stats.fisk(4, scale=3)
    result = run(
        {"components": {"a": {"failure": {"mean": 10}, "repair": repair}}}, engine, measures=["mean_down_time"]
    )
    assert covers(result.measures["mean_down_time"], repair.mean())


@pytest.mark.parametrize(
    "time",
    [
        {"dist": "weibull", "shape": 0.7, "scale": 2, "shift": 1},
        {"dist": "lognormal", "mu": 0.3, "sigma": 0.4},
        {"dist": "uniform", "low": 1, "high": 4, "shift": 2},
        {"dist": "gamma", "shape": 0.5, "mean": 3},
        {"mean": 2, "shift": 1},
        {"mean": 2},
    ],
)
def test_the_kernel_draws_from_the_right_distribution(time):
    life = build({"components": {"a": {"failure": time}}}).components["a"].failure
    times = [life.expectation() * factor for factor in (0.7, 1, 1.3)]
    result = run({"components": {"a": {"failure": time}}}, times=times, precision=0.005)
    assert covers(result.measures["mtsf"], life.expectation())
    assert covers(result.measures["tsf_variance"], life.variance())
    assert all(covers(point, life.sf(t)) for t, point in zip(times, result.curves["reliability"], strict=True))


def test_many_unequal_rates_keep_their_shares():
    rates = [1.03**power for power in range(60)]
    components = {f"c{n}": {"failure": {"rate": rate}} for n, rate in enumerate(rates)}
    result = run({"components": components}, measures=["mtsf", "first_failure_share"], precision=0.005)
    assert covers(result.measures["mtsf"], 1 / sum(rates))
    shares = result.breakdowns["first_failure_share"].values()
    assert all(covers(share, rate / sum(rates)) for share, rate in zip(shares, rates, strict=True))


@both_engines
def test_wearing_units_are_measured_after_a_warm_up(engine):
    life = {"dist": "weibull", "shape": 3, "mean": 8}
    unit = {"count": 2, "need": 1, "failure": life, "repair": {"mean": 2}}
    result = run({"crews": 2, "fails_in": ALWAYS, "components": {"u": unit}}, engine, measures=["unavailability"])
    assert "warm-up" in result.run["method"]["long run"]
    assert covers(result.measures["unavailability"], 0.04)


@both_engines
def test_a_short_repair_still_counts_after_a_very_long_life(engine):
    model = {"components": {"a": {"failure": {"rate": 1e-12}, "repair": {"rate": 1e6}}}}
    result = run(model, engine, measures=["unavailability", "mtsf"])
    assert covers(result.measures["unavailability"], 1e-18)
    assert covers(result.measures["mtsf"], 1e12)


def test_the_number_of_workers_never_changes_a_result():
    model = {
        "components": {
            "u": {"count": 3, "need": 2, "failure": {"rate": 0.01}, "repair": {"dist": "gamma", "shape": 2, "mean": 9}}
        }
    }
    one, three = (run(model, workers=workers).to_dict() for workers in (1, 3))
    del one["run"]["seconds"], three["run"]["seconds"]
    assert one == three


def test_a_process_of_the_users_own_can_renew_a_component():
    def maintain(plant):
        while True:
            yield plant.after(9)
            plant.components["a"].renew()

    model = {"components": {"a": {"failure": {"dist": "uniform", "low": 8, "high": 10}}}}
    result = run(model, "simpy", process=maintain, measures=["mtsf"])
    assert covers(result.measures["mtsf"], 17.5)  # one whole period on average, and then 8.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measures": ["mtfs"]}, "did you mean 'mtsf'"),
        ({"measures": ["mission_availability"]}, "needs a horizon"),
        ({"measures": ["profit"]}, "economics"),
        ({"confidence": 95}, "0.95 for 95%"),
        ({"replications": 0}, "whole number"),
        ({"times": [-1]}, "times"),
        ({"horizon": math.nan}, "horizon"),
        ({"engine": "quick"}, "no engine"),
        ({"start": "a"}, "starts new"),
        ({"process": print}, "SimPy only"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(sim.ModelError, match=cause):
        sim.simulate(build({"components": {"a": {"failure": {"rate": 1}}}}), **options)


def test_a_shock_hits_each_unit_with_its_own_chance():
    chances = {"a": 0.3, "b": 1, "c": 0.01, "d": 0.6}
    components = {name: {"count": 3, "need": 1, "failure": {"rate": 0}} for name in chances}
    shocks = {"surge": {"arrival": {"dist": "deterministic", "value": 1}, "hits": chances}}
    for name in "acd":
        model = {"components": components, "shocks": shocks, "structure": name}
        (survives,) = run(model, measures=["reliability"], times=[2], precision=0.01).curves["reliability"]
        assert covers(survives, 1 - (1 - (1 - chances[name]) ** 2) ** 3)


def test_finished_batches_free_their_tables_at_once():
    from sim.engines.kernel.engine import Batch

    gc.collect()
    gc.disable()
    try:
        run({"components": {"a": {"failure": {"rate": 1}}}}, measures=["mtsf"])
        assert not any(type(thing) is Batch for thing in gc.get_objects())
    finally:
        gc.enable()
