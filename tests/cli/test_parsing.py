import pytest
from typer import BadParameter

import sim
from sim.cli import parsing
from sim.results import requests


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1, 5,1e1", [1, 5, 10]),
        ("0:0.7:0.1", [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        ("0:10:4", [0, 4, 8]),
        ("0:2:1,100", [0, 1, 2, 100]),
    ],
)
def test_times_are_exact_decimals(text, expected):
    assert parsing.times(text) == expected


@pytest.mark.parametrize("text", ["", "1,,2", "nan", "inf", "0:5", "0:5:0", "5:0:1", "0:1:1e-999999999"])
def test_malformed_times_are_refused(text):
    with pytest.raises(BadParameter):
        parsing.times(text)


@pytest.mark.parametrize("text", ["0:10000:1", "0:1e300:1e-300", "1:6000:1,1:6000:1"])
def test_the_number_of_times_is_limited(text):
    assert len(parsing.times("1:10000:1")) == 10_000
    with pytest.raises(BadParameter, match="10,000"):
        parsing.times(text)


@pytest.mark.parametrize("unit", ["h", "days", "weeks", "years"])
def test_a_range_with_units_lands_on_its_end(unit):
    model = sim.System(time_unit=unit, components={"a": {"failure": {"mean": 1}}})
    times = requests.times_of(model, parsing.times("5, 0:1 year:1 month"))
    assert (times[:2], len(times), times[-1]) == ((5, 0), 14, model.number("1 year"))


@pytest.mark.parametrize("text", ["x", "snan", "0:1 year", "1 year:0:1 day", "0:1 year:0", "0:1 year:1 s", "-1 day"])
def test_malformed_times_with_words_are_refused(text):
    model = sim.System(time_unit="h", components={"a": {"failure": {"mean": 1}}})
    with pytest.raises(sim.ModelError, match="times: "):
        requests.times_of(model, parsing.times(text))


def test_settings_keep_what_only_the_model_can_read():
    assert parsing.settings(["a=2", "b = 1e-3", "c=1/8760"]) == {"a": 2, "b": 0.001, "c": "1/8760"}
