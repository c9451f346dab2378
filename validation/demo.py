"""The head-of-line model with lognormal repair: both engines and the exact solver, beside the paper's formulas."""

import sys
from functools import partial

import sim
from sim.cli import terminal
from validation.cases import scenario
from validation.papers.head_of_line import HeadOfLine
from validation.repairs import Lognormal

TIMES = (50, 100, 200)


def main() -> int:
    model = scenario("head_of_line")
    paper = HeadOfLine.of(model.parameters, partial(Lognormal, cv=model.parameters["cv"]))
    print("Checking scenarios/head_of_line.yaml, with lognormal repair, in SimPy, in the compiled kernel and exactly.")
    print("The claims are the paper's long-run formulas, and its Laplace transforms of the curves.\n", flush=True)
    with terminal.progress() as progress:
        comparison = sim.check(
            model,
            claims={"availability": f"{paper.long_run()['availability']:.8f}", "mtsf": f"{paper.mtsf():.5f}"},
            transforms={"availability": paper.up, "reliability": paper.reliability},
            times=TIMES,
            seed=1,
            progress=progress,
        )
    print(comparison)
    print("\nNext: `repairsim solve scenarios/head_of_line.yaml`, or `python -m validation` for all five papers.")
    return 0 if comparison.verdict == "agrees" else 1


if __name__ == "__main__":
    sys.exit(main())
