"""Models that never fail, end down or are seldom seen to fail get the right answer, or a bound and a warning."""

import math

import pytest

import sim
from sim.model import build

pytestmark = pytest.mark.parametrize("engine", ["fast", "simpy"])

ORDINARY = {"failure": {"rate": 0.1}, "repair": {"rate": 1}}


def fixed(value):
    return {"dist": "deterministic", "value": value}


def run(description, engine, **options):
    options.setdefault("max_events", 400_000 if engine == "fast" else 20_000)
    options.setdefault("measures", ["availability", "unavailability", "mtsf"])
    return sim.simulate(build(description), engine=engine, seed=1, confidence=0.999, **options)


def test_a_system_that_cannot_fail_by_its_structure(engine):
    result = run({"components": {"a": ORDINARY, "b": {"failure": {"rate": 0}}}, "structure": "a or b"}, engine)
    assert result.measures["availability"] == sim.Estimate(1, 1, 1)
    assert result.measures["mtsf"].value == result.measures["mtsf"].low == math.inf


def test_a_spare_that_is_always_back_in_time_gives_a_lower_bound(engine):
    pair = {"count": 2, "need": 1, "standby": "cold", "failure": fixed(10), "repair": fixed(2)}
    result = run({"components": {"u": pair}}, engine)
    mtsf = result.measures["mtsf"]
    assert result.measures["availability"].value == 1
    assert (mtsf.value, mtsf.high) == (None, math.inf)
    assert mtsf.low > 1e4
    assert any("only a lower bound" in warning for warning in result.warnings)


def test_with_no_crews_the_system_ends_down(engine):
    result = run({"crews": 0, "components": {"a": ORDINARY}}, engine)
    assert result.measures["availability"] == sim.Estimate(0, 0, 0)
    assert result.measures["mtsf"].low < 10 < result.measures["mtsf"].high


def test_a_fatal_shock_decides_the_long_run_however_rare(engine):
    model = {"components": {"a": ORDINARY}, "shocks": {"meteor": {"arrival": {"rate": 1e-15}, "repair": {"rate": 0}}}}
    assert run(model, engine).measures["availability"] == sim.Estimate(0, 0, 0)


def test_an_unseen_shock_with_a_long_repair_widens_the_interval(engine):
    shock = {"arrival": {"rate": 1e-10}, "repair": {"mean": 1e9}}
    result = run({"components": {"a": ORDINARY}, "shocks": {"quake": shock}}, engine, measures=["unavailability"])
    assert result.measures["unavailability"].low < 0.2 / 1.2 < result.measures["unavailability"].high
    assert any("work limit" in warning for warning in result.warnings)


def test_a_loss_too_rare_to_reach_leaves_the_long_run_open(engine):
    model = {"components": {"a": ORDINARY, "b": {"failure": {"rate": 1e-15}}}, "structure": "a or b"}
    result = run(model, engine, measures=["availability"])
    assert result.measures["availability"] == sim.Estimate(None, 0, 1)
    assert any("not reached" in warning for warning in result.warnings)


def test_two_fates_are_averaged(engine):
    model = {
        "states": {"new": "normal", "safe": "normal", "lost": "down"},
        "transitions": [{"from": "new", "to": {"safe": 0.75, "lost": 0.25}, "rate": 1}],
    }
    result = run(model, engine)
    unavailability = result.measures["unavailability"]
    assert 0.15 < unavailability.low < 0.25 < unavailability.high < 0.35
    assert result.measures["mtsf"].value == math.inf


def test_no_failures_seen_is_not_certainty(engine):
    triple = {"count": 3, "need": 1, "failure": {"rate": 1e-5}, "repair": {"rate": 1}}
    result = run({"components": {"u": triple}}, engine, times=[10], measures=["unavailability", "mtsf", "reliability"])
    assert result.measures["unavailability"].high > 6e-15
    assert result.measures["mtsf"].low < 1.67e14 < result.measures["mtsf"].high
    assert result.curves["reliability"][0].low < 1


def test_an_infinite_mean_repair_time_bounds_nothing(engine):
    model = {"components": {"a": {"failure": {"rate": 1}, "repair": {"dist": "lomax", "shape": 0.9, "scale": 1}}}}
    result = run(model, engine, measures=["availability"])
    assert (result.measures["availability"].low, result.measures["availability"].high) == (0, 1)
    assert any("infinite mean" in warning for warning in result.warnings)


def test_an_endless_instant_that_only_a_run_reveals_is_refused(engine):
    components = {"a": {"failure": fixed(0), "overhaul": {"repair": fixed(0)}, "renews": ["b"]}, "b": ORDINARY}
    with pytest.raises(sim.ModelError):
        run({"components": components}, engine)


def test_an_interrupted_run_keeps_its_estimates(engine):
    calls = []

    def progress(stage, fraction):
        calls.append(fraction)
        if len(calls) > 6:
            raise KeyboardInterrupt

    result = run({"components": {"a": ORDINARY}}, engine, precision=1e-6, progress=progress, max_events=10**12)
    assert result.run["partial"]
    assert result.measures["unavailability"].low < 1 / 11 < result.measures["unavailability"].high


@pytest.mark.parametrize(("fails_in", "warned"), [(["normal", "degraded", "down"], True), (["normal"], False)])
def test_components_that_can_wait_for_each_other_for_ever_are_pointed_out(engine, fails_in, warned):
    quick = {"failure": {"rate": 1e-9}, "repair": {"rate": 1}}
    components = {"a": {**quick, "renews": ["b"]}, "b": {**quick, "renews": ["a"]}}
    result = run({"fails_in": fails_in, "components": components}, engine, measures=["availability"], precision=0.5)
    assert any("renew one another" in warning for warning in result.warnings) == warned
