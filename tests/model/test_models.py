import contextlib
import copy
import json
import math
import pickle

import numpy as np
import pytest

from sim.model import Component, Crew, Diagram, Gate, ModelError, System, Transition, build
from sim.model.distributions import Deterministic, Exponential, Weibull

LIFE, ZERO = {"rate": 0.01}, {"dist": "deterministic", "value": 0}
PLANT = {
    "name": "Plant",
    "parameters": {"double": "2*lam", "lam": 0.01, "n": 3},
    "economics": {"revenue": 2},
    "crews": {"mech": {"size": 1, "policy": "priority"}, "elec": "unlimited"},
    "components": {
        "pump": {"count": "n", "need": "n-1", "failure": {"rate": "double"}, "repair": {"rate": 1}, "crew": "mech"},
        "v1.2": {
            "failure": {"dist": "weibull", "shape": 2, "scale": 9},
            "standby": "cold",
            "overhaul": {"repair": {"dist": "mixture", "weights": [1], "parts": [{"mean": 1}]}},
            "crew": "elec",
            "renews": ["pump"],
            "degrades": False,
        },
    },
    "structure": "atleast(n-2, pump, v1.2)",
    "shocks": {"surge": {"arrival": {"rate": 1}, "hits": {"pump": 0.5}, "strikes_in": ["normal"]}},
    "duty": {"work": {"mean": 8}, "idle": {"mean": 16}, "after_repair": "idle"},
}
DIAGRAM = {
    "states": {"up": "normal", "failed": "down"},
    "clocks": {"fix": {"dist": "phase_type", "start": [1], "generator": [[-1]]}},
    "transitions": [
        {"from": "up", "to": "failed", "rate": 1, "restart": ["fix"]},
        {"from": "failed", "to": {"up": 0.9, "failed": 0.1}, "clock": "fix"},
    ],
}
CHAIN = {"states": {"ok": "normal", 1: "down"}, "inspection": {"interval": 2, "matrix": [["2/3", "1/3"], [1, 0]]}}


def test_a_system_is_resolved():
    model = build(PLANT)
    pump = model.components["pump"]
    assert (pump.count, pump.need, pump.failure, pump.spare_speed) == (3, 2, Exponential(rate=0.02), 1)
    assert (model.components["v1.2"].need, model.components["v1.2"].spare_speed) == (1, 0)
    assert model.pools == {"mech": Crew(size=1, policy="priority"), "elec": Crew(size=math.inf, policy="fcfs")}
    assert model.pool_of(pump) == "mech"
    assert model.gate == Gate(1, ("pump", "v1.2"))
    assert model.to_dict() == PLANT


@pytest.mark.parametrize("description", [PLANT, DIAGRAM, CHAIN])
def test_models_survive_json_and_pickle(description):
    model = build(description)
    assert build(json.loads(json.dumps(model.to_dict(), allow_nan=False))) == model
    assert pickle.loads(pickle.dumps(model)).to_dict() == model.to_dict()
    assert hash(copy.deepcopy(model)) == hash(model)


def test_python_parts_take_parameters_from_their_model():
    pump = Component(count=np.int64(2), failure=Exponential(rate="lam"), repair=Weibull(shape=2, mean=np.float32(4)))
    with pytest.raises(ModelError, match="unknown parameter 'lam'"):
        _ = pump.failure
    model = System(parameters={"lam": 0.5}, components={"pump": pump}, crews=math.inf)
    assert model.with_values({"lam": 2}).components["pump"].failure.rate == 2
    assert model.components["pump"].failure.rate == 0.5
    assert build(json.loads(json.dumps(model.to_dict(), allow_nan=False))) == model
    with pytest.raises(ModelError, match=r"components\.pump\.failure\.rate: unknown parameter"):
        System(components={"pump": pump})


def test_models_do_not_change():
    description = copy.deepcopy(PLANT)
    model = build(description)
    description["components"].clear()
    model.to_dict()["components"].clear()
    assert model.to_dict() == PLANT
    with pytest.raises(ModelError, match="with_values"):
        model.name = "other"


def test_any_number_can_be_set_by_its_path():
    changes = {"n": "4", "pump.repair.mean": 5, "v1.2.failure.mean": 3, "v1.2.count": 2, "crews.mech": 2}
    model = build(PLANT).with_values({**changes, "crews.elec.size": 0, "shocks.surge.hits.pump": 1})
    pump, valve = model.components.values()
    assert (pump.count, pump.need, pump.repair, model.gate.need) == (4, 3, Exponential(mean=5), 2)
    assert (valve.failure, valve.need) == (Weibull(shape=2, mean=3), 2)
    assert model.pools == {"mech": Crew(size=2, policy="priority"), "elec": Crew(size=0, policy="fcfs")}
    assert model.shocks["surge"].hits == {"pump": 1}
    assert build(DIAGRAM).with_values({"transitions[0].rate": 7}).transitions[0].rate == 7


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("lamb", "did you mean 'lam'"),
        ("pumpp.count", "did you mean 'pump'"),
        ("pump.cont", "did you mean 'count'"),
        ("pump.repiar.mean", "did you mean 'repair'"),
        ("pump.count.x", "shorten"),
        ("parameters.lamb", "did you mean 'lam'"),
        ("crews.meck", "did you mean 'mech'"),
    ],
)
def test_a_misspelt_path_is_never_ignored(target, message):
    with pytest.raises(ModelError, match=message):
        build(PLANT).with_values({target: 1})


