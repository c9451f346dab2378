"""Intervals on the difference and the ratio of two independent estimates.

Each end combines the distances to the two ends that pull its way (Zou and Donner's method), so a lopsided
interval keeps its shape.
"""

import math
from statistics import NormalDist

import numpy as np

from sim.results import digits
from sim.results.result import Estimate

SOLVER_NOISE = 1e-8  # exact values that are closer than this, relatively, count as equal


def difference(first: Estimate, second: Estimate, *, noise: float = SOLVER_NOISE) -> Estimate:
    """`first` less `second`. Where one is infinite or a mere bound, the result is what their ends allow."""
    exact = is_exact(first) and is_exact(second)
    (a_low, a_high), (b_low, b_high) = digits.ends(first), digits.ends(second)
    a, b = first.value, second.value
    if a is None or b is None or not math.isfinite(a - b):
        value = None if a is None or b is None else a - b
        return Estimate(value) if exact else Estimate(value, a_low - b_high, a_high - b_low)
    if exact:
        return Estimate(0.0 if math.isclose(a, b, rel_tol=noise) else a - b)
    return Estimate(a - b, a - b - math.hypot(a - a_low, b_high - b), a - b + math.hypot(a_high - a, b - b_low))


def change(before: Estimate, after: Estimate) -> Estimate:
    """`after` less `before`; undefined unless both are finite."""
    return difference(after, before) if _finite(before) and _finite(after) else Estimate(None)


def negated(estimate: Estimate) -> Estimate:
    """The estimate with its sign changed."""
    return Estimate(*(None if x is None else 0.0 - x for x in (estimate.value, estimate.high, estimate.low)))


def logarithm(estimate: Estimate) -> Estimate:
    """The logarithm of the value and of each end; minus infinity for one that is not above zero."""
    return Estimate(*(None if x is None else math.log(x) if x > 0 else -math.inf for x in vars(estimate).values()))


def relative_error(assumed: Estimate, true: Estimate) -> Estimate:
    """(assumed - true) / |true|; undefined where the truth may be zero."""
    gap = change(true, assumed)
    if gap.value is None or gap == Estimate(0.0):
        return gap
    (a, a_low, a_high), (t, t_low, t_high) = ends(assumed), ends(true)
    if t_low <= 0 <= t_high or (t_low <= 0 and math.isinf(t_high)):
        return Estimate(None)
    if is_exact(gap):
        return Estimate(gap.value / abs(t))
    if a_low > 0 and t_low > 0:
        logs = change(Estimate(*np.log([t, t_low, t_high])), Estimate(*np.log([a, a_low, a_high])))
        return Estimate(*map(math.expm1, ends(logs)))
    corners = [x / abs(y) - math.copysign(1, y) for x in (a_low, a_high) for y in (t_low, t_high)]
    return Estimate(gap.value / abs(t), min(corners), max(corners))


def among(estimate: Estimate, count: int, confidence: float) -> Estimate:
    """The interval widened so that `count` such intervals hold together (Bonferroni)."""
    if is_exact(estimate) or estimate.value is None:
        return estimate
    tail, quantile = (1 - confidence) / 2, NormalDist().inv_cdf
    factor = quantile(tail / count) / quantile(tail)
    value, low, high = ends(estimate)
    return Estimate(value, value - factor * (value - low), value + factor * (high - value))


def sign(estimate: Estimate) -> int:
    """1 or -1 if the whole interval lies on that side of zero; else 0."""
    _, low, high = ends(estimate)
    return int(low > 0) - int(high < 0)


def is_exact(estimate: Estimate) -> bool:
    """Whether the estimate has no interval."""
    return estimate.low is None and estimate.high is None


def ends(estimate: Estimate) -> tuple[float, float, float]:
    """The value and both ends, with NaN for undefined. An exact value is its own interval."""
    value = math.nan if estimate.value is None else estimate.value
    return value, value if estimate.low is None else estimate.low, value if estimate.high is None else estimate.high


def _finite(estimate: Estimate) -> bool:
    return estimate.value is not None and math.isfinite(estimate.value)
