import shlex
from types import SimpleNamespace

import pytest

from sim.cli import main

MODELS = {
    "unit.yaml": """\
name: "[bold]Pumpe Süd 泵"
time_unit: h
parameters: {lam: 0.1}
components:
  pump: {failure: {rate: lam}, repair: {dist: gamma, shape: 2, mean: 2}}
""",
    "fixed.yaml": """\
components:
  pump: {failure: {dist: deterministic, value: 8}, repair: {dist: deterministic, value: 5}}
""",
    "diagram.yaml": """\
states: {new: normal, worn: degraded, broken: down}
transitions:
  - {from: new, to: worn, rate: 0.1}
  - {from: worn, to: broken, rate: 0.5}
  - {from: broken, to: new, rate: 1}
""",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for three small models."""
    for name, text in MODELS.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def repairsim(capsys):
    def call(line):
        status = main(shlex.split(line))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return call
