"""Profit for each unit of time: the income of a system that is always normal, less the losses that are tallied."""

import numpy as np

from sim.engines.contract import COST, DOWN, Floats
from sim.estimate.intervals import Intervals, Ratios
from sim.model import Model
from sim.model.prices import Incomes, dearest, incomes


def losses(rows: Floats, earned: Incomes) -> Floats:
    """The loss in each tally. The last axis of `rows` holds the columns."""
    return (rows[..., : DOWN + 1] * (earned[0] - np.array(earned))).sum(axis=-1) + rows[..., COST]


def profit_rates(model: Model, sums: Ratios, tail: float, unseen_time: Floats | float) -> Intervals:
    """`sums` are of losses over time. `unseen_time` is how long to take a spell to last where none was seen."""
    earned = incomes(model)
    unseen = (max(earned) - min(earned)) * unseen_time + dearest(model)
    if max(earned) > earned[0]:  # some condition pays better than `normal`, so a loss can be negative
        value, low, high = sums.signed(tail)
        margin = np.where(sums.nonzero > 0, 0, sums.intervals(tail, unseen).high)
        low, high = low - margin, high + margin
    else:
        value, low, high = sums.intervals(tail, unseen)
    return Intervals(earned[0] - value, earned[0] - high, earned[0] - low)
