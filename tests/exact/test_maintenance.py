"""Age replacement, tests, turnarounds, working hours and stores, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import quad

import sim
from sim.exact import builders
from sim.exact.builders.size import least_states
from sim.model import build
from tests.exact.helpers import ALWAYS, fixed, numbers, solved, unit

WEIBULL = {"dist": "weibull", "shape": 2.5, "scale": 100}
LIVES = [
    (WEIBULL, stats.weibull_min(2.5, scale=100)),
    ({"dist": "weibull", "shape": 0.7, "scale": 100}, stats.weibull_min(0.7, scale=100)),
    ({"dist": "uniform", "low": 20, "high": 90}, stats.uniform(20, 70)),
    ({"mean": 80}, stats.expon(scale=80)),
    ({"dist": "empirical", "values": [30, 60, 90]}, stats.rv_discrete(values=([30, 60, 90], [1 / 3] * 3))),
]


def replaced(life):
    plan = {"age": 60, "duration": {"dist": "uniform", "low": 1, "high": 3}, "cost": 50}
    return {
        "failure": life,
        "repair": {"dist": "lognormal", "mean": 12, "cv": 1},
        "repair_cost": 400,
        "maintenance": plan,
    }


@pytest.mark.parametrize(("life", "frozen"), LIVES)
def test_age_replacement_follows_the_renewal_reward_theorem(life, frozen):
    names = ["unavailability", "planned_down", "mean_down_time", "mtsf", "cost_rate"]
    found = solved({"components": {"pump": replaced(life)}, "economics": {"revenue": 1}}, *names)
    early, up = frozen.cdf(60), quad(frozen.sf, 0, 60, points=[20, 30], epsrel=1e-12)[0]
    planned, cost = 2 * (1 - early), 400 * early + 50 * (1 - early)
    cycle = up + 12 * early + planned
    expected = [1 - up / cycle, planned / cycle, 12, (up + planned) / early, cost / cycle]
    assert [found[name] for name in names] == approx(expected, rel=1e-8)


def test_many_units_that_are_replaced_by_age_need_no_joint_states():
    one = solved({"components": {"pump": replaced(WEIBULL)}}, "availability", times=[])["availability"]
    many = {"components": {f"p{n}": replaced(WEIBULL) for n in range(30)}, "crews": "unlimited", "fails_in": ALWAYS}
    result = sim.solve(build(many), measures=["availability", "planned_down"], times=[])
    assert numbers(result)["availability"] == approx(one**30, rel=1e-8)
    assert result.run["out_of_reach"] == ["planned_down"]


def test_an_overdue_unit_goes_on_ageing():
    pump = {"failure": WEIBULL, "maintenance": {"age": 60, "duration": fixed(1)}}
    found = solved({"components": {"pump": pump}, "crews": 0}, "mtsf", "tsf_variance", "reliability", times=[40, 130])
    frozen = LIVES[0][1]
    assert (found["mtsf"], found["tsf_variance"]) == approx((frozen.mean(), frozen.var()), rel=1e-8)
    assert found["reliability(t)"] == approx(frozen.sf([40, 130]), abs=1e-6)


def channels(count, need, rate, **test):
    part = {
        "count": count,
        "need": need,
        "failure": {"rate": rate},
        "repair": fixed(0),
        "test": {"every": 8760, **test},
    }
    return {"components": {"valve": part}, "crews": "unlimited", "fails_in": ALWAYS}


@pytest.mark.parametrize(("count", "need"), [(1, 1), (2, 1), (3, 2)])
def test_the_mean_chance_of_failure_on_demand(count, need):
    def at(time):
        return stats.binom.sf(count - need, count, -math.expm1(-4e-7 * time))

    found = solved(channels(count, need, 4e-7), "unavailability")
    assert found["unavailability"] == approx(quad(at, 0, 8760, epsabs=0)[0] / 8760, rel=1e-8)


@pytest.mark.parametrize("first", [0, 1000, 20000])
def test_the_saw_tooth_of_staggered_tests_is_right_at_its_jumps(first):
    def at(time):
        ages = [time if time < date else (time - date) % 8760 for date in (first, first + 4380)]
        return 1 - np.prod(-np.expm1(-1e-4 * np.array(ages)))

    times = [0, 500, first, first + 4380 - 1e-3, first + 4380, first + 8760, first + 4380 * 1001, 1e9]
    found = solved(channels(2, 1, 1e-4, stagger=True, first=first), "availability", times=times)
    assert found["availability(t)"] == approx([at(time) for time in times], abs=1e-11)


def test_reliability_under_tests_falls_by_one_factor_in_each_period():
    found = solved(channels(2, 1, 1e-6), "reliability", "tsf_p50", times=[8760 * 10**4])
    factor = 1 - math.expm1(-8760e-6) ** 2
    assert found["reliability(t)"] == approx([factor**10**4], abs=1e-10)
    assert found["tsf_p50"] == approx(8760 * math.log(0.5) / math.log(factor), abs=8760)


def test_a_test_that_can_miss_leaves_the_failure_to_a_later_one():
    fails = -math.expm1(-0.876)
    sound = 0.6 / (0.6 + 0.4 * fails)  # just after a test
    assert solved(channels(1, 1, 1e-4, detects=0.6), "availability", times=[])["availability"] == approx(
        sound * fails / 0.876
    )


def test_a_fixed_repair_that_begins_at_a_test_is_in_reach():
    model = channels(1, 1, 1e-4)
    model["components"]["valve"]["repair"] = fixed(760)
    after_sound, after_repair = -math.expm1(-0.876), -math.expm1(-0.8)
    failing = after_sound / (1 + after_sound - after_repair)
    assert solved(model, "availability", times=[])["availability"] == approx(failing / 0.876, rel=1e-9)


def test_a_failure_that_shows_when_the_system_is_down_is_found_at_once():
    hidden = {"components": {"a": unit(1, 4, test={"every": 3, "when_down": True})}}
    assert solved(hidden, "unavailability")["unavailability"] == approx(0.2)


def test_the_test_of_one_mode_does_not_find_another():
    modes = {
        "often": {"failure": {"rate": 0.02}, "test": {"every": 0.1}},
        "seldom": {"failure": {"rate": 0}, "test": {"every": 0.25}},
    }
    found = solved({"components": {"a": {"modes": modes, "repair": fixed(0)}}}, "availability", times=[0.3, 0.35])
    assert found["availability"] == approx(-math.expm1(-0.002) / 0.002, rel=1e-10)
    assert found["availability(t)"] == approx([1, math.exp(-0.001)], rel=1e-10)


@pytest.mark.parametrize("where", ["shock", "maintenance"])
def test_a_planned_stop_is_down_time_but_no_failure(where):
    model = {"components": {"a": {"failure": {"rate": 0}}}}
    if where == "shock":
        model["shocks"] = {"stop": {"planned": True, "every": 100, "repair": {"mean": 10}}}
    else:
        model["components"]["a"]["maintenance"] = {"every": 100, "duration": {"mean": 10}}
    found = solved(model, "planned_down", "unavailability", "failure_frequency", "mtsf")
    share = 0.1 * -math.expm1(-10)  # a date is skipped while the last stop lasts
    assert found == approx({"planned_down": share, "unavailability": share, "failure_frequency": 0, "mtsf": math.inf})


@pytest.mark.parametrize(("defer", "planned"), [(True, 0), (False, 0.04)])
def test_deferred_maintenance_waits_for_the_other_unit(defer, planned):
    plan = {"every": 100, "duration": fixed(4), "defer": defer}
    pumps = {"count": 2, "need": 1, "failure": {"rate": 0}, "maintenance": plan}
    found = solved({"components": {"pump": pumps}, "crews": 2}, "planned_down", "degraded", times=[])
    assert found == approx({"planned_down": planned, "degraded": 0.08 - 2 * planned})


@pytest.mark.parametrize(("overtime", "down", "paid"), [(False, 18 + 8, 4), (True, 8 + 8, 6)])
def test_a_job_waits_for_working_hours_and_pauses_outside_them(overtime, down, paid):
    crews = {"day": {"hours": {"every": 14, "spans": [[8, 12]]}, "overtime": overtime, "cost": 1}}
    stop = {"every": 28, "repair": fixed(8)}
    model = {
        "components": {"a": {"failure": {"rate": 0}}},
        "shocks": {"stop": stop},
        "crews": crews,
        "economics": {"revenue": 1},
    }
    found = solved(model, "unavailability", "crew_utilisation", "cost_rate")
    assert found == approx({"unavailability": down / 28, "crew_utilisation": 4 / paid, "cost_rate": paid / 14})


def safety_function(valves):
    modes = {"shown": {"failure": {"rate": 1e-4}}, "hidden": {"failure": {"rate": 2e-5}, "test": {"every": 600}}}
    valve = {"failure": {"rate": 3e-6}, "repair": {"mean": 24}, "test": {"every": 400, "first": 500, "detects": 0.9}}
    return {
        "components": {
            "sensor": {"count": 2, "need": 1, "modes": modes, "repair": {"mean": 8}},
            "logic": unit("1000 FIT", 0.25, standby="cold", count=2, need=1),
            **{f"valve{n}": valve for n in range(valves)},
        },
        "time_unit": "h",
        "shocks": {"common": {"arrival": {"rate": 1e-7}, "hits": {"sensor": 1}, "mode": "hidden"}},
        "crews": "unlimited",
        "fails_in": ALWAYS,
    }


def test_independent_tested_components_give_what_their_joint_states_do():
    model = safety_function(1) | {"structure": "logic and (sensor or valve0)"}
    names = ["unavailability", "degraded", "failure_frequency", "repair_frequency"]
    apart = sim.solve(build(model), measures=names, times=[])
    joint = sim.solve(build(model | {"duty": {"work": {"rate": 0}, "idle": {"rate": 1}}}), measures=names, times=[])
    assert (apart.run["method"], joint.run["method"]) == ("independent components", "Markov-regenerative process")
    assert numbers(apart) == approx(numbers(joint), rel=1e-9, abs=0)


def test_the_saw_tooth_of_too_many_joint_states_comes_from_each_component():
    times = [499, 500, 5000]
    none, one = (np.array(solved(safety_function(n), "availability", times=times)["availability(t)"]) for n in (0, 1))
    result = sim.solve(build(safety_function(9)), measures=["availability", "interval_availability"], times=times)
    assert numbers(result)["availability(t)"] == approx(none * (one / none) ** 9, rel=1e-10)
    assert result.run["out_of_reach"] == []


STORED = {
    "stores": {"kit": {"stock": 2, "lead_time": {"mean": 3}, "holding_cost": 5}},
    "components": {"a": {"failure": {"rate": 1}, "repair": fixed(0), "part": "kit"}},
    "economics": {"revenue": 1},
}


def test_a_store_that_orders_one_for_one_follows_erlangs_loss_formula():
    found = solved(STORED, "unavailability", "stockout_share", "mean_part_wait", "mean_stock", "cost_by_kind")
    orders = stats.poisson.pmf(range(4), 3) / stats.poisson.cdf(3, 3)
    stock = 2 * orders[0] + orders[1]
    assert found["unavailability"] == approx(orders[3])
    assert found["stockout_share"] == approx({"kit": orders[2] / (1 - orders[3])})
    assert found["mean_part_wait"] == approx({"kit": 1})
    assert (found["mean_stock"], found["cost_by_kind"]) == (approx({"kit": stock}), approx({"holding": 5 * stock}))


SERVICED = {
    "components": {"a": unit(0.1, 1, count=2, need=1, test={"every": 6, "stagger": True}, capacity=60)},
    "shocks": {"stop": {"planned": True, "every": 12, "first": 1, "repair": {"mean": 1}, "repair_cost": 3}},
    "demand": 100,
    "economics": {"revenue": 9},
}


@pytest.mark.parametrize(
    ("model", "words"),
    [(STORED, "waiting for kit: a"), (SERVICED, "undiscovered: a (unit 2)"), (SERVICED, "planned stop")],
)
def test_an_exported_diagram_keeps_the_plan_and_its_costs(model, words):
    listing, names = sim.states(build(model)), ["profit_rate", "unavailability", "failure_frequency", "mtsf"]
    assert any(words in name for name in listing.states)
    assert numbers(sim.solve(listing.to_diagram(), measures=names)) == approx(solved(model, *names))


def test_a_diagram_cannot_say_that_a_failure_ends_as_maintenance_begins():
    parts = {"a": unit(1, 4), "b": unit(0, 4, maintenance={"every": 3, "duration": {"mean": 1}})}
    with pytest.raises(sim.OutOfReach, match="planned stop"):
        sim.states(build({"components": parts})).to_diagram()


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"failure": WEIBULL, "restores": 0.5}, "`restores` below 1 in components.a"),
        ({"maintenance": {"every": 9, "duration": {"mean": 1}}, "overhaul": {"repair": {"mean": 1}}}, "a.maintenance"),
        ({"maintenance": {"every": math.pi, "duration": {"mean": 1}}, "test": {"every": 1}}, "repeat together"),
        ({"failure": WEIBULL, "test": {"every": 1}}, "life of a and the time to the next date"),
    ],
)
def test_the_rest_is_refused_by_name(keys, reason):
    with pytest.raises(sim.OutOfReach, match=reason):
        solved({"components": {"a": unit(1, 4) | keys}}, "availability")


def test_the_stages_of_an_outage_are_refused_by_name():
    assert sim.solve(build(STORED), measures=["mtsf", "down_stage_share"]).run["out_of_reach"] == ["down_stage_share"]


def test_a_common_cause_beside_a_demand_gives_the_curve_of_production():
    valve = {"failure": {"mean": 40}, "repair": {"mean": 15}, "test": {"every": 60}}
    parts = {"a": valve, "b": {"failure": {"mean": 40}, "repair": fixed(4)}}
    shocks = {"z": {"arrival": {"mean": 150}, "hits": {"a": 0.5}}}
    model = build({"components": parts, "shocks": shocks, "demand": 1, "crews": "unlimited", "fails_in": ALWAYS})
    (found,) = sim.solve(model, measures=["production_availability"], times=[3]).curves["production_availability"]
    assert found.value == pytest.approx(math.exp(-3 * (2 / 40 + 0.5 / 150)))  # nothing has been repaired yet


def test_repairs_of_no_time_add_no_states_in_which_more_units_fail():
    parts = {name: {"failure": {"rate": 0.01}, "repair": fixed(0), "test": {"every": 10}} for name in "abcde"}
    model = build({"components": parts, "crews": "unlimited", "fails_in": ALWAYS})
    found = sim.solve(model, measures=["crew_visits"])
    assert found.run["states"] == 2**5 + 2**5 - 1  # each set of failed units: hidden, or just found
    assert found.measures["crew_visits"].value == pytest.approx(-math.expm1(-0.5) / 10)


def test_partial_coverage_is_a_mode_with_a_longer_interval():
    modes = {"covered": (1.8e-6, 8760), "uncovered": (2e-7, 87600)}
    valve = {"modes": {name: {"failure": {"rate": x}, "test": {"every": t}} for name, (x, t) in modes.items()}}
    model = build({"components": {"valve": valve | {"repair": {"mean": 8}}}})
    pfd = sim.solve(model, measures=["unavailability"]).measures["unavailability"].value
    assert pfd == pytest.approx(sum(x * (t / 2 + 8) for x, t in modes.values()), rel=0.02)  # to first order


def stocked(stock, **keys):
    pair = {"count": 2, "need": 1, "failure": {"mean": 100}, "repair": {"mean": 5}, "part": "kit"}
    return build({"components": {"a": pair}, "stores": {"kit": {"stock": stock, **keys}}})


@pytest.mark.parametrize("until_down", [False, True])
@pytest.mark.parametrize("keys", [{}, {"lead_time": {"mean": 9}}, {"lead_time": 9, "reorder_at": 0, "order": 30}])
def test_a_huge_stock_is_refused_without_a_search(monkeypatch, keys, until_down):
    small = stocked(30, **keys)
    assert 30 <= least_states(small, 10**6, until_down) <= builders.generate(small, until_down=until_down).space.size
    monkeypatch.setattr(builders, "explore", None)
    with pytest.raises(sim.OutOfReach, match="at least 1,000,000,000 states"):
        builders.generate(stocked(10**9, **keys), until_down=until_down)
