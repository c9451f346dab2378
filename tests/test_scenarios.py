import runpy
from pathlib import Path

import pytest

import sim

SCENARIOS = Path(__file__).parents[1] / "scenarios"
PLAIN_SIMPY = SCENARIOS / "plain_simpy.py"


def test_plain_simpy_agrees_with_the_solver(capsys):
    script = runpy.run_path(str(PLAIN_SIMPY))
    exact = script["solved"]().measures
    for name, (mean, error) in script["main"](replications=400).items():
        assert abs(mean - exact[name].value) < 3.5 * error
    assert capsys.readouterr().out.count("exact") == 2


@pytest.mark.parametrize("script", sorted({*SCENARIOS.glob("*.py")} - {PLAIN_SIMPY}), ids=lambda path: path.stem)
def test_a_script_prints_a_table_and_saves_a_plot(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = runpy.run_path(str(script))["main"](precision=0.1)
    assert len(table) > 1
    low = next(column for column in table if column.endswith("low") and column[:2] not in ("a_", "b_"))
    value = low.removesuffix("_low") if low != "low" else "value" if "value" in table else "difference"
    bounded = table.dropna(subset=low)
    assert len(bounded) > 1
    assert ((bounded[low] <= bounded[value]) & (bounded[value] <= bounded[low.replace("low", "high")])).all()
    assert "95% interval" in capsys.readouterr().out
    assert (tmp_path / "out" / f"{script.stem}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("plant", ["pump_station", "server_room", "bottling_line", "cooling_station", "oxygen_plant"])
def test_the_engines_agree_on_a_plant(plant):
    model = sim.load(SCENARIOS / f"{plant}.yaml")
    fast, slow = (
        sim.simulate(model, engine=engine, measures=["mtsf"], replications=replications, seed=1).measures["mtsf"]
        for engine, replications in (("fast", 5000), ("simpy", 100))
    )
    standard_error = ((fast.high - fast.low) ** 2 + (slow.high - slow.low) ** 2) ** 0.5 / (2 * 1.96)
    assert abs(fast.value - slow.value) < 4.5 * standard_error
