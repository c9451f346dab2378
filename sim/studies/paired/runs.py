"""One experiment's design, shared by several models, and each model's replications of it.

Replications come in sections. Section j of every model has the same size, marks and seed, and is independent of the
other sections.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import closing
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim import engines
from sim.engines.contract import Engine, Layout, Plan, Tallies
from sim.estimate.experiments.experiment import BatchDesign, Experiment, Findings, Question
from sim.estimate.experiments.first_failure import FirstFailure
from sim.estimate.experiments.missions import Missions
from sim.estimate.long_run.designs import Windows
from sim.estimate.long_run.experiment import LongRun
from sim.estimate.long_run.window_checks import LEAST_WINDOWS
from sim.estimate.running.batches import Batch
from sim.estimate.running.runners import open_runner
from sim.estimate.running.stopping import BATCH_CELLS, Progress, SequentialRun
from sim.estimate.settings import PRECISION
from sim.measures import is_first_failure, is_mission
from sim.model import Model
from sim.model.analysis.index import dynamics
from sim.model.analysis.properties import properties
from sim.results import requests
from sim.results.result import Estimate
from sim.studies.options import Options

Kind = type[LongRun] | type[Missions] | type[FirstFailure]

PILOT, SECTIONS = 10, 11  # the numbers of these experiments, which set their random numbers
USUAL_SECTIONS = 40  # so many hold about the replications of one ordinary run
LEAST_EVENTS = 20_000  # in a section, so that its values are nearly normal and its overhead is slight
LONGEST = 30  # a model whose section takes this many times the work of the pilot's is too unlike it to be paired
# These tell only that a run is still short. The intervals of differences allow for that.
OF_SHORT_RUNS = frozenset({"few_failures", "few_replications", "few_first_failures", "few_missions", "undefined"})


def kind_of(measure: str) -> Kind:
    """The experiment that gives the measure."""
    return FirstFailure if is_first_failure(measure) else Missions if is_mission(measure) else LongRun


def numbers(found: Any, wanted: Iterable[str]) -> dict[str, Estimate]:
    """The wanted measures of a run, with each part of a breakdown under a name such as `cost_by_kind.repair`."""
    single = {name: found.measures[name] for name in wanted if name in found.measures}
    parts = ((name, found.breakdowns.get(name, {})) for name in wanted if name not in single)
    return single | {f"{name}.{part}": estimate for name, each in parts for part, estimate in each.items()}


@dataclass(frozen=True)
class _Paired:
    """A design whose plans ask for each unit's own random numbers."""

    design: BatchDesign

    @property
    def cells(self) -> int:
        return self.design.cells

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        return replace(self.design.plan(replications, max_events, rng), paired=True)

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        return self.design.summarise(tallies)


class SharedDesign:
    """What a pilot run of the model with the longest memory has settled on: the windows, and the size of a section."""

    def __init__(self, models: Sequence[Model], measures: list[str], how: Options, report: Progress) -> None:
        self.measures, self.how, self.kind = measures, how, kind_of(measures[0])
        self.pilot = pilot = max(map(self.experiment, models), key=_window_length)
        engine = engines.create("fast", pilot.question.model)
        run = SequentialRun(pilot, PILOT, engine)
        with closing(open_runner(engine, how.settings.workers, how.scheduler, report)) as runner:
            while not run.finished:
                run.run_round(runner, report)
        self.is_usable = bool(pilot.needed and pilot.n and not pilot.unfinished)
        self.is_usable &= not pilot.question.properties.deterministic
        self.notices = [notice for notice in pilot.findings().notices if notice.code not in OF_SHORT_RUNS]
        self.cost, self.limit = max(run.cost, 1), run.limit  # of one replication, and of all those of one model
        goal = pilot.worst_goal()
        ordinary = pilot.n * (goal.shortfall**2 if goal and goal.shortfall < math.inf else 1)
        size = min(max(ordinary / USUAL_SECTIONS, LEAST_EVENTS / self.cost), engine.batch_events / self.cost)
        most = min((how.replications or math.inf) / 10, self.limit / self.cost / 10, BATCH_CELLS / pilot.design.cells)
        self.size = max(1, int(min(size, most)))

    def experiment(self, model: Model) -> Experiment:
        """A new experiment on the model, which by itself would stop where a pilot does."""
        how, subject = self.how, dynamics(model)
        wanted = self.measures if how.named else requests.Usual(self.measures)
        request = requests.request(model, wanted, (), how.horizon)
        enough = LEAST_WINDOWS if self.kind is LongRun else self.kind.least
        settings = replace(how.settings, precision=how.precision or PRECISION["fast"], replications=enough)
        return self.kind(Question(subject, properties(subject), Layout(subject), request, settings))


def _window_length(experiment: Experiment) -> float:
    return experiment.design.length if isinstance(experiment.design, Windows) else 0


class Run:
    """One model's sections. It `is_usable` until it shows that the shared design does not suit it."""

    def __init__(self, shared: SharedDesign, model: Model, *, first: int = 0, size: int = 0) -> None:
        self.shared, self.experiment = shared, shared.experiment(model)
        self.first, self.size = first, size or shared.size  # the number of its first section, and the size of each
        question = self.experiment.question
        has_losses = question.properties.possible("down") or bool(question.layout.levels)
        self.is_usable = shared.is_usable and self.experiment.needed and has_losses
        if isinstance(self.experiment, LongRun) and isinstance(shared.pilot, LongRun):
            self.is_usable &= self.experiment.follow(shared.pilot)
        self.sections: list[dict[str, Estimate]] = []
        self._sums: list[dict[str, Any]] = []  # of the first section, of the first two, and so on
        self._pooled: dict[int, Findings] = {}
        self._engine: Engine | None = None

    def extend(self, sections: int, report: Progress) -> None:
        """Run until there are so many sections."""
        wanted = range(self.first + len(self.sections), self.first + sections)
        if not (wanted and self.is_usable):
            return
        shared, experiment, how = self.shared, self.experiment, self.shared.how
        self._engine = engine = self._engine or engines.create("fast", experiment.question.model, paired=True)
        design, allowed = _Paired(experiment.design), int(LONGEST * shared.cost * self.size) + LEAST_EVENTS
        batches = (Batch(design, self.size, allowed, how.seed, (SECTIONS, number)) for number in wanted)
        runner = open_runner(engine, how.settings.workers, how.scheduler, report)
        with closing(runner), closing(runner.outcomes(batches)) as outcomes:
            for done, outcome in enumerate(outcomes, 1):
                if outcome.unfinished:
                    self.is_usable = False
                    return
                self.sections.append(numbers(self._findings(outcome.sums, outcome.replications), shared.measures))
                experiment.absorb(outcome.sums, outcome.replications)
                self._sums.append(experiment.sums)
                report(experiment.name, done / len(wanted))
        expected = OF_SHORT_RUNS | {notice.code for notice in shared.notices}
        self.is_usable = all(notice.code in expected for notice in self.pooled(len(self.sections)).notices)

    def pooled(self, sections: int) -> Findings:
        """The estimates from the first so many sections together."""
        if sections not in self._pooled:
            self._pooled[sections] = self._findings(self._sums[sections - 1], sections * self.size)
        return self._pooled[sections]

    def _findings(self, sums: dict[str, Any], replications: int) -> Findings:
        experiment = copy(self.experiment)
        experiment.sums, experiment.n = sums, replications
        return experiment.findings()
