"""A plant's run fits two screens, and nothing that was asked for is lost to that."""

import json

import pytest

from sim.cli import main
from sim.results.text_tables import MOST_LINES

MODES = {"seal": {"failure": {"mean": 9000}, "part": "kit"}, "motor": {"failure": {"mean": 20000}}}
PLANT = {
    "time_unit": "h",
    "demand": 10,
    "economics": {"revenue": 100},
    "stores": {"kit": {"stock": 3, "lead_time": {"mean": 100}}},
    "components": {f"P{i}": {"modes": MODES, "repair": {"mean": 5}, "area": f"A{i % 7}"} for i in range(14)},
}


@pytest.fixture
def printed(tmp_path, capsys):
    def run(*options):
        (tmp_path / "plant.json").write_text(json.dumps(PLANT))
        assert main(["run", str(tmp_path / "plant.json"), "--seed", "1", "--precision", "0.2", *options]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("options", [(), ("--horizon", "20 years", "--by", "1 year")])
def test_a_plant_fits_and_says_how_to_get_the_rest(printed, options):
    text = printed(*options)
    assert len(text.splitlines()) <= MOST_LINES
    assert all(words in text for words in ("Largest causes", "Not shown:", "--all prints everything"))
    assert ("\n20 " in text) == bool(options)


@pytest.mark.parametrize("options", [("--all",), ("--measures", "down_time_share_by_mode")])
def test_what_is_asked_for_is_whole(printed, options):
    text = printed(*options)
    assert all(f"P{i}.{mode}" in text for i in range(14) for mode in MODES)
    assert "Not shown" not in text