def test_a_chain_is_a_diagram_on_one_fixed_clock():
    expected = Diagram(
        states={"ok": "normal", "1": "down"},
        start="1",
        clocks={"inspection": Deterministic(value=2)},
        transitions=[
            Transition(from_="ok", to={"ok": 2 / 3, "1": 1 / 3}, clock="inspection"),
            Transition(from_=1, to="ok", clock="inspection"),
        ],
    )
    assert build(CHAIN).start == "ok"
    assert build(CHAIN).starting_at("1").as_diagram() == expected


def system(component=(), **keys):
    return {"components": {"a": {"failure": LIFE, **dict(component)}}, **keys}


def diagram(*moves):
    transitions = [{"from": source, "to": target, "clock": clock} for source, target, clock in moves]
    return {**DIAGRAM, "clocks": {"now": ZERO, "fix": LIFE}, "transitions": transitions}


@pytest.mark.parametrize(
    ("description", "message"),
    [
        (system({"count": 2, "need": 3}), "a.need: need is 3, above count"),
        (system({"count": 2_000_000}), "limit"),
        (system({"count": True}), "expected a number"),
        (system({"renews": "a"}), "cannot renew itself"),
        (system({"standby": "warm"}), "how warm"),
        (system({"standby": "cld"}), "did you mean 'cold'"),
        (system({"crew": "mech"}), "unknown crew"),
        (system({"repair": LIFE}, crews={"x": 1, "y": 1}), "several pools"),
        (system({"failure": ZERO, "repair": ZERO}), "one instant"),
        (system({"failure": ZERO, "overhaul": {"repair": ZERO}}), "one instant"),
        (system(crews=-1), "0 or more"),
        (system(policy="fifo"), "choose from fcfs"),
        (system(format=2), "format 1"),
        (system(parameters={"x": "y", "y": "x"}), "circle"),
        (system(shocks={"s": {"arrival": LIFE}}), "does nothing"),
        (system(shocks={"s": {"arrival": LIFE, "hits": {"a": 1}, "wait": LIFE}}), "s.wait"),
        (system(shocks={"s": {"arrival": LIFE, "hits": {"b": 1}}}), "unknown component"),
        (system(shocks={"s": {"arrival": ZERO, "repair": LIFE}}), "never let up"),
        (system(shocks={"a": {"arrival": LIFE, "repair": LIFE}}), "rename"),
        (system(duty={"work": ZERO, "idle": ZERO}), "one instant"),
        (system(transitions=[]), "cannot stand beside"),
        ({"componets": {}}, "did you mean 'components'"),
        (diagram(("up", "failed", "fix"), ("up", "up", "fix")), "already has a transition"),
        (diagram(("up", "failed", "now"), ("failed", "up", "now")), "one instant"),
        (diagram(("up", "faild", "fix")), "did you mean 'failed'"),
        ({**CHAIN, "inspection": {"interval": 1, "matrix": [[1, 0], [0.5, 0.4]]}}, r"matrix\[1\].*sum to 0.9"),
        ({**CHAIN, "inspection": {"interval": 1, "matrix": [[1, 0]]}}, "1 rows for 2 states"),
    ],
)
def test_refusals(description, message):
    with pytest.raises(ModelError, match=message):
        build(description)


def test_instants_that_end_are_allowed():
    assert build(diagram(("up", "failed", "now"), ("failed", "up", "fix"))).clocks["now"].fixed_value == 0
    assert build(system({"failure": ZERO, "repair": ZERO, "wait": LIFE}, crews=0)).pools["crew"].size == 0


def mutations(node, junk):
    yield junk
    if isinstance(node, dict):
        for key, item in node.items():
            yield from ({**node, key: changed} for changed in mutations(item, junk))
    elif isinstance(node, list):
        for index, item in enumerate(node):
            yield from ([*node[:index], changed, *node[index + 1 :]] for changed in mutations(item, junk))


@pytest.mark.parametrize("junk", [None, True, -1, 0, 10**400, math.nan, 1e-320, "", "x", [], [[]], {}, {1: None}, 1j])
def test_junk_anywhere_is_a_model_error_or_a_sound_model(junk):
    for description in (PLANT, DIAGRAM, CHAIN):
        for changed in mutations(description, junk):
            model = None
            with contextlib.suppress(ModelError):
                model = build(changed)
            assert model is None or build(json.loads(json.dumps(model.to_dict(), allow_nan=False))) == model
