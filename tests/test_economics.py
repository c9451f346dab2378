"""Costs and revenues, in both engines and the solver."""

import math

import pytest

import sim
from sim.model import build

PRICES = {"revenue": 10, "degraded_revenue": 6, "service_cost": 1, "down_cost": 20, "crew_cost": 2, "repair_cost": 5}
PAIR = {
    "economics": PRICES,
    "components": {"u": {"count": 2, "need": 1, "failure": {"rate": 1}, "repair": {"rate": 1}}},
}
# 0, 1 and 2 failed units have probabilities 1/5, 2/5 and 2/5, and repairs end at the rate 4/5.
PAIR_RATE = 10 / 5 + 6 * 2 / 5 - 20 * 2 / 5 - 1 - 2 - 5 * 4 / 5


def fixed(value):
    return {"dist": "deterministic", "value": value}


def answer(method, model, **options):
    options["measures"] = ["profit_rate", "profit"]
    if method == "exact":
        return sim.solve(model, **options)
    return sim.simulate(model, engine=method, seed=1, confidence=0.9999, precision=0.05, **options)


@pytest.mark.parametrize("method", ["fast", "simpy", "exact"])
def test_fixed_times_give_the_profit_worked_out_by_hand(method):
    overhaul = {"repair": fixed(2), "repair_cost": 7}
    model = build(
        {
            "economics": PRICES,
            "crews": {"own": {"size": 2, "cost": 0.5}},
            "components": {"u": {"count": 2, "need": 1, "standby": "cold", "failure": fixed(4), "overhaul": overhaul}},
        }
    )
    result, cycle = answer(method, model, times=[0, 9, 10]), 4 * 10 + 4 * 6 - 2 * 20 - 10 * 2 - 7
    assert result.measures["profit_rate"].value == pytest.approx(cycle / 10)
    assert [point.value for point in result.curves["profit"]] == pytest.approx([0, 64 - 20 - 18, cycle], abs=1e-4)


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize("as_diagram", [False, True])
@pytest.mark.long
def test_the_engines_agree_with_the_solver(engine, as_diagram):
    model = sim.states(build(PAIR)).to_diagram() if as_diagram else build(PAIR)
    exact, simulated = answer("exact", model, times=[20]), answer(engine, model, times=[20])
    assert exact.measures["profit_rate"].value == pytest.approx(PAIR_RATE, rel=1e-9)
    assert simulated.measures["profit_rate"].low < PAIR_RATE < simulated.measures["profit_rate"].high
    assert simulated.curves["profit"][0].low < exact.curves["profit"][0].value < simulated.curves["profit"][0].high


def test_the_exact_profit_counts_repairs_as_they_end():
    unit = {"failure": {"rate": 1}, "repair": {"rate": 3}}
    result = answer("exact", build({"economics": {"repair_cost": 1}, "components": {"u": unit}}), times=[2])
    assert result.curves["profit"][0].value == pytest.approx(-3 / 4 * (2 - (1 - math.exp(-8)) / 4), abs=1e-6)


@pytest.mark.parametrize("method", ["fast", "exact"])
def test_idling_may_pay_better_than_working(method):
    duty = {"work": {"mean": 3}, "idle": {"mean": 1}}
    model = {
        "economics": {"revenue": 1, "idle_revenue": 5},
        "components": {"u": {"failure": {"rate": 0}}},
        "duty": duty,
    }
    rate = answer(method, build(model)).measures["profit_rate"]
    assert rate.value == pytest.approx(2, abs=1e-9 if method == "exact" else (rate.high - rate.low) / 2)


def test_independent_components_pay_for_their_repairs():
    unit = {"failure": {"dist": "weibull", "shape": 2, "mean": 8}, "repair": {"mean": 2}, "count": 3, "need": 1}
    model = {
        "economics": {"repair_cost": 5},
        "crews": 3,
        "fails_in": ["normal", "degraded", "down"],
        "components": {"u": unit},
    }
    assert sim.solve(build(model), measures=["profit_rate"]).measures["profit_rate"].value == pytest.approx(-1.5)


def test_costs_that_make_no_sense_are_refused():
    with pytest.raises(sim.ModelError, match="without limit"):
        build({**PAIR, "crews": "unlimited"})
    with pytest.raises(sim.ModelError, match="transition's `cost`"):
        build({"economics": {"repair_cost": 1}, "states": {"a": "normal"}, "transitions": []})
