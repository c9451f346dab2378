"""A bounded sample of replications, and percentiles with intervals from its order statistics."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy import special

from sim.engines.contract import Floats
from sim.estimate.statistics.intervals import poisson_high
from sim.results.result import Estimate

MOST_ROWS = 200_000


@dataclass(frozen=True)
class Sample:
    """A row for each of the first replications. Batches are merged in order, so these are the same on any workers."""

    blocks: tuple[Floats, ...] = ()
    n: int = 0
    most: int = MOST_ROWS

    @classmethod
    def of(cls, *columns: Floats, limit: float = math.inf) -> "Sample":
        """The sample with these columns, which keeps no more replications than `limit`."""
        return cls(most=int(min(limit, MOST_ROWS))) + cls((np.stack(columns, axis=1),), len(columns[0]))

    def __add__(self, other: "Sample") -> "Sample":
        if self.full or not other.n:
            return self
        block = other.rows[: self.most - self.n]
        return Sample((*self.blocks, block), self.n + len(block), self.most)

    @property
    def full(self) -> bool:
        """Whether further replications are left out."""
        return self.n >= self.most

    @property
    def rows(self) -> Floats:
        """The sample as one array, if it is not empty."""
        return np.concatenate(self.blocks)


def percentile(values: Floats, share: float, tail: float, most: float = math.inf, least: float = 0) -> Estimate:
    """The least x with P(X <= x) >= `share`, from independent values between `least` and `most`.

    The number of values under x is at most Binomial(n, share), and the number at or under it at least that. So the
    l-th and u-th smallest values enclose x, where l and u - 1 are that law's `tail` and 1 - `tail` quantiles. This
    holds for any distribution, and ties only raise the coverage (David and Nagaraja, Order Statistics, 2003, 7.1).
    """
    n = len(values)
    if not n:
        return Estimate(None, least, most)
    ordered = np.concatenate([[least], np.sort(values), [most]])
    low, high = (bisect_left(range(n), chance, key=lambda k: special.bdtr(k, n, share)) for chance in (tail, 1 - tail))
    rank = max(math.ceil(round(n * share, 7)), 1)
    return Estimate(ordered[rank], ordered[min(low, rank)], ordered[max(high + 1, rank)])


def pooled_percentile(values: Floats, share: float, tail: float, most: float) -> Estimate:
    """The percentile of all the values, from 0 to `most`, where rows are independent but a row's values are not.

    The interval holds each x for which the number of values at or under x is not too far from `share` of them all
    (Francisco and Fuller, Annals of Statistics 19, 1991). That number's variance is the binomial one, times the design
    effect that the scatter of the rows' own numbers shows at x.
    """
    n, width = values.shape
    if n < 2 or width == 1:
        found = percentile(values.ravel(), share, tail, most)
        return found if width == 1 else Estimate(found.value, 0, most)
    flat = np.sort(values, axis=1).ravel()
    order = np.argsort(flat, kind="stable")
    last = np.flatnonzero(np.diff(flat[order], append=np.inf))  # the place of the last of each set of equal values
    x, count = flat[order][last], last + 1.0
    squares = np.cumsum(2 * (order % width) + 1)[last]  # of the rows' numbers: the k-th value of a row adds 2k - 1
    scatter, binomial = np.maximum(squares - count**2 / n, 0) * n / (n - 1), count * (1 - count / values.size)
    # Beyond the values nothing shows the dependence, so it is taken to be complete.
    effect = np.concatenate([[width], scatter[:-1] / binomial[:-1], [width]])
    margin = -special.stdtrit(n - 1, tail) * np.sqrt(effect * values.size * share * (1 - share))
    margin = np.maximum(margin, poisson_high(0, tail))  # rows that all agree show only that a different one is rare
    x, excess = np.append(0, x), np.append(0, count) - round(values.size * share, 7)
    value, low = x[np.argmax(excess >= 0)], x[np.argmax(excess + margin >= 0)]
    return Estimate(value, low, x[np.argmax(clear)] if (clear := excess >= margin).any() else most)
