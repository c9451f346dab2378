"""Simulate the head-of-line model with lognormal repair, and print the results beside the paper's formulas."""

import sys
from functools import partial

import sim
from validation.cases import scenario
from validation.compare import excludes
from validation.papers.head_of_line import HeadOfLine
from validation.repairs import Lognormal
from validation.report import aligned, interval

CONFIDENCE = 0.999  # high, so that a formula outside its interval means something


def main() -> int:
    model = scenario("head_of_line")
    paper = HeadOfLine.of(model.parameters, partial(Lognormal, cv=model.parameters["cv"]))
    formulas = {"availability": paper.long_run()["availability"], "mtsf": paper.mtsf()}
    labels = {"availability": "availability", "mtsf": f"MTSF ({model.time_unit})"}
    print(f"{model.name}, lognormal repair (scenarios/head_of_line.yaml)\n", flush=True)
    result = sim.simulate(
        model, seed=1, precision=0.005, confidence=CONFIDENCE, measures=list(formulas), progress=_announce
    )
    lines = [["", "simulated", f"{CONFIDENCE:.1%} interval", "paper's equations", ""]]
    missed = {name for name, value in formulas.items() if excludes(result.measures[name], value)}
    for name, value in formulas.items():
        estimate = result.measures[name]
        simulated = "none" if estimate.value is None else f"{estimate.value:.5g}"
        verdict = "DISAGREES" if name in missed else "agrees"
        lines.append([labels[name], simulated, interval(estimate), f"{value:.7g}", verdict])
    print(aligned(lines), *result.warnings, sep="\n")
    print(f"\n{result.run['events']:,} events in {result.run['seconds']:.1f} s, seed {result.run['seed']}.")
    print("Next: `repairsim run scenarios/head_of_line.yaml`, or `python -m validation` for all five papers.")
    return 1 if missed else 0


def _announce(stage: str, fraction: float | None) -> None:
    if stage == "compiling":
        print("Compiling the kernel; this happens once.\n", flush=True)


if __name__ == "__main__":
    sys.exit(main())
