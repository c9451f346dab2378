"""A bounded sample of replications, and percentiles with intervals from its order statistics."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy import special

from sim.engines.contract import Floats
from sim.results.result import Estimate

MOST_ROWS = 200_000


@dataclass(frozen=True)
class Sample:
    """A row for each of the first replications. Batches are merged in order, so these are the same on any workers."""

    blocks: tuple[Floats, ...] = ()
    n: int = 0

    @classmethod
    def of(cls, *columns: Floats) -> "Sample":
        """The sample with these columns."""
        return cls() + cls((np.stack(columns, axis=1),), len(columns[0]))

    def __add__(self, other: "Sample") -> "Sample":
        if self.full or not other.n:
            return self
        block = other.rows[: MOST_ROWS - self.n]
        return Sample((*self.blocks, block), self.n + len(block))

    @property
    def full(self) -> bool:
        """Whether further replications are left out."""
        return self.n >= MOST_ROWS

    @property
    def rows(self) -> Floats:
        """The sample as one array, if it is not empty."""
        return np.concatenate(self.blocks)


def percentile(values: Floats, share: float, tail: float, most: float = math.inf) -> Estimate:
    """The least x with P(X <= x) >= `share`, from independent values between 0 and `most`.

    The number of values under x is at most Binomial(n, share), and the number at or under it at least that. So the
    l-th and u-th smallest values enclose x, where l and u - 1 are that law's `tail` and 1 - `tail` quantiles. This
    holds for any distribution, and ties only raise the coverage (David and Nagaraja, Order Statistics, 2003, 7.1).
    """
    n = len(values)
    if not n:
        return Estimate(None, 0, most)
    ordered = np.concatenate([[0], np.sort(values), [most]])
    low, high = (bisect_left(range(n), chance, key=lambda k: special.bdtr(k, n, share)) for chance in (tail, 1 - tail))
    rank = max(math.ceil(round(n * share, 7)), 1)
    return Estimate(ordered[rank], ordered[min(low, rank)], ordered[max(high + 1, rank)])
