"""The measures of a demand that varies and of tanks, from every method."""

import math

import pytest

import sim
from benchmarks.coverage_models import cases
from sim.model import build
from sim.studies.check.quantities import Quantity, estimates

ALWAYS = {"crews": "unlimited", "fails_in": ["normal", "degraded", "down"]}
MILL = {"failure": {"rate": 1}, "repair": {"rate": 3}, "capacity": 10}
SEASONS = {"time_unit": "y", "demand": {"step": 1, "values": [10, 0, 4]}, "economics": {"revenue": 100}}


def near(estimate, truth):
    return estimate.low - 1e-9 <= truth <= estimate.high + 1e-9


def test_a_tank_behind_one_unit_is_a_fluid_queue():
    case = cases()["supply: a tank"]
    found = estimates(sim.simulate(case.model, measures=case.measures, seed=1, precision=0.03, confidence=0.999))
    assert [name for name, truth in case.known.items() if not near(found[Quantity.parse(name)], truth)] == []


def test_the_solver_gives_the_adequacy_of_one_unit():
    """It is down for 1/4 of the time. A shortfall begins at 3/4 failures a year in two years of three, or at a step."""
    result = sim.solve(sim.System(components={"mill": MILL}, **SEASONS, **ALWAYS), horizon=3, by=1)
    truths = {"production_loss": 1 / 4, "loss_rate": 14 / 12, "shortfall": 1 / 6, "availability": 3 / 4}
    truths |= {"shortfall_frequency": 1 / 2 + 1 / 12, "profit_rate": 100 * 14 / 30 * 3 / 4}
    assert {name: result.measures[name].value for name in truths} == pytest.approx(truths)
    refused = {"mission_production_loss", "production_loss_share", "profit(t)", "lost_amount_by_period"}
    assert refused <= set(result.run["out_of_reach"])
    assert result.measures["mission_lost_amount"].value is None
    assert result.periods["profit"][0].value is None
    assert result.periods["availability"][2].value == pytest.approx(3 / 4, rel=1e-3)


def test_the_solver_refuses_a_varying_demand_on_components_that_share_a_crew():
    model = sim.System(components={"a": MILL, "b": MILL}, **SEASONS)
    with pytest.raises(sim.OutOfReach, match="`demand` that varies"):
        sim.solve(model, measures=["shortfall"])


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.long
def test_a_simulated_long_run_agrees_with_the_solver(engine):
    case = cases()["supply: a demand that varies"]
    exact = sim.solve(case.model, measures=case.measures).measures
    run = sim.simulate(case.model, engine=engine, measures=case.measures, seed=1, precision=0.1, confidence=0.999)
    assert [name for name, truth in exact.items() if not near(run.measures[name], truth.value)] == []


def test_a_mission_earns_and_loses_by_what_is_demanded_in_each_period():
    model = sim.System(components={"mill": MILL}, **SEASONS, **ALWAYS)
    options = {"measures": "npv,mission_production_loss,profit", "times": [0, 3], "confidence": 0.9999}
    run = sim.simulate(model, horizon=3, by=1, seed=1, replications=4000, **options)
    down = [1 / 4 - (math.exp(-4 * n) - math.exp(-4 * n - 4)) / 16 for n in range(3)]
    lost = [10 * down[0], 0, 4 * down[2]]
    profits = [10 * (asked - short) for asked, short in zip([10, 0, 4], lost, strict=True)]
    for column, truths in {"lost_amount": lost, "profit": profits, "production_loss": [down[0], 0, down[2]]}.items():
        assert all(map(near, run.periods[column], truths)), column
    assert near(run.measures["mission_production_loss"], sum(lost) / 14)
    assert near(run.measures["npv"], sum(profits))
    assert all(map(near, run.curves["profit"], [0, sum(profits)]))


def test_a_grace_time_leaves_the_revenue_of_each_condition_alone():
    mains = {"failure": {"dist": "deterministic", "value": 8}, "repair": {"dist": "deterministic", "value": 2}}
    tanks, prices = {"battery": {"fed_by": "mains", "volume": 1}}, {"revenue": 10, "degraded_revenue": 6}
    model = sim.System(components={"mains": mains}, tanks=tanks, economics=prices)
    run = sim.simulate(model, horizon=10, measures=["npv"], replications=2, seed=1)
    assert run.measures["npv"].value == pytest.approx(86)


@pytest.mark.parametrize("name", ["npv", "npv_p10", "shortfall", "mean_level", "loss_rate", "cost_by_period"])
def test_a_diagram_keeps_its_own_measure_of_a_newer_name(name):
    arcs = [{"from": "up", "to": "down", "rate": 1}, {"from": "down", "to": "up", "rate": 3}]
    own = {name: {"states": {"up": 8}}}
    model = build({"states": {"up": "normal", "down": "down"}, "transitions": arcs, "measures": own})
    assert sim.solve(model, horizon=1).measures[name].value == pytest.approx(6)
    run = sim.simulate(model, horizon=1, seed=1, precision=0.2, confidence=0.999)
    assert near(run.measures[name], 6)
    assert name in str(run)
    assert sim.compare(model, model, measures=[name])["a"].iloc[0] == pytest.approx(6)


