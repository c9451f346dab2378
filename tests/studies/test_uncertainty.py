import json
import pickle

import numpy as np
import pytest
from scipy import stats

import sim
from sim.exact import draws as shared
from sim.model.schema.quantities import quantities
from sim.studies.uncertainty.figures import Spread
from sim.studies.uncertainty.inputs import Inputs

FACTOR = {"error_factor": 3}
SIGMA = np.log(3) / stats.norm.ppf(0.95)
RATE = stats.lognorm(SIGMA, scale=0.001 * np.exp(-(SIGMA**2) / 2))
UNIT = {"failure": {"rate": "lam"}, "repair": {"mean": 20}}
TRUE = {name: 1 / (1 + 0.05 / RATE.ppf(share)) for name, share in {"p5": 0.05, "p50": 0.5, "p95": 0.95}.items()}


def valve(uncertain=None, **keys):
    keys = {"parameters": {"lam": 0.001}, "components": {"valve": UNIT}} | keys
    return sim.System(uncertain={"lam": FACTOR} if uncertain is None else uncertain, **keys)


def holds(figure, true):
    return abs(figure["value"] - true) <= figure["high"] - figure["low"] < abs(true)


def inputs_of(model):
    return Inputs(model, tuple(quantities(model, model.uncertain)))


def test_the_percentiles_and_the_chance_are_those_of_the_rate():
    study = sim.uncertainty(valve(), measures="unavailability,mtsf", target={"availability": 0.98}, draws=600, seed=1)
    found = json.loads(json.dumps(study.to_record()))
    for name, true in TRUE.items():
        assert holds(found["measures"]["unavailability"][name], true)
    assert found["measures"]["availability"]["p5"]["low"] == 1 - found["measures"]["unavailability"]["p95"]["high"]
    assert holds(found["measures"]["mtsf"]["mean"], 1000 * np.exp(SIGMA**2))
    assert holds(found["target"]["chance"], RATE.cdf(0.02 / 0.98 / 20))
    assert not study.warnings and "<table" in study._repr_html_()
    assert len(pickle.loads(pickle.dumps(study)).plot().axes) == 4


def test_the_shares_of_a_sum_are_those_of_its_variances():
    gammas = {f"{name}.failure": {"dist": "gamma", "mean": 1e-6, "cv": cv} for name, cv in (("a", 0.3), ("b", 0.6))}
    study = sim.uncertainty(
        valve(gammas, components={"a": UNIT, "b": UNIT}), measures="unavailability", draws=200, seed=1
    )
    assert study.to_record()["shares"]["unavailability"] == pytest.approx(
        {"b.failure": 0.8, "a.failure": 0.2}, abs=1e-3
    )


def test_an_error_factor_acts_on_what_is_drawn_and_a_count_takes_its_place():
    entries = {
        "lam": FACTOR,
        "mu": FACTOR,
        "a.failure": FACTOR,
        "b.failure": {"failures": 1, "exposure": 9},
        "a.repair": FACTOR,
    }
    model = valve(entries, parameters={"lam": 0.001, "mu": "10*lam"}, components={"a": UNIT, "b": UNIT})
    drawn = inputs_of(model).model_at(np.array([0.002, 0.03, 0.005, 0.5, 40]))
    a, b = drawn.components.values()
    assert [drawn.parameters["mu"], a.failure.rate, b.failure.rate, a.repair.mean] == pytest.approx(
        [0.06, 0.01, 0.5, 40]
    )


PAIR = {"count": 3, "need": 2, "failure": {"rate": "lam"}, "repair": {"dist": "erlang", "k": 2, "mean": 20}}
RULES = {
    "variables": {"n": 0},
    "events": {
        "fail": {"when": "n < 2", "rate": "(2 - n)*lam", "set": {"n": "n + 1"}},
        "mend": {"when": "n > 0", "rate": 0.1, "set": {"n": "n - 1"}},
    },
    "conditions": {"down": "n == 2"},
}


@pytest.mark.parametrize(
    "model",
    [
        valve({"lam": FACTOR, "*.repair": FACTOR}, components={"pump": PAIR, "valve": UNIT}),
        valve(components={"pump": PAIR | {"repair": {"dist": "deterministic", "value": 20}}}),
        sim.Rules(parameters={"lam": 1e-9}, uncertain={"lam": FACTOR}, **RULES),
    ],
)
def test_a_shared_space_gives_what_the_solver_does(model):
    inputs, names = inputs_of(model), ["unavailability", "mtsf", "failure_frequency"]
    values = inputs.values(inputs.scores(1, 0, 5))
    found = shared.SharedSpace.of(inputs.model_at, values, 1000).solve(values, names)
    for row, draw in zip(found, values, strict=True):
        exact = sim.solve(inputs.model_at(draw), measures=names).measures
        assert row == pytest.approx([exact[name].value for name in names], rel=1e-8, abs=0)


