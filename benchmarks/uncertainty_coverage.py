"""How often the uncertainty study's 95% intervals hold the true figures: python -m benchmarks.uncertainty_coverage

The model is two units in series, whose unavailability is s / (1 + s), where s sums failure rate times mean repair time.
The true figures come from that formula, on a grid of the three inputs.
"""

import time
from collections import Counter
from typing import Any

import numpy as np
from scipy import stats

import sim

LEVEL, GRID = 0.04, 160
SIGMA = np.log(3) / stats.norm.ppf(0.95)
LAWS = {
    "a.failure": stats.lognorm(SIGMA, scale=0.001 * np.exp(-(SIGMA**2) / 2)),
    "a.repair": stats.uniform(10, 20),
    "b.failure": stats.gamma(3.5, scale=1 / 5000),
}
UNIT = {"failure": {"rate": 0.001}, "repair": {"mean": 20}}
MODEL = sim.System(
    components={"a": UNIT, "b": UNIT},
    uncertain={
        "a.failure": {"error_factor": 3},
        "a.repair": {"dist": "uniform", "low": 10, "high": 30},
        "b.failure": {"failures": 3, "exposure": 5000},
    },
)
# The studies of each case, and their options. The missions are so few that noise is a large part of the variance.
CASES: dict[str, tuple[int, dict[str, Any]]] = {
    "exact, 200 draws": (200, {"measures": "unavailability", "draws": 200}),
    "exact, to ±10%": (60, {"measures": "unavailability", "precision": 0.1}),
    "simulated with much noise, 100 draws": (
        60,
        {"measures": "mission_availability", "horizon": 4000, "method": "simulation", "replications": 2, "draws": 100},
    ),
}


def truth(horizon: float | None) -> dict[str, float]:
    """The figures of the unavailability. A mission lacks some at its start, here to first order in 20 / horizon."""
    scores = np.linspace(-5.5, 5.5, GRID)
    weights = stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()

    def down(a: np.ndarray, repair: np.ndarray, b: np.ndarray) -> np.ndarray:
        load = a * repair + b * 20
        share = load / (1 + load)
        return share - (a * repair**2 + b * 20**2) / (1 + load) ** 2 / horizon if horizon else share

    grid = down(*np.meshgrid(*(law.ppf(stats.norm.cdf(scores)) for law in LAWS.values()), indexing="ij", sparse=True))
    mean, square = (np.einsum("ijk,i,j,k", x, weights, weights, weights, optimize=True) for x in (grid, grid**2))
    found = {"mean": mean}
    for axis, name in enumerate(LAWS):
        found[name] = weights @ (np.moveaxis(grid, axis, 0) @ weights @ weights - mean) ** 2 / (square - mean**2)
    rng = np.random.default_rng(1)
    sample = down(*(law.rvs(4_000_000, random_state=rng) for law in LAWS.values()))
    found |= dict(zip(("p5", "p50", "p95"), np.quantile(sample, [0.05, 0.5, 0.95]), strict=True))
    return found | {"chance": float(np.mean(sample <= LEVEL))}


def main() -> None:
    """Print each case's coverage of each figure."""
    for case, (studies, options) in CASES.items():
        began, true, held = time.process_time(), truth(options.get("horizon")), Counter[str]()
        target, noise = {"unavailability": LEVEL}, 0.0
        if "horizon" in options:
            target = {"mission_availability": 1 - LEVEL}
            true |= {"mean": 1 - true["mean"], "p5": 1 - true["p95"], "p50": 1 - true["p50"], "p95": 1 - true["p5"]}
        for seed in range(studies):
            record = sim.uncertainty(MODEL, target=target, seed=seed, workers=1, **options).to_record()
            noise += record["noise"][options["measures"]] / studies
            for row in record["rows"]:
                name = row["input"] or row["figure"]
                held[name] += bool(row["low"] <= true[name] <= row["high"])
        print(f"{case}: {studies} studies, noise {noise:.0%}, {time.process_time() - began:.0f} CPU s")
        print("  " + ", ".join(f"{name} {count / studies:.1%}" for name, count in held.items()), flush=True)


if __name__ == "__main__":
    main()
