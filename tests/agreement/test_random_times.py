"""With random times, every exact value must lie in both engines' intervals."""

import math

import pytest
from hypothesis import given

import sim
from sim.measures import LONG_RUN
from sim.model import build
from tests.agreement.models import EFFORT, Fixed, Memoryless, Random, chains, diagrams, examples, systems
from tests.agreement.plants import PLANT, planned_diagrams, plants
from tests.agreement.runs import HORIZON, TIMES, describe, estimates, solved

pytestmark = pytest.mark.long

# No more than this many intervals are compared, and all of them together may miss by chance once in a thousand runs.
COMPARISONS = 10_000 * max(1, EFFORT)
CONFIDENCE = 1 - 0.001 / COMPARISONS
WORK = {"fast": {"precision": 0.03, "max_events": 150_000}, "simpy": {"precision": 0.3, "max_events": 1_500}}
SOLVER_ERROR = 1e-6  # what the solver promises for curves


def misses(exact, simulated):
    truths, found = estimates(exact), estimates(simulated)
    pairs = {key: (truths[key].value, e) for key, e in found.items() if key in truths and e.low is not None}
    pairs = {key: pair for key, pair in pairs.items() if pair[0] is not None}
    assert pairs
    return {key: (truth, estimate) for key, (truth, estimate) in pairs.items() if not holds(estimate, truth)}


def holds(estimate, truth):
    slack = SOLVER_ERROR * max(1, abs(truth)) if math.isfinite(truth) else 0
    return estimate.low - slack <= truth <= estimate.high + slack


def warns(result, code):
    return any(notice.code == code for notice in result.notices)


def disagreements(exact, engine, *, precision, max_events):
    """A run that misses, but warns that it was too short, is repeated as its warning advises."""
    options = {"times": TIMES, "horizon": HORIZON, "confidence": CONFIDENCE, "seed": 1, "workers": 1}
    for limit in (max_events, 100 * max_events):
        result = sim.simulate(exact.model, engine=engine, precision=precision, max_events=limit, **options)
        missed = misses(exact, result)
        if warns(result, "deadlock"):  # it says that no run can vouch for the long run of such a model
            missed = {key: miss for key, miss in missed.items() if key[0] not in LONG_RUN or isinstance(key[1], int)}
        if not (missed and warns(result, "slow_warm_up")):
            break
    return missed


def assert_engines_agree_with_the_solver(model):
    describe(model)
    exact = solved(model)
    for engine, work in WORK.items():
        assert disagreements(exact, engine, **work) == {}, engine


@pytest.mark.parametrize(
    ("clock", "mtsf"),
    [({"dist": "erlang", "k": 2, "mean": 2}, 3 * 0.75), ({"dist": "deterministic", "value": 1}, 2 - 2 / math.e)],
)
def test_a_restarted_clock_forgets_its_age(clock, mtsf):
    """With p the chance that the move at rate 1 comes first, the first state lasts p, and then the clock runs anew."""
    transitions = [{"from": state, "to": "out", "clock": "wear"} for state in ("a", "b")]
    transitions.append({"from": "a", "to": "b", "rate": 1, "restart": ["wear"]})
    states = {"a": "normal", "b": "normal", "out": "down"}
    exact = solved(build({"states": states, "clocks": {"wear": clock}, "transitions": transitions}))
    assert exact.measures["mtsf"].value == pytest.approx(mtsf, rel=1e-8)
    assert [disagreements(exact, engine, **work) for engine, work in WORK.items()] == [{}, {}]


@examples(12, shrink=False)
@given(systems(Random))
def test_systems(model):
    assert_engines_agree_with_the_solver(model)


@examples(4, shrink=False)
@given(plants(Memoryless, features=PLANT))
def test_plants(model):
    assert_engines_agree_with_the_solver(model)


@examples(3, shrink=False)
@given(plants(Memoryless, features=["callout"]))
def test_callouts(model):
    assert_engines_agree_with_the_solver(model)


@examples(3, shrink=False)
@given(planned_diagrams(Memoryless))
def test_planned_states_and_own_measures(model):
    assert_engines_agree_with_the_solver(model)


@examples(12, shrink=False)
@given(diagrams(Random))
def test_diagrams(model):
    assert_engines_agree_with_the_solver(model)


@examples(6, shrink=False)
@given(chains(Random))
def test_chains(model):
    assert_engines_agree_with_the_solver(model)


@examples(6, shrink=False)
@given(diagrams(Fixed))
def test_periodic_diagrams(model):
    assert_engines_agree_with_the_solver(model)
