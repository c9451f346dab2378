"""The models that the benchmarks run."""

from typing import Any

from sim.model import Model, build

ALWAYS = ["normal", "degraded", "down"]
LOGNORMAL = {"dist": "lognormal", "mean": 10, "cv": 1}


def groups(number: int, count: int, need: int, failure: dict[str, Any], crews: int, **more: Any) -> dict[str, Any]:
    """Identical k-out-of-n groups in series, with lognormal repair, which go on ageing while the system is down."""
    group = {"count": count, "need": need, "failure": failure, "repair": LOGNORMAL, **more}
    return {"crews": crews, "fails_in": ALWAYS, "components": {f"g{n}": dict(group) for n in range(number)}}


def two_of_three() -> Model:
    return build(groups(1, 3, 2, {"rate": 0.01}, crews=1))
