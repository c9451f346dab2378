import pytest
import yaml

from sim.files import load
from sim.files.models.model_writer import Commented, model_text, write_model
from sim.model import ModelError

NAMES = ["pump", "feed pump", "P-1.2", "007", "1e3", "null", "No", "a: b", "x #1", "*a", "{a}", "it's", 'a"b\\c']
NAMES += ["Süd", "泵", "a\u2028b", "a\xa0b", "a  b", "- a", "@x", "😀"]


def test_names_and_comments_stay_text(tmp_path):
    failure = Commented({"mean": 1e-7}, "one\ncrews: 0\u2028crews: 0\x07", above="two\x85crews: 0\ncrews: 0")
    description = {"name": "true", "components": {name: Commented({"failure": failure}, name) for name in NAMES}}
    path = write_model(tmp_path / "plant.yaml", description, heading="first\rcrews: 0")
    model = load(path)
    assert (model.name, model.crews, list(model.components)) == ("true", 1, NAMES)
    assert model.components["007"].failure.expectation() == pytest.approx(1e-7)
    assert list(yaml.safe_load(path.read_text(encoding="utf-8"))["components"]) == NAMES


def test_the_layout():
    description = {
        "crews": Commented(2, "fitters"),
        "components": {"fan": {"failure": {"mean": 900.0}, "renews": ["a"]}},
    }
    assert model_text(description, heading="A plant").splitlines() == [
        "# A plant",
        "",
        "crews: 2  # fitters",
        "components:",
        "  fan:",
        "    failure: {mean: 900}",
        "    renews: [a]",
    ]


def test_nothing_is_lost(tmp_path):
    path, good = tmp_path / "plant.yaml", {"components": {"fan": {"failure": {"mean": 9}}}}
    path.write_text("mine")
    with pytest.raises(ModelError, match="already exists"):
        write_model(path, good)
    with pytest.raises(ModelError, match="not be a valid model"):
        write_model(path, {"components": {"fan": {"failure": {"mean": -9}}}}, force=True)
    assert path.read_text() == "mine"
    assert list(load(write_model(path, good, force=True)).components) == ["fan"]
