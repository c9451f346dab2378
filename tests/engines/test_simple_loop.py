"""The kernel's quicker loop, against SimPy."""

import numpy as np
import pytest

from sim import engines
from sim.engines import contract
from sim.engines.contract import Experiment, Plan
from sim.model import build

ALWAYS = ["normal", "degraded", "down"]
LOGNORMAL = {"dist": "lognormal", "mean": 2, "cv": 1}
WEIBULL = {"dist": "weibull", "shape": 2, "mean": 9}


def tallies(engine, plan):
    rows = engine.run(plan, np.random.SeedSequence(1), np.zeros(1, np.int64)).rows
    return np.delete(rows, contract.CAUSE, axis=2) if plan.experiment != Experiment.FIRST_FAILURES else rows


def system(lives, repairs, **more):
    components = {
        f"c{n}": {"failure": life, "repair": repair, "degrades": n != 1}
        for n, (life, repair) in enumerate(zip(lives, repairs, strict=True))
    }
    return build({"components": components, "structure": f"atleast(3, {', '.join(components)})", **more})


@pytest.mark.parametrize("crews", [0, 1, 2, 3, "unlimited"])
@pytest.mark.parametrize("fails_in", [ALWAYS, ["normal", "degraded"]])
@pytest.mark.parametrize("experiment", [Experiment.MISSIONS, Experiment.FIRST_FAILURES])
def test_fixed_times_without_ties_give_simpys_tallies(crews, fails_in, experiment):
    times = [{"dist": "deterministic", "value": root} for root in np.sqrt([53, 59, 61, 67, 71, 73, 2, 3, 5, 7, 11, 13])]
    model = system(times[:6], times[6:], crews=crews, fails_in=fails_in)
    kernel = engines.create("fast", model)
    kernel.tables.settings["simple"] = True  # fixed times could tie, so it would not be chosen
    plan = Plan(
        experiment, 2, 10**5, np.array([[0, 9, 50, 400]]) if experiment == Experiment.MISSIONS else np.zeros((1, 1))
    )
    found, expected = tallies(kernel, plan), tallies(engines.create("simpy", model), plan)
    if experiment == Experiment.FIRST_FAILURES:  # they stop at different moments of the last instant
        found, expected = (rows[..., : contract.BUSY] for rows in (found, expected))
    assert len(found) == 2
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize(
    "lives",
    [[{"mean": 9}] * 7, [{"mean": 9 + n / 10} for n in range(7)], [WEIBULL] * 7],
    ids=["one rate", "near rates", "wearing"],
)
def test_random_times_agree_with_simpy(lives):
    model = system(lives, [LOGNORMAL] * 7, crews=1)
    kernel = engines.create("fast", model)
    assert kernel.tables.settings["simple"]
    marks = np.array([[40.0]])
    found = tallies(kernel, Plan(Experiment.MISSIONS, 20_000, 10**8, marks))[:, 0]
    expected = tallies(engines.create("simpy", model), Plan(Experiment.MISSIONS, 400, 10**8, marks))[:, 0]
    error = found.std(axis=0) * np.sqrt(1 / len(found) + 1 / len(expected))
    assert (abs(found.mean(axis=0) - expected.mean(axis=0)) <= 4.5 * error).all()


@pytest.mark.parametrize(
    "change",
    [
        {"c0.wait": {"mean": 1}},
        {"c0.failure": WEIBULL},
        {"c0.repair.shift": 1},
        {"policy": "priority", "c0.priority": 1},
    ],
)
def test_it_is_not_chosen_for_what_it_leaves_out(change):
    model = system([{"mean": 9}] * 4, [LOGNORMAL] * 4).with_values(change)
    assert not engines.create("fast", model).tables.settings["simple"]
