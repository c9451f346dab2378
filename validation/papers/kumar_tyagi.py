"""S. Kumar and A. Tyagi, "Evaluation of some reliability parameters of a three state repairable system with
environmental failure"."""

import math
from dataclasses import dataclass

from sim.model import Model
from validation.cases import Case, Check, curve, edited, measure, scenario, table
from validation.laplace import invert
from validation.repairs import FAMILIES, Exponential, Family, Never, Repair

TIMES = (3, 10, 30)

# fmt: off
TABLE_1_1 = {  # by λ, for t = 0 to 10
    0.01: ("1", "0.941764534", "0.886920437", "0.835270211", "0.786627811", "0.740818221",
           "0.697676326", "0.65704682", "0.618783392", "0.582274825", "0.548811636"),
    0.02: ("1", "0.93239382", "0.869358235", "0.810584246", "0.755783742", "0.70468809",
           "0.65704682", "0.612626394", "0.571209064", "0.532591801", "0.495853038"),
    0.03: ("1", "0.923116346", "0.852143789", "0.78662786", "0.726149037", "0.670320046",
           "0.618783392", "0.571209064", "0.527292424", "0.486752256", "0.449328964"),
}
TABLE_1_2 = ("16.666670", "14.285714", "12.500000", "11.111111", "10.000000",  # λ = 0.01 to 0.1
             "9.090909", "8.333333", "7.6923076", "7.1428571", "6.6666667")
TABLE_1_3 = ("16.66667", "14.28571", "12.50000", "11.11111", "10.00000",  # μ = 0.01 to 0.1
             "9.090909", "8.333333", "7.692307", "7.142857", "6.666667")
# fmt: on
MISPRINTED_TIMES = {0.01: (4, 9), 0.02: (10,), 0.03: ()}

SIGN = "The δγ term of A(s) is printed added, and must be subtracted."
MAJOR_REPAIR = "(14) and (15) leave out the time spent in major repair."
NO_ENVIRONMENT = "(16) holds only for γ = 0."
LEAVING_NORMAL = "(17) and (18) describe leaving the normal state; the degraded state is up too."
MISPRINT = "Three entries of table 1.1 are misprinted."
PADDED = "The first entry of table 1.2 is 16.66667 padded with a zero."
REPEATED = "Table 1.3 repeats table 1.2; its values belong to λ = 0.02, not the stated 0.01."


@dataclass(frozen=True)
class KumarTyagi:
    """Minor, major and environmental failures at rates lam, mu and gamma; the last is repaired at rate delta."""

    lam: float
    mu: float
    gamma: float
    delta: float
    minor: Repair
    major: Repair

    def degraded_ratio(self, s: complex) -> complex:
        """(9) over (8)."""
        return self.lam * self.minor.survival_transform(s + self.mu + self.gamma)

    def normal(self, s: complex, *, sign: int = -1) -> complex:
        """(8). The δγ term is a flow back into the normal state; `sign=1` gives A(s) as printed."""
        up_ratio = 1 + self.degraded_ratio(s)
        repaired = self.lam * self.minor.transform(s + self.mu + self.gamma)
        repaired += self.mu * up_ratio * self.major.transform(s)
        environment = self.delta * self.gamma / (s + self.delta) * up_ratio if self.delta else 0
        return 1 / (s + self.lam + self.mu + self.gamma - repaired + sign * environment)

    def degraded(self, s: complex) -> complex:
        """(9)."""
        return self.degraded_ratio(s) * self.normal(s)

    def up(self, s: complex, *, sign: int = -1) -> complex:
        """(12)."""
        return (1 + self.degraded_ratio(s)) * self.normal(s, sign=sign)

    def down(self, s: complex) -> complex:
        """(13)."""
        return self.up(s) * (self.mu * self.major.survival_transform(s) + self.gamma / (s + self.delta))

    def availability(self) -> float:
        """The limit of (12), since (12) and (13) sum to 1/s."""
        return 1 / (1 + self.mu * self.major.mean + self.gamma / self.delta)

    def long_run_normal(self) -> float:
        return self.availability() / (1 + self.degraded_ratio(0).real)

    def mtsf(self) -> float:
        """Both up states fail at the same rate."""
        return 1 / (self.mu + self.gamma)


