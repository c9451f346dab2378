"""The stopping rule: rounds of batches, each sized from the rounds before, until the precision or the work limit."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from sim.engines.contract import Engine
from sim.estimate.experiments.experiment import Experiment
from sim.estimate.running.batches import Batch, Runner
from sim.results.notices import Notice
from sim.results.requests import UNLIMITED
from sim.results.result import Estimate

Progress = Callable[[str, float | None], None]

FIRST_ROUND = 4  # replications, a batch each; they show what one costs
GROWTH = 16  # a round multiplies the number of replications by this at most
MARGIN = 1.05  # aiming a little beyond the goal saves a run of tiny last rounds
BATCH_CELLS = 1 << 18
FUTILE = 20  # a run that cannot come near its goal gets this many times less work than the default limit
WISHES = 30  # an experiment's wishes get this many times less work than its limit
INCIDENTAL = 100  # and an incidental experiment this many times less
MANY = 2000  # batches in a round
SPREAD = 16  # a round of any size worth sharing is cut into at least this many batches


class Round(NamedTuple):
    """An experiment's estimates after one of its rounds."""

    experiment: str
    replications: int
    measures: dict[str, Estimate]


_ROUNDS: ContextVar[list[Round] | None] = ContextVar("rounds", default=None)


@contextmanager
def recording() -> Iterator[list[Round]]:
    """Collect the rounds of a run made within the block, to show how it converged."""
    rounds: list[Round] = []
    token = _ROUNDS.set(rounds)
    try:
        yield rounds
    finally:
        _ROUNDS.reset(token)


def _record(experiment: Experiment, *, afresh: bool) -> None:
    if (rounds := _ROUNDS.get()) is None:
        return
    if afresh:
        rounds[:] = [earlier for earlier in rounds if earlier.experiment != experiment.name]
    elif experiment.n:
        rounds.append(Round(experiment.name, experiment.n, experiment.findings().measures))


