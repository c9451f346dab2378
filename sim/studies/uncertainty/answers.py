"""Each draw's measures. To the threads and the cluster, a draw is a replication whose marks are its inputs."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from sim import engines
from sim.engines.contract import Engine, Experiment, Floats, Plan, Tallies
from sim.estimate.running.batches import Batch, Runner, Threads
from sim.estimate.running.stopping import Progress
from sim.exact.draws import SharedSpace, small_chain
from sim.measures import is_long_run
from sim.model import Model
from sim.studies.evaluate import MethodHint, evaluate, independent
from sim.studies.options import Options
from sim.studies.uncertainty.inputs import Inputs
from sim.studies.uncertainty.simulation import Answer, Simulation

WHOLE, HALF = range(2)  # the second axis of the answers
ROUGH = 0.1  # the precision of each half of a draw that gets runs of its own
ROUGH_EVENTS = 3_000_000  # and their work limit


@dataclass(frozen=True)
class Answerer:
    """Gives `rows[draw, WHOLE or HALF, measure]`. Each measure is in `shared`, `solved`, `rare` or a simulation."""

    inputs: Inputs
    measures: tuple[str, ...]
    how: Options
    solved: tuple[str, ...] = ()  # each draw on a space of its own
    small: bool = False  # whether that is likely to be a small Markov chain
    shared: tuple[str, ...] = ()  # on `space`
    space: SharedSpace | None = None
    rare: tuple[str, ...] = ()
    simulations: tuple[Simulation, ...] = ()

    @property
    def simulates(self) -> bool:
        """Whether any measure is simulated."""
        return bool(self.rare or self.simulations)

    def prepare(self, announce: Callable[[], None]) -> None:
        """Load the kernel if it is needed."""
        if self.simulates:
            engines.create("fast", self.inputs.model).prepare(announce)

    def run(self, plan: Plan, seed: np.random.SeedSequence, stop: NDArray[np.int64]) -> Tallies:
        """Answer the draws in `plan.marks`."""
        rows, events = np.full((len(plan.marks), 2, len(self.measures)), math.nan), 0
        if self.space:
            rows[:, :, self.columns(self.shared)] = self.space.solve(plan.marks, self.shared)[:, None]
        seeds = seed.generate_state(len(rows), np.uint64).tolist()
        for row, values, own in zip(rows, plan.marks, seeds, strict=True) if self.solved or self.simulates else ():
            if stop[0]:
                break
            for measures, answer in self._answers(self.inputs.model_at(values), replace(self.how, seed=own), stop):
                row[:, self.columns(measures)] = answer.whole, answer.half
                events += answer.events
        return Tallies(rows, events)

    def columns(self, measures: tuple[str, ...]) -> list[int]:
        """Where these measures stand in a row."""
        return [self.measures.index(name) for name in measures]

    def _answers(self, model: Model, how: Options, stop: NDArray[np.int64]) -> Iterator[tuple[tuple[str, ...], Answer]]:
        if self.small and (values := small_chain(model, self.solved)):
            yield self.solved, Answer(values, values)
        elif self.solved:
            yield self.solved, _in_full(model, self.solved, how, MethodHint())
        if self.rare:
            yield self.rare, _in_full(model, self.rare, how, MethodHint(frozenset(self.rare), rare=True))
        for number, simulation in enumerate(self.simulations):
            measures, answer = simulation.measures, simulation.run(model, independent(how, 2, number), stop)
            if is_long_run(measures[0]) and np.isnan(answer.whole).all() and not stop[0]:
                # The design that suits the file's values does not suit this draw.
                answer = _in_full(model, measures, how, MethodHint(frozenset(measures), rare=False))
            yield measures, answer


def _in_full(model: Model, measures: tuple[str, ...], how: Options, hint: MethodHint) -> Answer:
    """The exact answer, or else the mean of two runs that each find their own design."""
    how = replace(how, precision=ROUGH, replications=None, max_events=ROUGH_EVENTS, workers=1, scheduler=None)
    halves, events = [], 0
    for half in range(2):
        found = evaluate(model, measures, independent(how, half), hint=hint)
        halves.append([math.nan if (x := found.measures[name].value) is None else x for name in measures])
        events += found.events
        if set(found.methods.values()) == {"exact"}:
            break
    return Answer(np.mean(halves, axis=0).tolist(), halves[0], events)


@dataclass(frozen=True)
class Draws:
    """The design of a batch: the inputs of its draws."""

    values: Floats
    cells = 1

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        """A replication for each draw."""
        return Plan(Experiment.MISSIONS, replications, max_events, self.values)

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        """Every draw is kept."""
        return {"rows": tallies.rows}


@contextmanager
def running(answerer: Answerer, progress: Progress) -> Iterator[Runner]:
    """Threads, or the cluster. The solver holds the interpreter's lock, so it gets one thread."""
    how, engine = answerer.how, cast(Engine, answerer)
    answerer = replace(answerer, how=replace(how, scheduler=None))  # a client cannot be sent to its workers
    runner: Runner
    if how.scheduler is None:
        answerer.prepare(lambda: progress("compiling", None))
        runner = Threads(engine, how.settings.workers if answerer.simulates else 1)
    else:
        from sim.estimate.running.cluster import Cluster

        runner = Cluster(cast(Engine, answerer), how.scheduler, lambda: progress("compiling", None))
    with closing(runner):
        yield runner


def batches(values: Floats, first: int, size: int, seed: int, stream: int) -> Iterator[Batch]:
    """The draws from `first` on, so many to a batch."""
    for start in range(first, len(values), size):
        own = values[start : start + size]
        yield Batch(Draws(own), len(own), 0, seed, (stream, start))
