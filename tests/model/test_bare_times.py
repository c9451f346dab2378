"""A bare time is a fixed one where it is planned or agreed. A life or a repair must say what it is."""

import pytest
from jsonschema import Draft7Validator

from sim.files.models.schema import schema
from sim.model import ModelError, build

UNIT = {"failure": {"mean": 900}, "repair": {"mean": 5}}


def plant(time):
    unit = {**UNIT, "wait": time, "part": "kit", "maintenance": {"age": 500, "duration": time}}
    stores, duty = {"kit": {"stock": 1, "lead_time": time}}, {"work": time, "idle": time}
    return {"time_unit": "h", "parameters": {"p": 3}, "components": {"a": unit}, "stores": stores, "duty": duty}


def rules(time):
    events = {"turn": {"after": time, "set": {"x": "1 - x"}}}
    return {"time_unit": "h", "parameters": {"p": 3}, "variables": {"x": 0}, "events": events}


@pytest.mark.parametrize("model", [plant, rules])
@pytest.mark.parametrize(("time", "value"), [(8, 8), ("6 weeks", 1008), ("2*p", 6)])
def test_a_bare_time_is_fixed(model, time, value):
    built = build(model(time))
    assert built == build(model({"dist": "deterministic", "value": value}))
    assert built.to_dict() == model(time)
    assert Draft7Validator(schema()).is_valid(model(time))


@pytest.mark.parametrize("path", ["kit.lead_time", "kit.lead_time.value"])
def test_a_bare_time_can_be_set(path):
    assert build(plant(8)).with_values({path: "2 days"}).stores["kit"].lead_time.fixed_value == 48


@pytest.mark.parametrize("time", [-1, True, [8]])
def test_a_bad_bare_time_is_refused_at_its_key(time):
    with pytest.raises(ModelError) as error:
        build(rules(time))
    assert error.value.path == ("events", "turn", "after")
    assert not Draft7Validator(schema()).is_valid(rules(time))


@pytest.mark.parametrize("key", ["failure", "repair"])
def test_a_life_or_a_repair_still_asks(key):
    model = {"time_unit": "h", "components": {"a": {**UNIT, key: "2 days"}}}
    with pytest.raises(ModelError, match=r"write {mean: 2 days}"):
        build(model)
    assert not Draft7Validator(schema()).is_valid(model)
