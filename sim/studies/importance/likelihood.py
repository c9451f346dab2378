"""Every elasticity, and the gain from making each part perfect, from one run, by likelihood ratios.

Each measure is a ratio R = E[Y] / E[X] of two amounts of a regenerative cycle. If S is the derivative of a cycle's
log-likelihood by the logarithm of a parameter, the elasticity of R is E[YS] / E[Y] - E[XS] / E[X]: see Glynn (1990),
Likelihood ratio gradient estimation for stochastic systems, Communications of the ACM 33(10), 75-84.

With a component made perfect, R becomes E[YW] / E[XW]. W is 0 for a cycle in which the component fails, and otherwise
one over the chance that it would last through that cycle.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim import engines
from sim.engines.contract import Experiment, Floats, LogRow, Plan, Tallies
from sim.estimate.running.batches import Batch
from sim.estimate.running.runners import open_runner
from sim.estimate.running.stopping import Progress
from sim.estimate.settings import MAX_EVENTS
from sim.model import Model, ModelError, System
from sim.model.analysis.index import Timer, model_index
from sim.results.digits import Estimate, ends
from sim.studies.evaluate import Evaluation
from sim.studies.importance import cycles
from sim.studies.importance.cycles import Cycles
from sim.studies.importance.perturbations import SIMULATED_STEP
from sim.studies.options import Options

RATIOS = {
    "production_loss": (cycles.LOST, cycles.LENGTH),
    "unavailability": (cycles.DOWN_TIME, cycles.LENGTH),
    "mtsf": (cycles.SURVIVED, cycles.FAILED),
}
BATCH_EVENTS = (5_000, 50_000)  # the least and the most in one log
FIRST_BATCHES, MOST_BATCHES, ROUNDS = 8, 400, 3
BLOCKS = 8  # in a batch; the spread between blocks of cycles gives the intervals
LEAST_CYCLES = 500  # in a batch, so that dropping its unfinished last cycle biases nothing
SLOWER = 20  # an event that is logged and scored costs about as much as this many plain ones
SET_UP = 500_000  # a further run costs as much as this many events before its first
COMMONEST = 0.2  # failures of one component in a cycle; with more, its weights W are too uneven for an interval
UNSEEN = 3  # the run may have missed this many of a part's effects altogether


class Finding(NamedTuple):
    """An elasticity to a timer, or the change in a measure when the component of this name is perfect."""

    subject: Timer | str
    measure: str
    estimate: Estimate
    shortfall: float  # the half-width, over that which further runs would give


def one_run(model: Model, timers: list[Timer], base: Evaluation, how: Options, report: Progress) -> list[Finding]:
    """What one run gives as precisely as further runs would. That is nothing, where the method does not apply."""
    precisions = {
        name: _precision(base.measures[name], how) for name in RATIOS if base.methods.get(name) == "simulation"
    }
    precisions = {name: precision for name, precision in precisions.items() if 0 < precision < 1}
    if not precisions or not isinstance(model, System) or not cycles.applies(model):
        return []
    scorer = Scorer(model, list(filter(cycles.has_score, timers)), int(np.clip(base.events // 32, *BATCH_EVENTS)))
    most = min(MOST_BATCHES, (how.max_events or MAX_EVENTS["fast"]) // scorer.batch_events)
    sums: list[Floats] = []
    found: list[Finding] = []
    wanted = FIRST_BATCHES
    with closing(open_runner(scorer, 1, how.scheduler, report)) as runner:
        for _ in range(ROUNDS):
            if not len(sums) < wanted <= most:
                break
            batches = [Batch(_Blocks(), 1, 4 * scorer.batch_events, how.seed, (0, n)) for n in range(len(sums), wanted)]
            with closing(runner.outcomes(batches)) as outcomes:
                for outcome in outcomes:
                    if not outcome.replications:
                        return []
                    sums.append(outcome.sums["blocks"])
                    report("weighing one run", len(sums) / wanted)
            found = list(_findings(scorer, np.concatenate(sums), precisions, how.confidence))
            wanted = _cheapest(found, len(sums), most, (base.events + SET_UP) / (SLOWER * scorer.batch_events))
    return [finding for finding in found if finding.shortfall <= 1]


class Scorer:
    """An `Engine` whose replications are blocks of cycles, so that batches of them can run wherever others can.

    A block's first row sums each amount over its cycles. The rows that follow weight the amounts by each timer's S, and
    then by each component's W.
    """

    threads, start_events = False, 0

    def __init__(self, system: System, timers: list[Timer], batch_events: int) -> None:
        self.system, self.timers, self.batch_events = system, timers, batch_events
        self.engine = engines.create("fast", system)
        self.layout = self.engine.layout
        self.rates = {name: cycles.rate_when_new(system, name) for name in system.components}

    def prepare(self, announce: Callable[[], None]) -> None:
        """Compile the kernel, if need be."""
        self.engine.prepare(announce)

    def trace(self, horizon: float, max_events: int, seed: np.random.SeedSequence) -> tuple[list[LogRow], bool]:
        """The kernel's event log."""
        return self.engine.trace(horizon, max_events, seed)

    def run(self, plan: Plan, seed: np.random.SeedSequence, stop: NDArray[np.int64]) -> Tallies:
        """The blocks of one log; none if the system is too seldom as new, or the log too long in time to keep."""
        try:
            log, _ = self.trace(self.batch_events / (2 * sum(self.rates.values())), plan.max_events, seed)
        except ModelError:
            log = []
        if not log or (found := Cycles(self.system, log)).count < LEAST_CYCLES:
            return Tallies(np.zeros((0, 0, 0)), len(log))
        return Tallies(np.stack(list(self._sums(found)), axis=1), len(log))

    def _sums(self, found: Cycles) -> Iterator[Floats]:
        block = np.arange(found.count) * BLOCKS // found.count
        starts = np.searchsorted(block, np.arange(BLOCKS))

        def weighted(weights: Floats) -> Floats:
            return np.add.reduceat(found.amounts * weights[:, None], starts)

        yield weighted(np.ones(found.count))
        for timer in self.timers:
            score = np.bincount(*found.score(timer), found.count).astype(float)
            if timer.role == "life":
                score -= self.rates[timer.owner] * found.exposure(timer.owner)
            yield weighted(score)
        for name, rate in self.rates.items():
            hazard = rate * found.exposure(name)
            weights = np.exp(hazard) if hazard.mean() <= COMMONEST else np.full(found.count, np.nan)
            weights[found.touched(name)] = 0
            yield weighted(weights)


