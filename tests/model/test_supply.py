"""Reading impacts, a demand that varies, and tanks; and solving the first two."""

import itertools
import json
import math

import pytest

import sim
from sim.results.notices import about_model

UNIT = {"failure": {"mean": 90}, "repair": {"mean": 10}}
ALWAYS = {"crews": "unlimited", "fails_in": ["normal", "degraded", "down"]}
STEPS = {"step": 10, "values": [100, 60, 40]}


def system(a=(), **keys):
    return sim.System(components={"a": {**UNIT, **dict(a)}, "b": UNIT}, **keys)


def tank(feed, **keys):
    return {"fed_by": feed, "volume": 5, **keys}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tanks": {"t": tank("a")}, "structure": "t or b"}, "structure: the tank t stands under `or`"),
        ({"tanks": {"t": tank("a")}, "structure": "b"}, "tanks.t: nothing draws on it"),
        ({"tanks": {"t": tank("a")}, "structure": "t and b and t"}, "named more than once"),
        ({"tanks": {"t": tank("u and a"), "u": tank("t")}}, "in a circle"),
        ({"tanks": {"t": tank("a")}, "structure": "t and a"}, "a component may appear only once"),
        ({"tanks": {"t": tank("u and a"), "u": tank("b")}}, "give it an `inflow`"),
        ({"tanks": {"t": tank("a", level=6)}}, "more than the volume"),
        ({"tanks": {"t": tank("a", inflow=0.5)}}, "the draw is 1"),
        ({"tanks": {"t": tank("a", volume=1e300)}, "demand": 1e-10}, "t.volume: it would meet the demand"),
        ({"tanks": {"b": tank("a")}}, "has this name too"),
        ({"tanks": {"t": tank("b")}, "a": {"standby_for": "t"}}, "t is a tank"),
        ({"a": {"impact": 0.3}}, "a.impact: this is a share of the `demand`"),
        ({"a": {"impact": 0.3, "capacity": 5}, "demand": 9}, "cannot stand beside `capacity`"),
        ({"a": {"impact": 0.3}, "demand": STEPS, "structure": "a or b"}, "must stand in series"),
        ({"demand": {"step": 1, "values": [0, 0]}}, "nothing is ever demanded"),
        ({"demand": STEPS, "economics": {"idle_revenue": 1}}, "remove idle_revenue"),
    ],
)
def test_what_has_no_meaning_is_refused(keys, words):
    with pytest.raises(sim.ModelError, match=words):
        system(**keys)


def test_the_solver_and_importance_sampling_refuse_tanks_by_name():
    model = system(tanks={"t": tank("a")})
    with pytest.raises(sim.OutOfReach, match="does not handle tanks"):
        sim.solve(model)
    with pytest.raises(sim.ModelError, match="does not handle tanks"):
        sim.simulate(model, rare=True)
    assert model.with_values({"t.volume": 8}).tanks["t"].volume == 8


def with_table(folder, text, column="load"):
    (folder / "load.csv").write_text(text)
    demand = {"step": 1, "file": "load.csv", "column": column}
    (folder / "m.json").write_text(json.dumps({"demand": demand, "components": {"a": UNIT}}))
    return sim.load(folder / "m.json")


def test_a_demand_is_read_from_a_table(tmp_path):
    assert with_table(tmp_path, "hour;load\n1;0,5\n2;85%\n").demand.values == (0.5, 0.85)
    (notice,) = about_model(with_table(tmp_path, "load (1000 t)\n2\n", "load (1000 t)"))
    assert "give it as `scale`" in notice.text
    (notice,) = about_model(with_table(tmp_path, "load\n85%\n90\n"))
    assert "Only some cells" in notice.text
    for text, words in (
        ("hour,load\n1,5\n2,6\nTotal,11\n", "line 4: this row looks like a summary"),
        ("load\n1\n\n2\n", "line 3: this row is empty"),
        ("hour,load\n1,5\n2,n/a\n", "line 3: 'load' holds"),
    ):
        with pytest.raises(sim.ModelError, match=words):
            with_table(tmp_path, text)


@pytest.mark.parametrize("crews", ["unlimited", 2])
def test_the_greater_impact_counts_exactly(crews):
    model = sim.System(demand=50, components={"a": {**UNIT, "impact": 0.3}, "b": {**UNIT, "impact": 0.5}}, crews=crews)
    found = sim.solve(model, measures=["production_loss", "unavailability", "degraded"]).measures
    assert [x.value for x in found.values()] == pytest.approx([0, 0.19, 0.1 * 0.5 + 0.9 * 0.1 * 0.3])


def test_adequacy_by_listing_every_state():
    """Two units of 40 and one of 50, each out for a tenth of the time."""
    capacities, demands = (40, 40, 50), STEPS["values"]
    short = loss = frequency = 0
    for working in itertools.product((0, 1), repeat=3):
        chance = math.prod(0.9 if up else 0.1 for up in working) / len(demands)
        output = sum(up * capacity for up, capacity in zip(working, capacities, strict=True))
        for before, demand in zip([demands[-1], *demands], demands, strict=False):
            short, loss = short + chance * (output < demand), loss + chance * max(demand - output, 0)
            tips = sum(up and output - size < demand <= output for up, size in zip(working, capacities, strict=True))
            frequency += chance * (tips / 90 + (before <= output < demand) / STEPS["step"])
    parts = {"a": {**UNIT, "count": 2, "need": 1, "capacity": 40}, "b": {**UNIT, "capacity": 50}}
    model = sim.System(demand=STEPS, components=parts, structure="a or b", economics={"revenue": 7}, **ALWAYS)
    truths = {"shortfall": short, "loss_rate": loss, "shortfall_frequency": frequency}
    truths |= {"production_loss": loss / (200 / 3), "profit_rate": 7 * (200 / 3 - loss) / 100, "unavailability": 0.001}
    exact = sim.solve(model, measures=truths).measures
    assert {name: exact[name].value for name in truths} == pytest.approx(truths, rel=1e-10)
    simulated = sim.simulate(model, measures=truths, seed=1, precision=0.05, confidence=0.9999).measures
    assert [name for name, truth in truths.items() if not simulated[name].low <= truth <= simulated[name].high] == []


def test_spares_and_shocks_under_a_varying_demand_agree_with_the_kernel():
    pumps = {**UNIT, "count": 3, "need": 1, "run": 2, "standby": "cold", "switch_success": 0.8, "capacity": 50}
    shocks = {"trip": {"arrival": {"mean": 300}, "repair": {"mean": 4}}}
    model = sim.System(demand=STEPS, components={"pump": pumps}, shocks=shocks, **ALWAYS)
    options = {"measures": ["shortfall", "shortfall_frequency", "production_loss"]}
    simulated = sim.simulate(model, seed=1, precision=0.03, confidence=0.9999, **options).measures
    for name, exact in sim.solve(model, **options).measures.items():
        assert simulated[name].low <= exact.value <= simulated[name].high


def test_a_block_that_only_feeds_a_tank_is_in_use():
    assert list(about_model(system(blocks={"feed": "a"}, tanks={"t": tank("feed")}))) == []
