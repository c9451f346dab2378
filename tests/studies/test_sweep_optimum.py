import functools
import json
import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import sim
from sim.cli import main
from sim.results.result import Estimate
from sim.studies import evaluate
from sim.studies.sweep import optimum
from sim.studies.sweep.counts import whole_parameters

PLAN = {"age": "age", "duration": {"dist": "deterministic", "value": 1}, "cost": 50}
PUMP = {"failure": {"dist": "weibull", "shape": 2.5, "scale": 100}, "repair": {"mean": 4}, "repair_cost": 400}
SERVICED = sim.System(
    time_unit="days",
    parameters={"age": 60},
    economics={"revenue": 9},
    components={"pump": PUMP | {"maintenance": PLAN}},
)
STORE = sim.System(
    economics={"revenue": 100},
    stores={"kit": {"stock": 1, "lead_time": {"mean": 1000}, "holding_cost": 0.3}},
    components={"pump": {"count": 4, "failure": {"mean": 8760}, "repair": {"mean": 8}, "part": "kit"}},
)
LEAST_COST = {"minimise": "cost_rate", "measures": "cost_rate"}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def line(study):
    return study.to_record()["optimum"]["lines"][0]


def cost_rate(age):
    life = stats.weibull_min(2.5, scale=100)
    failed = life.cdf(age)
    return (400 * failed + 50 * (1 - failed)) / (integrate.quad(life.sf, 0, age)[0] + 4 * failed + 1 - failed)


def test_the_best_age_is_that_of_the_renewal_formula():
    study = sim.sweep(SERVICED, {"age": [20, 50, 80]}, **LEAST_COST)
    truth = optimize.minimize_scalar(cost_rate, bounds=(20, 80), options={"xatol": 1e-7})
    assert (line(study)["value"], line(study)["estimate"]["value"]) == pytest.approx((truth.x, truth.fun), rel=1e-5)
    assert line(study)["without_maintenance"]["value"] == pytest.approx(cost_rate(1000))
    assert (line(study)["maintenance_pays"], line(study)["at_edge"], line(study)["low"]) == (True, False, None)
    assert len(study) == 3
    assert study.plot().axes[0].lines[-1].get_xdata() == pytest.approx([truth.x], rel=1e-5)


def test_a_best_value_at_the_edge_is_called_so():
    study = sim.sweep(SERVICED, {"age": [60, 80]}, **LEAST_COST)
    assert (line(study)["value"], line(study)["at_edge"]) == (60, True)
    assert "edge of the sweep" in study.summary


@pytest.mark.parametrize(
    ("change", "words"),
    [({"pump.failure.shape": 1}, "cannot pay: the failure rate"), ({"pump.maintenance.cost": 500}, "does not pay")],
)
def test_maintenance_that_does_not_pay(change, words):
    study = sim.sweep(SERVICED.with_values(change), {"age": [20, 80]}, **LEAST_COST)
    assert words in study.summary
    assert line(study)["maintenance_pays"] is False


def test_the_best_stock_is_whole_even_between_steps():
    profits = sim.sweep(STORE, {"kit.stock": range(9)})["profit_rate"]
    found = line(sim.sweep(STORE, {"kit.stock": [0, 4, 8]}, maximise="profit_rate"))
    assert found["value"] == profits.argmax() == 3
    assert isinstance(found["value"], int)
    assert "maintenance_pays" not in found


def test_a_measure_that_does_not_change_has_no_best_value():
    assert "is the same" in sim.sweep(STORE, {"kit.holding_cost": [1, 2]}, maximise="availability").summary


def test_simulated_ranges_hold_the_true_optimum():
    rng, runs = np.random.default_rng(1), 100

    @functools.cache
    def at(run, x):
        value = (x - 4.3) ** 2 + rng.normal(scale=0.1)
        return evaluate.Evaluation(measures={"cost_rate": Estimate(value, value - 0.196, value + 0.196)})

    aim = optimum.Objective("cost_rate", maximise=False)
    searches = (optimum.Search(aim, "x", [1, 5, 9], functools.partial(at, run), lambda x: True) for run in range(runs))
    found = [search.optimum() for search in searches]
    assert sum(not best.low <= 4.3 <= best.high for best in found) <= stats.binom.isf(1e-3, runs, 0.05)
    # Intervals overlap within about 0.63 of the optimum.
    assert np.median([best.high - best.low for best in found]) < 2 * 0.63 / (1 - 2 * optimum.SLACK)


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"age": [1, 2]}, {"minimise": "cost_rate", "maximise": "mtsf"}, "keep one"),
        ({"age": [1, 2]}, {"minimise": "cost_rat"}, "cost_rate"),
        ({"age": [1, 2]}, {"maximise": ["mtsf"]}, "name one measure"),
        ({"age": [1]}, {"maximise": "mtsf"}, "two or more numbers"),
    ],
)
def test_bad_objectives_are_refused(vary, options, message):
    with pytest.raises(sim.ModelError, match=message):
        sim.sweep(SERVICED, vary, **options)


