import json
import math

import pytest
from scipy import stats

import sim
from sim.model import build
from sim.studies.check.answers import answers
from sim.studies.check.quantities import Quantity

UNIT = build({"name": "<b>$1$", "components": {"pump": {"failure": {"rate": 0.1}, "repair": {"rate": 0.4}}}})
WEARING = build(
    {
        "components": {
            "pump": {
                "count": 2,
                "need": 1,
                "failure": {"dist": "weibull", "shape": 2, "mean": 10},
                "repair": {"dist": "lognormal", "mean": 4, "cv": 1},
            }
        }
    }
)


def check(model=UNIT, **options):
    return sim.check(model, **{"seed": 1, "max_events": 3000, "workers": 1, **options})


def claim_verdicts(comparison):
    return [row.verdict for row in comparison.rows if row.claim]


def availability(t):
    return 0.8 + 0.2 * math.exp(-0.5 * t)


def replace_engine(monkeypatch, name, stand_in):
    """Route one engine's runs through `stand_in(simulate, model, options)`."""
    real = sim.simulate

    def simulate(model, **options):
        return stand_in(real, model, options) if options["engine"] == name else real(model, **options)

    monkeypatch.setattr("sim.estimate.simulate", simulate)


def test_three_methods_agree_and_the_result_shows_itself(tmp_path):
    comparison = check(horizon=10, times=[5], max_events=12000)
    assert (comparison.verdict, set(comparison.results)) == ("agrees", {"simpy", "fast", "exact"})
    frame = comparison.to_frame()
    assert 2 * len(frame) * (1 - comparison.run["interval_confidence"]) <= 0.01 + 1e-12
    assert frame.set_index("name").loc["mtsf", "exact_value"] == pytest.approx(10)
    assert "Verdict: agrees" in str(comparison)
    assert "&lt;b&gt;" in comparison._repr_html_()
    assert "mtsf: agrees" in [axes.get_title() for axes in comparison.plot().axes]
    comparison.save(tmp_path / "check.json")
    assert json.loads((tmp_path / "check.json").read_text()) == comparison.to_dict()


def test_without_an_exact_answer_two_independent_engines_are_compared():
    comparison = check(WEARING, measures=["mtsf"])
    assert (comparison.verdict, set(comparison.results)) == ("agrees", {"simpy", "fast"})
    assert comparison.results["simpy"].run["seed"] != comparison.results["fast"].run["seed"]
    assert "no exact answer" in comparison.warnings[0]


@pytest.mark.parametrize(
    ("model", "engine", "wrong"),
    [
        (UNIT, "fast", {"pump.failure.rate": 0.105}),
        (UNIT, "simpy", {"pump.failure.rate": 0.15}),
        (WEARING, "fast", {"pump.failure.mean": 14}),
    ],
)
def test_a_wrong_engine_is_caught(model, engine, wrong, monkeypatch):
    replace_engine(monkeypatch, engine, lambda real, model, options: real(model.with_values(wrong), **options))
    comparison = check(model, measures=["mtsf"])
    assert comparison.verdict == "contradicted"
    assert engine in comparison.rows[0].note
    assert engine in comparison.run["repeated"]


@pytest.mark.long
def test_false_alarms_are_as_rare_as_stated(monkeypatch):
    # The kernel stands in for SimPy, at SimPy's sample size: both feed the same estimators.
    replace_engine(monkeypatch, "simpy", lambda real, model, options: real(model, **options | {"engine": "fast"}))
    options = {
        "measures": ["mtsf", "tsf_variance", "unavailability"],
        "precision": 0.1,
        "max_events": 1000,
        "confidence": 0.95,
    }
    seeds = range(40)
    alarms = sum(check(WEARING, seed=seed, **options).verdict == "contradicted" for seed in seeds)
    assert alarms <= stats.binom.ppf(0.95, len(seeds), 0.05)


