"""Ways to run a generated model, and to lay its numbers side by side."""

import json

import numpy as np
from hypothesis import note, reject

import sim
from sim import engines
from sim.engines.contract import Plan
from sim.model.analysis.index import timers
from sim.model.distributions import Deterministic, Lognormal, Uniform

ENGINES = ["fast", "simpy"]
ENDLESS = "time stands still"
TIMES, HORIZON = [0, 0.3, 1.37, 2.1], 2.1


def describe(model):
    """Have a failure print the model as a file that `repairsim` reads."""
    note(json.dumps(model.to_dict()))


def _attempt(engine, model, action):
    simulator = engines.create(engine, model)
    simulator.layout.instant_limit = 500  # ample for these small models, and an endless instant is found sooner
    try:
        return action(simulator, np.random.SeedSequence(1))
    except sim.ModelError as error:
        if ENDLESS not in str(error):
            raise
        return ENDLESS


def log(engine, model, horizon):
    """The event log, or ENDLESS."""
    return _attempt(engine, model, lambda simulator, seed: simulator.trace(horizon, 10**5, seed)[0])


def tallies(engine, model, experiment, marks=(0,), max_events=10**5):
    """The tallies of two replications, the second to show any leak from the first; or ENDLESS."""
    plan = Plan(experiment, 2, max_events, np.array([marks], dtype=float), min_events=3)
    return _attempt(engine, model, lambda simulator, seed: simulator.run(plan, seed, np.zeros(1, np.int64)))


def solved(model, *, tick=1, times=TIMES):
    """The exact result. A model that is out of the solver's reach does not count as an example."""
    # Curves with a general clock can take many seconds at a few hundred states.
    general = any(isinstance(timer.time, Deterministic | Lognormal | Uniform) for timer in timers(model))
    most = 30 if general else 300
    try:
        return sim.solve(model, times=[tick * time for time in times], horizon=tick * HORIZON, max_states=most)
    except sim.OutOfReach:
        reject()


def estimates(result):
    """Every estimate, by its name and its part or the number of its time."""
    found = {(name, None): estimate for name, estimate in result.measures.items()}
    found |= {(name, n): point for name, curve in result.curves.items() for n, point in enumerate(curve)}
    return found | {(name, part): e for name, parts in result.breakdowns.items() for part, e in parts.items()}
