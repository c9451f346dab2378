"""The measures of plants and their plans: against closed forms, the exact solver, and what the description proves."""

import math

import numpy as np
import pytest

import sim
from benchmarks.coverage_models import takacs
from sim.estimate.statistics import percentiles
from sim.model import build
from sim.model.analysis import scales
from sim.model.analysis.properties import properties
from sim.studies.check.quantities import estimates

SURE = {"seed": 1, "confidence": 0.9999}
WEAR = {"dist": "weibull", "shape": 2, "mean": 100}
UNIT = {"failure": {"mean": 100}, "repair": {"mean": 5}}


def fixed(value):
    return {"dist": "deterministic", "value": value}


def system(top=None, **keys):
    return build({"components": {"a": {**UNIT, **keys}}, **(top or {})})


def holds(estimate, truth):
    return estimate.low - 1e-9 <= truth <= estimate.high + 1e-9


def codes(result):
    return [notice.code for notice in result.notices]


PLANT = {
    "demand": 100,
    "crews": 2,
    "economics": {"revenue": 200, "down_cost": 30, "service_cost": 2, "crew_cost": 3, "repair_cost": 20},
    "stores": {"kit": {"stock": 1, "lead_time": {"mean": 30}, "holding_cost": 0.5}},
    "structure": "pump and (big or small)",
    "components": {
        "pump": {
            **{"count": 2, "need": 1, "capacity": 50, "area": "inlet", "repair": {"mean": 10}},
            "modes": {
                "seal": {"failure": {"rate": 0.005}, "part": "kit"},
                "bearing": {"failure": {"rate": 0.002}, "area": "drive"},
            },
        },
        "big": {"capacity": 70, "failure": {"rate": 0.004}, "repair": {"mean": 25}},
        "small": {"capacity": 45, "failure": {"rate": 0.008}, "repair": {"mean": 10}},
    },
}
TRAINS = {
    "demand": 100,
    "structure": "a or b",
    "components": {"a": {"capacity": 70, "modes": {"seal": UNIT, "shaft": UNIT}}, "b": {**UNIT, "capacity": 45}},
}
DIAGRAM = {
    "states": {"ok": "normal", "worn": "degraded", "failed": "down"},
    "transitions": [
        {"from": "ok", "to": "worn", "rate": 0.1, "cost": 7},
        {"from": "worn", "to": "ok", "rate": 0.5, "name": "service"},
        {"from": "worn", "to": "failed", "rate": 0.05},
        {"from": "failed", "to": "ok", "rate": 0.2, "name": "repair"},
    ],
    "measures": {"stress": {"states": {"ok": -2, "worn": 3}, "cost": 4}, "jobs": {"count": ["service"], "cost": 9}},
    "economics": {"revenue": 10, "down_cost": 50},
}
COSTS = "profit_rate,cost_rate,cost_by_kind"
OF_PLANT = (
    f"{COSTS},production_loss,down_time_share_by_area,output_level,"
    "first_failure_share_by_area,stockout_share,mean_part_wait,mean_stock,repair_frequency,crew_visits,tsf_p10,profit,"
    "mission_production_loss,mission_down_time,mission_failures"
)
PAIR = {"components": {"a": {**UNIT, "count": 3, "need": 1, "repair_cost": 8}}, "economics": {"down_cost": 900}}


@pytest.mark.parametrize(
    ("description", "measures", "rare"),
    [
        (PLANT, OF_PLANT, False),
        (TRAINS, "production_loss_share,production_loss_share_by_mode,production_availability", False),
        (DIAGRAM, f"{COSTS},stress,jobs", False),
        (DIAGRAM, f"{COSTS},stress,jobs", True),
        (PAIR, f"{COSTS},repair_frequency,crew_visits", True),
    ],
)
def test_the_measures_agree_with_the_solver(description, measures, rare):
    asked = {"measures": measures, "times": [60], "horizon": 200}
    exact = estimates(sim.solve(build(description), **asked))
    found = estimates(sim.simulate(build(description), rare=rare, precision=0.05, **asked, **SURE))
    assert {quantity.name for quantity in exact} == set(measures.split(","))
    assert found.keys() == exact.keys()
    assert [str(key) for key in exact if not holds(found[key], exact[key].value)] == []
    assert [str(key) for key in exact if found[key].high - found[key].low > max(abs(exact[key].value), 0.2)] == []


def test_with_a_demand_the_precision_applies_to_the_loss():
    loss = sim.simulate(build(PLANT), measures="production_loss", times=(), precision=0.02, seed=1).measures
    assert 0.005 < (loss["production_loss"].high / loss["production_loss"].low - 1) / 2 < 0.021


def test_planned_time_is_no_part_of_a_failures_down_time():
    """Renewal-reward: a cycle ends in a failure with the chance F(60), and else in two hours of maintenance."""
    model = system(maintenance={"age": 60, "duration": fixed(2)})
    names = "planned_down,mean_down_time,mtsf"
    found, failed = sim.simulate(model, measures=names, precision=0.03, **SURE).measures, -math.expm1(-0.6)
    assert holds(found["planned_down"], 2 * (1 - failed) / (105 * failed + 2 * (1 - failed)))
    assert holds(found["mean_down_time"], 5)
    assert holds(found["mtsf"], 100 + 2 * (1 - failed) / failed)


@pytest.mark.parametrize(("life", "percents"), [(1000, [10, 90]), (40_000, [50, 90])])
def test_percentiles_follow_takacs(life, percents):
    truths = takacs(1 / life, 24, 8760, percents)
    model = system({"time_unit": "h"}, failure={"mean": life}, repair={"dist": "erlang", "k": 2, "mean": 24})
    found = sim.simulate(model, measures=list(truths), horizon="1 year", replications=20_000, **SURE).measures
    assert [name for name, truth in truths.items() if not holds(found[name], truth)] == []
    assert all(found[name].high - found[name].low <= max(truth / 3, 1) for name, truth in truths.items())