class SequentialRun:
    """One experiment, run in rounds until it may stop. Work is its events, and some for starting each replication."""

    def __init__(self, experiment: Experiment, number: int, engine: Engine) -> None:
        self.experiment = experiment
        self.number = number
        self.engine = engine
        self.settings = settings = experiment.question.settings
        # A fixed number of replications of a fixed length is the user's own limit.
        limited = settings.limit_given or settings.precision is not None or experiment.open_ended
        self.limit = settings.max_events if limited else UNLIMITED
        if experiment.open_ended and experiment.question.properties.deterministic and not settings.limit_given:
            self.limit //= (
                10  # with no chance in it, a model that has not failed by then has most likely begun to repeat
            )
        if experiment.incidental:
            self.limit = min(self.limit, settings.max_events // INCIDENTAL)
        self.budget = self.limit  # the work at which to stop
        self.batches = self.events = self.work = 0
        self.cost = 0.0  # of one replication, in the last round
        self.wanted = self._wanted()

    @property
    def finished(self) -> bool:
        """Whether the experiment has the replications that it wants, or may do no more work."""
        return self.experiment.n >= self.wanted or self.at_limit

    @property
    def at_limit(self) -> bool:
        """Whether the work allowed is used up."""
        return self.work >= self.budget or self.experiment.unfinished > 0

    @property
    def fraction(self) -> float:
        """The share done, for a progress bar."""
        return 1.0 if self.finished else max(self.experiment.n / self.wanted, self.work / self.budget)

    def run_round(self, runner: Runner, progress: Progress) -> None:
        """Run one round. The next aims at n (h / h*)² replications, for a half-width h where h* is allowed."""
        experiment = self.experiment
        n, events, work = experiment.n, self.events, self.work
        size = min(self.wanted - n, n * (GROWTH - 1) if n else FIRST_ROUND)
        with closing(runner.outcomes(self._cut(size, self.batches))) as outcomes:
            for outcome in outcomes:
                experiment.absorb(outcome.sums, outcome.replications)
                experiment.unfinished = outcome.unfinished
                self.batches += 1
                self.events += outcome.events
                self.work += outcome.events + outcome.replications * self._overhead
                progress(experiment.name, self.fraction)
                if self.at_limit:
                    break
        self.cost = (self.work - work) / max(experiment.n - n, 1)
        afresh = experiment.review(self.events - events, experiment.n - n, self.settings.max_events - self.work)
        if afresh:
            self.cost = 0.0
        _record(experiment, afresh=afresh)
        self.wanted = self._wanted()
        self.budget = self.limit // FUTILE if self._futile() else self.limit

    def notices(self) -> list[Notice]:
        """What the run fell short of."""
        experiment, goal = self.experiment, self.experiment.worst_goal()
        if experiment.incidental and self.at_limit:
            return []
        if not experiment.needed or (not self.at_limit and (goal is None or goal.shortfall <= 1)):
            return []
        if not self.at_limit:
            cause, remedy = f"its limit of {experiment.n:,} replications", "--replications"
        elif experiment.n < self.wanted:
            cause = f"the work limit of {self.budget:,} events, after {experiment.n:,} replications"
            remedy = "--max-events"
        else:
            return []
        reached = ""
        if goal and 1 < goal.shortfall < math.inf:
            form = (lambda x: f"±{100 * x / goal.scale:.3g}%") if goal.scale else (lambda x: f"±{x:.3g}")
            reached = f": {goal.name} reached {form(goal.reached)}, not {form(goal.allowed)}"
        text = f"The {experiment.name} experiment stopped at {cause}{reached}. Raise {remedy} to go further."
        return [Notice("work_limit", text, experiment.findings().names)]

    @property
    def _overhead(self) -> int:
        return self.engine.start_events + self.experiment.design.cells // 40

    def _futile(self) -> bool:
        """Whether most replications have no event at all, and even the whole limit would leave the goal far off."""
        if self.settings.limit_given or self.settings.precision is None or self.experiment.open_ended:
            return False
        return self.events < self.experiment.n and self.wanted * self.cost > 4 * self.limit

    def _wanted(self) -> int:
        experiment, settings = self.experiment, self.settings
        if not experiment.needed:
            return 0
        most = settings.replications or UNLIMITED
        if settings.precision is None:
            return most
        goal = experiment.worst_goal()
        shortfall = min(goal.shortfall, 1e6) if goal else 0
        wanted = math.ceil(experiment.n * shortfall**2 * MARGIN) if shortfall > 1 else 0
        return min(most, max(wanted, experiment.least, self._wished(settings.precision)))

    def _wished(self, precision: float) -> int:
        """The replications for the experiment's wishes; none if their share of the work would not come halfway."""
        experiment = self.experiment
        affordable = self.limit / WISHES / max(self.cost, 1)
        if not 0 < experiment.n < affordable / MARGIN:
            return 0
        shortfalls = [min(goal.shortfall, 1e6) for goal in experiment.wishes(precision)]
        wanted = [experiment.n * shortfall**2 * MARGIN for shortfall in shortfalls if shortfall > 1]
        return max((int(min(n, affordable)) for n in wanted if n < 4 * affordable), default=0)

    def _cut(self, replications: int, first: int) -> Iterator[Batch]:
        design, cost = self.experiment.design, max(self.cost, 1)
        # A very large round gets larger batches, or a cluster's scheduler could not hand them out fast enough.
        growth = min(max(1, replications * cost / (MANY * self.engine.batch_events)), 128)
        usual = min(growth * self.engine.batch_events, self.limit / 8)
        events = min(usual, max(replications * cost / SPREAD, usual / 8))
        size = max(1, min(int(events / cost), BATCH_CELLS // design.cells)) if self.cost else 1
        count = -(-replications // size)
        # A batch may run past the limit by a little, as cutting a replication short would bias the rest.
        allowance = min(max(self.limit - self.work, self.limit // 2), self.experiment.allowance)
        for index in range(count):
            share = replications // count + (index < replications % count)
            yield Batch(design, share, allowance, self.settings.seed, (self.number, first + index))


def run_all(runs: list[SequentialRun], runner: Runner, progress: Progress) -> None:
    """Take the experiments' rounds in turn, so that a run stopped early has something to say of each."""
    while unfinished := [one for one in runs if not one.finished]:
        for one in unfinished:
            one.run_round(runner, lambda stage, _: progress(stage, min(each.fraction for each in runs)))
