"""Failed starts, hits and other chances: in the gain from a perfect part, and as elasticities."""

import pytest

import sim
from sim.model import build


def values(model, **options):
    study = sim.importance(model, **options)
    assert "left_out" not in [notice.code for notice in study.notices]
    return {(row.part, row.change, row.measure): row.value for row in study.itertuples()}


def unit(life, repair, **keys):
    return {"failure": {"mean": life}, "repair": {"mean": repair}, **keys}


@pytest.mark.parametrize("options", [{}, {"method": "simulation", "seed": 1, "precision": 0.1, "workers": 1}])
def test_a_part_that_never_fails_also_starts_and_survives_shocks(options):
    modes = {"seizes": {"failure": {"mean": 90}}, "leaks": {"failure": {"mean": 70}}}
    diesel = {"standby_for": "mains", "standby": "cold", "switch_success": 0.7, "modes": modes, "repair": {"mean": 9}}
    model = sim.System(
        crews="unlimited",
        structure="mains or diesel",
        components={"mains": unit(20, 3), "diesel": diesel},
        shocks={"flood": {"arrival": {"mean": 50}, "hits": {"diesel": 0.5}}},
    )
    found = values(model, **options)
    assert found["diesel", "perfect", "availability"] == pytest.approx(found["", "", "unavailability"], rel=1e-9)
    assert found["diesel", "odds of a failed start", "unavailability"] > 0


def test_the_odds_of_a_failed_start_and_of_a_hit():
    """Without repair, the MTSF is 10 (1 + c) for the pair, and 1 / (0.1 + 0.2 h) for the unit."""
    pair = {"count": 2, "need": 1, "standby": "cold", "switch_success": 0.9, "failure": {"mean": 10}}
    found = values(sim.System(components={"pair": pair}))
    assert found["pair", "odds of a failed start", "mtsf"] == pytest.approx(-0.9 * 0.1 / 1.9, rel=1e-5)
    shocks = {"surge": {"arrival": {"rate": 0.2}, "hits": {"a": 0.25}}}
    found = values(sim.System(components={"a": unit(10, 1)}, shocks=shocks))
    assert found["surge", "odds of a hit on a", "mtsf"] == pytest.approx(-0.2 * 0.25 * 0.75 / 0.15, rel=1e-5)


def test_the_odds_that_a_test_misses():
    """A rare failure stays hidden for half an interval, and for one more for each miss."""
    found = values(sim.System(components={"valve": unit(1e7, 1e-3, test={"every": 100, "detects": 0.8})}))
    assert found["valve", "odds of a test missing a failure", "unavailability"] == pytest.approx(1 / 3, rel=1e-3)


BRANCHING = {  # a repair takes 1 with the chance 0.8, and 6 with the chance 0.2
    ("up -> quick/slow", "odds of slow"): {
        "states": {"up": "normal", "quick": "down", "slow": "down"},
        "transitions": [
            {"from": "up", "to": {"quick": 0.8, "slow": 0.2}, "rate": 0.1},
            {"from": "quick", "to": "up", "rate": 1},
            {"from": "slow", "to": "up", "rate": 1 / 6},
        ],
    },
    ("fail", "odds of outcome 2"): {
        "variables": {"job": 0},
        "conditions": {"down": "job"},
        "events": {
            "fail": {
                "when": "not job",
                "rate": 0.1,
                "outcomes": [{"chance": 0.8, "set": {"job": 1}}, {"chance": "1 - 0.8", "set": {"job": 6}}],
            },
            "mend": {"when": "job", "rate": "1/job", "set": {"job": 0}},
        },
    },
    ("a", "odds of part 2 in the repair time"): {
        "components": {
            "a": {
                "failure": {"mean": 10},
                "repair": {"dist": "mixture", "weights": [0.8, 0.2], "parts": [{"mean": 1}, {"mean": 6}]},
            }
        }
    },
}


@pytest.mark.parametrize("key", BRANCHING)
def test_the_odds_of_a_branch(key):
    mean, slope = 2, 0.8 * 0.2 * (6 - 1)
    found = values(build(BRANCHING[key]))[*key, "unavailability"]
    assert found == pytest.approx(slope / mean * 10 / (10 + mean), rel=1e-5)