def cases() -> list[Case]:
    return [
        *(_general(name, family) for name, family in FAMILIES.items()),
        _no_environment(),
        *map(_table_1_1, TABLE_1_1),
        *(
            _time_in_normal("table 1.2", row / 100, 0.02, text, PADDED if row == 1 else "")
            for row, text in enumerate(TABLE_1_2, start=1)
        ),
        *(_time_in_normal("table 1.3", 0.01, row / 100, text, REPEATED) for row, text in enumerate(TABLE_1_3, start=1)),
    ]


def _build(family: Family, **parameters: float) -> tuple[Model, KumarTyagi]:
    model = scenario("kumar_tyagi", **parameters)
    p = model.parameters
    paper = KumarTyagi(p["lam"], p["mu"], p["gamma"], p["delta"], family(p["minor_repair"]), family(p["major_repair"]))
    return edited(model, {"components.minor.repair": paper.minor, "components.major.repair": paper.major}), paper


def _unrepaired(**parameters: float) -> tuple[Model, KumarTyagi]:
    return _build(lambda mean: Never(), delta=0, **parameters)


def _general(name: str, family: Family) -> Case:
    model, paper = _build(family, lam=0.08)  # often degraded, so that abandoned repairs matter
    up, printed_up = invert(paper.up), invert(lambda s: paper.up(s, sign=1))
    slope = (paper.delta + paper.gamma) / paper.delta  # the printed A'(0)
    checks = [
        *curve("(12)", "availability", up, TIMES, printed=printed_up, erratum=SIGN),
        *curve("(8)", "normal", invert(paper.normal), TIMES),
        *curve("(9)", "degraded", invert(paper.degraded), TIMES),
        measure("(14)", "availability", paper.availability(), printed=1 / slope, erratum=MAJOR_REPAIR),
        measure(
            "(15)",
            "unavailability",
            1 - paper.availability(),
            printed=paper.gamma / paper.delta / slope,
            erratum=MAJOR_REPAIR,
        ),
        measure("limit of (8)", "normal", paper.long_run_normal()),
        measure("1/(μ + γ)", "mtsf", paper.mtsf()),
    ]
    if isinstance(paper.major, Exponential):
        checks += _equation_16(paper, NO_ENVIRONMENT)
    return Case(f"λ = {paper.lam}, {name} repair", model, checks)


def _equation_16(paper: KumarTyagi, erratum: str) -> list[Check]:
    psi, mu = 1 / paper.major.mean, paper.mu

    def printed(t: float) -> float:
        return (psi + mu * math.exp(-(psi + mu + paper.gamma) * t)) / (psi + mu)

    return curve("(16)", "availability", invert(paper.up), TIMES, printed=printed, erratum=erratum)


def _no_environment() -> Case:
    model, paper = _build(Exponential, gamma=0)
    return Case("Case I with γ = 0: exponential repair", model, _equation_16(paper, erratum=""))


def _table_1_1(lam: float) -> Case:
    model, paper = _unrepaired(lam=lam)
    leaving = paper.lam + paper.mu + paper.gamma

    def equation_17(t: float) -> float:
        return math.exp(-leaving * t)

    def reliability(t: float) -> float:
        return math.exp(-t / paper.mtsf())

    misprints = dict.fromkeys(MISPRINTED_TIMES[lam], MISPRINT)
    checks = [
        *table("table 1.1", "normal", equation_17, dict(enumerate(TABLE_1_1[lam])), misprints),
        *curve("(17)", "normal", invert(paper.normal), (5, 10), printed=equation_17),
        *curve("(17)", "reliability", reliability, (5, 10), printed=equation_17, erratum=LEAVING_NORMAL),
        measure("(18)", "mtsf", paper.mtsf(), printed=1 / leaving, erratum=LEAVING_NORMAL),
    ]
    return Case(f"Case II: no repair, λ = {lam}", model, checks)


def _time_in_normal(source: str, lam: float, mu: float, printed: str, erratum: str) -> Case:
    """(18) is the integral of the normal curve, and so the MTSF of a system for which a minor failure is fatal."""
    model, paper = _unrepaired(lam=lam, mu=mu)
    check = measure(source, "mtsf", paper.normal(0).real, printed=printed, erratum=erratum)
    title = f"Time to leave the normal state, {source}: λ = {lam}, μ = {mu}"
    return Case(title, edited(model, {"structure": "minor and major"}), [check])
