"""A SimPy process of the user's own."""

import random

import numpy as np
import pytest

import sim
from sim.engines.processes import ProcessEngine
from sim.model import build
from tests.engines.test_timelines import fixed, unit

PUMP = build({"components": {"a": {"failure": {"mean": 20}, "repair": {"mean": 1}}}})


def events(model, process, horizon):
    log = sim.trace(model, engine="simpy", process=process, horizon=horizon, seed=1)
    return [(row.time, row.event) for row in log.itertuples()]


def test_a_wait_is_exact_however_long_a_tick_is():
    def process(plant):
        for _ in range(3):
            yield plant.after(0.3)
            plant.components["a"].renew()

    model = build({"components": {"a": {"failure": {"rate": 1e-9}}}})
    assert events(model, process, 0.9) == [(0.3, "renewal"), (0.6, "renewal"), (0.9, "renewal")]


def test_a_unit_can_fail_be_renewed_and_fail_again_at_one_instant():
    def process(plant):
        part = plant.components["a"]
        yield plant.after(1)
        part.units[0].fail()
        yield plant.after(1)
        for _ in range(2):
            part.renew()
            part.units[0].fail()

    found = events(build({"components": {"a": unit(10, 3)}}), process, 16)
    assert [time for time, event in found if event == "repair_start"] == [1, 2, 15]
    assert [time for time, event in found if event == "repair_end"] == [5]


def test_a_process_that_never_lets_time_pass_is_refused():
    def process(plant):
        while True:
            yield plant.env.timeout(0)

    with pytest.raises(sim.ModelError, match="time stands still"):
        events(build({"components": {"a": {"failure": fixed(1)}}}), process, 1)


def yearly(plant):
    while True:
        yield plant.after(336)
        yield plant.after(8760)


def parent(plant):
    yield plant.env.process(yearly(plant))


def in_ticks(plant):
    yield plant.env.timeout(500 * plant.sampler.ticks.per_unit)


def without_end(plant):
    yield plant.env.event()


@pytest.mark.parametrize(
    ("process", "scale"), [(None, 0), (without_end, 0), (yearly, 8760), (parent, 8760), (in_ticks, 500)]
)
def test_a_processs_own_waits_give_its_time_scale(process, scale):
    assert ProcessEngine(PUMP, process).process_time_scale(1) == scale


def test_the_pilot_leaves_the_users_random_numbers_alone():
    rng, before = np.random.default_rng(1), random.getstate()

    def process(plant):
        yield plant.after(rng.random() + random.random())

    assert 0 < ProcessEngine(PUMP, process).process_time_scale(1) < 2
    assert (rng.random(), random.getstate()) == (np.random.default_rng(1).random(), before)
