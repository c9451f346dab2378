"""Files of format 1, as the first release read and wrote them. If a test fails, mend the code, never these files."""

import json
import math
from pathlib import Path

import pytest

import sim
from sim import model as parts
from sim.model.analysis.index import timers
from sim.model.features import RUN_TO_FAILURE

HERE = Path(__file__).parent


def keys(kind):
    """Those that format 1 had when it was released."""
    fields = {field.alias or name for name, field in kind.model_fields.items()}
    common = ("format", "name", "time_unit", "parameters") if "format" in fields else ()
    return {key for key in fields if key in common or f"{kind.__name__}.{key}" in RUN_TO_FAILURE.features}


def test_the_files_use_every_key_of_the_release():
    system, diagram, chain = (sim.load(HERE / f"{name}.yaml").to_dict() for name in ("system", "diagram", "chain"))
    pump = system["components"]["pump"]
    written = {
        parts.System: system,
        parts.Economics: system["economics"],
        parts.Crew: system["crews"]["fitters"],
        parts.Duty: system["duty"],
        parts.Component: pump,
        parts.Overhaul: pump["overhaul"],
        parts.Shock: system["shocks"]["surge"],
        parts.Diagram: diagram,
        parts.Transition: {key for move in diagram["transitions"] for key in move},
        parts.InspectionChain: chain,
        parts.Inspection: chain["inspection"],
    }
    assert {kind: set(used) for kind, used in written.items()} == {kind: keys(kind) for kind in written}


def test_the_system_keeps_its_meaning():
    system = sim.load(HERE / "system.yaml")
    means = {}
    for timer in timers(system):
        means.setdefault(timer.owner, []).append(timer.time.expectation())
    assert means == {
        "pump": pytest.approx([800, 13, 2, 30, 4]),
        "mains": pytest.approx([500, 2]),
        "fan": pytest.approx([150, 2 + math.exp(0.5)]),
        "belt": pytest.approx([200, 3, 1]),
        "feed valve": pytest.approx([450, 4]),
        "surge": pytest.approx([3000, 5, 3]),
        "work": pytest.approx([8]),
        "idle": pytest.approx([3]),
    }
    vote = parts.Gate(2, ("fan", "belt", "feed valve"))
    assert system.gate == parts.Gate(2, ("pump", parts.Gate(1, ("mains", vote))))
    pools = {name: (pool.size, pool.policy, system.crew_cost(name)) for name, pool in system.pools.items()}
    assert pools == {"fitters": (2, "preempt_resume", 3), "electricians": (1, "priority", 2)}
    assert system == sim.load_result(HERE / "simulated.json").model


def test_the_diagram_keeps_its_answers():
    saved, now = sim.load_result(HERE / "exact.json"), sim.solve(sim.load(HERE / "diagram.yaml"), horizon=10)
    assert now.model == saved.model
    for name, estimate in saved.measures.items():
        assert now.measures[name].value == pytest.approx(estimate.value, rel=1e-6), name


def test_the_chain_keeps_its_answers():
    measures = sim.solve(sim.load(HERE / "chain.yaml")).measures
    expected = {"availability": 0.8, "mtsf": 8, "profit_rate": 0.8 * 10 - 2 - 0.2 * 3}
    assert {name: measures[name].value for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("name", ["simulated.json", "exact.json"])
def test_a_saved_result_loads_whole(name):
    result = sim.load_result(HERE / name)
    saved = json.loads((HERE / name).read_text())
    notices = [{"code": "other", "text": text, "measures": []} for text in saved["warnings"]]
    assert result.to_dict() == {**saved, "notices": notices}
    assert "mission_availability" in str(result)
