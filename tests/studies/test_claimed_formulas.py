import math

import pytest

import sim
from sim.model import build
from sim.studies.check import formulas

TRUE = "(2 - g(lam))/(lam*(1 - g(lam)))"


def standby(parameters=(), **keys):
    unit = {"count": 2, "need": 1, "standby": "cold", "failure": {"rate": "lam"}, "repair": {"rate": "mu"}} | keys
    return build({"parameters": {"lam": 0.05, "mu": 0.1, **dict(parameters)}, "components": {"unit": unit}})


@pytest.fixture(autouse=True)
def few_points(monkeypatch):
    monkeypatch.setattr(formulas, "SOLVED_POINTS", 6)


def claim(model, text, **options):
    record = sim.check(model, claims=text, **{"seed": 1, "max_events": 500, "workers": 1, **options}).to_dict()
    assert record["verdict"] == "contradicted" or record["claims"][0]["verdict"] != "contradicted"
    return record["claims"][0]


def test_a_formula_that_is_right_only_at_the_files_values_is_contradicted_with_both_numbers():
    assert claim(standby(), "mtsf=(2*lam + mu)/lam^2")["verdict"] == "agrees"
    row = claim(standby(), "mtsf=4/lam")
    lam, mu = row["values"]["lam"], row["values"]["mu"]
    assert row["verdict"] == "contradicted" and f"lam={lam:g}" in row["note"]
    assert (row["claim"], row["exact"]["value"]) == pytest.approx((4 / lam, (2 * lam + mu) / lam**2))


def test_a_formula_that_is_nearly_right_for_rare_failures_is_contradicted():
    assert claim(standby({"lam": 1e-12}), "mtsf=mu/lam^2")["verdict"] == "contradicted"


def test_a_formula_that_is_right_only_for_exponential_repair_is_contradicted():
    assert claim(standby(), f"mtsf={TRUE}")["verdict"] == "agrees"
    row = claim(standby(), "mtsf=(2 - g(lam))*(1 + lam*m)/(lam^2*m)")
    assert (row["verdict"], row["values"]["unit.repair"]) == ("contradicted", "fixed")


def test_rare_failures_cost_a_true_formula_no_digits():
    model = standby({"lam": 1e-7}, repair={"dist": "deterministic", "value": "1/mu"})
    assert claim(model, "unavailability=1 - 1/(g(lam) + lam/mu)")["verdict"] == "agrees"


def test_a_number_of_units_varies_only_if_the_formula_has_it():
    model = standby({"n": 2, "mu": 0}, count="n", repair=None)
    assert claim(model, "mtsf=2/lam")["verdict"] == claim(model, "mtsf=n/lam")["verdict"] == "agrees"
    assert claim(model, "mtsf=n^2/(2*lam)")["verdict"] == "contradicted"


def test_a_chance_that_the_formula_forgets_is_varied_unless_it_is_fixed():
    model = standby({"c": 1}, switch_success="c")
    assert claim(model, "mtsf=(2*lam + mu)/lam^2")["verdict"] == "contradicted"
    assert claim(model, "mtsf=(2*lam + mu)/lam^2", fix="c")["verdict"] == "agrees"


def test_curves_and_transforms():
    model = standby(count=1)
    assert claim(model, "reliability=exp(-lam*t)", times=[3])["verdict"] == "agrees"
    assert claim(model, "reliability@3=exp(-mu*t/2)")["verdict"] == "contradicted"
    assert claim(model, "availability_transform=1/(s + lam - lam*g(s))")["verdict"] == "agrees"
    assert claim(model, "availability_transform=1/(s + lam - lam*g(1))")["verdict"] == "contradicted"


def test_beyond_the_solver_a_few_points_are_simulated():
    """Units in series that rest while the system is down: only their mean times matter."""
    unit = {"count": 2, "failure": {"dist": "weibull", "shape": 2, "mean": "life"}}
    unit |= {"repair": {"dist": "lognormal", "cv": 1, "mean": "r"}}
    model = build({"parameters": {"life": 8, "r": 4}, "components": {"unit": unit}})
    row = claim(model, "availability=life/(life + 2*r)", max_events=100_000)
    assert (row["verdict"], row["points"], row["exact"]["value"]) == ("agrees", 5, None)
    assert claim(model, "availability=life/(2*life)", max_events=100_000)["verdict"] == "contradicted"