@dataclass(frozen=True)
class _Blocks:
    """The `BatchDesign` that hands the blocks back as they are."""

    cells: int = 0

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        return Plan(Experiment.CYCLES, replications, max_events)

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        return {"blocks": tallies.rows}


def _precision(estimate: Estimate, how: Options) -> float:
    """The relative half-width that a further run would reach; infinite for a measure that has no relative change."""
    if not 0 < (estimate.value or 0) < math.inf:
        return math.inf
    low, high = ends(estimate)
    return max(how.precision or 0, (high - low) / (2 * float(estimate)))


def _findings(scorer: Scorer, sums: Floats, precisions: dict[str, float], confidence: float) -> Iterator[Finding]:
    """The intervals are by the delta method, from each block's influence on the estimate."""
    from scipy.special import stdtrit

    blocks = len(sums)
    quantile = float(stdtrit(blocks - 1, (1 + confidence) / 2)) * math.sqrt(blocks / (blocks - 1))
    subjects: list[Timer | str] = [*scorer.timers, *scorer.rates]
    outages = np.array([_outage(scorer.system, x if isinstance(x, str) else x.owner) for x in subjects])
    # A job that is long enough to matter also has a large score.
    outages *= [1 if isinstance(x, str) or x.is_onset else 2.5 for x in subjects]
    is_gain = np.arange(len(subjects)) >= len(scorer.timers)
    for name, precision in precisions.items():
        y, x = (sums[:, :, column] for column in RATIOS[name])
        with np.errstate(all="ignore"):
            ratio = y[:, 0].sum() / x[:, 0].sum()
            (slope, slope_influence), (gain, gain_influence) = _elasticities(y, x), _changes(y, x)
            value, influence = np.where(is_gain, gain, slope), np.where(is_gain, gain_influence, slope_influence)
            unseen = UNSEEN * _one_effect(name, y, x, outages, is_gain)
            margin = np.hypot(quantile * np.sqrt((influence**2).sum(axis=0)), unseen)
            slope_margin = math.sqrt(2) * precision / (2 * math.log(SIMULATED_STEP))
            allowed = np.where(is_gain, precision * np.hypot(ratio, ratio + gain), slope_margin)
            shortfalls = np.nan_to_num(margin / allowed, nan=math.inf, posinf=math.inf)
        for subject, middle, half, shortfall in zip(subjects, value, margin, shortfalls, strict=True):
            usable = shortfall < math.inf
            estimate = Estimate(middle, middle - half, middle + half) if usable else Estimate(None)
            yield Finding(subject, name, estimate, float(shortfall))


def _elasticities(y: Floats, x: Floats) -> tuple[Floats, Floats]:
    def of_mean(amount: Floats) -> tuple[Floats, Floats]:
        total = amount[:, 0].sum()
        slope = amount[:, 1:].sum(axis=0) / total
        return slope, (amount[:, 1:] - slope * amount[:, :1]) / total

    (above, above_influence), (below, below_influence) = of_mean(y), of_mean(x)
    return above - below, above_influence - below_influence


def _changes(y: Floats, x: Floats) -> tuple[Floats, Floats]:
    ratios = y.sum(axis=0) / x.sum(axis=0)
    influence = (y - ratios * x) / x.sum(axis=0)
    return ratios[1:] - ratios[0], influence[:, 1:] - influence[:, :1]


def _one_effect(name: str, y: Floats, x: Floats, outages: Floats, is_gain: NDArray[np.bool_]) -> Floats:
    """What one more system failure, or one more long outage of the part, would do to each estimate."""
    total_y, total_x = y.sum(axis=0), x.sum(axis=0)
    if name == "mtsf":
        return np.where(is_gain, total_y[1:] / total_x[1:] ** 2, 1 / total_x[0])
    return outages / np.where(is_gain, total_x[0], total_y[0])


def _outage(system: System, name: str) -> float:
    """The mean length of the outage that a moment of a unit's time out of service lies in: E[T²] / E[T]."""
    job = model_index(system).lives[name][0].job
    times = [time for time in (job.work, job.wait) if time] if job else []
    mean = sum(time.expectation() for time in times)
    return mean + sum(time.variance() for time in times) / mean if mean else 0.0


def _cheapest(found: list[Finding], done: int, most: int, run_cost: float) -> int:
    """The number of batches with the least cost, counting a further run for each subject that they leave open."""
    needs: dict[object, float] = {}
    for finding in found:
        need = 1.2 * done * min(finding.shortfall, 1e6) ** 2 if finding.shortfall > 1 else done
        needs[finding.subject] = max(needs.get(finding.subject, done), need)
    ordered = np.ceil(sorted([done, *needs.values()]))
    costs = ordered + run_cost * (len(ordered) - np.searchsorted(ordered, ordered, "right"))
    return int(ordered[np.argmin(np.where(ordered <= most, costs, math.inf))])
