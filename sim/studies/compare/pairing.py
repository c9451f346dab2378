"""Two designs simulated with common random numbers.

Each block of replications runs both designs from one seed. Blocks are independent of one another, so an interval from
their differences holds whether or not the two runs of a block stay in step.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sim.estimate.running.stopping import Progress
from sim.estimate.settings import MAX_EVENTS
from sim.measures import BREAKDOWNS
from sim.model import Model
from sim.results.notices import about_run
from sim.results.result import Estimate
from sim.studies.differences import change
from sim.studies.evaluate import independent, simulated
from sim.studies.options import Options

BLOCKS = 20
LOOSEST = 0.15  # the precision of one block; any rougher, and its value would be skewed and its ratios biased

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Paired:
    """One measure's means over the blocks, each with Student's interval."""

    first: Estimate
    second: Estimate
    difference: Estimate
    gain: float  # the variance that the difference would have without pairing, over the variance that it has


def for_one_block(how: Options) -> Options:
    """A block's share of the precision and of the work limit."""
    precision = min(LOOSEST, (how.precision or LOOSEST) * math.sqrt(BLOCKS))
    return replace(how, precision=precision, max_events=max(1, (how.max_events or MAX_EVENTS["fast"]) // BLOCKS))


def numbers(
    measures: Mapping[str, Estimate], breakdowns: Mapping[str, Mapping[str, Estimate]], wanted: list[str]
) -> dict[str, Estimate]:
    """The wanted measures, with each part of a breakdown under a name such as `cost_by_kind.repair`."""
    found = {name: measures[name] for name in wanted if name not in BREAKDOWNS}
    parts = ((name, breakdowns.get(name, {})) for name in wanted if name in BREAKDOWNS)
    return found | {f"{name}.{part}": estimate for name, each in parts for part, estimate in each.items()}


def paired(models: Sequence[Model], measures: list[str], how: Options, progress: Progress) -> dict[str, Paired]:
    """The measures, all of one experiment, that blocks can estimate.

    A run that warns, of too few failures say, makes no sound block; then nothing is returned.
    """
    block = for_one_block(how)
    pilots = [simulated(model, measures, independent(block, 0)) for model in models]
    if any(about_run(pilot.notices) for pilot in pilots):
        return {}
    sizes = [max(1, *pilot.run["replications"].values()) for pilot in pilots]
    if max(sizes) <= 3 * min(sizes):  # only runs of one size are cut into the same batches
        sizes = [max(sizes)] * 2
    keys = list({key: None for pilot in pilots for key in numbers(pilot.measures, pilot.breakdowns, measures)})
    values = np.empty((len(keys), 2, BLOCKS))
    for number in range(BLOCKS):
        progress("both designs", number / BLOCKS)
        for side, (model, size) in enumerate(zip(models, sizes, strict=True)):
            fixed = replace(independent(how, 1, number), precision=None, replications=size)
            result = simulated(model, measures, fixed)
            if about_run(result.notices):
                return {}
            found = numbers(result.measures, result.breakdowns, measures)
            values[:, side, number] = np.array([found[key].value if key in found else 0 for key in keys], dtype=float)
    for side, pilot in enumerate(pilots):
        possible = numbers(pilot.measures, pilot.breakdowns, measures)
        if any(possible[key].high and not values[keys.index(key), side].any() for key in possible.keys() - measures):
            return {}  # a cost that no block met has no spread, yet it is not known to be 0
    usable = np.isfinite(values).all(axis=(1, 2)) & (np.diff(values) != 0).all(axis=(1, 2))
    # A cost such as a crew's wages is the same in every block, and belongs with the others all the same.
    usable |= np.array([key not in measures for key in keys]) & np.isfinite(values).all(axis=(1, 2))
    return {key: _pair(values[i, 0], values[i, 1], how.confidence) for i, key in enumerate(keys) if usable[i]}


def _pair(first: Floats, second: Floats, confidence: float) -> Paired:
    if all(np.allclose(side, side[0], rtol=1e-12, atol=0) for side in (first, second)):
        a, b = Estimate(float(first[0])), Estimate(float(second[0]))
        return Paired(a, b, change(a, b), math.nan)
    gaps = second - first
    apart, together = first.var(ddof=1) + second.var(ddof=1), gaps.var(ddof=1)
    # Blocks that agree exactly never met what sets the designs apart, so their spread understates its effect.
    if np.isclose(first, second, rtol=1e-12, atol=0).any() or together == 0:
        together = apart
    means = (_mean(side, side.var(ddof=1), confidence) for side in (first, second))
    return Paired(next(means), next(means), _mean(gaps, together, confidence), float(apart / together))


def _mean(values: Floats, variance: float, confidence: float) -> Estimate:
    from scipy.special import stdtrit

    mean = float(values.mean())
    if not variance:
        return Estimate(mean)
    margin = float(stdtrit(len(values) - 1, (1 + confidence) / 2)) * math.sqrt(variance / len(values))
    return Estimate(mean, mean - margin, mean + margin)
