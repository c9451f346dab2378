"""The models of the coverage study. Each has an exact answer, and most are hard in some way."""

from pathlib import Path
from typing import Any, NamedTuple

import sim
from sim.model import Model, build

SCENARIOS = Path(__file__).parent.parent / "scenarios"
ALWAYS = ["normal", "degraded", "down"]


class Case(NamedTuple):
    """`time` is where the curves are read, and the mission's length."""

    model: Model
    time: float
    replications: int = 400
    precision: float = 0.05
    max_events: int | None = None


def _group(count: int, need: int, failure: dict[str, Any], repair: dict[str, Any], **more: Any) -> dict[str, Any]:
    return {"count": count, "need": need, "failure": failure, "repair": repair, **more}


def _lognormal(mean: float, cv: float) -> dict[str, Any]:
    return {"dist": "lognormal", "mean": mean, "cv": cv}


def _system(units: dict[str, Any], **more: Any) -> Model:
    return build({"components": {"unit": units}, **more})


def _two_seasons() -> Model:
    """A unit that fails and is mended hundreds of times between changes of season, which alter its failure rate."""
    rates = {("calm", "calm down"): 0.1, ("storm", "storm down"): 0.5, ("calm down", "calm"): 2.0}
    rates |= {("storm down", "storm"): 1.0, ("calm", "storm"): 0.001, ("storm", "calm"): 0.003}
    states = {"calm": "normal", "calm down": "down", "storm": "degraded", "storm down": "down"}
    return build({"states": states, "transitions": [{"from": a, "to": b, "rate": x} for (a, b), x in rates.items()]})


def cases() -> dict[str, Case]:
    wearing = {"dist": "erlang", "k": 4, "mean": 30}
    prices = {"revenue": 10, "degraded_revenue": 7, "down_cost": 30, "repair_cost": 20}
    spare = _group(2, 1, {"rate": 0.03}, {"dist": "deterministic", "value": 6}, standby=0.25, switch_success=0.9)
    return {
        "Garg's series system": Case(sim.load(SCENARIOS / "garg.yaml"), 20),
        "head-of-line repair": Case(sim.load(SCENARIOS / "head_of_line.yaml"), 200),
        "Govil and Kumar's duty cycle": Case(sim.load(SCENARIOS / "govil_kumar.yaml"), 3),
        "Kasumu's inspection chain": Case(sim.load(SCENARIOS / "kasumu.yaml"), 10),
        "warm standby, with costs": Case(_system(spare, economics=prices), 100),
        "lognormal repair, cv 3": Case(_system(_group(3, 2, {"rate": 0.01}, _lognormal(10, 3)), fails_in=ALWAYS), 200),
        "a saturated crew": Case(_system(_group(12, 4, {"rate": 0.02}, _lognormal(10, 1)), fails_in=ALWAYS), 150),
        "wearing units": Case(_system(_group(3, 2, wearing, {"dist": "erlang", "k": 2, "mean": 5})), 60, 100),
        "slow mixing": Case(_two_seasons(), 50),
        "about 50 failures seen": Case(_system(_group(2, 1, {"rate": 0.002}, _lognormal(1, 0.5))), 3000, 100, 0.3),
        "about 5 failures seen": Case(_system(_group(2, 1, {"rate": 0.002}, _lognormal(1, 0.5))), 3000, 10, 0.05, 6000),
        "repair of infinite variance": Case(
            _system(_group(1, 1, {"rate": 0.02}, {"dist": "lomax", "shape": 1.5, "scale": 2})), 50, max_events=300_000
        ),
    }