def test_own_measures_percentiles_and_units_can_be_claimed():
    model = sim.Rules(
        time_unit="h",
        parameters={"lam": 0.1},
        variables={"out": 0},
        conditions={"down": "out"},
        events={"flip": {"rate": "if(out, 1, lam)", "set": {"out": "not out"}}},
        measures={"Busy": {"mean": "out"}},
    )
    claims = ["Busy=lam/(1 + lam)", "tsf_p50.0=6.93", "reliability@1 day=0.0907", "state_probability.out=1=1/11"]
    rows = sim.check(model, claims=claims, horizon="2 days", seed=1, max_events=500).to_dict()["claims"]
    assert [row["verdict"] for row in rows] == ["agrees"] * 4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1/lamb", "did you mean 'lam'"),
        ("h(lam)", "unknown function"),
        ("g(-lam)", "a rate"),
        ("9^9^9^lam^0", "finite"),
    ],
)
def test_bad_formulas(text, words):
    with pytest.raises(sim.ModelError, match=words):
        claim(standby(), f"mtsf={text}")


def verdict(model, claims, **options):
    return sim.check(model, claims=claims, seed=1, max_events=200, workers=1, **options).verdict


@pytest.mark.parametrize(("sign", "expected"), [(1, "agrees"), (-1, "contradicted")])
def test_a_short_transient_is_seen_in_a_formula_a_function_and_a_transform(sign, expected):
    lam, mu = 0.001, 1
    model, up, down = standby({"lam": lam, "mu": mu}, count=1), mu / (lam + mu), sign * lam / (lam + mu)
    assert verdict(model, f"availability=(mu + {sign}*lam*exp(-(lam + mu)*t))/(lam + mu)", fix="lam,mu") == expected
    assert verdict(model, {"availability": lambda t: up + down * math.exp(-(lam + mu) * t)}) == expected
    assert verdict(model, None, transforms={"availability": lambda s: up / s + down / (s + lam + mu)}) == expected


def test_a_curve_near_1_is_judged_by_its_complement():
    one_crew = standby({"lam": 1e-5}, standby="hot")
    two_crews = "availability=1 - (lam/(lam + mu))^2*(1 - exp(-(lam + mu)*t))^2"
    assert verdict(one_crew, two_crews, fix="lam,mu") == "contradicted"
    assert verdict(one_crew.with_values({"crews": 2}), two_crews, fix="lam,mu") == "agrees"


def test_a_curve_is_claimed_for_the_given_times_only():
    model, early = standby(count=1), "reliability=exp(-lam*min(t, 5))"
    assert (verdict(model, early, times=[1, 4]), verdict(model, early)) == ("agrees", "contradicted")


def test_a_mean_that_the_file_gives_as_a_number_is_varied_and_its_shape_parameter_is_kept():
    model = standby({"k": 2}, repair={"dist": "gamma", "shape": "k", "mean": 1})
    assert verdict(model, "availability=1/(lam*m + (1 + lam*m/k)^-k)") == "agrees"
    row = claim(model, "availability=1/(lam/m + g(lam))")
    assert row["verdict"] == "contradicted" and row["values"]["m"] != 1


def test_a_point_at_which_rules_lose_their_meaning_decides_nothing(monkeypatch):
    monkeypatch.setattr(formulas, "SOLVED_POINTS", 24)
    model = sim.Rules(
        parameters={"n": 3, "k": 3, "lam": 0.1},
        variables={"failed": 0},
        conditions={"down": "failed > n - k"},
        events={"failure": {"when": "failed <= n - k", "rate": "k*lam", "set": {"failed": "failed + 1"}}},
    )
    row = claim(model, "mtsf=(n - k + 1)/(k*lam)")
    assert (row["verdict"], row["points"]) == ("agrees", 25)
    assert verdict(model, "mtsf=(n - k + 1)/(n*lam)") == "contradicted"
