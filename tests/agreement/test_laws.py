"""What must hold for every model, whichever method answers it."""

import json
import re
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import sim
from sim.engines.contract import JOBS, QUEUED, Experiment
from sim.model import build
from tests.agreement.models import Fixed, Memoryless, Random, examples, models, systems
from tests.agreement.runs import ENDLESS, ENGINES, HORIZON, TIMES, describe, estimates, log, solved, tallies

METHODS = [*ENGINES, "exact"]
WORK = {"fast": 30_000, "simpy": 600}
# The power of the time unit in each measure that has one.
DIMENSIONS = {"tsf_variance": 2, "tsf_variance_from": 2, "failure_frequency": -1, "profit_rate": -1}
DIMENSIONS |= dict.fromkeys(["mtsf", "mtsf_from", "mean_up_time", "mean_down_time", "mean_queue_time"], 1)
DIMENSIONS |= {"mission_down_time": 1, "repair_frequency": -1, "crew_visits": -1}


def answer(method, model, *, tick=1, times=TIMES):
    if method == "exact":
        return solved(model, tick=tick, times=times)
    options = {"times": [tick * time for time in times], "horizon": tick * HORIZON, "max_events": WORK[method]}
    return sim.simulate(model, engine=method, seed=1, workers=1, replications=30, **options)


def values(result):
    return {key: estimate.value for key, estimate in estimates(result).items() if estimate.value is not None}


def in_other_words(text):
    """New names, in the opposite alphabetical order."""
    return re.sub(r"\b(part|shock|pool|state|clock)_(\d)", lambda name: f"é{9 - int(name[2])}{name[1]}", text)


def renamed(model):
    return build(json.loads(in_other_words(json.dumps(model.to_dict()))))


@pytest.mark.parametrize("method", METHODS)
@examples(8, shrink=False)
@given(models(Random))
def test_probabilities_are_consistent(method, model):
    describe(model)
    times = [0, 0.1, 0.3, 0.5, 1, 1.37, 2.1]
    result = answer(method, model, times=times)
    found, error = values(result), 1e-6 if method == "exact" else 1e-12
    assume(("availability", 0) in found)
    for at in [None, *range(len(times))]:
        if ("availability", at) in found:
            up = sum(found.get((condition, at), 0) for condition in ("normal", "degraded", "idle"))
            assert up == pytest.approx(found["availability", at], abs=error)
    if ("availability", None) in found:
        assert found["availability", None] + found["unavailability", None] == pytest.approx(1, abs=error)
    for name in ("state_probability", "first_failure_share", "down_time_share"):
        if shares := [value for (key, _), value in found.items() if key == name]:
            assert sum(shares) == pytest.approx(1, abs=error), name
    reliability = [found["reliability", at] for at in range(len(times))]
    assert all(later <= earlier + error for earlier, later in pairwise(reliability))
    assert all(0 <= value <= found["availability", at] + error <= 1 + 2 * error for at, value in enumerate(reliability))


@pytest.mark.parametrize("engine", ENGINES)
@examples(20)
@given(models(Fixed), st.sampled_from([60, 0.001, 1 / 24, 7e6]))
def test_rescaling_fixed_times_rescales_the_log(engine, model, tick):
    describe(model)
    before, after = log(engine, model, 4), log(engine, model.with_values({"tick": tick}), 4 * tick)
    assume(before is not ENDLESS)
    assert [row[1:] for row in after] == [row[1:] for row in before]
    assert [row.time / tick for row in after] == pytest.approx([row.time for row in before], rel=1e-8)


@pytest.mark.parametrize(("method", "tick"), [("fast", 1024), ("simpy", 1 / 64), ("exact", 3600), ("exact", 1e-4)])
@examples(5, shrink=False)
@given(models(Memoryless))
def test_rescaling_time_rescales_the_results(method, tick, model):
    """A power of two leaves every rounding as it was, so that a seeded simulation takes the same course."""
    describe(model)
    model = model.with_values({"economics.discount_rate": 0})  # a year does not stretch with the model
    before = values(answer(method, model))
    after = values(answer(method, model.with_values({"tick": tick}), tick=tick))
    restored = {key: value / tick ** DIMENSIONS.get(re.sub(r"_p\d+$", "", key[0]), 0) for key, value in after.items()}
    assert restored == pytest.approx(before, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
@examples(5, shrink=False)
@given(models(Memoryless))
def test_renaming_changes_nothing(method, model):
    describe(model)
    before, after = values(answer(method, model)), values(answer(method, renamed(model)))
    expected = {(name, in_other_words(at) if isinstance(at, str) else at): x for (name, at), x in before.items()}
    assert after == pytest.approx(expected, rel=1e-12)


def waits(model, rows, horizon):
    """How long each job waited for a crew, from the events alone; an interrupted job waits more than once."""
    owners = {**model.components, **model.shocks}
    spells, since, jobs = [], {}, 0
    for row in rows:
        owner = owners.get(row.unit.partition("[")[0])
        struck = row.event in ("failure", "hit", "switch_failure", "shock")
        joins = row.event == "wait_end" or (struck and owner.repair is not None and owner.wait is None)
        jobs += joins
        if joins or row.event == "interruption":
            since[row.unit] = row.time
        elif row.event == "repair_start":
            spells.append(row.time - since.pop(row.unit))
    return sum(spells) + sum(horizon - time for time in since.values()), jobs


@pytest.mark.parametrize("engine", ENGINES)
@examples(30)
@given(st.sampled_from([Fixed, Random]).flatmap(lambda kind: st.tuples(st.just(kind), systems(kind, drops_jobs=False))))
def test_littles_law(engine, case):
    """The area under the queue's length is the sum of the jobs' waits, over any stretch of any run."""
    (kind, model), horizon = case, 10
    describe(model)
    rows = log(engine, model, horizon)
    assume(rows is not ENDLESS)
    waited, jobs = waits(model, rows, horizon)
    area = np.diff([*(row.time for row in rows), horizon]) @ [row.queue for row in rows]
    assert area == pytest.approx(waited, abs=1e-7)
    if kind is Fixed:  # only then is the tallied run sure to be the logged one
        tally = tallies(engine, model, Experiment.MISSIONS, [horizon]).rows[0, 0]
        assert (tally[QUEUED], tally[JOBS]) == pytest.approx((waited, jobs), abs=1e-7)
