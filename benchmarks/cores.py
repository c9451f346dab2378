"""Several cores against one: python -m benchmarks.cores"""

import sys

from benchmarks.timing import REPEATS, missions, pooled
from benchmarks.workloads import HUNDRED, TWO_OF_THREE
from sim.estimate.settings import cores


def main() -> int:
    if cores() < 2:
        print("Several cores against one: not measured, as this machine has one")
        return 0
    print(f"{'Several cores against one':26} {'cores':>5} {'M events/s':>10} {'speed-up':>9}  answer")
    counts, differed = sorted({1, 2, cores()}), False
    for workload in (TWO_OF_THREE, HUNDRED):
        model, replications = workload.model(), workload.replications(5e7 * min(cores(), 4))
        turns = [[missions(model, replications, seed, workers=n) for n in counts] for seed in range(REPEATS)]
        found = [pooled(runs) for runs in zip(*turns, strict=True)]
        for count, run in zip(counts, found, strict=True):
            same = (run.events, run.unavailability) == (found[0].events, found[0].unavailability)
            differed |= not same
            figures = f"{count:5} {run.speed / 1e6:10.1f} {run.speed / found[0].speed:8.2f}×"
            print(f"{workload.name:26} {figures}  {'identical' if same else 'DIFFERENT'}")
    return differed


if __name__ == "__main__":
    sys.exit(main())
