"""A field is added to each model class in a copy of the source. Every method must step aside, or refuse by name."""

import copy
import inspect
import json
import random
import re
import shutil
import subprocess
import sys
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import sim
from sim.engines.kernel import engine
from sim.engines.kernel.tables.system import system_tables
from sim.exact.builders.size import least_states
from sim.exact.independent import long_run as independent
from sim.model import build
from sim.model.analysis.properties import properties
from sim.model.reading.part import Part
from tests.agreement import models
from tests.growth.keys import DESCRIBERS, written_parts

ROOT = Path(__file__).parent.parent.parent
SHORTCUT_PLACES = ("Component", "Shock", "Crew", "System")


def below(kind):
    return {kind}.union(*map(below, kind.__subclasses__()))


CLASSES = {kind.__name__: kind for kind in below(Part) - {Part} if kind.__module__.startswith("sim.model")}


def key_of(name):
    return "dummy_" + name.strip("_").lower()


def examples():
    """For each class, a generated model with a part of that class or of one that extends it, and the part's path."""
    found, choose = {}, random.Random(1).choice
    for describe, count in DESCRIBERS.items():
        for _ in range(count // 3):
            if model := models.built(describe(choose([models.Fixed, models.Varied])(choose))):
                for part, path in written_parts(model):
                    for kind in type(part).__mro__:
                        found.setdefault(kind.__name__, (model, path))
    return {name: (found[name][0].to_dict(), found[name][1]) for name in CLASSES}


def refusal(action):
    try:
        action()
    except (sim.ModelError, sim.OutOfReach) as error:
        return str(error)
    return None


def refusals(description, path, key):
    """What each method says to the model with that key. The model is built afresh, since that may be the refusal."""
    description = copy.deepcopy(description)
    reduce(getitem, path, description)[key] = 1
    quick = {"measures": ["availability"], "max_events": 100, "seed": 1}
    methods = {
        "fast": lambda model: sim.simulate(model, **quick),
        "simpy": lambda model: sim.simulate(model, engine="simpy", **quick),
        "trace": lambda model: sim.trace(model, seed=1, max_events=10),
        "solve": lambda model: sim.solve(model, measures=["availability", "mtsf"]),
        "states": sim.states,
    }
    return {name: refusal(lambda: method(build(description))) for name, method in methods.items()}  # noqa: B023


def quick_system(kind, extra):
    """Every shortcut applies to it, but that the quick loop takes no shock."""
    unit = {"count": 9, "need": 1, "failure": {"mean": 90}, "repair": {"mean": 1}}
    system = {"components": {"a": unit}, "crews": {"c": {"size": 99}}, "fails_in": ["normal", "degraded", "down"]}
    shock = {"arrival": {"mean": 500}, "repair": {"mean": 1}}
    if kind == "Shock":
        system["shocks"] = {"s": shock}
    {"Component": unit, "Shock": shock, "Crew": system["crews"]["c"], "System": system}[kind].update(extra)
    return build(system)


def shortcuts(system):
    """Whether each was taken."""
    tables, facts = system_tables(system, 1024.0), properties(system)
    return {
        "quick loop": bool(tables.settings["simple"]),
        "plain component": bool(tables.arrays["groups"]["plain"][0]),
        "size bound": least_states(system, 10**6, False) > 1,
        "proofs": not facts.possible("idle"),
        "regeneration": facts.may_regenerate,
        "nothing is lost": facts.reversible,
    }


def reactions(system):
    return {
        "rare": refusal(lambda: sim.simulate(system, rare=True, measures=["availability"], max_events=100, seed=1)),
        "independent": refusal(lambda: independent.totals(system, 1000)),
        "shortcuts": shortcuts(system),
    }


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grown")
    for name in ("sim", "tests/agreement", "tests/growth"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name, kind in CLASSES.items():
        path = folder / Path(inspect.getfile(kind)).relative_to(ROOT)
        header = rf'(\nclass {name}\([^)]*\):\n(?:    """.*?"""\n)?)'
        source, added = re.subn(header, rf"\1\n    {key_of(name)}: int = 0\n", path.read_text("utf-8"), flags=re.DOTALL)
        assert added == 1
        path.write_text(source, encoding="utf-8")
    script = shutil.copy(__file__, folder / "ask.py")
    done = subprocess.run([sys.executable, script], input=json.dumps(examples()), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_methods_refuse_it_by_name_in_every_class(grown):
    assert {"Rules", "Event", "Outcome", "RuleMeasure", "Weibull", "Store"} < grown["classes"].keys()
    # A method that takes no part of some class names the key that holds them.
    whole = {("Tank", "solve"): "tanks", ("Tank", "states"): "tanks", ("Demand", "states"): "demand"}
    silent = [
        (name, method, said)
        for name, answers in grown["classes"].items()
        for method, said in answers.items()
        if not re.search(rf"does not handle .*\b{whole.get((name, method), key_of(name))}\b", said or "")
    ]
    assert silent == []


def test_the_special_methods_refuse_it_and_the_shortcuts_step_aside(grown):
    for kind in SHORTCUT_PLACES:
        said, before = grown["systems"][kind], shortcuts(quick_system(kind, {}))
        assert key_of(kind) in said["independent"]
        assert key_of(kind) in said["rare"] and "--rare" in said["rare"]  # the kernel must not refuse in its place
        assert {name for name in before if not before[name]} == ({"quick loop"} if kind == "Shock" else set())
        # A component is plain by its own keys alone.
        taken = {name for name in before if said["shortcuts"][name]}
        assert taken == (set() if kind == "Component" else {"plain component"})


def test_a_key_that_only_an_engine_knows_gives_no_long_run(monkeypatch):
    """The relay is never repaired, so the long-run availability is 0, though no short run would show it."""
    parts = {"pump": {"failure": {"mean": 90}, "repair": {"mean": 1}}, "relay": {"failure": {"mean": 1e9}, "run": 1}}
    assert "Component.run" in engine.SCOPE.features
    monkeypatch.setattr("sim.model.analysis.properties.PROOFS.features", engine.SCOPE.features - {"Component.run"})
    result = sim.simulate(sim.System(components=parts), measures=["availability", "mtsf"], seed=1)
    assert result.measures["availability"] == sim.Estimate(None, 0, 1)
    assert any(notice.code == "no_long_run" and "relay.run" in notice.text for notice in result.notices)
    assert result.measures["mtsf"].value == pytest.approx(90, rel=0.03)


if __name__ == "__main__":
    classes = {name: refusals(*example, key_of(name)) for name, example in json.load(sys.stdin).items()}
    systems = {kind: reactions(quick_system(kind, {key_of(kind): 1})) for kind in SHORTCUT_PLACES}
    print(json.dumps({"classes": classes, "systems": systems}))
