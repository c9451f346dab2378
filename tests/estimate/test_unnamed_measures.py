"""A run stops when its question is answered."""

import sys
from types import SimpleNamespace

import pytest

import sim
from sim.estimate.running import notebook

UNIT = {"count": 30, "need": 1, "run": 30, "capacity": 1, "failure": {"mean": 95}, "repair": {"mean": 5}}
FLEET = sim.System(crews="unlimited", demand=30, components={"turbine": UNIT})


def test_a_fleet_that_never_stops_does_not_chase_its_stops():
    result = sim.simulate(FLEET, seed=1, precision=0.05, horizon=100, workers=1)
    assert result.run["events"] < 5_000_000
    assert "work_limit" not in {notice.code for notice in result.notices}
    assert result.measures["production_loss"].value == pytest.approx(0.05, rel=0.05)
    assert result.measures["mtsf"].value is None


def test_a_named_measure_is_pursued():
    result = sim.simulate(FLEET, seed=1, measures="production_loss,unavailability", max_events=500_000)
    assert "work_limit" in {notice.code for notice in result.notices}


def test_a_notebook_shows_one_bar_and_clears_it(monkeypatch):
    drawn, opened = [], []
    handle = SimpleNamespace(update=lambda data, raw: drawn.append(data))
    display = SimpleNamespace(display=lambda *given, **more: opened.append(1) or handle)
    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1), display=display)
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setattr(notebook, "QUIET", 0)
    sim.sweep(FLEET, {"demand": [29, 30]}, measures="production_loss", precision=0.2, resume=False)
    assert len(opened) == 1
    assert "<progress" in drawn[0]["text/html"]
    assert drawn[-1] == {"text/plain": ""}
