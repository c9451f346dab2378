"""Percentiles of the time to the first system failure, as the least t with 1 - R(t) ≥ q."""

import math

import numpy as np

from sim.exact.builders import Generated
from sim.exact.measures.first_failure import failure_chances
from sim.exact.measures.over_time import unreliability
from sim.exact.space import OutOfReach

ACCURACY = 1e-5  # relative, and checked against the curve's own error
_ROUNDING = 1e-11  # a curve that stays at q has reached it, though it is computed a little short
_MOST_WIDENINGS = 40


def percentile(generated: Generated, share: float) -> float:
    """Bracket the time, and close in by Brent's method (Brent, 1973). It is infinite if too few histories fail."""
    from scipy.optimize import brentq

    from sim.exact.markov.passage import first_passage

    level = share * (1 - _ROUNDING)

    def excess(time: float) -> float:
        return float(unreliability(generated, np.array([time]))[0][0]) - level

    if excess(0.0) >= 0:
        return 0.0
    passage = first_passage(generated.space, generated.failed, variance=False)
    if failure_chances(generated, passage.before).sum() < level:
        return math.inf
    spent = passage.before.time
    low = high = -math.log1p(-share) * (float(spent[np.isfinite(spent)].sum()) or 1.0)
    too_late = excess(high) >= 0
    for _ in range(_MOST_WIDENINGS):
        low, high = (low / 3, low) if too_late else (high, 3 * high)
        if (excess(low if too_late else high) >= 0) != too_late:
            time = brentq(excess, low, high, xtol=1e-300, rtol=1e-10, disp=False)
            (before, after), error = unreliability(generated, time * np.array([1 - ACCURACY, 1 + ACCURACY]))
            if before + error[0] < level <= after - error[1]:
                return float(time)
            break
    raise OutOfReach(f"Reliability is too flat or too rough where it falls to {1 - share:g} to tell the time well.")
