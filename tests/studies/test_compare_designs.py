import json

import pytest

import sim
from sim.cli import main
from sim.model import build
from sim.model.schema.kinds import edited

UNIT = build({"time_unit": "h", "components": {"a": {"failure": {"mean": 90}, "repair": {"mean": 10}}}})
QUICKER = UNIT.with_values({"a.repair.mean": 9})


def test_exact_designs_have_an_exact_difference():
    study = sim.compare(UNIT, QUICKER)
    assert study["difference"].tolist() == pytest.approx([1 / 110, -1 / 110, 0])
    assert study.summary == "B lowers unavailability by 0.00909091. A and B do not differ in MTSF."


def test_a_tiny_difference_in_availability_is_kept():
    a, b = (UNIT.with_values({"a.failure.mean": mean}) for mean in (1e13, 2e13))
    assert sim.compare(a, b)["difference"][0] == pytest.approx(5e-13, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("other", "truth"),
    [(QUICKER, -1 / 110), (UNIT.with_values({"a.count": 2, "a.need": 1}), 2 / 101 - 0.1)],
    ids=["in step", "out of step"],
)
@pytest.mark.long
def test_paired_intervals_cover_the_true_difference(other, truth):
    options = {"measures": "unavailability", "method": "simulation", "confidence": 0.8, "precision": 0.1, "workers": 1}
    rows = [sim.compare(UNIT, other, seed=seed, **options).iloc[0] for seed in range(40)]
    assert all(row["pairing_gain"] > 0 for row in rows)
    assert 24 <= sum(row["low"] <= truth <= row["high"] for row in rows) <= 39  # 32, with a standard error of 2.5


def test_pairing_narrows_the_interval_of_a_small_change():
    row = sim.compare(UNIT, QUICKER, measures="unavailability", method="simulation", seed=1).iloc[0]
    assert row["high"] - row["low"] < (row["a_high"] - row["a_low"]) / 2


def test_runs_that_agree_exactly_do_not_prove_the_designs_equal():
    shaken = edited(UNIT, {("shocks",): {"quake": {"arrival": {"mean": 1e12}, "repair": {"mean": 1e3}}}})
    row = sim.compare(shaken, shaken, measures="unavailability", method="simulation", precision=0.1, seed=1).iloc[0]
    assert row["difference"] == 0
    assert row["high"] > row["a_high"] - row["a"]


def test_an_exact_design_is_compared_with_a_simulated_one():
    worn = UNIT.with_values({"a.failure": {"dist": "weibull", "shape": 2, "mean": 90}, "a.count": 2, "a.need": 1})
    row = sim.compare(UNIT, worn, measures="unavailability", seed=1).iloc[0]
    assert (row["a_method"], row["b_method"]) == ("exact", "simulation")
    assert (row["low"], row["high"]) == pytest.approx((row["b_low"] - 0.1, row["b_high"] - 0.1))
    assert row["b_high"] - row["b_low"] < 0.021 * row["b"]


def test_an_infinite_value_has_no_difference():
    study = sim.compare(UNIT, UNIT.with_values({"a.failure": {"rate": 0}}), measures="mtsf")
    assert "undefined" in study.summary
    assert study.to_record()["rows"][0]["b"] == "inf"
    assert study.plot()._repr_png_()


def test_designs_in_different_units_are_refused():
    with pytest.raises(sim.ModelError, match="time_unit"):
        sim.compare(UNIT, UNIT.with_values({"time_unit": "days"}))


def test_the_command_takes_one_model_or_two(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, model in (("a.json", UNIT), ("b.json", QUICKER)):
        (tmp_path / name).write_text(json.dumps(model.to_dict()))
    assert main(["compare", "a.json", "b.json", "--json", "--out", "t.csv", "--plot", "t.svg"]) == 0
    assert json.loads(capsys.readouterr().out)["rows"][0]["difference"] == pytest.approx(1 / 110)
    assert "B − A" in (tmp_path / "t.svg").read_text(encoding="utf-8")
    assert main(["compare", "a.json", "--cv", "0.5:1:0.5"]) == 0
    assert "lognormal cv=0.5" in capsys.readouterr().out
    assert main(["compare", "a.json", "b.json", "--out", "b.json"]) == 2
    assert main(["compare", "a.json", "b.json", "--cv", "2"]) == 2


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_two_plans_have_their_costs_split_by_kind(method):
    plain = UNIT.with_values({"a.repair_cost": 200, "economics.crew_cost": 3})
    kit = {"stock": 9, "lead_time": {"mean": 1}, "holding_cost": 0.5}
    stocked = edited(plain, {("stores",): {"kit": kit}, ("components", "a", "part"): "kit"})
    study = sim.compare(plain, stocked, measures="cost_rate", method=method, precision=0.1, seed=1)
    rows = study.set_index("measure")
    # A failure comes every 100 h, and its part is on order for 1 h.
    for kind, truth in {"repair": (2, 2), "crew": (3, 3), "holding": (0, 0.5 * (9 - 0.01))}.items():
        row = rows.loc[f"cost_by_kind.{kind}"]
        for side, value in zip("ab", truth, strict=True):
            assert abs(row[side] - value) <= 1.1 * (row[f"{side}_high"] - row[f"{side}_low"]) + 1e-6
    assert rows["difference"].filter(like="cost_by_kind").sum() == pytest.approx(rows["difference"]["cost_rate"])
    assert "holding costs 4." in study.summary
    assert study.plot().axes[-1].get_title() == "Cost by kind"


@pytest.mark.parametrize(
    ("measure", "change"), [("unavailability", {"v.repair.mean": 10}), ("cost_rate", {"v.repair_cost": 0})]
)
def test_a_change_to_a_failure_that_was_never_drawn_widens_a_paired_difference(measure, change):
    often = {"failure": {"mean": 100}, "repair": {"mean": 10}}
    seldom = {"failure": {"mean": 1e9}, "repair": {"mean": 1e6}, "repair_cost": 1e7}
    a = sim.System(components={"u": often, "v": seldom}, economics={"repair_cost": 1})
    b = a.with_values(change | {"u.repair.mean": 10.05})
    truth = sim.compare(a, b, measures=[measure])["difference"].iloc[0]
    options = {"method": "simulation", "precision": 0.05, "max_events": 1_000_000, "seed": 1}
    row = sim.compare(a, b, measures=[measure], **options).iloc[0]
    assert row["low"] <= truth <= row["high"]
