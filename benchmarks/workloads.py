"""The models that the benchmarks run."""

from typing import Any, NamedTuple

from sim.model import Model, build

ALWAYS = ["normal", "degraded", "down"]
LOGNORMAL: dict[str, Any] = {"dist": "lognormal", "mean": 10, "cv": 1}
HORIZON = 1e6


def groups(number: int, count: int, need: int, failure: dict[str, Any], crews: int, **more: Any) -> dict[str, Any]:
    """Identical k-out-of-n groups in series, with lognormal repair, which go on ageing while the system is down."""
    group = {"count": count, "need": need, "failure": failure, "repair": LOGNORMAL, **more}
    return {"crews": crews, "fails_in": ALWAYS, "components": {f"g{n}": dict(group) for n in range(number)}}


class Workload(NamedTuple):
    name: str
    groups: int
    size: int  # units in a group
    need: int
    failure: dict[str, Any]
    crews: int

    def description(self, **more: Any) -> dict[str, Any]:
        return groups(self.groups, self.size, self.need, self.failure, self.crews, **more)

    def model(self) -> Model:
        return build(self.description())

    def replications(self, events: float, horizon: float = HORIZON) -> int:
        """Roughly how many missions have this many failures and repairs."""
        life = self.failure.get("mean") or 1 / self.failure["rate"]
        return max(2, round(events / (2 * self.groups * self.size * horizon / (life + LOGNORMAL["mean"]))))


TWO_OF_THREE = Workload("2 of 3, one crew", 1, 3, 2, {"rate": 0.01}, 1)
HUNDRED = Workload("100 units, two crews", 50, 2, 1, {"rate": 1e-3}, 2)
WEARING = Workload("100 wearing units", 50, 2, 1, {"dist": "weibull", "shape": 2, "mean": 1000}, 2)
TEN_THOUSAND = Workload("10,000 units", 5000, 2, 1, {"rate": 1e-5}, 2)


def two_of_three() -> Model:
    return TWO_OF_THREE.model()
