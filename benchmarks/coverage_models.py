"""The models of the coverage study. Each has an exact answer, and most are hard in some way."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, optimize, stats

import sim
from sim.model import Model, build

SCENARIOS = Path(__file__).parent.parent / "scenarios"
ALWAYS = ["normal", "degraded", "down"]


class Case(NamedTuple):
    """`time` is where the curves are read, and the mission's length. The truth is `known`, or the solver's."""

    model: Model
    time: float
    replications: int = 400
    precision: float = 0.05
    max_events: int | None = None
    known: Mapping[str, float] = {}
    measures: str | None = None
    by: float | None = None


def _group(count: int, need: int, failure: dict[str, Any], repair: dict[str, Any], **more: Any) -> dict[str, Any]:
    return {"count": count, "need": need, "failure": failure, "repair": repair, **more}


def _lognormal(mean: float, cv: float) -> dict[str, Any]:
    return {"dist": "lognormal", "mean": mean, "cv": cv}


def _system(units: dict[str, Any], **more: Any) -> Model:
    return build({"components": {"unit": units}, **more})


def _two_seasons() -> Model:
    """A unit that fails and is mended hundreds of times between changes of season, which alter its failure rate."""
    rates = {("calm", "calm down"): 0.1, ("storm", "storm down"): 0.5, ("calm down", "calm"): 2.0}
    rates |= {("storm down", "storm"): 1.0, ("calm", "storm"): 0.001, ("storm", "calm"): 0.003}
    states = {"calm": "normal", "calm down": "down", "storm": "degraded", "storm down": "down"}
    return build({"states": states, "transitions": [{"from": a, "to": b, "rate": x} for (a, b), x in rates.items()]})


def takacs(rate: float, repair: float, horizon: float, percents: list[int]) -> dict[str, float]:
    """Percentiles of a mission of one unit, which fails at `rate` and whose repairs have two phases and this mean.

    P(down time <= x) = Σ Poisson(n; rate (horizon - x)) P(n repairs take at most x), by Takács (1957), Acta Mathematica
    Academiae Scientiarum Hungaricae 8, 169-191. There are n failures if n lives and n - 1 repairs fit into the mission.
    """
    n = np.arange(1, 200)

    def down_at_most(x: float) -> float:
        mean = rate * (horizon - x)
        return math.exp(-mean) + stats.poisson.pmf(n, mean) @ stats.gamma.cdf(x, 2 * n, scale=repair / 2)

    def failures_at_most(count: int) -> float:
        if not count:
            return math.exp(-rate * horizon)
        repairs, lives = stats.gamma(2 * count, scale=repair / 2), stats.gamma(count + 1, scale=1 / rate)
        ends = repairs.ppf(1e-12), repairs.isf(1e-12)
        return 1 - integrate.quad(lambda x: repairs.pdf(x) * lives.cdf(horizon - x), *ends)[0]

    def percentiles(share: float) -> dict[str, float]:
        down = optimize.brentq(lambda x: down_at_most(x) - share, 0, horizon) if down_at_most(0) < share else 0
        failures = next(count for count in range(200) if failures_at_most(count) >= share)
        return {"mission_down_time": down, "mission_failures": failures, "tsf": -math.log1p(-share) / rate}

    return {f"{name}_p{percent}": x for percent in percents for name, x in percentiles(percent / 100).items()}


def _years(life: float, percents: list[int]) -> Case:
    unit = _group(1, 1, {"mean": life}, {"dist": "erlang", "k": 2, "mean": 24})
    return Case(_system(unit), 8760, 2000, known=takacs(1 / life, 24, 8760, percents))


def _plants() -> dict[str, Case]:
    """The known values come from Markov renewal equations, and from the stationary law of the age after a repair."""
    tested = _group(2, 1, {"rate": 0.003}, {"mean": 5}, test={"every": 100, "stagger": True, "detects": 0.8})
    shift = {"fitters": {"size": 1, "hours": {"every": 24, "spans": [[8, 16]]}}}
    seals = {"seals": {"stock": 2, "reorder_at": 1, "order": 3, "lead_time": {"mean": 60}}}
    patched = _group(1, 1, {"dist": "weibull", "shape": 2, "scale": 100}, {"mean": 5}, restores=0.5)
    trains = {
        "pump": _group(3, 1, {"rate": 0.01}, {"mean": 20}, run=2, standby="cold", capacity=50),
        "big": _group(1, 1, {"rate": 0.004}, {"mean": 25}, capacity=70),
        "small": _group(1, 1, {"rate": 0.008}, {"mean": 10}, capacity=45, repair_cost=300),
    }
    plant = {"components": trains, "structure": "pump and (big or small)", "demand": 100, "crews": 2}

    def known(*values: float) -> dict[str, float]:
        return dict(zip(("unavailability", "failure_frequency", "mtsf", "mean_down_time"), values, strict=False))

    return {
        "a proof-tested pair": Case(
            _system(tested, crews=2, fails_in=ALWAYS),
            100,
            100,
            known=known(0.03659765981, 0.0009632533057, 1156.229466, 37.99380661),
        ),
        "a day shift": Case(
            _system(_group(2, 1, {"rate": 0.01}, {"mean": 6}), crews=shift),
            100,
            100,
            known=known(0.04852985807, 0.002645832115, 404.4452582, 18.34200205),
        ),
        "a store of parts": Case(
            _system(_group(3, 2, {"rate": 0.01}, {"mean": 5}, part="seals"), stores=seals),
            100,
            100,
            measures="unavailability,failure_frequency,mean_down_time,mtsf,stockout_share,mean_part_wait,mean_stock",
        ),
        "imperfect repair": Case(_system(patched), 100, 100, known=known(0.08476805016, 0.01695361003, 88.62269255)),
        "production": Case(
            build({**plant, "economics": {"revenue": 200, "down_cost": 50}}),
            200,
            measures="production_loss,production_loss_share,output_level,profit_rate,cost_rate,repair_frequency,"
            "crew_visits,mission_production_loss,mission_failures",
        ),
        "percentiles of a year": _years(1000, [10, 50, 90]),
        "percentiles, most years clear": _years(40_000, [50, 90, 95]),
    }


def period_down_time(life: float, repair: float, length: float, periods: range, share: float) -> float:
    """A percentile of the down time in one of these periods of a unit with exponential times, by Takács's formula."""
    n, rate = np.arange(1, 100), 1 / life + 1 / repair
    starts_down = np.mean([-math.expm1(-rate * length * number) / (rate * life) for number in periods])

    def away_at_most(x: float, home: float, away: float) -> float:
        mean = (length - x) / home
        return math.exp(-mean) + stats.poisson.pmf(n, mean) @ stats.gamma.cdf(x, n, scale=away)

    def at_most(x: float) -> float:
        return (1 - starts_down) * away_at_most(x, life, repair) + starts_down * (
            1 - away_at_most(length - x, repair, life)
        )

    return optimize.brentq(lambda x: at_most(x) - share, 0, length)


