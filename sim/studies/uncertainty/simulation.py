"""One draw, simulated with a fixed amount of work in two independent halves, whose difference shows the noise."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim import engines
from sim import measures as names
from sim.engines.contract import Layout
from sim.estimate.experiments.experiment import Experiment, Question
from sim.estimate.experiments.first_failure import FirstFailure
from sim.estimate.experiments.missions import Missions
from sim.estimate.long_run.designs import Cycles, Windows
from sim.estimate.long_run.experiment import LongRun
from sim.estimate.running.batches import Batch, perform
from sim.model import Model
from sim.model.analysis.index import dynamics
from sim.model.analysis.properties import properties
from sim.results import requests
from sim.studies.options import Options

KINDS: dict[Callable[[Question], Experiment], Callable[[str], bool]] = {
    LongRun: names.is_long_run,
    Missions: names.is_mission,
    FirstFailure: names.is_first_failure,
}
SLACK = 3  # a draw whose memory is up to this many times that of the file's model gets the same windows


class Answer(NamedTuple):
    """A draw's measures from all of its replications, and from the first half of them."""

    whole: list[float]
    half: list[float]
    events: int = 0


def question(model: Model, measures: tuple[str, ...], how: Options, layout: Layout) -> Question:
    """What an experiment is asked about this model."""
    subject = dynamics(model)
    return Question(
        subject, properties(subject), layout, requests.request(model, measures, (), how.horizon), how.settings
    )


def described(experiment: LongRun) -> float:
    """The length of the windows that the model's times suggest, before any run."""
    return experiment.window_length.described or experiment.window_length.first().length


@dataclass(frozen=True)
class Simulation:
    """One experiment as every draw runs it."""

    kind: Callable[[Question], Experiment]
    measures: tuple[str, ...]
    replications: int  # in each half
    max_events: int  # in each half
    windows: Windows | None = None  # those that a run of the file's model has checked, if it needs any
    described: float = 0.0  # the length that that model's description suggests

    def run(self, model: Model, how: Options, stop: NDArray[np.int64]) -> Answer:
        """The values are NaN if the work allowed did not finish the replications."""
        engine = engines.create("fast", model)
        experiment = self.kind(question(model, self.measures, how, engine.layout))
        unknown, events, values = [math.nan] * len(self.measures), 0, []
        if isinstance(experiment, LongRun) and not self._fits(experiment):
            return Answer(unknown, unknown)
        for half in range(2):
            if experiment.needed:
                batch = Batch(experiment.design, self.replications, self.max_events, how.seed, (0, half))
                outcome = perform(engine, batch, stop)
                events += outcome.events
                if outcome.replications < self.replications:
                    return Answer(unknown, unknown, events)
                experiment.absorb(outcome.sums, outcome.replications)
            found = experiment.findings().measures
            values.append([math.nan if (x := found[name].value) is None else x for name in self.measures])
        return Answer(values[1], values[0], events)

    def _fits(self, experiment: LongRun) -> bool:
        """Give the experiment its windows, if there are any; otherwise say whether it can do without."""
        experiment.trial = False
        if self.windows is None:
            return isinstance(experiment.design, Cycles) or not experiment.needed
        slower = described(experiment) / self.described if 0 < self.described < math.inf else 1
        length = self.windows.length * max(1, math.ceil(slower / SLACK))
        experiment.design = replace(self.windows, ratios=experiment.ratios, levels=experiment.levels, length=length)
        return True