def test_the_command_takes_units_and_either_spelling(tmp_path, capsys):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(SERVICED.to_dict()))
    assert (
        main(["sweep", str(path), "--vary=age=1 month:3 months:1 month,1 year", "--minimize=cost_rate", "--json"]) == 0
    )
    record = json.loads(capsys.readouterr().out)
    assert record["vary"]["age"] == pytest.approx([365 / 12, 365 / 6, 365 / 4, 365])
    assert record["optimum"]["lines"][0]["estimate"]["value"] < min(row["cost_rate"] for row in record["rows"])
    assert main(["sweep", str(path), "--vary=age=1 mont:3 months:1 month"]) == 2


def test_production_percentiles_and_own_measures_can_be_goals():
    unit = {"failure": {"rate": "lam"}, "repair": {"mean": 2}, "capacity": 50}
    half = sim.System(parameters={"lam": 1}, demand=100, components={"a": unit})
    own = sim.Diagram(
        parameters={"lam": 1},
        states={"up": "normal", "out": "down"},
        transitions=[{"from": "up", "to": "out", "rate": "lam"}, {"from": "out", "to": "up", "rate": 0.5}],
        measures={"Busy": {"states": ["out"]}},
    )
    for model, target, edge, met_above in [
        (half, {"production_availability": 0.4}, 0.125, False),
        (half, {"tsf_p10": 1}, -math.log(0.9), False),
        (own, {"Busy": 0.2}, 0.125, False),
        (own, {"Busy>=": 0.2}, 0.125, True),
    ]:
        (found,) = sim.sweep(model, {"lam": [0.01, 1]}, target=target).to_record()["target"]["lines"][0]["crossings"]
        assert (found["value"], found["met_above"]) == (pytest.approx(edge), met_above)
    assert "production_availability" in sim.sweep(half, {"lam": [1]})
    assert "Busy" in sim.sweep(own, {"lam": [1]})


def replaced_after(test, **parameters):
    """A unit wears with each repair, and is replaced at the failure for which the test holds."""
    return sim.Rules(
        parameters={"N": 5, **parameters},
        economics={"revenue": 50},
        variables={"k": 1, "phase": ["work", "repair", "replace"]},
        conditions={"down": "phase != work"},
        events={
            "fail": {
                "when": "phase == work",
                "rate": "1.05^(k - 1)/100",
                "set": {"phase": f"if({test}, replace, repair)"},
            },
            "mend": {"when": "phase == repair", "rate": "0.95^(k - 1)/10", "set": {"phase": "work", "k": "k + 1"}},
            "renew": {"when": "phase == replace", "rate": 0.2, "set": {"phase": "work", "k": 1}, "cost": 5000},
        },
        measures={"repairing": {"mean": "phase == repair", "cost": 20}},
    )


@pytest.mark.parametrize(("test", "more"), [("k == N", {}), ("k >= N", {}), ("k > last", {"last": "N - 1"})])
def test_a_parameter_that_is_compared_with_a_count_is_searched_over_whole_numbers(test, more):
    def profit(n):
        work, repair = sum(100 / 1.05**k for k in range(n)), sum(10 / 0.95**k for k in range(n - 1))
        return (50 * work - 20 * repair - 5000) / (work + repair + 5)

    goal = {"profit_rate": (profit(5) + profit(6)) / 2}
    study = sim.sweep(replaced_after(test, **more), {"N": [1, 8, 15]}, maximise="profit_rate", target=goal)
    record = study.to_record()
    assert record["optimum"]["lines"][0]["value"] == max(range(1, 16), key=profit) == 10
    assert record["target"]["lines"][0]["crossings"][0]["value"] == 6


@pytest.mark.parametrize(
    ("test", "whole"),
    [("k > 2*N - x", {"N", "x"}), ("k*x > N", set()), ("min(k, N) > 4 and x > 0.5", {"N"}), ("2*k == N*x", {"N", "x"})],
)
def test_which_parameters_are_counts(test, whole):
    assert whole_parameters(replaced_after(test, N=6, x=1)) == whole


def test_one_of_several_tasks_is_judged_with_the_others_kept():
    """The service prevents every failure, so the inspection only adds down time."""
    life = {"dist": "uniform", "low": 11, "high": 12}
    tasks = [{"name": "service", "every": 10, "duration": 0.1}]
    tasks += [{"name": "inspection", "every": "gap", "first": 0.5, "duration": 0.1, "restores": 0.01}]
    pump = {"failure": life, "repair": {"mean": 9}, "maintenance": tasks}
    model = sim.System(parameters={"gap": 2}, components={"pump": pump})
    study = sim.sweep(model, {"gap": [2, 4]}, measures=["unavailability"], minimise="unavailability", seed=1)
    assert line(study)["maintenance_pays"] is False
    assert "none for pump.inspection" in str(study)


@pytest.mark.parametrize("target", [{"availability": 1}, {"unavailability": 0}, {"mtsf": 1e30}])
def test_the_best_point_comes_nearest_to_a_goal_beyond_reach(target):
    units = {"count": "n", "need": 1, "failure": {"rate": 1}, "repair": {"rate": 9}}
    model = sim.System(parameters={"n": 1}, crews="unlimited", components={"a": units})
    assert "n=3 comes nearest" in str(sim.sweep(model, {"n": [1, 2, 3]}, target=target))
