"""The exact solver's time and memory on its goal models: python -m benchmarks.exact"""

import resource
import sys
import time
from importlib import import_module
from pathlib import Path

import sim
from benchmarks.workloads import ALWAYS, groups
from sim.model import Model, build

PAPERS = ("garg", "kumar_tyagi", "head_of_line", "govil_kumar", "kasumu")
LONG_RUN_AND_MTSF = ["availability", "unavailability", "failure_frequency", "crew_utilisation", "mtsf"]


def eight_in_a_queue(load: float) -> Model:
    components = {
        f"u{n}": {"failure": {"rate": load * (n + 2) / 500}, "repair": {"dist": "lognormal", "mean": 6 + n, "cv": 1}}
        for n in range(8)
    }
    return build({"fails_in": ALWAYS, "components": components, "structure": " or ".join(components)})


def safety_function() -> Model:
    def channels(count: int, need: int, hidden: int, **test: object) -> dict[str, object]:
        modes = {
            "revealed": {"failure": {"rate": "500 FIT"}},
            "hidden": {"failure": {"rate": f"{hidden} FIT"}, "test": {"every": "1 year", **test}},
        }
        return {"count": count, "need": need, "modes": modes, "repair": {"mean": 8}}

    components = {
        "sensor": channels(3, 2, 100),
        "logic": channels(2, 1, 10),
        "valve": channels(2, 1, 300, stagger=True),
    }
    common = {"arrival": {"rate": "2 FIT"}, "hits": {"sensor": 1}, "mode": "hidden"}
    plan = {"time_unit": "h", "crews": "unlimited", "fails_in": ALWAYS}
    return build({**plan, "components": components, "shocks": {"common_cause": common}})


def never_repaired() -> Model:
    components = {f"u{n}": {"failure": {"dist": "weibull", "shape": 1 + n / 30, "mean": 900 + n}} for n in range(60)}
    return build({"components": components, "structure": f"atleast(50, {', '.join(components)})"})


def cold_standby() -> Model:
    life, repair = {"dist": "weibull", "shape": 3, "mean": 500}, {"dist": "lognormal", "mean": 20, "cv": 1}
    return build({"components": {"u": {"count": 2, "need": 1, "standby": "cold", "failure": life, "repair": repair}}})


def measure(title: str, model: Model, goal: float, measures: list[str] | None = None) -> bool:
    began = time.perf_counter()
    result = sim.solve(model, measures=measures)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    states = result.run["states"] or 0
    complete = result.measures["mtsf"].value is not None and result.measures["availability"].value is not None
    print(f"{title:34} {states:8,} {seconds:8.2f} {goal:7g} {peak:8.0f}{'' if complete else '  incomplete'}")
    return complete and seconds < goal and peak < 2048


def main() -> int:
    for module in ("stationary", "passage", "transient"):  # start-up is not what is measured
        import_module(f"sim.exact.markov.{module}")
    print(f"{'model':34} {'states':>8} {'seconds':>8} {'goal':>7} {'peak MB':>8}")
    scenarios = Path(__file__).parent.parent / "scenarios"
    met = [measure(f"{name}, everything", sim.load(scenarios / f"{name}.yaml"), 1) for name in PAPERS]
    met.append(measure("50 out of 100", build(groups(1, 100, 50, {"rate": 1e-3}, crews=1)), 2, LONG_RUN_AND_MTSF))
    met.append(measure("a safety function", safety_function(), 5, ["availability", "unavailability", "mtsf"]))
    met.append(measure("60 lives, never repaired", never_repaired(), 5, ["availability", "mtsf"]))
    met.append(measure("a cold standby pair", cold_standby(), 5, ["availability", "mtsf"]))
    for title, load in (("lightly", 0.1), ("heavily", 2)):
        met.append(measure(f"eight units, {title} loaded", eight_in_a_queue(load), 60, LONG_RUN_AND_MTSF))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
