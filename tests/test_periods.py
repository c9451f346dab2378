"""Results by period, lost amounts and the net present value, in every method and study."""

import json
import math

import numpy as np
import pytest

import sim
from benchmarks.coverage_models import cases
from sim.cli import main
from sim.estimate.statistics.percentiles import percentile, pooled_percentile
from sim.model import build


def fixed(value):
    return {"dist": "deterministic", "value": value}


def values(column):
    return [one.value for one in column]


def answer(method, model, **options):
    if method == "exact":
        return sim.solve(model, **options)
    return sim.simulate(model, engine=method, seed=1, replications=20, **options)


PRESS = build(
    {
        "time_unit": "y",
        "demand": 730,
        "demand_unit": "t/day",
        "economics": {"revenue": 100, "repair_cost": 5, "service_cost": 2, "down_cost": 7}
        | {"discount_rate": 0.1, "capital": 60, "currency": "EUR"},
        "components": {"press": {"failure": {"rate": 1}, "repair": {"rate": 3}}},
    }
)
KILN = {
    "time_unit": "h",
    "demand": 48,
    "demand_unit": "t/day",
    "components": {"kiln": {"failure": {"rate": 0}, "maintenance": {"every": "1 year", "duration": fixed(60)}}},
}


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize("unit", [1, 0.1])
def test_what_happens_on_an_edge_belongs_to_the_later_period(engine, unit):
    # It fails at 3 and 9, and each repair is paid for at 6 and 12.
    part = {"failure": fixed(f"3*{unit}"), "repair": fixed(f"3*{unit}"), "repair_cost": 10}
    model = build({"components": {"a": part}, "economics": {"capital": 1}})
    result = answer(engine, model, horizon=f"12*{unit}", by=f"3*{unit}", measures="npv")
    assert values(result.periods["failures"]) == [0, 1, 0, 1]
    assert values(result.periods["cost"]) == [0, 0, 10, 0]
    assert values(result.periods["availability"]) == [1, 0, 1, 0]
    assert result.measures["npv"].value == pytest.approx(-11)


def test_the_solver_leaves_a_payment_on_an_edge_to_the_later_period():
    plan = {"every": 4, "duration": fixed(1), "cost": 10}
    model = build({"components": {"a": {"failure": {"rate": 0}, "maintenance": plan}}, "economics": {"revenue": 1}})
    found = sim.solve(model, horizon=10, by=5, measures="mission_down_time").periods
    assert values(found["cost"]) == pytest.approx([0, 20])
    assert values(found["planned_down_time"]) == pytest.approx([1, 1])


def test_the_solver_gives_each_period_of_a_two_state_chain():
    edges = np.array([0, 1, 2, 2.5])
    down = np.diff(edges / 4 + np.exp(-4 * edges) / 16)
    up = np.diff(edges) - down
    cost = 5 * 3 * down + 2 * np.diff(edges) + 7 * down
    result = sim.solve(PRESS, horizon=2.5, by="1 year")
    assert result.edges == tuple(edges)
    wanted = {"down_time": down, "failures": up, "lost_amount": 730 * down, "cost": cost, "profit": 100 * up - cost}
    for name, column in wanted.items():
        assert values(result.periods[name]) == pytest.approx(column, rel=1e-8), name
    assert result.measures["npv"].value == pytest.approx((100 * up - cost) @ 1.1 ** -edges[1:] - 60)
    assert result.measures["loss_rate"].value == pytest.approx(730 / 4)
    assert result.measures["mission_lost_amount"].value == pytest.approx(730 * down.sum())


def test_components_solved_apart_give_the_same_periods():
    pumps = {"count": 2, "need": 1, "failure": {"rate": 1}, "repair": {"rate": 3}, "capacity": 400}
    description = PRESS.to_dict() | {"crews": "unlimited", "fails_in": ["normal", "degraded", "down"]}
    model = build(description | {"components": description["components"] | {"pump": pumps}})
    joint, apart = (sim.solve(model, horizon=2.5, by=1, measures="npv", max_states=most) for most in (None, 4))
    assert "independent components" in apart.run["method"]
    assert apart.measures["npv"].value == pytest.approx(joint.measures["npv"].value, rel=1e-6)
    for name, column in joint.periods.items():
        assert values(apart.periods[name]) == pytest.approx(values(column), rel=1e-6), name


def test_check_compares_the_periods_of_all_three_methods():
    measures = "npv,loss_rate,mission_lost_amount,period_down_time_p90"
    found = sim.check(PRESS, horizon=2.5, by=1, measures=measures, seed=1, max_events=4000)
    assert found.verdict != "contradicted"
    rows = {str(row.quantity): row for row in found.rows}
    assert all(one.given for name in ("npv", "cost_by_period.3") for one in rows[name].answers.values())
    assert rows["period_down_time_p90"].answers["simpy"].given


def test_the_percentiles_of_dependent_periods_hold_their_known_values():
    for name in ("periods: long outages", "periods: no repair"):
        case = cases()[name]
        wanted = {measure: value for measure, value in case.known.items() if "." not in measure}
        options = {"horizon": case.time, "by": case.by, "replications": 4000, "confidence": 0.9999, "seed": 1}
        found = sim.simulate(case.model, measures=list(wanted), **options).measures
        assert all(found[measure].low <= value <= found[measure].high for measure, value in wanted.items())


