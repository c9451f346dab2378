"""Impacts, a demand that varies, and tanks, in timelines worked by hand and against closed forms."""

import math

import numpy as np
import pytest

import sim
from sim import engines
from sim.engines.contract import DOWN, FAILURES, Experiment, Plan
from tests.engines.test_timelines import fixed

pytestmark = pytest.mark.parametrize("engine", ["fast", "simpy"])
ALWAYS = {"crews": "unlimited", "fails_in": ["normal", "degraded", "down"]}


def unit(life, repair, **keys):
    return {"failure": fixed(life), "repair": fixed(repair), **keys}


def tank_events(engine, model, horizon):
    log = sim.trace(model, engine=engine, horizon=horizon, seed=1)
    return [(row.time, row.unit, row.event, row.condition) for row in log.itertuples() if row.unit in model.tanks]


def tallied(engine, model, length):
    """Each run of columns by its name, and those by source by the source's."""
    simulator, plan = engines.create(engine, model), Plan(Experiment.WINDOWS, 1, 10**6, np.array([[length]], float))
    row, layout = simulator.run(plan, np.random.SeedSequence(1), np.zeros(1, np.int64)).rows[0, 0], simulator.layout
    found = {name: row[columns].sum() for name, columns in vars(layout).items() if isinstance(columns, slice)}
    lost = dict(zip(layout.sources, row[layout.source_lost], strict=True))
    return found | {"down": row[DOWN], "failures": row[FAILURES], "by": {name: x for name, x in lost.items() if x}}


def test_tanks_in_a_row_run_dry_from_upstream_and_fill_by_what_their_feeds_can_spare(engine):
    """The far tank lasts 10 and the near one 20. From 160 the far one gains 30 - 15, and the near one 15 - 10."""
    tanks = {"far": {"fed_by": "well", "volume": 100}, "near": {"fed_by": "far and pump", "volume": 200}}
    parts = {"well": unit(100, 60, capacity=30), "pump": {"capacity": 15, "failure": {"rate": 0}}}
    model = sim.System(demand=10, tanks=tanks, components=parts)
    assert tank_events(engine, model, 250) == [
        (110, "far", "dry", "degraded"),
        (130, "near", "dry", "down"),
        (pytest.approx(160 + 100 / 15), "far", "full", "normal"),
        (200, "near", "full", "normal"),
    ]
    found = tallied(engine, model, 250)
    assert (found["down"], found["failures"], found["by"], found["tank_empty"]) == (30, 1, {"well": 30}, 50 + 30)


@pytest.mark.parametrize(("repair", "failures"), [(0.3, 0), (0.31, 1)])
def test_a_repair_that_ends_as_the_tank_runs_dry_comes_first(engine, repair, failures):
    model = sim.System(
        tanks={"battery": {"fed_by": "mains", "volume": "0.1 + 0.2"}}, components={"mains": unit(1, repair)}
    )
    assert tallied(engine, model, 2)["failures"] == failures


def test_an_empty_tank_is_charged_to_the_unit_that_limits_its_feed(engine):
    """The spared pump and the filter go out later than the well, but the one is covered and the other is back."""
    pumps = unit(12, 50, count=2, need=1, standby="cold")
    parts = {"well": unit(10, 8), "filter": unit(11, 1), "pump": pumps}
    model = sim.System(
        demand=1, tanks={"t": {"fed_by": "well and filter and pump", "volume": 5}}, components=parts, **ALWAYS
    )
    assert tallied(engine, model, 20)["by"] == {"well": 3}


def test_a_feed_that_is_too_weak_is_charged_to_the_tank_and_a_shock_stops_its_filling(engine):
    """It loses 2 a unit of time, but for the 4 in which it is held, so it is dry at 10 + 4."""
    tanks, well = {"t": {"fed_by": "well", "volume": 20}}, {"capacity": 8, "failure": {"rate": 0}}
    shocks = {"trip": {"every": 100, "first": 3, "repair": fixed(4)}}
    model = sim.System(demand=10, tanks=tanks, components={"well": well}, shocks=shocks)
    assert tank_events(engine, model, 24) == [(14, "t", "dry", "normal")]
    assert tallied(engine, model, 24)["by"] == {"trip": 4, "t": pytest.approx(0.2 * 10)}