def _lives() -> dict[str, Case]:
    """A unit that is never repaired makes its periods depend on one another as much as they can."""
    money = {"time_unit": "y", "demand": 100, "economics": {"revenue": 50, "discount_rate": 0.1, "capital": 40}}
    pumps = _group(2, 1, {"mean": 1}, {"mean": 0.2}, capacity=50, repair_cost=3)
    slow = {f"period_down_time_p{p}": period_down_time(0.8, 0.5, 1, range(8), p / 100) for p in (50, 90)}
    slow["period_production_loss_p75"] = period_down_time(0.8, 0.5, 1, range(8), 0.75)
    pooled = ",".join(slow)
    slow |= {f"production_loss_p{p}_by_period.1": period_down_time(0.8, 0.5, 1, range(1), p / 100) for p in (50, 90)}
    # With a life that is uniform over four years, P(down time <= x) = 3/8 + x/4, and npv rises with the life.
    once = {"period_down_time_p45": 0.3, "period_down_time_p50": 0.5, "npv_p10": 20 / 1.1 - 40}
    once["npv_p60"] = 50 / 1.1 + 50 / 1.1**2 + 20 / 1.1**3 - 40
    unrepaired = {"failure": {"dist": "uniform", "low": 0, "high": 4}}
    return {
        "periods: means and npv": Case(
            _system(pumps, **money), 2.5, measures="npv,mission_lost_amount,loss_rate", by=1
        ),
        "periods: long outages": Case(
            _system(_group(1, 1, {"mean": 0.8}, {"mean": 0.5}), **money), 8, known=slow, measures=pooled, by=1
        ),
        "periods: no repair": Case(_system(unrepaired, **money), 4, 1000, 0.1, known=once, by=1),
    }