def test_fixed_times_agree_in_spite_of_rounding_to_ticks():
    life, repair = math.pi, math.e
    times = {"failure": {"dist": "deterministic", "value": life}, "repair": {"dist": "deterministic", "value": repair}}
    model = build({"components": {"pump": times}})
    share = life / (life + repair)
    comparison = check(model, claims=[{"mtsf": life, "availability": share}, {"availability": share + 1e-6}])
    assert claim_verdicts(comparison) == ["agrees", "agrees", "contradicted"]
    assert {row.verdict for row in comparison.rows if not row.claim} == {"agrees"}


def test_every_form_of_claim():
    claims = {
        "mtsf": 10,
        "Mean down time": "2.50",
        "reliability@10": 0.368,
        "reliability": {5: "0.6065"},
        "down_time_share[pump]": 1,
        "availability": availability,
    }
    comparison = check(claims=claims, transforms={"reliability": lambda s: 1 / (s + 0.1)}, times=[0, 2])
    assert (comparison.verdict, claim_verdicts(comparison)) == ("agrees", ["agrees"] * 8)


def test_a_slightly_wrong_function_or_transform_is_contradicted():
    claims = {"availability": lambda t: availability(1.001 * t)}
    comparison = check(claims=claims, transforms={"reliability": lambda s: 1 / (s + 0.1001)}, times=[2])
    assert (comparison.verdict, claim_verdicts(comparison)) == ("contradicted", ["contradicted"] * 2)


def test_a_bare_1_in_a_table_has_the_digits_of_its_column(tmp_path):
    (tmp_path / "table.csv").write_text("t,R(t)\n0,1\n0.001,1\n1,0.905\n2,1\n")
    assert claim_verdicts(check(claims=tmp_path / "table.csv")) == ["agrees", "agrees", "agrees", "contradicted"]


def test_an_interrupted_check_never_agrees(monkeypatch):
    def interrupt(stage, fraction):
        raise KeyboardInterrupt

    replace_engine(monkeypatch, "fast", lambda real, model, options: real(model, **options | {"progress": interrupt}))
    comparison = check(claims="mtsf=10")
    assert (comparison.verdict, comparison.run["partial"]) == ("too close to call", True)
    assert "PARTIAL" in str(comparison)
    assert "simpy" not in comparison.results


def test_a_run_that_doubts_its_own_intervals_is_not_trusted():
    short = answers(sim.simulate(UNIT, seed=1, replications=5, times=[1]))
    long = answers(sim.simulate(UNIT, seed=1, replications=500, times=[1]))
    quantities = Quantity("mtsf"), Quantity("availability"), Quantity("availability", 1.0)
    assert [short[quantity].trusted for quantity in quantities] == [False, False, True]
    assert all(long[quantity].trusted for quantity in quantities)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"claims": {"mtfs": 1}}, "did you mean 'mtsf'"),
        ({"claims": {"mtsf": "16,67"}}, "not a number"),
        ({"claims": {"mtsf": math.nan}}, "not a number"),
        ({"claims": {"mtsf": True}}, "not a number"),
        ({"claims": {"mtsf": "1e-99999999"}}, "not a number"),
        ({"claims": {"mtsf@3": 1}}, "does not depend on time"),
        ({"claims": {"reliability": 0.5}}, "give a time"),
        ({"claims": {"reliability@-1": 0.5}}, "from 0 up"),
        ({"claims": {"down_time_share.pmup": 0.5}}, "did you mean 'pump'"),
        ({"claims": {"mission_availability": 0.5}}, "needs a horizon"),
        ({"claims": {"reliability": lambda t: 1 / t}, "times": [0]}, "no number at 0"),
        ({"claims": "mtsf"}, "NAME=VALUE"),
        ({"claims": 16.67}, "names no measure"),
        ({"transforms": {"reliability": math.exp}}, "complex s"),
        ({"transforms": {"mtsf": abs}}, "does not depend on time"),
        ({"confidence": 99}, "between 0 and 1"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(sim.ModelError, match=words):
        check(**options)
