import math

import pytest

from benchmarks import kernel
from benchmarks.comparison import disagreements
from benchmarks.timing import Timing, missions, pooled
from benchmarks.workloads import HUNDRED, TWO_OF_THREE
from sim.model import build

RUN = Timing(events=1e6, seconds=2, simulated=1e7, unavailability=0.05, error=0.001)


def test_a_wrong_model_is_a_disagreement_and_another_seed_is_not():
    right, again, wrong = (
        missions(workload.model(), 40, seed, 1e5)
        for seed, workload in enumerate([TWO_OF_THREE, TWO_OF_THREE, TWO_OF_THREE._replace(crews=2)])
    )
    assert disagreements({"a": right, "b": again}) == []
    assert "a and b disagree on unavailability" in disagreements({"a": right, "b": wrong})


@pytest.mark.parametrize("change", [{"events": 5e5}, {"unavailability": math.nan}])
def test_miscounted_events_or_no_answer_is_a_disagreement(change):
    assert len(disagreements({"a": RUN, "b": RUN._replace(**change)})) == 1


def test_time_to_one_percent_does_not_depend_on_the_length_of_the_run():
    assert RUN.seconds_to_one_percent == pytest.approx(2 * 3.92**2, rel=1e-3)
    assert pooled([RUN] * 4).seconds_to_one_percent == pytest.approx(RUN.seconds_to_one_percent)


def test_each_feature_changes_the_model():
    runs = [missions(build(describe(HUNDRED)), 2, 1, 1e5) for describe in kernel.FEATURES.values()]
    assert len({(run.events, run.unavailability) for run in runs}) == len(kernel.FEATURES)
