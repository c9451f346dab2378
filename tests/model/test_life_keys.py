"""Bad and idle uses of `initial_age`, `startup`, `callout` and several tasks, and what is concluded from them."""

import re

import pytest

import sim
from sim.model import build
from sim.model.analysis.cautions import cautions
from sim.model.analysis.properties import properties

WEAR = {"dist": "weibull", "shape": 3, "mean": 100}
BOUNDED = {"dist": "uniform", "low": 50, "high": 60}
MODES = {"failure": None, "modes": {"seal": {"failure": WEAR}, "shaft": {"failure": WEAR}}}


def pump(system=None, **keys):
    return build({"components": {"pump": {"failure": WEAR, "repair": {"mean": 2}} | keys}} | (system or {}))


def task(**keys):
    return {"duration": 1} | keys


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"failure": BOUNDED, "initial_age": 60}, "pump.initial_age: no life outlasts an age of 60"),
        ({"count": 3, "initial_age": [1, 2]}, "the list has 2 but `count` is 3"),
        ({"count": 2, "initial_age": [1, -2]}, "initial_age[1]: -2 is not allowed"),
        (MODES | {"maintenance": [task(every=5, modes="sael")]}, "maintenance[0].modes: unknown mode 'sael'"),
        (MODES | {"maintenance": task(every=5, name="seal")}, "has this name too"),
        ({"maintenance": []}, "there are 0 tasks"),
        ({"system": {"startup": {"rate": 0}}}, "would never start again"),
        ({"system": {"crews": {"ship": {"callout": {"rate": 0}}}}}, "would never come"),
    ],
)
def test_bad_input_is_refused_at_its_place(keys, words):
    with pytest.raises(sim.ModelError, match=re.escape(words)):
        pump(**keys)


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"failure": {"mean": 9}, "initial_age": 4}, "pump.initial_age"),
        ({"maintenance": [task(every=5), task(every=20)]}, "pump.maintenance[1]"),
        ({"maintenance": [task(age=20), task(every=5)]}, "pump.maintenance[0]"),
        ({"system": {"crews": {"ship": {"callout_cost": 3}}}}, "crews.ship.callout_cost"),
        ({"failure": {"rate": 0}, "system": {"startup": 3}}, "startup"),
    ],
)
def test_an_idle_key_draws_a_caution(keys, place):
    assert [text.split()[0] for _, text in cautions(pump(**keys))] == [place]


def test_maintenance_is_proved_to_prevent_failure_only_if_nothing_can_make_it_late():
    kept = {"failure": BOUNDED, "maintenance": task(every=40)}
    assert properties(pump(**kept)).never_fails
    assert not properties(pump(**kept, initial_age=30)).never_fails
    assert not properties(pump({"crews": {"ship": {"callout": 15}}}, **kept)).never_fails


def test_a_mode_that_no_task_acts_on_only_wears():
    assert properties(pump(**MODES, restores=0, maintenance=task(every=5, modes="seal"))).unsteady == [
        "no job makes pump.shaft any younger, so it only ever wears further"
    ]


def test_a_task_is_set_by_its_name():
    model = pump(maintenance=[task(every=20), task(every=5, name="service")])
    assert model.with_values({"pump.maintenance.service.every": 4}).components["pump"].tasks[1].every == 4


def test_the_solver_takes_a_callout():
    """A cycle is a life of 100, a call of 30 and a repair of 2."""
    crews = {"ship": {"callout": 30, "callout_cost": 66}}
    model = pump({"crews": crews, "economics": {"revenue": 0}}, failure={"mean": 100})
    found = sim.solve(model, measures=["availability", "cost_rate"]).measures
    assert (found["availability"].value, found["cost_rate"].value) == pytest.approx((100 / 132, 0.5))
