import html
import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import sim
from sim.cli import main
from sim.model import build
from sim.report import charts
from sim.report.axes import axis
from sim.report.runs import gather

SCENARIOS = Path(__file__).parents[2] / "scenarios"
QUICK = {"seed": 1, "precision": 0.05, "max_events": 300_000}
PUMP = {"failure": {"rate": 0.1}, "repair": {"mean": 2}}


def system(**pump):
    return build({"components": {"pump": PUMP | pump}})


def block(page, name):
    return html.unescape(re.search(f'<pre id="{name}">(.*?)</pre>', page, re.DOTALL)[1])


@pytest.mark.parametrize("first", ["import sim.report.page", "import sim; sim.report"])
def test_the_function_is_not_shadowed_by_its_package(first):
    code = f"{first}; import sim.report.axes; from sim import report; assert sim.report is report; print(type(report))"
    assert "function" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout


def test_the_printed_command_repeats_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my model.yaml").write_bytes((SCENARIOS / "kasumu.yaml").read_bytes())
    line = "report 'my model.yaml' --set t=1/4 --start unit4 --precision 0.1 --max-events 1e5 --workers 1 --out a.html"
    assert main(shlex.split(line)) == 0
    assert main(shlex.split(block(Path("a.html").read_text("utf-8"), "command"))[1:]) == 0
    assert Path("report.html").read_bytes() == Path("a.html").read_bytes()


def test_a_page_from_python_carries_its_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = sim.report(system(), times=iter([4, 1, 9.5]), horizon=7, **QUICK)
    Path("model.json").write_text(block(page.html, "description"))
    assert main(shlex.split(page.command)[1:]) == 0
    again = Path("report.html").read_text("utf-8")
    assert again.split('id="reproduce"')[0] == page.html.split('id="reproduce"')[0]


@pytest.mark.parametrize("option", ["--out a.pdf", "--out nowhere/a.html", "--max-states 0", "--horizon -1"])
def test_bad_input_writes_nothing(option, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["report", str(SCENARIOS / "kasumu.yaml"), *option.split()]) == 2
    assert capsys.readouterr().err.startswith("Error: ")
    assert not list(tmp_path.iterdir())


def test_an_interrupted_run_leaves_the_old_page(tmp_path):
    def interrupt(stage, fraction):
        if stage == "long run":
            raise KeyboardInterrupt

    (tmp_path / "a.html").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        sim.report(system(), out=tmp_path / "a.html", progress=interrupt, **QUICK)
    assert (tmp_path / "a.html").read_text() == "old"


def test_one_unit_has_its_known_lifetime_and_the_rounds_end_at_the_result():
    found = gather(system(), **QUICK)
    exact, simulated = found.reliability.exact, found.reliability.simulated
    assert exact.times[-1] == 30
    shares = [math.exp(-0.3 * i) - math.exp(-0.3 * (i + 1)) for i in range(10)]
    edges, n = range(0, 51, 5), simulated.run["replications"]["curves"]
    assert charts.failure_shares(exact.curves["reliability"], edges) == pytest.approx(shares, abs=2e-6)
    for seen, share in zip(charts.failure_shares(simulated.curves["reliability"], edges), shares, strict=True):
        assert abs(seen - share) < 4.5 * math.sqrt(share * (1 - share) / n)
    assert [r.measures["mtsf"] for r in found.rounds if "mtsf" in r.measures][-1] == found.simulated.measures["mtsf"]
    assert {"range", "speck", "exact"} == set(charts.over_time(found)[0].legend)


def test_only_a_model_that_cannot_fail_is_said_never_to():
    assert "can never fail" in sim.report(system(failure={"rate": 0}), **QUICK).html
    seldom = system(count=6, need=1, failure={"dist": "weibull", "shape": 2, "mean": 1e4}, restores=0.9)  # no --rare
    page = sim.report(seldom, **QUICK).html
    assert "can never fail" not in page
    assert "at least" in page
    assert "does not show that the system cannot fail" in page


def test_a_rare_failure_gets_importance_sampling_and_an_exact_lifetime():
    found = gather(system(count=4, need=1, failure={"rate": 1e-4}), **QUICK)
    assert found.rare
    assert found.reliability.simulated is None
    assert found.reliability.exact.curves["reliability"][-1].value == pytest.approx(
        math.exp(-3), rel=0.15
    )  # round times


def ring(size):
    states = {f"state {i}": "normal" if i < size - 1 else "down" for i in range(size)}
    moves = [{"from": f"state {i}", "to": f"state {(i + j) % size}", "rate": 1} for i in range(size) for j in (1, 3)]
    return build({"states": states, "transitions": moves})


def test_a_large_model_is_described_without_a_diagram():
    page = sim.report(ring(70), **QUICK).html
    assert "too large for a legible diagram" in page
    assert "The first 60 of 140" in page


@pytest.mark.parametrize("values", [[0, 0], [1, 1], [0.9999999, 1], [-3e9, 2e7], [1e-23, 3e-23], [None, math.inf]])
def test_an_axis_has_distinct_ticks(values):
    texts = [text for _, text in axis(values).ticks]
    assert 2 <= len(set(texts)) == len(texts) <= 8
