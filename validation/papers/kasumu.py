"""R. A. Kasumu, "Reliability of system with dependent units", Aplikace matematiky 30 (1985), 317–320.

Time is counted in inspection intervals. Sections stand in for equation numbers, which the paper does not use.
"""

import numpy as np

from sim.model import InspectionChain
from validation.cases import Case, Check, curve, measure, scenario

STATES = ("all_working", "unit1", "unit2", "unit3", "unit4", "unit5")
UP, DOWN = [0, 4, 5], [1, 2, 3]
P = np.array(
    [
        [0.8, 0.0, 0.0, 0.0, 0.1, 0.1],
        [0.5, 0.0, 0.1, 0.0, 0.2, 0.2],
        [0.6, 0.1, 0.0, 0.1, 0.1, 0.1],
        [0.6, 0.1, 0.1, 0.0, 0.1, 0.1],
        [0.6, 0.1, 0.1, 0.1, 0.0, 0.1],
        [0.5, 0.1, 0.1, 0.1, 0.2, 0.0],
    ]
)
Q, R = P[np.ix_(UP, UP)], P[np.ix_(UP, DOWN)]
N = np.linalg.inv(np.eye(len(UP)) - Q)  # expected visits to each up state before the first failure

PRINTED_STATIONARY = ("0.735", "0.024", "0.024", "0.022", "0.102", "0.093")
PRINTED_MEANS = ("17.53", "12.75", "12.32")
PRINTED_VARIANCES = ("192.63", "174.19", "170.30")

COVARIANCES = "The variance formula adds the variances of the visit counts and leaves out their covariances."


def stationary() -> np.ndarray:
    """Section 2: π = πP and π1 = 1."""
    balance = P.T - np.eye(len(P))
    balance[-1] = 1
    return np.linalg.solve(balance, np.eye(len(P))[-1])


def means() -> np.ndarray:
    """Section 3: N1, by start state."""
    return N.sum(axis=1)


def variances() -> np.ndarray:
    """(2N − I)N1 − (N1)², by start state."""
    return (2 * N - np.eye(len(N))) @ means() - means() ** 2


def variances_as_printed() -> np.ndarray:
    """Section 3: [N(2N_dg − I) − N_sq]1."""
    return (N @ (2 * np.diag(np.diag(N)) - np.eye(len(N))) - N**2).sum(axis=1)


def causes() -> np.ndarray:
    """Section 4: B = NR, the chance that each essential unit causes the first failure. Importance is 1 − B."""
    return N @ R


def availability(t: float) -> float:
    return float(np.linalg.matrix_power(P, int(t))[0, UP].sum())


def reliability(t: float) -> float:
    return float(np.linalg.matrix_power(Q, int(t))[0].sum())


def cases() -> list[Case]:
    model = scenario("kasumu")
    assert isinstance(model, InspectionChain)
    long_run = [
        *(
            measure("section 2", "state_probability", float(share), part=state, printed=text)
            for state, share, text in zip(STATES, stationary(), PRINTED_STATIONARY, strict=True)
        ),
        measure("section 2", "availability", float(stationary()[UP].sum()), printed="0.93"),
        *curve("powers of P", "availability", availability, (1, 2, 3, 10)),
    ]
    first_failure = [
        Case(f"First failure, starting in {STATES[state]}", model.starting_at(STATES[state]), _first_failure(row))
        for row, state in enumerate(UP)
    ]
    lifetime = curve("powers of Q", "reliability", reliability, (2, 5, 10, 20))
    return [
        Case("Availability", model, long_run, stepwise=True),
        Case("Reliability", model, lifetime, stepwise=True),
        *first_failure,
    ]


def _first_failure(row: int) -> list[Check]:
    variance = float(variances()[row])
    return [
        measure("section 3", "mtsf", float(means()[row]), printed=PRINTED_MEANS[row]),
        measure("section 3", "tsf_variance", variance, printed=PRINTED_VARIANCES[row], erratum=COVARIANCES),
        *(
            measure("section 4", "first_failure_share", float(share), part=STATES[state], printed="0.333")
            for state, share in zip(DOWN, causes()[row], strict=True)
        ),
    ]