def test_order_statistics_give_the_textbook_ranks():
    assert percentiles.percentile(np.arange(100.0, 0, -1), 0.5, 0.025) == sim.Estimate(50, 40, 61)
    assert percentiles.percentile(np.arange(1.0, 11), 0.9, 0.025, 77) == sim.Estimate(9, 7, 77)


def test_the_sample_is_bounded_and_the_same_on_any_workers(monkeypatch):
    monkeypatch.setattr(percentiles, "MOST_ROWS", 700)
    options = {"measures": "mission_down_time_p90,mtsf", "horizon": 100, "replications": 3000, "seed": 1}
    one, two = (sim.simulate(system(), workers=workers, **options) for workers in (1, 2))
    assert list(one.samples()) == ["mission_down_time", "mission_failures"]
    assert len(one.samples()) == len(one.samples(of="first_failures")) == 700
    assert one.samples().equals(two.samples())
    assert one.measures["mission_down_time_p90"].value == sorted(one.samples()["mission_down_time"])[629]


def test_importance_sampling_refuses_a_percentile_by_name():
    with pytest.raises(sim.ModelError, match="no tsf_p10"):
        sim.simulate(build(PAIR), rare=True, measures="tsf_p10")


@pytest.mark.parametrize("other", [100.0, 100.5, 100 * math.sqrt(2)])
def test_calendars_out_of_step_are_averaged_over_their_phases(other):
    """Two units are each stopped for a fifth of their period. Only equal periods keep the stops together."""

    def stopped(every):
        return {"failure": {"rate": 0}, "maintenance": {"every": every, "duration": fixed(every / 5)}}

    model = sim.System(components={"a": stopped(100), "b": stopped(other)}, structure="a or b", crews=2)
    result = sim.simulate(model, measures="unavailability,mtsf", **SURE)
    found = result.measures["unavailability"]
    assert found.value == pytest.approx(0.2 if other == 100 else 0.04, rel=0.003)
    assert holds(found, 0.2 if other == 100 else 0.04) and found.high - found.low < 0.021 * found.value
    assert result.measures["mtsf"] == sim.Estimate(math.inf, math.inf, math.inf)


def test_windows_hold_whole_periods_and_outlast_a_late_start():
    yearly = system(
        {"time_unit": "h", "crews": {"day": {"hours": "Mon-Fri 08:00-16:00"}}},
        test={"every": "1 year", "first": "30 years"},
    )
    assert (scales.period(yearly, 1e6), scales.period(yearly, 1e4), scales.period(yearly, 200)) == (61320, 8760, 168)
    assert scales.memory_time(yearly) >= 15 * 8760
    assert scales.default_times(yearly)[1] == 8760 / 4


@pytest.mark.parametrize(
    ("model", "availability"),
    [
        (system({"stores": {"kit": {"stock": 2}}}, part="kit"), sim.Estimate(0, 0, 0)),
        (system(failure=WEAR, restores=0), sim.Estimate(None, 0, 1)),
    ],
)
def test_a_system_with_no_steady_state_is_told_to_use_a_horizon(model, availability):
    result = sim.simulate(model, horizon=300, precision=0.1, seed=1)
    assert result.measures["availability"] == availability
    assert result.run["replications"]["long run"] == 0
    assert "--horizon" in result.notices[codes(result).index("no_long_run")].text
    assert 0.5 < result.measures["mission_availability"].value < 1


SERVICE = {"age": 50, "duration": fixed(1)}
LATE = {"dist": "uniform", "low": 80, "high": 120}
MIXED = {"failure": None, "repair": None, "modes": {"seal": UNIT, "casing": {"failure": {"mean": 1e7}}}}


@pytest.mark.parametrize(
    ("model", "never_fails", "ends_down"),
    [
        (system(failure=LATE, maintenance=SERVICE), True, False),
        (system(failure=LATE, maintenance={**SERVICE, "restores": 0.1}), False, False),
        (system(failure=LATE, maintenance=SERVICE, count=2), False, False),  # one unit waits for the crew
        (
            system(failure={"rate": 0}, maintenance=SERVICE, count=2, need=1, standby="cold", switch_success=0.9),
            False,
            False,
        ),
        (system(repair=None, maintenance={"every": 50, "duration": fixed(1)}), False, False),
        (system(repair=None, maintenance=SERVICE), False, True),
        (system(test={"every": 9, "detects": 0}), False, True),
        (system(**MIXED), False, True),
        (system(repair=None, count=2, need=1, load_sharing=[1, 0]), False, False),
    ],
)
def test_what_is_proved_of_the_new_keys(model, never_fails, ends_down):
    facts = properties(model)
    assert (facts.never_fails, facts.ends_down, facts.possible("down")) == (never_fails, ends_down, True)


def test_the_long_run_waits_for_a_mode_that_is_never_repaired():
    casing = {"failure": {"mean": 5000}}
    pump = {"modes": {"seal": UNIT, "casing": casing}}
    model = sim.System(components={"a": pump, "b": UNIT}, structure="a or b", crews=2)
    result = sim.simulate(model, measures="unavailability", precision=0.05, **SURE)
    assert holds(result.measures["unavailability"], 5 / 105)
    assert result.measures["unavailability"].low > 0.04


def test_a_high_availability_curve_is_run_relative_to_its_depth():
    result = sim.simulate(system(repair={"mean": 0.5}), measures="availability", times=[10], precision=0.03, seed=1)
    (point,) = result.curves["availability"]
    assert (point.high - point.low) / 2 < 0.16 * (1 - point.value)
