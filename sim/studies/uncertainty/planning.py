"""Which method answers each measure, and with how much work in a draw."""

import math
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sim import engines
from sim import measures as names
from sim.engines.contract import Floats
from sim.estimate.long_run.designs import Windows
from sim.estimate.long_run.experiment import LongRun
from sim.estimate.running.batches import Threads
from sim.estimate.running.stopping import Progress, SequentialRun, run_all
from sim.estimate.statistics.intervals import half_width
from sim.exact import solve
from sim.exact.draws import MOST_DENSE, SharedSpace, is_served, small_chain
from sim.exact.space import OutOfReach
from sim.model import Model
from sim.model.analysis.index import dynamics
from sim.model.analysis.properties import properties
from sim.model.analysis.short_periods import refuse_short_periods
from sim.results.notices import Notice, about_run
from sim.studies.evaluate import independent, simulated
from sim.studies.options import Options
from sim.studies.uncertainty.answers import HALF, WHOLE, Answerer, batches, running
from sim.studies.uncertainty.inputs import PILOT, TRIAL, Inputs
from sim.studies.uncertainty.simulation import KINDS, Simulation, described, question

WORK = 50_000_000  # the events of a study, if no limit is given
USUAL_DRAWS = 400  # a draw may take this part of the work
LEAST_EVENTS = 10_000  # in half a draw: fewer would take less time than setting the draw up
NOISE = 0.03  # the share of the variance that simulation should add at most
TRIAL_DRAWS = 16
OVERRUN = 50  # a draw may take this many times its part of the work
STARVED = 0.3  # the relative half-width with a draw's part of the work, from which importance sampling is better


class Planned(NamedTuple):
    """How the draws are answered, and what the runs of the file's model warned of."""

    answerer: Answerer
    states: int  # of the exact solver's space, if it builds one for each draw
    notices: list[Notice]