def tank_measures(failures: float, repairs: float, spare: float, volume: float) -> dict[str, float]:
    """A tank that is drawn at 1, behind one exponential unit that can `spare` so much more: a two-state fluid queue.

    With the unit down, the density of the level x is proportional to exp(k x), and 1 / spare times that with it up.
    """
    k = repairs - failures / spare
    empty, full = 1 / repairs, math.exp(k * volume) / failures
    between, moment = (integrate.quad(lambda x, n=n: x**n * math.exp(k * x), 0, volume)[0] for n in (0, 1))
    total = empty + full + (1 + 1 / spare) * between
    level = ((1 + 1 / spare) * moment + volume * full) / total
    shares = dict.fromkeys(("production_loss", "empty_share.tank"), empty / total)
    return shares | {"failure_frequency": 1 / total, "mean_level.tank": level}


def _supplies() -> dict[str, Case]:
    def tank(spare: float, volume: float) -> Case:
        feed = _group(1, 1, {"rate": 0.01}, {"rate": 0.1}, capacity=1 + spare)
        model = _system(feed, demand=1, fails_in=ALWAYS, tanks={"tank": {"fed_by": "unit", "volume": volume}})
        measures = "production_loss,failure_frequency,mean_level,empty_share"
        return Case(model, 1, 100, 0.1, known=tank_measures(0.01, 0.1, spare, volume), measures=measures)

    boilers = _group(3, 1, {"rate": 0.01}, _lognormal(10, 1), run=3, capacity=45)
    keys = {"crews": "unlimited", "fails_in": ALWAYS, "economics": {"revenue": 10, "repair_cost": 5}}
    seasons = _system(boilers, demand={"step": 7, "values": [120, 80, 0, 40, 100]}, **keys)
    measures = "production_loss,loss_rate,shortfall,shortfall_frequency,profit_rate"
    return {
        "supply: a tank": tank(0.5, 15),
        "supply: a tank that fills slowly": tank(0.11, 100),
        "supply: a demand that varies": Case(seasons, 1, 100, measures=measures),
    }


def cases() -> dict[str, Case]:
    wearing = {"dist": "erlang", "k": 4, "mean": 30}
    prices = {"revenue": 10, "degraded_revenue": 7, "down_cost": 30, "repair_cost": 20}
    spare = _group(2, 1, {"rate": 0.03}, {"dist": "deterministic", "value": 6}, standby=0.25, switch_success=0.9)
    return {
        "Garg's series system": Case(sim.load(SCENARIOS / "garg.yaml"), 20),
        "head-of-line repair": Case(sim.load(SCENARIOS / "head_of_line.yaml"), 200),
        "Govil and Kumar's duty cycle": Case(sim.load(SCENARIOS / "govil_kumar.yaml"), 3),
        "Kasumu's inspection chain": Case(sim.load(SCENARIOS / "kasumu.yaml"), 10),
        "warm standby, with costs": Case(_system(spare, economics=prices), 100),
        "lognormal repair, cv 3": Case(_system(_group(3, 2, {"rate": 0.01}, _lognormal(10, 3)), fails_in=ALWAYS), 200),
        "a saturated crew": Case(_system(_group(12, 4, {"rate": 0.02}, _lognormal(10, 1)), fails_in=ALWAYS), 150),
        "wearing units": Case(_system(_group(3, 2, wearing, {"dist": "erlang", "k": 2, "mean": 5})), 60, 100),
        "slow mixing": Case(_two_seasons(), 50),
        "about 50 failures seen": Case(_system(_group(2, 1, {"rate": 0.002}, _lognormal(1, 0.5))), 3000, 100, 0.3),
        "about 5 failures seen": Case(_system(_group(2, 1, {"rate": 0.002}, _lognormal(1, 0.5))), 3000, 10, 0.05, 6000),
        "repair of infinite variance": Case(
            _system(_group(1, 1, {"rate": 0.02}, {"dist": "lomax", "shape": 1.5, "scale": 2})), 50, max_events=300_000
        ),
        **_plants(),
        **_lives(),
        **_supplies(),
    }
