"""Start-ups, call-outs, several tasks and initial ages, with fixed times worked out event by event."""

import pytest

import sim
from sim.engines.contract import COST, DOWN, FAILURES
from tests.engines.test_maintenance_timelines import work
from tests.engines.test_plant_timelines import ENGINES, History
from tests.engines.test_timelines import ALWAYS, unit

pytestmark = pytest.mark.parametrize("engine", ENGINES)


def test_a_new_stop_cancels_the_startup_and_the_spell_goes_on(engine):
    model = {"fails_in": ALWAYS, "startup": 4, "demand": 1, "components": {"a": unit(20, 2), "b": unit(24, 1)}}
    history = History(model, engine, 40)
    assert history.of("startup_end") == [(29, "system")]
    assert (history.row[DOWN], history.row[FAILURES], history.source_time) == (9, 1, [9, 0])
    assert (history.down_stage[-1], history.source_lost) == (6, [9, 0])


def test_the_startup_after_maintenance_is_planned(engine):
    history = History({"startup": 3, "components": {"a": unit(99, maintenance=work(2, every=10))}}, engine, 19)
    assert (history.planned, history.row[FAILURES]) == ([5], 0)


def test_jobs_share_a_call_until_the_pool_has_none(engine):
    parts = {"a": unit(10, 2), "b": unit(12, 2), "c": unit(19, 1), "d": unit(21, 1)}
    model = {"fails_in": ALWAYS, "crews": {"ship": {"callout": 5, "callout_cost": 7}}, "components": parts}
    history = History(model, engine, 26)
    assert history.of("repair_start") == [(15, "a"), (17, "b"), (19, "c"), (26, "d")]
    assert (history.of("callout_end"), history.row[COST]) == ([(15, "ship"), (26, "ship")], 14)


def test_a_call_runs_to_its_end_though_its_job_is_dropped(engine):
    part = unit(6, 1, crew="own", maintenance=work(1, age=4, crew="ship"))
    history = History({"crews": {"own": 1, "ship": {"callout": 5}}, "components": {"a": part}}, engine, 10)
    assert history.of("job_dropped", "callout_end", "maintenance_start") == [(6, "a"), (9, "ship")]


def test_the_first_task_wins_and_a_limited_one_leaves_other_modes_alone(engine):
    tasks = [work(0, every=12, name="big"), work(0, every=4, name="small", modes=["x"])]
    part = {"modes": {"x": unit(5, 1), "y": unit(10, 1)}, "maintenance": tasks}
    history = History({"components": {"a": part}}, engine, 12)
    assert history.of("maintenance_due", "failure") == [(4, "a.small"), (8, "a.small"), (10, "a.y"), (12, "a.big")]


def test_a_hidden_failure_outlasts_a_task_for_another_mode(engine):
    modes = {"x": unit(50, 1), "y": unit(3, 1, test={"every": 9})}
    history = History({"components": {"a": {"modes": modes, "maintenance": work(1, every=5, modes="x")}}}, engine, 9)
    assert (history.of("maintenance_end", "found"), history.row[DOWN]) == ([(6, "a"), (9, "a.y")], 6)


def test_initial_ages_shorten_first_lives_and_bring_maintenance_forward(engine):
    parts = {
        "a": unit(10, 0, count=2, initial_age=[7, 1]),
        "b": unit(50, count=2, initial_age=[20, 2], maintenance=work(0, age=8)),
    }
    history = History({"components": parts}, engine, 13)
    assert history.of("failure") == [(3, "a[1]"), (9, "a[2]"), (13, "a[1]")]
    assert history.of("maintenance_due") == [(0, "b[1]"), (6, "b[2]"), (8, "b[1]")]


def test_fixed_lives_that_begin_out_of_step_stay_so_in_the_long_run(engine):
    pair = unit(9, 1, count=2, need=1, initial_age=[0, 5])
    model = sim.System(components={"a": pair}, crews="unlimited", fails_in=ALWAYS)
    result = sim.simulate(model, engine=engine, measures=["unavailability"], replications=20, seed=1)
    assert result.measures["unavailability"].value == 0
