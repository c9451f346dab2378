import pytest

import sim
from benchmarks.decision_coverage import SERVICED, STATION
from sim.model.schema.kinds import edited
from sim.studies.actions import ranked_actions
from sim.studies.actions.changes import changes
from sim.studies.options import Options


def actions(model, **options):
    return ranked_actions(model, Options.of(model, **options), lambda stage, fraction: None)


def by_name(ranking):
    return {(action.part, action.change): action for action in ranking.actions}


def profit(model):
    return sim.solve(model, measures="profit_rate", times=()).measures["profit_rate"].value


def test_an_action_gains_what_the_changed_model_does():
    found = by_name(actions(STATION))
    for key, values, priced in [
        (("seal", "one more part"), {"seal.stock": 2}, True),
        (("crew", "one more crew"), {"crews": 2}, True),
        (("valve", "one more unit"), {"valve.count": 2, "valve.need": 1}, False),
        (("pump", "one more unit, which can carry 60"), {"pump.count": 3, "pump.run": 3}, False),
    ]:
        action = found.pop(key)
        assert action.yearly.value == pytest.approx(8760 * (profit(STATION.with_values(values)) - profit(STATION)))
        assert action.is_priced == priced
    assert not found


def test_simulated_actions_agree_with_the_solver_on_any_number_of_threads():
    exact, found = actions(STATION), actions(STATION, method="simulation", seed=1, precision=0.1, workers=1)
    assert found == actions(STATION, method="simulation", seed=1, precision=0.1, workers=3)
    assert found.best[0][:2] == exact.best[0][:2]
    for key, action in by_name(found).items():
        assert abs(action.profit.value - by_name(exact)[key].profit.value) < action.profit.high - action.profit.low


def test_importance_gives_the_net_gain_or_the_worth():
    study = sim.importance(STATION)
    rows = study[study["section"] == "action"]
    assert set(rows[rows["measure"] == "yearly_net_gain"]["part"]) == {"seal", "crew"}
    assert set(rows[rows["measure"] == "yearly_worth"]["part"]) == {"pump", "valve"}
    assert "whose cost is known, the best is for seal, one more part" in study.summary


def test_maintenance_is_tried_sooner_and_later():
    ages = [edited(SERVICED, change.edits).components["fan"].maintenance.age for change in changes(SERVICED, {})]
    assert ages == [900, 400]


def test_a_night_shift_is_lengthened_as_one_shift():
    model = edited(SERVICED, {("crews",): {"nights": {"hours": "22:00-06:00"}}})
    hours = [edited(model, x.edits).pools["nights"].hours for x in changes(model, {}) if x.part == "nights"]
    assert (hours[0].on_duty, hours[1]) == (((0, 10), (22, 24)), None)


def test_a_simulated_sweep_brackets_the_best_age():
    def best(**options):
        vary = {"fan.maintenance.age": [200, 600, 1000]}
        study = sim.sweep(SERVICED, vary, measures="profit_rate", maximise="profit_rate", resume=False, **options)
        return study.to_record()["optimum"]["lines"][0]

    found = best(method="simulation", seed=1, precision=0.03)
    assert 200 <= found["low"] < best()["value"] < found["high"] < 1000


def test_tanks_tasks_and_used_units_have_their_actions():
    tasks = [{"name": "oil", "every": 300, "duration": {"mean": 1}, "cost": 5}, {"age": 900, "duration": {"mean": 9}}]
    pump = {"count": 2, "initial_age": [0, 50], "failure": {"mean": 90}, "repair": {"mean": 9}, "maintenance": tasks}
    model = sim.System(components={"pump": pump}, tanks={"day": {"fed_by": "pump", "volume": 4}}, structure="day")
    *plans, unit, tank = changes(model, {"pump": sim.Estimate(1)})
    assert [change.is_priced for change in plans if "maintenance" in change.words] == [True, True, False, False]
    assert edited(model, unit.edits).components["pump"].initial_age == (0, 50, 0)
    assert edited(model, tank.edits).tanks["day"].volume == 6
