"""Many elasticities for the price of a few runs, by changing every quantity in every run.

Each short run has every quantity raised or lowered, by the rows of a Plackett-Burman design, so that all the runs
count towards each elasticity: see Plackett and Burman (1946), The design of optimum multifactorial experiments,
Biometrika 33, 305-325. Each row is run again with its signs reversed and the same random numbers, which cancels the
effects of pairs of quantities. With d the difference in log R within a pair, an elasticity is the mean of ±d / (2 log
step). The columns of the design that no quantity uses measure the error.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from sim.engines.contract import Floats
from sim.estimate.running.stopping import Progress
from sim.measures import is_long_run
from sim.model import Model
from sim.model.schema.kinds import edited
from sim.results.digits import Estimate, ends
from sim.studies.evaluate import Evaluation, independent, simulated, step
from sim.studies.importance.perturbations import Perturbation
from sim.studies.options import Options

STEP = 1.1  # the effects of three quantities together do not cancel, and bias an elasticity by the square of its log
WORK = 14  # all the short runs together are as long as this many full ones, and as precise as two for each quantity
FEWEST = 10  # quantities; for fewer, two full runs for each cost little more
SPARE_COLUMNS = 16
CURVED = 0.03  # if the changes move log R by more than this on average, they are too many to be made at once


def design(columns: int) -> Floats:
    """At least this many orthogonal columns of ±1, by Paley's construction from the squares modulo a prime."""
    candidates = (n for n in itertools.count(max(columns, 3)) if n % 4 == 3)
    prime = next(n for n in candidates if all(n % factor for factor in range(2, math.isqrt(n) + 1)))
    signs = -np.ones(prime)
    signs[np.arange(prime) ** 2 % prime] = 1
    return np.vstack([*(np.roll(signs, shift) for shift in range(prime)), -np.ones(prime)])


def elasticities(
    model: Model, changes: list[Perturbation], measures: list[str], base: Evaluation, how: Options, report: Progress
) -> dict[str, list[Estimate]]:
    """For each measure that short runs can estimate, its elasticity to each of the quantities."""
    signs = design(len(changes) + SPARE_COLUMNS)
    logs = {name: np.empty((len(signs), 2)) for name in measures}
    for number, row in enumerate(signs):
        within = step(report, "changing all rates and times at once", number, len(signs))
        for side, factors in enumerate((STEP**row, STEP**-row)):
            edits = (change.edits(factor) for change, factor in zip(changes, factors.tolist(), strict=False))
            changed = edited(model, {path: value for each in edits for path, value in each.items()})
            for name, value in _short_runs(changed, list(logs), base, independent(how, number), len(signs), within):
                if 0 < value < math.inf:
                    logs[name][number, side] = math.log(value)
                else:
                    del logs[name]
        if not logs:
            break
    return {
        name: _slopes(signs, found, len(changes), how.confidence)
        for name, found in logs.items()
        if _is_near(found, base.measures[name])
    }


def _is_near(logs: Floats, base: Estimate) -> bool:
    low, high = ends(base)
    return bool(abs(logs.mean() - math.log(float(base))) < CURVED + (high - low) / float(base))


def _short_runs(
    model: Model, measures: list[str], base: Evaluation, how: Options, pairs: int, report: Progress
) -> list[tuple[str, float]]:
    """Their notices are dropped: the full run has given those that do not come of being short."""
    values = []
    for _, group in itertools.groupby(measures, is_long_run):
        names = list(group)
        size = max(2, math.ceil(WORK * base.replications[names[0]] / (2 * pairs)))
        fixed = replace(how, precision=None, replications=size)
        result = simulated(model, names, fixed, report, rare=base.methods[names[0]] == "rare")
        values += [(name, float(result.measures[name])) for name in names]
    return values


def _slopes(signs: Floats, logs: Floats, used: int, confidence: float) -> list[Estimate]:
    from scipy.special import stdtrit

    slopes = signs.T @ (logs[:, 0] - logs[:, 1]) / (2 * math.log(STEP) * len(signs))
    noise = slopes[used:]
    margin = float(stdtrit(len(noise), (1 + confidence) / 2)) * math.sqrt(np.mean(noise**2))
    return [Estimate(slope, slope - margin, slope + margin) for slope in slopes[:used]]
