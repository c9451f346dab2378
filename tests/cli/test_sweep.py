import json

import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def cache(folder, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))


def test_a_sweep_is_printed_saved_and_plotted(repairsim, folder):
    done = repairsim("sweep unit.yaml --vary lam=0.1:0.3:0.1,1/2 --json --out t.xlsx --plot t.svg")
    assert [row["mtsf"] for row in json.loads(done.out)["rows"]] == pytest.approx([10, 5, 10 / 3, 2])
    assert list(pd.read_excel("t.xlsx")["mtsf"]) == pytest.approx([10, 5, 10 / 3, 2])
    assert "<svg" in (folder / "t.svg").read_text(encoding="utf-8")


def test_importance_says_how_it_was_answered(repairsim):
    done = repairsim("importance diagram.yaml --out t.csv")
    assert "Method: the exact solver" in done.out
    assert set(pd.read_csv("t.csv")["section"]) == {"baseline", "cause", "gain", "elasticity"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--vary lam", "NAME=VALUES"),
        ("--vary lam=1:2", "START:STOP:STEP"),
        ("--vary lamb=1,2", "did you mean 'lam'"),
        ("--vary lam=1,-2", "at lam=-2"),
        ("--vary lam=1 --vary lam=2", "varied twice"),
        ("--vary lam=1,2 --set lam=2", "also given to --set"),
        ("--vary lam=1,2 --measures reliability", "one number at each point"),
        ("--vary lam=1,2 --target availability=99.9", "from 0 to 1"),
        ("--vary lam=1,2 --target availability", "MEASURE=GOAL"),
        ("--vary crews=1,unlimited --target mtsf=5", "numbers only"),
        ("--vary lam=1,2 --method guess", "no method"),
    ],
)
def test_bad_input_is_explained(repairsim, options, words):
    done = repairsim(f"sweep unit.yaml {options}")
    assert (done.status, done.out) == (2, "")
    assert words in done.err
