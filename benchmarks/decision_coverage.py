"""How often the intervals of paired differences and of actions hold the exact solver's value.

python -m benchmarks.decision_coverage [SEEDS]
"""

import sys
from collections import defaultdict
from functools import partial

import sim
from sim.results.digits import ends
from sim.studies.actions import ranked_actions
from sim.studies.options import Options

PRECISION = 0.05
PUMP = {"count": 2, "need": 1, "run": 2, "capacity": 60, "failure": {"mean": 900}, "repair": {"mean": 30}}
STATION = sim.System(
    time_unit="h",
    demand=100,
    economics={"revenue": 500, "crew_cost": 2},
    stores={"seal": {"stock": 1, "lead_time": {"mean": 200}, "holding_cost": 0.5}},
    components={
        "pump": PUMP | {"part": "seal", "repair_cost": 300},
        "valve": {"failure": {"mean": 4000}, "repair": {"mean": 10}},
    },
)
SERVICED = sim.System(
    time_unit="h",
    economics={"revenue": 100},
    components={
        "fan": {
            "failure": {"dist": "weibull", "shape": 2.5, "mean": 1000},
            "repair": {"mean": 30},
            "repair_cost": 3000,
            "maintenance": {"age": 600, "duration": {"dist": "deterministic", "value": 4}, "cost": 400},
        }
    },
)
DESIGNS = {
    "a slight change": (STATION, STATION.with_values({"pump.repair.mean": 29})),
    "a part that is seldom needed": (STATION.with_values({"seal.stock": 3}), STATION.with_values({"seal.stock": 4})),
    "a further pump": (STATION, STATION.with_values({"pump.count": 3})),
    "a later service": (SERVICED, SERVICED.with_values({"fan.maintenance.age": 700})),
}


def differences(a: sim.System, b: sim.System, method: str, seed: int) -> dict[str, sim.Estimate]:
    """B less A in the loss, in MTSF and in profit."""
    measures = ["production_loss" if a.demand else "unavailability", "mtsf", "profit_rate"]
    study = sim.compare(a, b, measures=measures, method=method, seed=seed, precision=PRECISION, workers=1)
    return {row.measure: sim.Estimate(row.difference, row.low, row.high) for row in study.itertuples()}


def gains(model: sim.System, method: str, seed: int) -> dict[str, sim.Estimate]:
    """Each action's gain, and its gain in profit."""
    how = Options.of(model, method=method, seed=seed, precision=PRECISION, workers=1)
    actions = ranked_actions(model, how, lambda stage, fraction: None).actions
    each = ((f"{x.part}: {x.change}", x) for x in actions if method == "simulation" or x.method == "exact")
    return {f"{name}, {what}": getattr(x, what) for name, x in each for what in ("gain", "profit")}


def main(seeds: int) -> None:
    """Print the share of the 95% intervals that hold, for each case."""
    cases = {f"compare, {name}": partial(differences, *models) for name, models in DESIGNS.items()}
    cases |= {"actions, station": partial(gains, STATION), "actions, serviced fan": partial(gains, SERVICED)}
    for name, answer in cases.items():
        truths, hits = answer("auto", 0), defaultdict(list)
        for seed in range(seeds):
            found = answer("simulation", seed)
            for key in truths.keys() & found.keys():
                low, high = ends(found[key])
                hits[key].append(low <= float(truths[key]) <= high)
        held, worst = sum(map(sum, hits.values())), min(sorted(hits), key=lambda key: sum(hits[key]))
        count = sum(map(len, hits.values()))
        print(f"{name}: {held / count:.1%} of {count}; least for {worst}, {sum(hits[worst])} of {len(hits[worst])}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
