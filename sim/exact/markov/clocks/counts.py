"""A clock's integrals as series in the uniformised step I + Q / speed, whose terms count Poisson events."""

import math

import numpy as np

from sim.exact.markov.clocks.moments import TIME, firing_weights
from sim.exact.markov.clocks.rule import Rule
from sim.exact.space import Floats

_BATCH = 128


class Counts:
    """Coefficients for 0 to `terms` - 1 events, and one more for all greater numbers together."""

    def __init__(self, order: int, speed: float, terms: int) -> None:
        self.order, self.speed, self.terms = order, speed, terms
        self.sharpness = terms + 100.0

    def integrate(self, times: Rule, centre: float) -> Floats:
        """The moments' coefficients, from exp(Qt) = Σ P(k events by t) (I + Q / speed)^k (Jensen, 1953)."""
        terms, means = self.terms, times.times * self.speed
        weights = firing_weights(times, centre, self.order)
        near = means <= terms + 40 * math.sqrt(terms) + 800  # beyond this, `terms` events are certain
        series = _mixed_poisson(means[near], weights[..., near], terms + 4)
        at_least = series[0, 0, ::-1].cumsum()[::-1]
        far_times, far_chances = times.times[~near], times.chances[~near]
        counts, beyond = np.arange(len(at_least)), weights[..., ~near].sum(axis=-1)
        factor = np.full(len(counts), 1 / self.speed)
        for power in range(self.order + 1):
            # ∫ t^p P(k events by t) dt up to T is (k + p)! / k! P(more than k + p events by T) / speed^(p + 1).
            series[TIME, power, : -power - 1] = factor[: -power - 1] * at_least[power + 1 :]
            series[TIME, power, :terms] += factor[:terms] * far_chances.sum()
            whole = (far_chances * far_times) @ far_times**power / (power + 1)
            beyond[TIME, power] = whole - factor[:terms].sum() * far_chances.sum()
            factor = factor * (counts + power + 1) / self.speed
        series[..., terms] = series[..., terms:].sum(axis=-1) + beyond
        return series[..., : terms + 1]

    def multiply(self, first: Floats, second: Floats) -> Floats:
        """The product of two series, which is the convolution of their coefficients."""
        product = np.convolve(first, second)
        return np.append(product[: self.terms], product[self.terms :].sum())


def poisson(means: Floats, first: int, log_factorials: Floats) -> Floats:
    """For each mean, the chances of the counts from `first` on, whose log factorials are given."""
    counts = np.arange(first, first + len(log_factorials))
    logs = np.log(np.maximum(means, 1e-320))[:, None] * counts - means[:, None] - log_factorials
    return np.exp(logs, out=np.zeros(logs.shape), where=logs > -700)


def log_factorials(count: int) -> Floats:
    """log k! for each k below `count`."""
    return np.array([math.lgamma(k + 1) for k in range(count)])


def _most_events(mean: float) -> int:
    """Any more have a chance that underflows."""
    return int(mean + 40 * math.sqrt(mean) + 700 / max(4.0, -math.log(mean + 1e-300))) + 2


def _mixed_poisson(means: Floats, weights: Floats, least_length: int) -> Floats:
    length = max(least_length, _most_events(means.max(initial=0)))
    series, factorials = np.zeros((*weights.shape[:-1], length)), log_factorials(length)
    order = np.argsort(means)
    for first in range(0, len(order), _BATCH):
        batch = order[first : first + _BATCH]
        least, most = means[batch[0]], means[batch[-1]]
        low, high = max(0, int(least - 40 * math.sqrt(least))), _most_events(most)
        series[..., low:high] += weights[..., batch] @ poisson(means[batch], low, factorials[low:high])
    return series
