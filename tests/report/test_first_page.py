"""The figures of the first page, against a plant that can be worked out by hand."""

import html
import math
import re

import pytest

import sim
from sim.model import build
from sim.report import causes, decisions
from sim.report.life import Life
from sim.report.runs import gather
from sim.results.rounding import rest_in_per_cent, rounded

QUICK = {"seed": 1, "precision": 0.05, "max_events": 300_000}
TRAIN = {"failure": {"mean": 90}, "repair": {"mean": 10}, "capacity": 50}


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.html.split("</style>")[1])).split())


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((52.345, 51.9, 52.8), "52.3 ± 0.5"),
        ((1234.5, 1200, 1270), "1,230 ± 40"),
        ((2.04567, 2.0455, 2.0458), "2.05 ± 0.01"),
        ((0.3, 0, 4), "0.3 (0.0 to 4.0)"),
        ((1 / 3,), "0.333"),
        ((0, 0, 0), "0"),
        ((None, 0, 0.0123), "at most 0.013"),
        ((math.inf,), "infinite"),
    ],
)
def test_only_supported_digits_are_shown(numbers, text):
    assert str(rounded(sim.Estimate(*numbers))) == text


@pytest.mark.parametrize(
    ("loss", "text"),
    [
        ((0.02523, 0.025, 0.0255), "97.48% ± 0.03%"),
        ((0.001, 0.0002, 0.03), "99.9% (97.0% to 100%)"),
        ((1.234e-6,), "99.999877%"),
        ((1.234e-22,), "(100 − 1.23e-20)%"),
        ((None, 0, 0.00123), "at least 99.87%"),
        ((0,), "100%"),
    ],
)
def test_an_availability_keeps_the_digits_of_its_loss(loss, text):
    assert str(rest_in_per_cent(sim.Estimate(*loss))) == text


def test_two_trains_have_their_known_life():
    """Each is down a tenth of the time on its own, so both are for 1%, in stops of 5 days."""
    trains = {"a": TRAIN | {"area": "East", "description": "First"}, "b": TRAIN | {"area": "West"}}
    top = {"time_unit": "days", "demand": 100, "demand_unit": "t/h", "structure": "a or b", "crews": 2}
    found = gather(build({"components": trains, "economics": {"revenue": 1000}, **top}), **QUICK)
    life = Life(found, found.life)
    shown = {line.title: (line.value, line.unit) for line in life.headlines()}
    # A new start saves each train 9 days at its long-run loss of a tenth, out of 7,300.
    assert float(shown.pop("Profit a year")[0].replace(",", "")) == pytest.approx(328_545, rel=0.01)
    assert shown == {
        "Production availability": ("90.01%", ""),
        "Production lost a year": ("87,500", "t"),
        "Revenue lost a year": ("36,500", ""),
        "Time down a year": ("87.4", "h"),
    }
    assert (found.horizon, len(found.life.periods["production_loss"])) == (7300, 20)
    assert decisions.actions(found).rows[0][0].endswith("one more unit, which can carry 50")
    assert {(bar.name, bar.description) for bar in causes.pareto(found).bars} == {("a", "First"), ("b", "")}
    assert {bar.name for bar in causes.areas(found).bars} == {"East", "West"}
    levels = causes.time_and_money(found)[0].bars
    assert [(bar.name, bar.share) for bar in levels] == [("100%", "81.0%"), ("50%", "18.0%"), ("0%", "1.0%")]


def test_the_turnarounds_of_a_life_make_its_bad_years():
    stop = {"every": "2 years", "planned": True, "repair": {"dist": "deterministic", "value": 400}}
    pump = {"failure": {"mean": 1000}, "repair": {"mean": 5}, "part": "kit", "repair_cost": 7}
    top = {"stores": {"kit": {"stock": 3, "lead_time": {"mean": 100}}}, "economics": {"service_cost": 1}, "crews": 2}
    model = build({"time_unit": "h", "components": {"pump": pump}, "shocks": {"stop": stop}, **top})
    text = text_of(sim.report(model, **QUICK))
    # Nine fall within the life. One date in 200 falls within a failure, and its stop then counts as part of that.
    assert float(re.search(r"Planned: (\S+) h", text)[1]) == pytest.approx(9 * 400 / 20, abs=3)
    typical, bad = map(float, re.search(r"(\S+)% in a typical year, and (\S+)% in a bad", text).groups())
    assert bad < 100 * (1 - 400 / 8760) < typical
    for part in ("Over 20 years from new", "Availability by year", "Shortages of parts", "Costs by kind"):
        assert part in text


@pytest.mark.parametrize(
    "pump",
    [
        {"failure": {"mean": 3000}, "part": "kit"},
        {"failure": {"dist": "weibull", "shape": 2, "mean": 3000}, "restores": 0},
    ],
)
def test_a_model_with_no_long_run_gets_a_page_about_its_mission(pump):
    stores = {"stores": {"kit": {"stock": 2}}} if "part" in pump else {}
    model = build({"time_unit": "h", "components": {"pump": pump | {"repair": {"mean": 5}}}, **stores})
    text = text_of(sim.report(model, **QUICK))
    assert ("Over 20 years from new" if stores else "no steady long run, so this page is about the first year") in text
    assert "best actions" not in text
    assert "Hours down a year" not in text


def test_a_fleet_is_ranked_by_mode_and_has_no_figure_for_stops():
    modes = {"gear": {"failure": {"mean": 900}}, "blade": {"failure": {"mean": 2700}}}
    fleet = {"count": 12, "need": 1, "run": 12, "capacity": 1, "modes": modes, "repair": {"mean": 10}}
    model = build({"time_unit": "days", "demand": 12, "crews": "unlimited", "components": {"mill": fleet}})
    found = gather(model, **QUICK)
    assert [bar.name for bar in causes.pareto(found).bars] == ["mill.gear", "mill.blade"]
    assert not any("down" in line.title for line in Life(found, found.life).headlines())
    assert not any("--measures" in text for text in found.warnings)


def test_uncertain_inputs_give_their_range():
    """The rate's percentiles are 0.011 and 0.029, and the share of time down is rate / (rate + 1)."""
    pump = {"failure": {"rate": 0.02}, "repair": {"mean": 1}}
    known = {"pump.failure.rate": {"dist": "uniform", "low": 0.01, "high": 0.03}}
    text = text_of(sim.report(build({"components": {"pump": pump}, "uncertain": known}), **QUICK))
    low, high = map(float, re.search(r"availability lies between (\S+)% and (\S+)%", text).groups())
    assert (low, high) == pytest.approx((100 / 1.029, 100 / 1.011), abs=0.12)


def test_a_plant_without_a_unit_of_time_says_that_it_shows_the_long_run():
    text = text_of(sim.report(build({"components": {"a": TRAIN}, "demand": 50}), **QUICK))
    assert "figures of the long run, since the model names no known unit of time" in text


def test_times_take_units_and_the_command_keeps_their_values():
    model = build({"time_unit": "h", "components": {"pump": {"failure": {"mean": 900}, "repair": {"mean": 9}}}})
    page = sim.report(model, horizon="2 weeks", times="0:2 days:1 day", **QUICK)
    assert "--times 0,24,48 --horizon 336" in page.command
    assert "A typical mission and a bad one" in page.html