def planned(inputs: Inputs, measures: tuple[str, ...], how: Options, draws: Floats, progress: Progress) -> Planned:
    """`draws` has all that the study may use."""
    answerer, states = _exactly(Answerer(inputs, measures, how), draws)
    rest = [name for name in measures if name not in (*answerer.solved, *answerer.shared)]
    if not rest:
        return Planned(answerer, states, [])
    model, part, notices = inputs.model, max((how.max_events or WORK) // USUAL_DRAWS, 1), list[Notice]()
    if how.max_events is None:
        refuse_short_periods(dynamics(model))
    rare = tuple(name for name in rest if not names.is_mission(name) and not names.percentile(name))
    rare = rare if rare and _is_rare(model, how, part, progress) else ()
    simulations = []
    for kind, answers in KINDS.items():
        if own := tuple(name for name in rest if answers(name) and name not in rare):
            simulation = Simulation(kind, own, _fewest(own), OVERRUN * max(part, WORK // USUAL_DRAWS))
            if kind is LongRun:
                simulation, notices = _with_windows(simulation, model, how, progress)
            simulations.append(_sized(simulation, inputs, how, part, progress))
    return Planned(replace(answerer, rare=rare, simulations=tuple(simulations)), states, notices)


def _exactly(answerer: Answerer, draws: Floats) -> tuple[Answerer, int]:
    """A draw shows what is in reach: the file's values may be special, as a shape of 1 is."""
    inputs, how = answerer.inputs, answerer.how
    if how.method == "simulation":
        return answerer, 0
    try:
        model = inputs.model_at(draws[0])
        result = solve(model, measures=answerer.measures, times=(), horizon=how.horizon, max_states=how.max_states)
    except OutOfReach:
        if how.method == "exact":
            raise
        return answerer, 0
    if result.run["out_of_reach"] and how.method == "exact":
        raise OutOfReach(notice.text for notice in about_run(result.notices))
    solved = tuple(name for name in answerer.measures if name not in result.run["out_of_reach"])
    states, shared = result.run["states"] or 0, tuple(filter(is_served, solved))
    if shared and (space := SharedSpace.of(inputs.model_at, draws, max(states, MOST_DENSE))):
        with suppress(OutOfReach):
            space.solve(draws[:1], shared)
            solved = tuple(name for name in solved if name not in shared)
            answerer = replace(answerer, shared=shared, space=space)
    return replace(answerer, solved=solved, small=bool(solved and small_chain(model, solved))), states


def _is_rare(model: Model, how: Options, part: int, progress: Progress) -> bool:
    from sim.estimate.rare import scope

    if scope.obstacles(model) or not properties(dynamics(model)).possible("down"):
        return False
    pilot = replace(independent(how, PILOT), precision=0.1, replications=None, confidence=0.95, horizon=None)
    found = simulated(model, ["unavailability"], replace(pilot, max_events=part, scheduler=None), _named(progress))
    down = found.measures["unavailability"]
    return down.value is not None and not half_width(down) <= STARVED * down.value


def _named(progress: Progress) -> Progress:
    return lambda stage, fraction: progress(stage if stage == "compiling" else "pilot run", fraction)


def _fewest(measures: tuple[str, ...]) -> int:
    """The replications in half a draw. A percentile needs some beyond it, and a variance needs many."""
    shares = [spread.share for name in measures if (spread := names.percentile(name))]
    return max([1, *[50] * ("tsf_variance" in measures), *(math.ceil(10 / min(x, 1 - x)) for x in shares)])


def _with_windows(
    simulation: Simulation, model: Model, how: Options, progress: Progress
) -> tuple[Simulation, list[Notice]]:
    """A rough run of the file's model finds the design of the long run, and checks its warm-up."""
    pilot = replace(independent(how, PILOT), precision=0.3, replications=None, max_events=how.max_events or WORK)
    engine = engines.create("fast", model)
    engine.prepare(lambda: progress("compiling", None))
    experiment = LongRun(question(model, simulation.measures, pilot, engine.layout))
    first = described(experiment)
    with closing(Threads(engine, pilot.settings.workers)) as runner:
        run_all([SequentialRun(experiment, 0, engine)], runner, _named(progress))
    if isinstance(experiment.design, Windows):
        simulation = replace(simulation, windows=experiment.design, described=first)
    return simulation, [one for one in experiment.findings().notices if not one.code.startswith("few_")]


def _sized(simulation: Simulation, inputs: Inputs, how: Options, part: int, progress: Progress) -> Simulation:
    """Trial draws, which are not kept, show how many replications make the noise small within a draw's `part`."""
    if how.replications:
        return replace(simulation, replications=max(-(-how.replications // 2), simulation.replications))
    values = inputs.values(inputs.scores(how.seed, TRIAL, TRIAL_DRAWS))
    while True:
        trial, outcomes = (
            Answerer(inputs, simulation.measures, replace(how, scheduler=None), simulations=(simulation,)),
            [],
        )
        with (
            running(trial, progress) as runner,
            closing(runner.outcomes(batches(values, 0, 1, how.seed, TRIAL))) as each,
        ):
            for outcome in each:
                outcomes.append(outcome)
                progress("trial draws", len(outcomes) / TRIAL_DRAWS)
                if len(outcomes) == 3 and min(one.events for one in outcomes) > part / 1.5:
                    return simulation  # there is no room for more replications
        rows = np.concatenate([outcome.sums["rows"] for outcome in outcomes])
        events = np.mean([outcome.events for outcome in outcomes]) + 20 * simulation.replications
        with np.errstate(all="ignore"):
            noise, variance = ((rows[:, WHOLE] - rows[:, HALF]) ** 2).mean(axis=0), rows[:, WHOLE].var(axis=0, ddof=1)
            excess = float(np.nan_to_num(noise / variance, nan=1).max()) / NOISE
        factor = min(max(excess, 2 * LEAST_EVENTS / events), part / events)
        simulation = replace(
            simulation, replications=max(round(simulation.replications * factor), simulation.replications)
        )
        if factor < 10 or factor > excess:  # a trial that was mostly noise could not tell how much is needed
            return simulation
