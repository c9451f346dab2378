import json
import shutil
from pathlib import Path

import pytest

QUICK = "--seed 1 --max-events 3000"


@pytest.mark.parametrize(("claimed", "status", "verdict"), [("192.63", 1, "contradicted"), ("256.71", 0, "agrees")])
def test_kasumu_variance(repairsim, folder, claimed, status, verdict):
    shutil.copy(Path(__file__).parents[2] / "scenarios" / "kasumu.yaml", folder)
    done = repairsim(f"check kasumu.yaml --claim tsf_variance={claimed} {QUICK}")
    assert done.status == status
    assert f"Verdict: {verdict}" in done.out


def test_a_table_and_a_figure_together(repairsim, folder):
    (folder / "table.csv").write_text("time,reliability\n1,0.905\n2,0.81\n")
    done = repairsim(f"check unit.yaml --claim table.csv --claim mtsf=10.0 --json --out check.xlsx {QUICK}")
    answer = json.loads(done.out)
    assert [claim["verdict"] for claim in answer["claims"]] == ["agrees", "too close to call", "agrees"]
    assert (done.status, answer["verdict"]) == (0, "too close to call")
    assert (folder / "check.xlsx").exists()


def test_the_table_of_claims_is_not_written_over(repairsim, folder):
    (folder / "table.csv").write_text("name,value\nmtsf,10\n")
    assert repairsim("check unit.yaml --claim table.csv --out table.csv").status == 2
    assert (folder / "table.csv").read_text() == "name,value\nmtsf,10\n"


def test_a_bad_row_is_named(repairsim, folder):
    (folder / "table.csv").write_text("name,value\nmtsf,10\nmtsf,ten\n")
    done = repairsim("check unit.yaml --claim table.csv")
    assert done.status == 2
    assert "table.csv, line 3: 'ten' is not a number" in done.err


def test_ctrl_c_is_not_a_pass(repairsim, monkeypatch):
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("sim.exact.solve", interrupted)
    done = repairsim("check unit.yaml --claim mtsf=10")
    assert done.status == 130
    assert "PARTIAL" in done.out
