"""Logs that mean something else than plain lives. Each remedy is followed as the command prints it."""

import datetime as dt
import json
import re
import shlex

import numpy as np
import openpyxl
import pytest
from typer import Typer
from typer.testing import CliRunner

import sim
from sim.cli.fit import fit as command
from sim.files.logs.shared_stops import shared_stops
from sim.files.logs.work_orders import History, Outage

ORDERS = "--asset asset --start down --end up --unit h"
MOMENTS = "--lives --asset asset --start at --end at --unit h"


class Fitted(dict):
    def said(self, code):
        return " ".join(notice["text"] for notice in self["notices"] if notice["code"] == code)

    def remedy(self, code):
        return re.search(r"(?:give|add) (--.*?)(?:\.$|\. | in place of)", self.said(code))[1]

    @property
    def totals(self):
        mean = next(row["mean"] for row in self["rows"] if row["family"] == "exponential")
        return self["finished"], self["censored"], pytest.approx(mean * self["finished"])


@pytest.fixture
def fit(tmp_path, monkeypatch):
    app = Typer()
    app.command()(command)
    monkeypatch.chdir(tmp_path)

    def write_and_fit(text, options):
        (tmp_path / "log.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        done = CliRunner().invoke(app, ["log.csv", "--json", *shlex.split(options)], catch_exceptions=False)
        return Fitted(json.loads(done.stdout))

    return write_and_fit


@pytest.mark.parametrize(
    ("title", "failure", "other", "another"),
    [
        ("type", "Corrective", "Preventive", "Preventive"),
        ("Work Type", "CM", "PM", "Inspection"),
        ("reason", "un-planned", "planned stop", "Scheduled overhaul"),
        ("Art", "Störung", "Wartung", "Wartung"),
        ("order type", "Z1", "Z2", "Z2"),
        ("planned", "no", "yes", "yes"),
        ("failure", "1", "0", "0"),
    ],
)
def test_a_preventive_order_censors_a_life_and_is_no_repair(fit, title, failure, other, another):
    log = f"asset,{title},down,up|A,{other},10,11|A,{failure},20,25|A,{another},40,41|A,{failure},60,67|A,{other},70,71"
    remedy = fit(log, f"--lives {ORDERS}").said("unnamed_preventive")
    remedy = re.search(r"--censored.*(?=\.$)", remedy)[0]
    lives = fit(log, f"--lives {ORDERS} --until 100 {remedy}")
    assert lives.totals == (2, 3, 9 + 15 + 19 + 3 + 29)
    assert not lives.said("unnamed_preventive")
    assert fit(log, f"{ORDERS} {remedy}").totals == (2, 0, 12)


def test_open_orders_stay_unfinished_repairs(fit):
    log = "asset,status,down,up|A,done,1,2|A,{0},10,30|B,done,3,5|B,{0},20,30"
    for word in ("open", "läuft", "new", "scheduled"):
        assert fit(log.format(word), f"{ORDERS} --observed status=done").totals == (2, 2, 33)
    log = "asset,type,down,up|A,PM,1,2|A,CM,10,12|A,PM,20,24|A,CM,22,27|A,CM,40,"
    assert fit(log, f"{ORDERS} --until 50 --censored type=PM").totals == (2, 1, 2 + 5 + 10)
    assert fit(log, f"--lives {ORDERS} --until 50 --censored type=PM").totals == (3, 0, 8 + 8 + 13)


def test_a_failure_during_preventive_work_is_not_down_twice(fit):
    log = "asset,type,down,up|A,PM,0,2|A,PM,20,30|A,CM,22,28"
    found = fit(log, f"{ORDERS} --until 50 --censored type=PM --model m.yaml")
    assert [row["mean"] for row in found["rows"]] == [50 - 2 - 10, 6]


def test_a_model_offers_the_logs_maintenance(fit, tmp_path):
    rows, now = [], 0
    for life in np.random.default_rng(1).weibull(3, 150) * 100:
        start = now + min(life, 80)
        now = start + (2 if life > 80 else 10)
        rows.append(f"A,{'PM' if life > 80 else 'CM'},{start},{now}")
    found = fit("|".join(["asset,type,down,up", *rows]), f"{ORDERS} --censored type=PM --model m.yaml")
    plan = re.search(r"maintenance: \{.*\}", found.said("maintenance_left_out"))[0]
    path = tmp_path / "m.yaml"
    path.write_text(
        path.read_text(encoding="utf-8").replace("    repair:", f"    {plan}\n    repair:"), encoding="utf-8"
    )
    solved = sim.solve(sim.load(path), measures=["availability"]).measures["availability"].value
    assert 1 - solved == pytest.approx(sum(2 if ",PM," in row else 10 for row in rows) / now, rel=0.05)


@pytest.mark.parametrize(("event", "end"), [("replaced", "end"), ("byte", "slut"), ("1", "0"), ("seal", "")])
def test_rows_that_end_the_records(fit, end, event):
    log = f"asset,at,what|A,10,{event}|A,40,{event}|A,50,{end}|B,20,{event}|B,25,{event}|B,70,{end}|C,90,{end}"
    options = f"{MOMENTS} --until 90 {fit(log, MOMENTS).remedy('unnamed_end')}"
    found = fit(log, options)
    assert found.totals == (2, 2, 40 + 50)
    from_new = fit(f"{log}|A,0,start|B,0,start|C,0,start", f"{options} {found.remedy('first_lives_left_out')}")
    assert from_new.totals == (4, 3, 50 + 70 + 90)
    assert [notice["code"] for notice in from_new["notices"]] == ["few_times"]


def test_a_column_of_yes_and_no_marks_both_ends_of_the_records(fit):
    log = "asset,at,failed|A,0,0|A,10,1|A,50,0|B,30,0|B,45,1|B,70,0"
    assert fit(log, f"{MOMENTS} --until 90 --observed failed").totals == (2, 2, 90)
    found = fit(log, f"{MOMENTS} --until 90 --observed failed --model m.yaml")
    assert [row["mean"] for row in found["rows"] if row["key"] == "failure"] == [50, 40]


@pytest.mark.parametrize(
    ("log", "title", "totals"),
    [
        ("hours|5|12|30|33|51|70|72", "hours", (6, 0, 67)),
        ("hours|72|70|51|33|30|12|5", "hours", (6, 0, 67)),
        ("Odometer km|5|12|30", "Odometer km", (2, 0, 25)),
        ("pos,h|17,50|18,1|17,60|18,7|17,75|18,9|17,99|18,30", "h", (6, 0, 78)),
        ("truck,h|A,50|B,1|A,60|B,7|A,75|B,9|A,99|B,30", "h", (6, 0, 78)),
    ],
)
def test_a_meters_readings(fit, log, title, totals):
    assert fit(log, fit(log, f"--column '{title}'").remedy("meter_readings")).totals == totals


@pytest.mark.parametrize("title", ["failed", "No. of failures", "events"])
def test_a_table_of_exposures(fit, title):
    log = f"unit-hours,{title}|1000,4|2500,0|500,6"
    for options in ("", f"--count '{title}'"):
        assert "{dist: exponential, mean: 400}" in fit(log, f"--column unit-hours {options}").said("unnamed_exposure")
    with pytest.raises(sim.ModelError, match="mean: 400"):
        fit(log, f"--column unit-hours --observed '{title}'")


@pytest.mark.parametrize(("title", "marks"), [("kind", "Left Interval Right"), ("x", "L I R"), ("cens", "2 3 0")])
def test_marks_of_left_and_right_censoring(fit, title, marks):
    left, between, right = marks.split()
    found = fit(f"a,b,{title}|2,2,{left}|2,4,{between}|6,6,{right}", "--after a --before b")
    assert all(f"'{word}'" in found.said("unnamed_censoring") for word in (title, left, right))
    assert not fit(f"a,b,{title}|,2,{left}|2,4,{between}|6,,{right}", "--after a --before b").said("unnamed_censoring")


def test_left_censored_durations(fit):
    found = fit("t,kind|2,Left|9,Exact|6,Right|3,Exact", "--column t --censored kind=Right")
    assert "'Left' count as failed at their time" in found.said("unnamed_censoring")


@pytest.mark.parametrize(
    ("log", "options"),
    [
        ("a,b,side|1,2,Left|2,4,Right|3,5,Left|6,,Right", "--after a --before b"),
        ("h,side|5,Left|2,Right|9,Left|4,Right", "--column h"),
        ("time to failure|5|12|30|33|51|70|72", "--column 'time to failure'"),
        ("serial,h|a,5|b,12|c,30|d,33|e,51|f,70|g,72", "--column h"),
        ("h,failures|10,2|20,5|30,3", "--column h --count failures"),
        ("h,class|5,pump A|2,pump B|9,pump A|4,pump A", "--column h --where 'class=pump A'"),
        ("h,tag|5,P-101|2,P-102|9,P-101|4,P-1-01", "--column h --where tag=P-101"),
        ("asset,down,up,type|A,1,2,unplanned|A,5,7,non-scheduled|A,9,10,breakdown", ORDERS),
        ("asset,down,up,cause,half|A,1,2,lubrication,AM|A,5,7,fault,PM|A,9,10,wear,PM", ORDERS),
    ],
)
def test_clean_logs_draw_no_such_warning(fit, log, options):
    assert [notice["code"] for notice in fit(log, options)["notices"]] == ["few_times"]


@pytest.mark.parametrize("stagger", [0, 0.5])
def test_a_stop_that_was_booked_on_every_asset(fit, stagger):
    rng = np.random.default_rng(1)
    own = [f"{asset},{at},{at + 3}" for asset in "ABCD" for at in rng.uniform(0, 20_000, 20).round()]
    stops = [f"{asset},{at + i * stagger},{at + 300}" for at in (5000, 15000) for i, asset in enumerate("ABCD")]
    found = fit("|".join(["asset,down,up", *stops, *own]), f"{ORDERS} --model m.yaml")
    assert "line 2, 6," in found.said("shared_stop")
    assert "overlap" in found.said("down_time_differs")
    kept = [stop.replace("A", "plant") for stop in stops[::4]]
    found = fit("|".join(["asset,down,up", *kept, *own]), f"{ORDERS} --model m.yaml --force")
    assert not found.said("shared_stop") + found.said("down_time_differs")
    assert 1 - found["model_availability"] == pytest.approx(1 - found["log_availability"], rel=0.1)


def test_independent_assets_seldom_seem_to_share_a_stop():
    rng, alarms = np.random.default_rng(2), 0
    for _ in range(200):
        days = [sorted(set(rng.integers(0, 365, 30) * 2.0)) for _ in range(rng.integers(3, 8))]
        histories = [History("", outages=[Outage(day, day + 1, False, 1) for day in some]) for some in days]
        alarms += any(shared_stops(histories, model=False))
    assert alarms <= 1


@pytest.mark.parametrize("typed", ["pump.", "Pumps", "pmup", "pum p", "punp"])
def test_a_value_that_was_typed_in_another_way(fit, typed):
    log = f"h,class|5,pump|2,fan|9,{typed}|4,pump"
    remedy = fit(log, "--column h --where class=pump").remedy("similar_names")
    found = fit(log, f"--column h --where class=pump {remedy}")
    assert (found.totals, found.said("similar_names")) == ((3, 0, 18), "")


def test_an_asset_that_was_typed_in_two_ways(fit):
    found = fit("asset,down,up|P-1,1,2|P1,5,7|P-1,9,10", ORDERS)
    assert "'P-1' (line 2) and 'P1' (line 3)" in found.said("similar_names")


@pytest.mark.parametrize("day_first", [True, False])
def test_dates_that_a_spreadsheet_has_half_converted(tmp_path, day_first):
    days = [dt.datetime(2024, 1, 3) + dt.timedelta(days) for days in (0, 20, 38, 61, 80, 97)]
    text = "%d/%m/%Y" if day_first else "%m/%d/%Y"
    book = openpyxl.Workbook()
    for cell in ("at", *(d.strftime(text) if d.day > 12 else d.replace(month=d.day, day=d.month) for d in days)):
        book.active.append([cell])
    book.save(tmp_path / "log.xlsx")
    options = {"start": "at", "end": "at", "lives": True, "time_unit": "days"}
    with pytest.raises(sim.ModelError, match=r"row 2: .*2024-03-01 stands for 2024-01-03.*`day_first`"):
        sim.fit(tmp_path / "log.xlsx", **options)
    found = Fitted(sim.fit(tmp_path / "log.xlsx", **options, day_first=day_first).to_record())
    assert found.totals == (5, 0, 97)
    assert found.said("swapped_dates")


def test_a_workbooks_hidden_rows_and_unreadable_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (["h"], [5], ["#N/A"], [2], ["#N/A"], [-1]):
        book.active.append(row)
    book.active.row_dimensions[4].hidden = True
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(sim.ModelError, match=r"\n  row 3, 5: 'h' holds the error #N/A[^.]*\n  row 6: '-1'"):
        sim.fit(tmp_path / "log.xlsx", "h")
    book.active.delete_rows(6)
    book.save(tmp_path / "log.xlsx")
    assert "hidden or filtered rows (4)" in sim.fit(tmp_path / "log.xlsx", "h", skip_missing=True).warnings[0]


def test_all_bad_rows_are_listed_at_once(fit):
    log = "asset,down,up|A,2024-01-02,2024-01-01|A,soon,2024-02-01|,2024-03-01,2024-03-02|A,2024-04-01,2024-04-02"
    with pytest.raises(
        sim.ModelError, match=r"3 rows cannot.*\n  line 2: the end.*\n  line 3: .*soon.*\n  line 4: 'asset'"
    ):
        fit(log, "--asset asset --start down --end up")
    with pytest.raises(sim.ModelError, match=r": 3 rows cannot.*\n  line 2, 5: 'NA'.*\n  line 4: 'failed' holds"):
        fit("h,failed|NA,1|2,0|3,perhaps|NA,1", "--column h --observed failed")
    with pytest.raises(sim.ModelError, match=r"^log.csv, line 2: '01/02/2024' is ambiguous[^\n]*$"):
        fit("a,b|01/02/2024,03/02/2024|01/03/2024,03/04/2024", "--start a --end b")
