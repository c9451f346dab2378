import json
from pathlib import Path

import pandas as pd
import pytest


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_json_holds_the_events(repairsim, engine):
    data = json.loads(repairsim(f"trace fixed.yaml --horizon 22 --seed 4 --engine {engine} --json").out)
    condition_after = {event["time"]: event["condition"] for event in data["events"] if event["time"] > 0}
    assert condition_after == {8: "down", 13: "normal", 21: "down"}
    assert data["run"] == {"engine": engine, "seed": 4, "horizon": 22, "truncated": False}


def test_printed_and_saved_logs_agree(repairsim):
    line = "trace fixed.yaml --horizon 22 --seed 4"
    header, _, *rows = repairsim(line).out.splitlines()
    assert repairsim(f"{line} --out log.csv").out == ""
    saved = pd.read_csv("log.csv")
    assert header.split() == list(saved.columns) == ["time", "unit", "event", "queue", "condition"]
    assert [float(row.split()[0]) for row in rows] == list(saved["time"])
    assert repairsim(f"{line} --json --out log.json").out == Path("log.json").read_text()


def test_a_log_that_is_cut_short_says_so(repairsim):
    assert "--max-events" in repairsim("trace fixed.yaml --horizon 1000 --max-events 5").err
