"""Lost output by stage, and as planned or unplanned, with fixed times worked out event by event."""

import pytest

import sim
from sim.model import build
from tests.engines.test_maintenance_timelines import work
from tests.engines.test_plant_timelines import ENGINES, History
from tests.engines.test_timelines import ALWAYS, fixed, unit

either_engine = pytest.mark.parametrize("engine", ENGINES)
NAMES = ["production_loss_stage_share", "production_loss_planned_share"]


def split(model, engine, horizon):
    history = History({"fails_in": ALWAYS, "demand": 2, **model}, engine, horizon)
    return history.named("loss_stage", history.layout.down_stages), history.loss_planned


@either_engine
def test_each_unit_of_a_fleet_loses_in_its_own_stage(engine):
    fleet = unit(10, 2, count=2, need=1, capacity=1, part="kit")
    model = {"stores": {"kit": {"stock": 1, "lead_time": fixed(5)}}, "components": {"a": fleet}}
    assert split(model, engine, 19) == ({"part": 2.5, "repair": 2}, [4.5, 0])


@either_engine
def test_a_loss_passes_to_the_unit_that_still_limits_the_output(engine):
    parts = {
        "a": unit(99, 1, maintenance=work(4, every=10)),
        "b": unit(11, 2, wait=fixed(6)),
        "spare": unit(12, 50),
        "other": unit(99, 1),
    }
    model = {"structure": "a and b and (spare or other)", "crews": "unlimited", "startup": 0.5, "components": parts}
    assert split(model, engine, 19.75) == ({"maintenance": 4, "wait": 3, "repair": 2, "startup": 0.5}, [5.5, 4])


@either_engine
def test_the_startup_after_a_turnaround_is_planned(engine):
    stop = {"planned": True, "every": 10, "repair": fixed(2)}
    model = {"startup": 3, "shocks": {"stop": stop}, "components": {"a": unit(99, 1)}}
    assert split(model, engine, 19) == ({"maintenance": 2, "startup": 3}, [0, 5])


def test_the_shares_are_estimated_and_not_solved():
    pump = {"failure": {"mean": 50}, "wait": {"mean": 3}, "repair": {"mean": 1}, "maintenance": work(0, every=40)}
    model = build({"demand": 1, "components": {"pump": pump}})
    stages, planned = map(sim.simulate(model, measures=NAMES, precision=0.03, seed=1).breakdowns.get, NAMES)
    assert stages["wait"].value == pytest.approx(0.75, abs=0.03)
    assert planned["unplanned"].value == pytest.approx(1)
    assert sim.solve(model, measures=["mtsf", *NAMES]).run["out_of_reach"] == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_a_diagram_may_have_a_measure_of_such_a_name(name):
    arrows = [{"from": "up", "to": "out", "rate": 1}, {"from": "out", "to": "up", "rate": 3}]
    model = build(
        {"states": {"up": "normal", "out": "down"}, "transitions": arrows, "measures": {name: {"states": ["out"]}}}
    )
    assert sim.solve(model).measures[name].value == pytest.approx(0.25)
    assert sim.simulate(model, measures=[name], precision=0.05, seed=1).measures[name].value == pytest.approx(
        0.25, rel=0.1
    )