def test_fixed_times_that_keep_step_with_the_demand_are_left_to_simulation():
    """Every outage falls in the low step, so 20 * 10 is lost of 5,500."""
    life, repair = ({"dist": "deterministic", "value": time} for time in (80, 20))
    demand = {"step": 50, "values": [100, 10]}
    model = sim.System(demand=demand, components={"a": {"failure": life, "repair": repair}}, **ALWAYS)
    with pytest.raises(sim.OutOfReach, match="in step with the demand"):
        sim.solve(model, measures=["production_loss"])
    run = sim.simulate(model, measures=["production_loss"], seed=1, precision=0.05, confidence=0.999)
    assert near(run.measures["production_loss"], 200 / 5500)


@pytest.mark.parametrize(("inflow", "level"), [(1, 0), (2, 100)])
def test_a_tank_that_is_seldom_drawn_on_is_taken_for_full_only_if_it_can_fill_again(inflow, level):
    parts = {name: {"failure": {"mean": life}, "repair": {"mean": 10}} for name, life in (("a", 1e8), ("b", 100))}
    model = sim.System(tanks={"t": {"fed_by": "a", "volume": 100, "inflow": inflow}}, structure="t", components=parts)
    run = sim.simulate(model, measures=["mean_level"], seed=1, precision=0.05, max_events=1_000_000)
    assert ("slow_warm_up" in [notice.code for notice in run.notices]) == (level == 0)
    assert level == 0 or run.breakdowns["mean_level"]["t"].value == pytest.approx(level, rel=1e-3)


def test_importance_leaves_out_a_life_that_would_not_outlast_its_initial_age():
    part = {"initial_age": 90, "failure": {"dist": "uniform", "low": 50, "high": 100}, "repair": {"mean": 1}}
    study = sim.importance(sim.System(components={"a": part}), seed=1, precision=0.2)
    assert "would not outlast its `initial_age`" in " ".join(study.warnings)


def test_a_failure_during_the_maintenance_of_a_perfect_partner_is_a_system_failure():
    """The partner is out for a fifth of the time, and the other works for 10/11 of it."""
    partner = {"failure": {"rate": 0}, "maintenance": {"every": 100, "duration": 20}}
    other = {"failure": {"mean": 100}, "repair": {"mean": 10}}
    model = sim.System(components={"a": partner, "b": other}, structure="a or b", **ALWAYS)
    run = sim.simulate(model, measures=["failure_frequency", "mtsf"], seed=1, precision=0.05, confidence=0.999)
    assert run.measures["mtsf"].high < math.inf
    assert run.measures["failure_frequency"].high >= 0.2 * 10 / 11 / 100


@pytest.mark.parametrize(("measure", "horizon"), [("cost_rate", None), ("profit_rate", None), ("npv", 8760)])
def test_a_dear_call_out_that_no_run_has_met_widens_the_interval(measure, horizon):
    often, seldom = ({"failure": {"mean": life}, "repair": {"mean": 10}} for life in (100, 1e10))
    parts = {"a": often | {"crew": "own", "repair_cost": 100}, "b": seldom | {"crew": "ship"}}
    model = sim.System(components=parts, crews={"own": 1, "ship": {"callout_cost": 1e10}}, economics={"revenue": 0})
    options = {"measures": [measure], "horizon": horizon}
    found = sim.simulate(model, seed=1, precision=0.05, max_events=300_000, **options).measures[measure]
    assert near(found, sim.solve(model, **options).measures[measure].value)


@pytest.mark.parametrize(
    ("tasks", "doubted"),
    [
        ([{"every": 100, "duration": 20, "modes": ["y"]}, {"every": 100, "first": 110}], True),
        ([{"every": 100, "duration": 20, "modes": ["y"]}, {"every": 100, "first": 120}], False),
        ([{"every": 200, "first": 100, "modes": ["y"]}, {"every": 200, "modes": ["y"]}, {"every": 100}], True),
        ([{"every": 100}, {"every": 100, "modes": ["y"]}], False),
        ([{"every": 50}, {"age": 500, "crew": "none"}], True),
    ],
)
def test_tasks_that_may_shut_one_another_out_have_no_long_run(tasks, doubted):
    modes = {"x": {"failure": {"mean": 1e4}}, "y": {"failure": {"mean": 100}, "repair": {"mean": 10}}}
    part = {"modes": modes, "crew": "own", "maintenance": [{"duration": 1} | task for task in tasks]}
    model = sim.System(components={"a": part}, crews={"own": 1, "none": 0})
    run = sim.simulate(model, measures=["unavailability"], seed=1, precision=0.3, max_events=300_000)
    assert (run.measures["unavailability"].value is None) == doubted
    assert ("no_long_run" in [notice.code for notice in run.notices]) == doubted


def test_a_tank_is_printed_in_tonnes_and_a_bare_volume_is_announced():
    def plant(volume):
        crusher = {"capacity": 48, "failure": {"rate": 0}, "maintenance": {"every": 1e6, "duration": 1}}
        tanks = {"pile": {"fed_by": "crusher", "volume": volume}}
        return sim.System(time_unit="h", demand=24, demand_unit="t/day", tanks=tanks, components={"crusher": crusher})

    options = {"measures": ["mean_level"], "seed": 1, "replications": 40}
    (warning,) = sim.simulate(plant(720), **options).warnings
    assert "so it holds 30 t. For 720 t, write 720 * 1 day." in warning
    run = sim.simulate(plant("720 * 1 day"), **options)
    assert run.warnings == ()
    (row,) = (line.split() for line in str(run).splitlines() if line.startswith("pile"))
    assert float(row[1]) == pytest.approx(720, rel=1e-3)
