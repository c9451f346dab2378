"""What the page says of a model must be true of it, and must leave out none of its keys."""

import pytest

import sim
from sim.model import Component, build
from sim.model.features import Scope
from sim.model.schema.hours import Hours
from sim.report import assumptions, inputs, parts, words

WEARS = {"dist": "weibull", "shape": 2, "mean": 1000}
PUMP = {"failure": WEARS, "repair": {"mean": 2}}
MODES = {"repair": {"mean": 2}, "modes": {"seal": {"failure": WEARS}, "motor": {"failure": {"rate": 0.001}}}}


def system(pump=PUMP, **top):
    return build({"time_unit": "h", "components": {"pump": pump, "fan": PUMP}, **top})


def said(model):
    tables = (cell for table in parts.tables(model) for row in table.rows for cell in row)
    return " ".join([words.overview(model), *assumptions.leading(model), *assumptions.further(model), *tables])


@pytest.mark.parametrize(
    ("pump", "top", "true", "false"),
    [
        (PUMP, {}, "A repair makes a unit as good as new.", "hidden"),
        (PUMP, {}, "neither age nor fail by themselves while the system is down", "even while"),
        (PUMP, {"fails_in": ["normal", "degraded", "down"]}, "even while the system is down", "neither"),
        (PUMP | {"restores": 0.25}, {}, "removes 25% of the age", "as good as new."),
        (MODES, {}, "renews only the part that failed", "as good as new"),
        ({"failure": WEARS}, {}, "Failures of pump can go without a repair", "of fan"),
        (PUMP | {"part": "kit"}, {"stores": {"kit": {"stock": 2}}}, "kit (2 at the start)", "always at hand"),
        (PUMP | {"test": {"every": "1 year", "detects": 0.9}}, {}, "every year, which finds it with", "years"),
        (PUMP | {"maintenance": {"age": 500, "duration": {"mean": 1}}}, {}, "at an age of 500 h", "No preventive"),
        (PUMP | {"count": 3, "need": 1, "run": 2, "capacity": 5}, {"demand": 10}, "3×50%, 2 running", "1oo3"),
        (PUMP | {"count": 2, "need": 1, "load_sharing": [1, 3]}, {}, "age at 1, 3 times", "No common cause"),
        (PUMP | {"standby_for": "fan", "standby": "cold"}, {}, "Stands by while fan works", "age too"),
        (PUMP | {"impact": 0.3}, {"demand": 10}, "It needs fan to work", "at least 0"),
        (PUMP | {"initial_age": 50}, {}, "Age at the start: 50 h", "Everything starts new."),
        (PUMP, {"startup": "90 min"}, "starts up (exactly 90 min)", "1.5"),
        (PUMP, {"crews": {"day": {"callout": 2, "cost": "9e4/year"}}}, "90,000 per crew and year exactly 2 h", "10.2"),
        (PUMP, {"policy": "priority"}, "most urgent job", "priority 0"),
        (PUMP, {"demand": {"step": "3 months", "values": [4, 6]}}, "in turn 4; 6, each for 3 months", "2,190"),
        (PUMP, {"tanks": {"store": {"fed_by": "pump", "volume": 8, "level": 2}}}, "8 h Starts 25% full", "inflow"),
        (PUMP, {"structure": "fan"}, "leaves out pump, which therefore cannot stop", "leaves out fan"),
        (PUMP, {"crews": 0}, "no job is ever done", "on duty"),
        (PUMP, {"crews": "unlimited"}, "as many as are needed", "queue"),
        (PUMP, {"crews": {"day": {"size": 2, "hours": "Mon-Fri 08:00-16:00"}}}, "2 day (Mon–Fri", "day and night"),
        (PUMP, {"demand": 1, "economics": {"revenue": 5}}, "at full output", "while not down"),
        (
            PUMP,
            {"shocks": {"stop": {"every": "4 years", "planned": True, "repair": {"mean": 9}}}},
            "Planned stops: stop every 4 years",
            "Outside events",
        ),
    ],
)
def test_the_words_follow_the_model(pump, top, true, false):
    text = said(system(pump, **top))
    assert true in text
    assert false not in text