def test_copies_of_one_period_add_nothing_to_a_pooled_percentile():
    rng = np.random.default_rng(1)
    own = rng.random(2000)
    alone, copies = percentile(own, 0.9, 0.025), pooled_percentile(np.tile(own[:, None], 25), 0.9, 0.025, 1)
    assert copies.value == alone.value
    assert copies.high - copies.low == pytest.approx(alone.high - alone.low, rel=0.15)
    apart = pooled_percentile(rng.random((2000, 25)), 0.9, 0.025, 1)
    assert apart.high - apart.low == pytest.approx(2 * 1.96 * math.sqrt(0.09 / 50_000), rel=0.2)


def test_a_percentile_between_two_kinds_of_year_has_an_interval_that_reaches_both():
    years = np.random.default_rng(1).random((500, 10)) + 5 * (np.arange(10) == 4)
    found = pooled_percentile(years, 0.9, 0.025, 10)
    assert found.low < 1 < 5 < found.high


def test_a_short_last_period_is_in_the_table_but_not_in_the_percentiles():
    result = answer(
        "fast", build(KILN), horizon=2 * 8760 + 10, by=8760, measures="period_down_time_p40,period_down_time_p60"
    )
    assert values(result.periods["down_time"]) == pytest.approx([0, 60, 10])
    assert values(result.measures.values()) == pytest.approx([0, 60])
    assert "The last year is short" in repr(result)


def test_periods_are_saved_listed_and_sampled(tmp_path):
    result = answer("fast", PRESS, horizon=2.5, by=1, measures="npv")
    result.save(tmp_path / "years.json")
    assert sim.load_result(tmp_path / "years.json") == result
    costs = result.to_frame().query("section == 'periods' and name == 'cost'")
    assert costs[["part", "time"]].to_numpy().tolist() == [["1", 0], ["2", 1], ["3", 2]]
    rows = result.samples()
    assert rows.groupby("period")["cost"].mean().tolist() == pytest.approx(costs["value"].tolist())
    discounted = (rows["profit"] * 1.1 ** -rows["end"]).groupby(rows["replication"]).sum() - 60
    assert discounted.tolist() == pytest.approx(result.samples(of="missions")["npv"].tolist())


def test_tables_print_tonnes_and_json_keeps_the_models_units():
    result = answer("fast", build(KILN), horizon="2 years", by="1 year", measures="mission_lost_amount")
    assert result.to_dict()["measures"]["mission_lost_amount"]["value"] == pytest.approx(48 * 60)
    lines = [line.split() for line in repr(result).splitlines()]
    assert ["mission_lost_amount", "120", "no", "spread", "t"] in lines
    assert lines[lines.index(["year", "lost_amount", "(t)"]) + 3] == ["2", "120"]


def test_a_first_year_is_not_called_typical_and_says_what_it_misses():
    wanted = "mission_down_time,mission_down_time_p50"
    result = answer("fast", build(KILN), horizon="1 year", measures=wanted)
    assert "first year" in repr(result)
    assert "typical" not in repr(result)
    assert [notice.code for notice in result.notices if "kiln" in notice.text] == ["outside_horizon"]
    assert "outside_horizon" not in [x.code for x in answer("fast", build(KILN), horizon=8761, measures=wanted).notices]


def test_the_plot_of_a_plant_with_dates_is_by_period(tmp_path, capsys):
    (path := tmp_path / "kiln.json").write_text(json.dumps(KILN))
    words = ["run", str(path), "--horizon", "5 years", "--measures", "mission_down_time", "--json"]
    assert main([*words, "--plot", str(tmp_path / "years.svg")]) == 0
    assert json.loads(capsys.readouterr().out)["periods"]["edges"] == [8760 * n for n in range(6)]


def test_studies_take_the_new_measures():
    options = {"horizon": 3, "by": 1, "seed": 1, "precision": 0.1}
    swept = sim.sweep(
        PRESS, {"economics.capital": [60, 70]}, measures="npv,period_down_time_p90", resume=False, **options
    )
    assert np.diff(swept["npv"]) == pytest.approx(-10)
    assert swept["period_down_time_p90"].between(0.4, 0.8).all()
    other = PRESS.with_values({"economics.capital": 70})
    assert "B lowers npv by 10" in repr(sim.compare(PRESS, other, measures="npv,period_down_time_p90", **options))


def test_a_diagram_may_have_a_loss_rate_of_its_own():
    moves = [{"from": "on", "to": "off", "rate": 1}, {"from": "off", "to": "on", "rate": 3}]
    own = {"loss_rate": {"states": {"off": 8}}}
    model = build({"states": {"on": "normal", "off": "down"}, "transitions": moves, "measures": own})
    assert sim.solve(model, measures="loss_rate").measures["loss_rate"].value == pytest.approx(2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": 1}, "needs a horizon"),
        ({"horizon": 1e6, "by": 1}, "too many.* at least 100"),
        ({"horizon": 1e300, "by": 1e-300}, "too many"),
        ({"horizon": 1, "by": 2}, "longer than the horizon"),
        ({"horizon": 1, "by": 0}, "not a positive"),
        ({"horizon": 2, "measures": "period_down_time_p90"}, "--by"),
        ({"horizon": 2, "by": 1, "measures": "period_down_time"}, "percentiles only"),
        ({"measures": "npv_p10"}, "needs a horizon"),
        ({"horizon": 1e6, "measures": "npv"}, "at most 10,000 years"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(sim.ModelError, match=words):
        sim.simulate(PRESS, **options)


def test_a_discount_rate_is_a_share_for_each_year():
    with pytest.raises(sim.ModelError, match=r"for 8%, write 0\.08"):
        PRESS.with_values({"economics.discount_rate": 8})
    with pytest.raises(sim.ModelError, match="needs a known unit of time"):
        PRESS.with_values({"time_unit": "cycles"})
