"""Keys that can have no effect, and components that cannot stop the system, are named."""

import pytest

from sim.model import build
from sim.model.analysis.cautions import cautions

T = {"mean": 5}
UNIT = {"failure": T, "repair": T}
PAIR = {**UNIT, "count": 2, "need": 1}
ARROWS = [{"from": "up", "to": "out", "rate": 1}, {"from": "out", "to": "up", "clock": "mend"}]
DIAGRAM = {"states": {"up": "normal", "out": "down"}, "clocks": {"mend": T}, "transitions": ARROWS}


def system(a, **keys):
    return {
        "components": {"a": a, "b": {**UNIT, **({"crew": "x"} if isinstance(keys.get("crews"), dict) else {})}},
        **keys,
    }


INEFFECTIVE = {
    "a.standby and a.switch_success": system({**UNIT, "standby": "cold", "switch_success": 0.5}, structure="b or a"),
    "a.priority": system({**UNIT, "priority": 1}),
    "a.repair_cost": system({**UNIT, "repair_cost": 1}),
    "a.wait": system({"failure": T, "repair": {"rate": 0}, "wait": T}),
    "a.crew": system({"failure": T, "crew": "x"}, crews={"x": 1}),
    "a.repair": system({**UNIT, "overhaul": {"repair": T}}),
    "a.overhaul.repair_cost": system({**PAIR, "overhaul": {"repair": T, "repair_cost": 1}}),
    "a.degrades": system({**UNIT, "degrades": False}),
    "a.repair and b.repair": system(UNIT, crews=0),
    "policy": system(UNIT, policy="priority"),
    "crews": {"components": {"a": {"failure": T}}, "crews": 2},
    "crews.y": system({**UNIT, "crew": "x"}, crews={"x": 1, "y": 1}),
    "crews.x.policy": system(UNIT, crews={"x": {"policy": "priority"}}),
    "crews.x.cost": system(UNIT, crews={"x": {"cost": 1}}),
    "fails_in": {"components": {"a": {**UNIT, "fails_in": "normal"}}, "fails_in": "degraded"},
    "duty.after_repair": {"components": {"a": {"failure": T}}, "duty": {"work": T, "idle": T, "after_repair": "idle"}},
    "parameters.lam": system(UNIT, parameters={"lam": 1}),
    "economics.idle_revenue": system(UNIT, economics={"revenue": 2, "idle_revenue": 0}),
    "economics.degraded_revenue": system(UNIT, economics={"degraded_revenue": 1}),
    "economics.repair_cost": {"components": {"a": {**UNIT, "repair_cost": 2}}, "economics": {"repair_cost": 1}},
    "economics.crew_cost": system(UNIT, crews={"x": {"cost": 2}}, economics={"crew_cost": 1}),
    "clocks.spare": {**DIAGRAM, "clocks": {"mend": T, "spare": T}},
    "states.lost": {**DIAGRAM, "states": {**DIAGRAM["states"], "lost": "down"}},
    "transitions[0].restart": {**DIAGRAM, "transitions": [{**ARROWS[0], "restart": "mend"}, ARROWS[1]]},
    "transitions[0].cost": {**DIAGRAM, "transitions": [{**ARROWS[0], "cost": 1}, ARROWS[1]]},
}


@pytest.mark.parametrize("keys", INEFFECTIVE)
def test_a_key_with_no_effect_is_named(keys):
    ((code, text),) = cautions(build(INEFFECTIVE[keys]))
    assert code == "ineffective_key"
    assert text.startswith((f"{keys} has no effect. ", f"{keys} have no effect. "))


@pytest.mark.parametrize(
    "description",
    [
        DIAGRAM,
        system({**PAIR, "standby": "cold", "switch_success": 0.5, "degrades": False, "overhaul": {"repair": T}}),
        system({**UNIT, "priority": 1, "repair_cost": 2}, policy="preempt_resume", economics={"repair_cost": 1}),
        system({"failure": {"rate": "2*lam"}, "standby": "hot"}, parameters={"lam": "base", "base": 1}),
    ],
)
def test_keys_that_act_draw_no_caution(description):
    assert cautions(build(description)) == []


def test_a_component_forgotten_in_the_structure_is_named():
    ((code, text),) = cautions(build(system(UNIT, structure="a")))
    assert (code, "leaves out b," in text) == ("outside_structure", True)
