"""R. C. Garg, "Dependability of a complex system with general repair time distributions"."""

import math
from dataclasses import dataclass

from sim.model import Model, build
from validation.cases import Case, curve, edited, measure, scenario
from validation.laplace import invert, time_average
from validation.repairs import FAMILIES, Erlang, Exponential, Lognormal, Repair, Weibull

TIMES = (2, 6, 15, 40)
COMPONENTS = ("first", "second", "third")


@dataclass(frozen=True)
class Garg:
    """Components in series, each a failure rate and a repair time."""

    rates: tuple[float, ...]
    repairs: tuple[Repair, ...]

    def up(self, s: complex) -> complex:
        """(12)."""
        returns = sum(rate * repair.transform(s) for rate, repair in zip(self.rates, self.repairs, strict=True))
        return 1 / (s + sum(self.rates) - returns)

    def under_repair(self, i: int, s: complex) -> complex:
        """(17)."""
        return self.rates[i] * self.repairs[i].survival_transform(s) * self.up(s)

    def down(self, s: complex) -> complex:
        """(18)."""
        return sum(self.under_repair(i, s) for i in range(len(self.rates)))

    def loads(self) -> list[float]:
        """The limit of (17) over that of (12), for each component."""
        return [rate * repair.mean for rate, repair in zip(self.rates, self.repairs, strict=True)]

    def availability(self) -> float:
        """The limit of (12), in which only the mean repair times remain."""
        return 1 / (1 + sum(self.loads()))


def cases() -> list[Case]:
    model = scenario("garg")
    means = [model.parameters[name] for name in ("m1", "m2", "m3")]
    in_file = (Lognormal(means[0], cv=1), Weibull(means[1], shape=2), Erlang(means[2], k=3))
    found = [_series("Three components, a different repair distribution each", model, in_file)]
    for name, family in FAMILIES.items():
        repairs = tuple(map(family, means))
        changes = {f"components.{unit}.repair": repair for unit, repair in zip(COMPONENTS, repairs, strict=True)}
        found.append(_series(f"Three components, {name} repair", edited(model, changes), repairs))
    return [*found, _one_erlang(lam=0.1, mu=0.5, k=3), _one_exponential(lam=0.1, mu=0.5)]


def _series(title: str, model: Model, repairs: tuple[Repair, ...]) -> Case:
    paper = Garg(tuple(model.parameters[name] for name in ("lam1", "lam2", "lam3")), repairs)
    lam, loads = sum(paper.rates), paper.loads()

    def equation_19(s: complex) -> complex:
        return 1 / (s + sum(rate * s / (s + 1 / r.mean) for rate, r in zip(paper.rates, repairs, strict=True)))

    def equation_21(s: complex) -> complex:
        return sum(rate / (s + 1 / r.mean) for rate, r in zip(paper.rates, repairs, strict=True)) * equation_19(s)

    checks = [
        *curve("(12)", "availability", invert(paper.up), TIMES),
        *curve("mean of (12)", "interval_availability", time_average(paper.up), TIMES[1::2]),
        *curve("(12), no repair", "reliability", lambda t: math.exp(-lam * t), TIMES[1::2]),
        measure("(12), no repair", "mtsf", 1 / lam),
        measure("limit of (12)", "availability", paper.availability()),
        *(
            measure("limit of (17)", "down_time_share", load / sum(loads), part=unit)
            for unit, load in zip(COMPONENTS, loads, strict=True)
        ),
    ]
    if all(isinstance(repair, Exponential) for repair in repairs):
        up, down = invert(paper.up), invert(equation_21)
        checks += curve("(19)", "availability", up, TIMES, printed=invert(equation_19))
        checks += curve("1 − (21)", "availability", up, TIMES, printed=lambda t: 1 - down(t))
    return Case(title, model, checks)


def _one_component(lam: float, repair: Repair) -> tuple[Model, Garg]:
    unit = {"failure": {"rate": lam}, "repair": repair.description()}
    return build({"name": "One component", "components": {"unit": unit}}), Garg((lam,), (repair,))


def _one_erlang(lam: float, mu: float, k: int) -> Case:
    model, paper = _one_component(lam, Erlang(k / mu, k))

    def equation_22(s: complex) -> complex:
        return 1 / (s + lam - lam * (mu / (s + mu)) ** k)

    down, printed_down = invert(paper.down), invert(lambda s: lam / (s + mu) * equation_22(s))
    checks = [
        *curve("(22)", "availability", invert(paper.up), TIMES, printed=invert(equation_22)),
        *curve(
            "1 − (23)",
            "availability",
            lambda t: 1 - down(t),
            TIMES,
            printed=lambda t: 1 - printed_down(t),
            erratum="(23) counts only the first phase of the repair, so it holds only for K = 1.",
        ),
    ]
    return Case(f"One component, Erlang repair: λ = {lam}, μ = {mu}, K = {k}", model, checks)


def _one_exponential(lam: float, mu: float) -> Case:
    model, paper = _one_component(lam, Exponential(1 / mu))
    times, down = (0.5, 2, 6), invert(paper.down)

    def equation_26(t: float) -> float:
        return (mu + lam * math.exp(-(lam + mu) * t)) / (lam + mu)

    def equation_27(t: float) -> float:
        return (lam - lam * math.exp(-(lam + mu) * t)) / (lam + mu)

    checks = [
        *curve("(26)", "availability", invert(paper.up), times, printed=equation_26),
        *curve("1 − (27)", "availability", lambda t: 1 - down(t), times, printed=lambda t: 1 - equation_27(t)),
    ]
    return Case(f"One component, constant repair rate: λ = {lam}, μ = {mu}", model, checks)