@pytest.mark.parametrize(
    ("time", "text"),
    [
        ({"rate": "7.5/year"}, "rate 7.5 per year"),
        ({"rate": "2.1/M"}, "rate 2.1 per million h (2.1/M)"),
        ({"rate": "300 FIT"}, "rate 300 FIT"),
        ({"rate": "2e-3"}, "rate 0.002 per h"),
        ({"mean": "d"}, "mean 3 weeks (d)"),
        ({"dist": "weibull", "shape": 2.5, "mean": "M/45"}, "Weibull, shape 2.5, mean 22,222 h (M/45)"),
        ({"dist": "lognormal", "mean": "26 weeks", "cv": 0.2}, "lognormal, mean 26 weeks, CV 0.2"),
        ({"dist": "empirical", "values": [3, 1, 8]}, "empirical, 3 values of 1 to 8 h"),
        ({"dist": "sum", "parts": [{"mean": 2}, {"rate": 1}]}, "sum of stages, [mean 2 h] and [rate 1 per h]"),
    ],
)
def test_a_time_is_shown_as_it_was_typed(time, text):
    model = system({"failure": time}, parameters={"M": 1e6, "d": "3 weeks"})
    assert inputs.duration(model, model.components["pump"].failure) == text


def test_a_key_without_words_is_named_and_nothing_is_claimed_against_it(monkeypatch):
    known = Scope()
    known.features = words.WORDED.features - {"Component.restores"}
    monkeypatch.setattr(assumptions, "WORDED", known)
    text = " ".join(assumptions.leading(system(PUMP | {"restores": 0.5})))
    assert "also sets components.pump.restores" in text
    assert "A repair" not in text


def test_every_key_of_a_component_has_words():
    assert {f"Component.{key}" for key in Component.model_fields} - words.WORDED.features == {
        "Component.description",
        "Component.area",
    }


@pytest.mark.parametrize(
    ("hours", "text"),
    [
        ("Mon-Fri 08:00-16:30", "Mon–Fri 08:00–16:30"),
        ("daily 22:00-06:00", "daily 00:00–06:00 and daily 22:00–24:00"),
        ("Sat, Sun 00:00-24:00", "Sat/Sun 00:00–24:00"),
        ({"every": 10, "spans": [[2, 5]]}, "from 2 to 5 of every 10 h"),
    ],
)
def test_working_hours_read_back(hours, text):
    model = system(crews={"day": {"hours": hours}})
    assert isinstance(model.pools["day"].hours, Hours)
    assert words.shifts(model, model.pools["day"].hours) == text


def test_like_rows_fold_with_the_range_of_their_means():
    valves = {f"V{i}": {"description": "Valve", "failure": {"mean": f"{i} years"}} for i in range(1, 71)}
    [table] = parts.tables(build({"time_unit": "h", "components": valves | {"pump": PUMP}}))
    assert [row[3] for row in table.rows] == ["from mean 1 years to mean 70 years", "Weibull, shape 2, mean 1,000 h"]
    assert table.rows[0][0].endswith("V12 and 58 more")


def test_rules_are_told_by_their_events(tmp_path):
    (tmp_path / "rules.yaml").write_text("""
variables: {failed: 0}
conditions: {down: failed == 500}
events:
  failure: {when: failed < 500, rate: 500 - failed, set: {failed: failed + 1}}
  repair: {when: failed > 0, after: {mean: 2}, set: {failed: failed - 1}}
measures: {busy: {mean: failed > 0, cost: 3}}
""")
    model = sim.load(tmp_path / "rules.yaml")
    assert sum(len(table.rows) for table in parts.tables(model)) == 5
    for text in ("501 states", "at rate 500 - failed", "failed becomes failed - 1", "mean of failed > 0; each unit"):
        assert text in said(model)
