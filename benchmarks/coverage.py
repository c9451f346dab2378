"""How often the 95% intervals hold the exact value: python -m benchmarks.coverage [SEEDS [WORDS, WORDS, ...]]

With words, only the models that have some of them in their names are run.
"""

import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from statistics import NormalDist
from typing import Any, NamedTuple

import sim
from benchmarks.coverage_models import cases
from sim.measures import percentile
from sim.studies.check.answers import answers
from sim.studies.check.quantities import Quantity, estimates

MODES = ("replications", "precision")
LOWEST, HIGHEST = 0.93, 0.97
# Their intervals are Clopper and Pearson's, which are conservative by design.
PROPORTIONS = ("availability", "normal", "degraded", "idle", "reliability", "first_failure_share")

case_named = cache(lambda name: cases()[name])


class Figure(NamedTuple):
    quantity: Quantity
    covered: float  # the share of the runs
    unwarned_misses: float
    warned: float
    discrete: bool = False  # a percentile whose value a mission takes with a positive chance

    @property
    def verdict(self) -> str:
        proportion = self.quantity.name in PROPORTIONS and not self.quantity.is_long_run
        if self.covered < LOWEST:
            return "warned" if self.unwarned_misses <= 1 - LOWEST else "LOW"
        return (
            "" if self.covered <= HIGHEST or proportion or self.discrete else "warned" if self.warned > 0.5 else "HIGH"
        )


@cache
def truths(name: str) -> dict[Quantity, float]:
    case = case_named(name)
    if case.known:
        return {Quantity.parse(measure): value for measure, value in case.known.items()}
    exact = estimates(sim.solve(case.model, times=[case.time], horizon=case.time, by=case.by, measures=case.measures))
    # What is 0 or 1 by the model's structure has no interval to test.
    return {key: e.value for key, e in exact.items() if e.value not in (None, 0, math.inf) and abs(e.value - 1) > 1e-9}


def tally(name: str, mode: str, seeds: range) -> Counter[tuple[Quantity, str]]:
    case, counts = case_named(name), Counter[tuple[Quantity, str]]()
    options: dict[str, Any] = {
        mode: getattr(case, mode),
        "max_events": case.max_events if mode == "precision" else None,
        "measures": case.measures or list(case.known) or None,
        "by": case.by,
    }
    for seed in seeds:
        result = sim.simulate(case.model, times=[case.time], horizon=case.time, seed=seed, workers=1, **options)
        for quantity, answer in answers(result).items():
            found = answer.estimate
            if quantity in truths(name) and found.low is not None and found.high is not None:
                covered = found.low <= truths(name)[quantity] <= found.high
                counts.update({(quantity, "runs"): 1, (quantity, "covered"): covered})
                counts[quantity, "discrete"] += (
                    bool(percentile(quantity.name)) and truths(name)[quantity] == found.value
                )
                counts.update({(quantity, "warned"): not answer.trusted})
                counts.update({(quantity, "unwarned misses"): answer.trusted and not covered})
    return counts


def figures(counts: Counter[tuple[Quantity, str]]) -> list[Figure]:
    return [
        Figure(
            quantity,
            counts[quantity, "covered"] / runs,
            counts[quantity, "unwarned misses"] / runs,
            counts[quantity, "warned"] / runs,
            discrete=counts[quantity, "discrete"] > 0,
        )
        for (quantity, kind), runs in counts.items()
        if kind == "runs"
    ]


def main(seeds: int = 1000, words: str = "") -> int:
    names = [name for name in cases() if any(word.strip() in name for word in words.split(","))]
    blocks = [range(start, min(start + 50, seeds)) for start in range(0, seeds, 50)]
    everything = []
    print(f"{'model':30} {'stopping':12} figures  lowest  median  highest  outside {LOWEST:.0%} to {HIGHEST:.0%}")
    with ProcessPoolExecutor() as pool:
        jobs = {(n, m): [pool.submit(tally, n, m, block) for block in blocks] for n in names for m in MODES}
        for (name, mode), parts in jobs.items():
            found = sorted(figures(sum((part.result() for part in parts), Counter())), key=lambda one: one.covered)
            everything += found
            discrete, found = [one for one in found if one.discrete], [one for one in found if not one.discrete]
            shares = "".join(f"{found[place].covered:8.1%}" for place in (0, len(found) // 2, -1))
            odd = ", ".join(f"{one.quantity} {one.covered:.1%} {one.verdict}" for one in found if one.verdict)
            odd += f" ({len(discrete)} discrete percentiles: at least {discrete[0].covered:.1%})" if discrete else ""
            print(f"{name:30} {mode:12} {len(found):7}{shares}   {odd}", flush=True)
    verdicts, error = Counter(one.verdict for one in everything), math.sqrt(0.95 * 0.05 / seeds)
    print(f"\n{len(everything)} figures from {seeds} seeds each, with a standard error of {error:.2%}:")
    print(f"{verdicts['']} in range, {verdicts['warned']} outside it with a warning in the result, ", end="")
    print(f"{verdicts['LOW']} low and {verdicts['HIGH']} high without one.")
    # Of so many figures a few leave the range by chance. One is a fault if it is beyond chance for them all.
    reach = -NormalDist().inv_cdf(0.025 / len(everything)) * error
    return any(one.verdict in ("LOW", "HIGH") and abs(one.covered - 0.95) > reach for one in everything)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000, " ".join(sys.argv[2:])))
