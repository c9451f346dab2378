import copy
import json
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

import sim
from sim.cli import main
from sim.files.models.key_meanings import MEANINGS
from sim.files.models.schema import schema
from sim.model import build

SCENARIOS = sorted((Path(__file__).parents[2] / "scenarios").glob("*.yaml"))
VALIDATOR = Draft7Validator(schema())
TIMES = [
    {"rate": "1/8760"},
    {"dist": "exponential", "mean": 2, "shift": 1},
    {"dist": "lomax", "shape": 3, "scale": 2},
    {"dist": "lognormal", "mu": -1, "sigma": 1},
    {"dist": "mixture", "weights": ["1/3", "2/3"], "parts": [{"mean": 1}, {"dist": "sum", "parts": [{"mean": 2}]}]},
    {"dist": "phase_type", "start": [1, 0], "generator": [[-1, 1], [0, -2]]},
    {"dist": "empirical", "values": [1, 2]},
    {"dist": "gumbel_hougaard", "theta": 2, "finish": "last", "parts": [{"mean": 1}, {"mean": 2}]},
]


def unit(**keys):
    return {"components": {"a": {"failure": {"rate": 1}, **keys}}}


def maps_with_fixed_keys(node, names=False):
    if isinstance(node, list):
        for item in node:
            yield from maps_with_fixed_keys(item)
    elif isinstance(node, dict):
        if not names:
            yield node
        for key, item in node.items():
            by_name = key in ("components", "shocks", "parameters", "states", "clocks", "crews", "hits", "to")
            by_name |= key in ("variables", "events", "set", "measures")
            yield from maps_with_fixed_keys(item, by_name and not names)


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_an_example_is_accepted_but_not_with_a_stray_key_anywhere(path):
    description = YAML(typ="safe", pure=True).load(path)
    VALIDATOR.validate(description)
    for node in list(maps_with_fixed_keys(description)):
        node["misspelt"] = 1
        assert not VALIDATOR.is_valid(description), node
        del node["misspelt"]


@pytest.mark.parametrize(
    "description",
    [
        *(unit(repair=time) for time in TIMES),
        {**unit(repair={"dist": "Weibull", "mean": 1, "cv": 2}), "policy": "Preempt-Resume"},
        unit(repair=None, fails_in="normal", standby=0.5, degrades=False, priority=-1),
        {**unit(), "crews": {"x": "unlimited", "y": {"size": 2, "policy": "priority"}}},
        {"states": {"1": "normal", "2": "down"}, "transitions": [{"from": 1, "to": {"2": 1}, "rate": 1}]},
    ],
)
def test_what_loads_is_accepted(description):
    build(copy.deepcopy(description))
    VALIDATOR.validate(description)


@pytest.mark.parametrize(
    "description",
    [
        {},
        unit(count=0),
        unit(count=1.5),
        unit(switch_success=2),
        unit(repair=5),
        unit(repair={"rate": -1}),
        unit(repair={"mean": 1, "cv": 2}),
        unit(repair={"dist": "weibul", "mean": 1, "cv": 2}),
        unit(repair={"dist": "empirical"}),
        unit(fails_in=["broken"]),
        {**unit(), "policy": "lifo"},
        {"components": {"a": {}}},
    ],
)
def test_what_does_not_load_is_rejected(description):
    with pytest.raises(sim.ModelError):
        build(description)
    assert not VALIDATOR.is_valid(description)


def test_a_log_may_stand_for_values():
    VALIDATOR.validate(unit(repair={"dist": "empirical", "file": "log.xlsx", "column": "hours", "sheet": "2024"}))


def test_the_command_prints_a_valid_schema_that_uses_every_meaning(capsys):
    assert main(["schema"]) == 0
    printed = json.loads(capsys.readouterr().out)
    Draft7Validator.check_schema(printed)
    used = {key["description"] for part in printed["definitions"].values() for key in part["properties"].values()}
    assert "" not in used
    assert used >= set(MEANINGS.values())
