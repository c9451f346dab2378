"""What a long run seldom meets must widen its intervals, and draw a warning only on the measures that it bears on."""

import pytest

import sim
from sim.model import build

OFTEN = {"failure": {"mean": 100}, "repair": {"mean": 1}}
SHARED = {"count": 14, "need": 4, "failure": {"mean": 1000}, "repair": {"mean": 1}, "load_sharing": [1] * 5 + [5e3] * 9}
CASCADING = {"crews": {"x": 1, "y": 1}, "components": {"a": SHARED | {"crew": "x"}, "b": OFTEN | {"crew": "y"}}}


def simulated(description, measures=("unavailability",), max_events=300_000):
    return sim.simulate(build(description), measures=measures, precision=0.1, max_events=max_events, seed=1, workers=1)


@pytest.mark.parametrize(
    "description",
    [
        {"duty": {"work": {"mean": 1e9}, "idle": {"mean": 1e9}}, "components": {"a": OFTEN}},
        CASCADING | {"fails_in": ["normal", "degraded", "down"]},
    ],
)
def test_a_regime_that_was_never_seen_is_within_the_interval(description):
    exact = sim.solve(build(description), measures=["unavailability"]).measures["unavailability"].value
    found = simulated(description).measures["unavailability"]
    assert abs(found.value / exact - 1) > 0.5
    assert found.low <= exact <= found.high


def test_a_backlog_that_takes_little_time_leaves_the_interval_narrow():
    milder = build(CASCADING).with_values({f"a.load_sharing.{failed}": 1500 for failed in range(5, 14)})
    exact = sim.solve(milder, measures=["unavailability"]).measures["unavailability"].value
    found = simulated(milder.to_dict()).measures["unavailability"]
    assert 0.8 * exact < found.low <= exact <= found.high < 1.2 * exact


def test_a_job_that_is_restarted_without_end_is_within_the_interval():
    # The long job takes about exp(0.2 * 120) / 0.2 = 1e11, against a life of 1e9.
    urgent = {"count": 2, "need": 1, "failure": {"mean": 10}, "repair": {"mean": 0.1}}
    long = {"count": 2, "need": 1, "failure": {"mean": 1e9}, "repair": {"dist": "deterministic", "value": 120}}
    parts = {"a": urgent, "b": long | {"priority": 1}, "c": OFTEN}
    assert simulated({"policy": "preempt_restart", "components": parts}).measures["unavailability"].high > 0.9


@pytest.mark.parametrize(("reorder_at", "doubted"), [(1, [("mean_stock",)]), (-2, [("unavailability", "mean_stock")])])
def test_a_stock_that_is_hardly_drawn_on_puts_only_its_own_measures_in_doubt(reorder_at, doubted):
    stores = {"kit": {"stock": 3, "reorder_at": reorder_at, "order": 2, "lead_time": 10}}
    parts = {"a": OFTEN, "b": OFTEN | {"count": 3, "need": 1, "failure": {"mean": 1e12}, "part": "kit"}}
    result = simulated({"stores": stores, "components": parts}, ["unavailability", "mean_stock"], 2_000_000)
    assert [notice.measures for notice in result.notices if notice.code == "slow_warm_up"] == doubted
    assert result.measures["unavailability"].low <= 1 / 101 <= result.measures["unavailability"].high