def test_a_stop_is_planned_if_the_feed_would_work_but_for_maintenance(engine):
    well = {"failure": {"rate": 0}, "maintenance": {"every": 10, "duration": 5}}
    model = sim.System(tanks={"t": {"fed_by": "well", "volume": 2}}, components={"well": well})
    found = tallied(engine, model, 19)
    assert (found["down"], found["planned"], found["failures"]) == (3, 3, 0)


def test_a_tank_levels_a_demand_that_varies(engine):
    """The well's 6 fills the tank by 4 a unit while 2 is asked for, and the 8 that it then holds last for 2 at 10."""
    tanks, well = {"t": {"fed_by": "well", "volume": 8, "level": 0}}, {"capacity": 6, "failure": {"rate": 0}}
    model = sim.System(demand={"step": 3, "values": [2, 10]}, tanks=tanks, components={"well": well})
    assert [(time, event) for time, _, event, _ in tank_events(engine, model, 9)] == [
        (2, "full"),
        (5, "dry"),
        (8, "full"),
    ]
    found = tallied(engine, model, 12)
    assert [found[name] for name in ("lost", "demanded", "short_time", "shortfalls")] == pytest.approx([0.8, 7.2, 2, 2])


def test_the_steps_of_a_demand_are_no_events(engine):
    """With 50 left of 100 for 7 periods and a step, each period loses 50 + 10 in one shortfall of two steps."""
    parts = {"a": unit(300, 22, capacity=50), "b": {"capacity": 50, "failure": {"rate": 0}}}
    model = sim.System(demand={"step": 1, "values": [60, 20, 100]}, components=parts, structure="a or b")
    found = tallied(engine, model, 600)
    assert [found[name] for name in ("lost", "short_time", "shortfalls")] == pytest.approx([7 * 0.6 + 0.1, 15, 8])
    assert found["by"] == {"a": pytest.approx(4.3)}
    assert (
        sim.simulate(model, engine=engine, horizon=600, measures=["mission_failures"], replications=1).run["events"]
        == 2
    )


@pytest.mark.parametrize(("demand", "demanded"), [(10, 1), ({"step": 0.5, "values": [10, 4]}, 0.7)])
def test_the_greater_impact_counts_and_stops_nothing(engine, demand, demanded):
    parts = {"a": unit(10, 4, impact=0.3), "b": unit(12, 4, impact=0.5)}
    found = tallied(engine, sim.System(demand=demand, components=parts, **ALWAYS), 20)
    assert (found["down"], found["lost"]) == (0, pytest.approx(demanded * (2 * 0.3 + 4 * 0.5)))


@pytest.mark.long
def test_only_the_part_of_a_repair_beyond_the_grace_time_is_lost(engine):
    """An exponential repair of mean 3 outlasts 4 with the chance exp(-4 / 3), and then by 3 on average."""
    mains = {"failure": {"mean": 20}, "repair": {"mean": 3}}
    model = sim.System(tanks={"battery": {"fed_by": "mains", "volume": 4}}, components={"mains": mains})
    measures, down = ["unavailability", "empty_share", "mean_level"], 3 * math.exp(-4 / 3) / 23
    result = sim.simulate(model, engine=engine, measures=measures, seed=1, precision=0.15, confidence=0.999)
    # While it runs down, for a time that is exponential but cut off at 4, it lacks that time so far.
    lacking = (9 * (1 - math.exp(-4 / 3)) - 12 * math.exp(-4 / 3)) / 23
    for estimate, truth in (
        (result.measures["unavailability"], down),
        (result.breakdowns["empty_share"]["battery"], down),
        (result.breakdowns["mean_level"]["battery"], 4 - 4 * down - lacking),
    ):
        assert estimate.low <= truth <= estimate.high
