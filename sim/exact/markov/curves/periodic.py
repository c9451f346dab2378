"""Curves of a space whose one fixed clock runs out at every multiple of its time, as an inspection does."""

from fractions import Fraction

import numpy as np
from scipy import sparse

from sim.exact.markov.curves.markov import MOST_SQUARING
from sim.exact.markov.curves.stepping import NEGLIGIBLE, Flow, repeated, squaring_work
from sim.exact.markov.graphs import matrix_of, stochastic
from sim.exact.space import NO_CLOCK, Floats, OutOfReach, Space

_TIE = 1 + Fraction(1, 2**50)  # three times 0.1 has come by 0.3


def period_of(space: Space) -> float | None:
    """The time between firings, if nothing but absorption can put them out of step."""
    timed = space.clock != NO_CLOCK
    values = {space.clocks[index].fixed_value for index in np.unique(space.clock[timed])}
    rates = space.rates
    keeps_period = timed[rates.source] & (rates.keeps | ~timed[rates.target])
    if len(values) != 1 or (space.paused & timed).any() or not keeps_period.all():
        return None
    return values.pop() or None


def periodic_curves(
    space: Space, period: float, times: Floats, state_reward: Floats, firing_reward: Floats
) -> tuple[Floats, Floats, Floats]:
    """As `markov_curves`, from p(n·period + u) = p(0) (exp(Q·period) F)^n exp(Qu), where F holds the firings."""
    size, timed = space.size, space.clock != NO_CLOCK
    rates = matrix_of(space.rates, size)
    counts = [periods_by(time, period) for time in times]
    rests = np.array([max(0.0, float(Fraction(t) - n * Fraction(period))) for t, n in zip(times, counts, strict=True)])
    ticks = times.max() * (1 / period + rates.sum(axis=1).max())
    if squaring_work(size, len(times) + size, ticks) > MOST_SQUARING:
        raise OutOfReach(f"Curves of {size:,} states under a periodic clock would take too long; simulate instead.")
    flow = Flow(rates, state_reward, 1 / period)
    (between,), (gain,) = flow.after(np.eye(size), np.array([period]))
    firing = matrix_of(space.firings, size) + sparse.diags_array((~timed).astype(float))
    gain = gain + between @ (firing_reward * timed[:, None])
    step = stochastic(between @ firing, NEGLIGIBLE)
    rows, cumulative = repeated(np.tile(space.start, (len(times), 1)), step, gain, counts)
    point = rows @ state_reward
    if rates.nnz:
        for place, rest in enumerate(rests):
            ended, earned = flow.after(rows[place, None], rest[None])
            point[place] = ended[0, 0] @ state_reward
            cumulative[place] += earned[0, 0]
    else:
        cumulative += rests[:, None] * point
    return point, cumulative, np.full(len(times), 1e-13 * (1 + np.log2(1 + ticks)))


def periods_by(time: float, period: float | Fraction) -> int:
    """The number of whole periods that have passed by this time, allowing for its rounding."""
    ratio = Fraction(time) / Fraction(period)
    nearest = round(ratio)
    return nearest if nearest <= ratio * _TIE else nearest - 1