@pytest.mark.parametrize("rate", ["lam + 0.001", "min(lam, 0.003)"])
def test_a_rate_that_is_no_power_of_the_inputs_gets_no_shared_space(rate):
    inputs = inputs_of(valve(components={"valve": UNIT | {"failure": {"rate": rate}}}))
    assert shared.SharedSpace.of(inputs.model_at, np.array([[0.001], [0.002], [0.004]]), 100) is None


def test_a_small_chain_of_its_own_gives_what_the_solver_does():
    model = valve(
        components={"pump": PAIR | {"standby": "cold", "switch_success": 0.9}},
        economics={"revenue": 5, "repair_cost": 7},
    )
    names = ["profit_rate", "mean_queue_time", "mtsf"]
    exact = sim.solve(model, measures=names).measures
    assert shared.small_chain(model, names) == pytest.approx([exact[name].value for name in names], rel=1e-8)


def test_noise_is_measured_and_taken_out():
    true, *noise = np.random.default_rng(1).standard_normal((3, 200_000))
    halves = true + 0.5 * np.array(noise)
    spread = Spread(halves.mean(axis=0), halves[0], 0.025, -np.inf, np.inf)
    assert spread.noise == pytest.approx(1 / 9, rel=0.03)
    assert np.quantile(spread.whole, 0.95) > 1.73 and spread.figures["p95"].value == pytest.approx(1.645, abs=0.02)
    assert spread.chance(1.645, at_least=True).value == pytest.approx(0.05, abs=0.002)


def test_simulated_draws_match_solved_ones_on_any_number_of_workers():
    options = {"measures": "unavailability,mtsf,mission_down_time", "horizon": 1000, "draws": 12, "seed": 1}
    one, three = (sim.uncertainty(valve(), method="simulation", replications=60, workers=n, **options) for n in (1, 3))
    assert one.equals(three)
    exact = sim.uncertainty(valve(), **options)
    assert list(one.value[one.figure == "mean"]) == pytest.approx(list(exact.value[exact.figure == "mean"]), rel=0.15)


def test_noise_that_is_left_draws_a_warning():
    model = valve({"lam": {"error_factor": 1.01}})
    study = sim.uncertainty(model, method="simulation", measures="mtsf", replications=4, draws=30, seed=1)
    assert [notice.code for notice in study.notices] == ["noisy_draws"]


def test_ctrl_c_gives_the_draws_so_far():
    def progress(stage, fraction):
        if fraction > 0.1:
            raise KeyboardInterrupt

    found = sim.uncertainty(valve(), draws=1000, seed=1, progress=progress).to_record()
    assert found["partial"] and found["measures"] == sim.uncertainty(valve(), draws=150, seed=1).to_record()["measures"]


def test_bad_questions_are_refused():
    with pytest.raises(sim.ModelError, match="no input is uncertain"):
        sim.uncertainty(valve({}))
    with pytest.raises(sim.ModelError, match="not one number"):
        sim.uncertainty(valve(), measures="down_time_share")
    spare = {"valve": UNIT | {"count": 2, "need": 1, "standby": "cold", "switch_success": 0.9}}
    with pytest.raises(sim.ModelError, match=r"the draw valve\.switch_success=.* beta for a probability"):
        sim.uncertainty(valve({"valve.switch_success": FACTOR}, components=spare), seed=1)


def test_a_fitted_model_has_each_count_and_exposure(tmp_path):
    rows = ["asset,start,end", "P[1],0,10", "P[1],400,420", "P[1],990,1000", "fan,500,550"]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    sim.fit(tmp_path / "log.csv", asset="asset", start="start", end="end", unit="h", model=tmp_path / "plant.yaml")
    assert sim.load(tmp_path / "plant.yaml").to_dict()["uncertain"] == {
        "P[1].failure": {"failures": 2, "exposure": 960},
        "fan.failure": {"failures": 1, "exposure": 950},
    }


@pytest.mark.parametrize("seed", range(3))
def test_an_infinite_mean_is_not_given_without_a_warning(seed):
    """MTSF grows as 1 / rate², and the rate is gamma with the shape 1.5."""
    pair = {"count": 2, "need": 1, "standby": "cold", "failure": {"mean": 500}, "repair": {"mean": 1}}
    model = sim.System(components={"u": pair}, uncertain={"u.failure": {"failures": 1, "exposure": 1000}})
    study = sim.uncertainty(model, measures=["mtsf"], draws=1000, seed=seed)
    assert [notice.code for notice in study.notices] == ["heavy_tail"]
