import json

import jsonschema
import numpy as np
import pytest
from scipy import integrate, stats

import sim
from sim.files.models.schema import schema
from sim.model import build
from sim.model.schema.kinds import edited
from sim.model.schema.quantities import quantities

UNIT = {"failure": {"rate": "lam"}, "repair": {"dist": "triangular", "low": 1, "mode": 2, "high": 6}}
SCORES = stats.norm.ppf([0.05, 0.5, 0.95])
FACTOR = {"error_factor": 3}


def plant(uncertain):
    modes = {"seal": {"failure": {"dist": "weibull", "shape": 2, "mean": 500}}, "trip": {"failure": {"mean": 50}}}
    return sim.System(
        time_unit="h",
        parameters={"lam": 0.001},
        components={"a.1": UNIT, "pump": {"modes": modes, "repair": {"mean": 4}}, "pipe": {"failure": {"rate": 0}}},
        shocks={"storm": {"arrival": {"mean": 1e4}, "repair": {"mean": 9}}},
        uncertain=uncertain,
    )


def test_a_star_stands_for_each_part_that_no_other_entry_names():
    model = plant({"*.failure": FACTOR, "pump.modes.trip.failure.mean": FACTOR, "a.1.repair.mean": FACTOR})
    assert [(one.name, one.kind, one.nominal) for one in quantities(model, model.uncertain)] == [
        ("pump.modes.trip.failure.mean", "number", 50),
        ("a.1.repair.mean", "mean", 3),
        ("a.1.failure", "rate", 0.001),
        ("pump.modes.seal.failure", "rate", pytest.approx(0.002)),
        ("storm.arrival", "rate", 1e-4),
    ]


@pytest.mark.parametrize(
    ("entry", "law"),
    [
        (FACTOR, stats.lognorm(0.667909, scale=0.001 * np.exp(-(0.667909**2) / 2))),
        ({"failures": 3, "exposure": "2 years"}, stats.gamma(3.5, scale=1 / 17520)),
        ({"dist": "beta", "mean": 0.2, "cv": 0.5}, stats.beta(3, 12)),
        ({"dist": "uniform", "low": "lam", "high": "3*lam"}, stats.uniform(0.001, 0.002)),
    ],
)
def test_each_form_has_its_distribution_and_fits_the_schema(entry, law):
    model = plant({"lam": entry})
    assert model.uncertain["lam"].values(SCORES, 0.001) == pytest.approx(law.ppf([0.05, 0.5, 0.95]), rel=1e-5)
    jsonschema.validate(model.to_dict(), schema())


def test_a_count_updates_an_error_factor():
    prior = stats.lognorm(0.667909, scale=np.exp(-(0.667909**2) / 2))
    found = plant({"lam": FACTOR | {"failures": 9, "exposure": 2}}).uncertain["lam"].values(SCORES, 1)
    mass = [integrate.quad(lambda x: prior.pdf(x) * stats.poisson.pmf(9, 2 * x), 0, end)[0] for end in (*found, 40)]
    assert np.array(mass[:3]) / mass[3] == pytest.approx([0.05, 0.5, 0.95], abs=1e-4)


@pytest.mark.parametrize(
    ("uncertain", "said"),
    [
        ({"lamm": FACTOR}, "uncertain.lamm: .*did you mean 'lam'"),
        ({"pump.failure": FACTOR}, "no number or time"),
        ({"pump.count": FACTOR}, "whole number"),
        ({"*.wait": FACTOR}, "no component, mode or shock has wait"),
        ({"lam": 3}, "error_factor: 3"),
        ({"lam": {"error_factor": 0.5}}, "lam.error_factor: 0.5 is not allowed"),
        ({"lam": {"failures": 2}}, "go together"),
        ({"lam": {"mean": 2}}, "unknown key 'mean'"),
        ({"lam": {"dist": "beta", "mean": 0.9, "cv": 1}}, "between 0 and 0.333"),
        ({"pump.repair.mean": {"failures": 2, "exposure": 9}}, "give a rate"),
        ({"pump.repair": FACTOR, "components.pump.repair": FACTOR}, "same input"),
    ],
)
def test_a_bad_entry_is_refused_as_it_is_read(uncertain, said):
    with pytest.raises(sim.ModelError, match=said):
        plant(uncertain)


def test_it_survives_changes_and_saving_but_no_derived_model_has_it():
    model = plant({"a.1.failure.rate": FACTOR})
    changed = model.with_values({"a.1.failure.mean": 10})
    assert quantities(changed, changed.uncertain)[0].nominal == 0.1
    assert build(json.loads(json.dumps(model.to_dict()))) == model != plant({})
    assert not edited(model, {("components", "a.1", "failure"): {"dist": "deterministic", "value": 5}}).uncertain
