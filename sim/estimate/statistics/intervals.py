"""Confidence intervals for proportions, means and ratios, from sums that batches can add up."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sim.engines.contract import Floats
from sim.results.result import Estimate

SPARSE = 30  # with fewer non-zero observations than this, their number is the main uncertainty


class Intervals(NamedTuple):
    """Several estimates at once. An undefined value is NaN."""

    value: Floats
    low: Floats
    high: Floats

    def __call__(self, index: int) -> Estimate:
        return Estimate(self.value[index], self.low[index], self.high[index])

    def each(self) -> tuple[Estimate, ...]:
        """The estimates one by one."""
        return tuple(Estimate(*numbers) for numbers in zip(*self, strict=True))

    def complement(self) -> "Intervals":
        """One minus each estimate."""
        return Intervals(1 - self.value, 1 - self.high, 1 - self.low)

    def times(self, factor: Floats | float) -> "Intervals":
        """The estimates multiplied by a factor from 0 up."""
        return Intervals(*(part * factor for part in self))

    def clip(self, most: Floats | float) -> "Intervals":
        """The estimates kept between 0 and `most`."""
        return Intervals(*(np.clip(part, 0, most) for part in self))

    def widen(self, margin: Floats | float) -> "Intervals":
        """The intervals with `margin` added on each side."""
        return Intervals(self.value, self.low - margin, self.high + margin)

    def unless(self, known: ArrayLike, other: "Intervals") -> "Intervals":
        """These estimates, but `other` where `known` is true."""
        return Intervals(*(np.where(known, theirs, mine) for mine, theirs in zip(self, other, strict=True)))

    def exact(self) -> "Intervals":
        """The values, with intervals of no width."""
        return Intervals(self.value, self.value, self.value)


def certain(value: float) -> Estimate:
    """A value that follows from the model's structure."""
    return Estimate(value, value, value)


def complement(estimate: Estimate) -> Estimate:
    """One minus a share."""
    return Estimate(*(None if x is None else 1 - x for x in (estimate.value, estimate.high, estimate.low)))


def half_width(estimate: Estimate) -> float:
    """Half the length of the interval; 0 if there is none."""
    if estimate.low is None or estimate.high is None or estimate.low == estimate.high:
        return 0.0
    return (estimate.high - estimate.low) / 2


def proportions(successes: ArrayLike, trials: int, tail: float) -> Intervals:
    """Clopper and Pearson's intervals (Biometrika 26, 1934), which never cover less often than they claim.

    For k successes in n trials, the ends are the `tail` quantile of Beta(k, n - k + 1) and the 1 - `tail` quantile of
    Beta(k + 1, n - k).
    """
    k = np.asarray(successes, dtype=float)
    low = np.where(k > 0, special.betaincinv(np.maximum(k, 1), trials - k + 1, tail), 0)
    high = np.where(k < trials, special.betaincinv(k + 1, np.maximum(trials - k, 1), 1 - tail), 1)
    return Intervals(k / trials, low, high)


def poisson_high(count: ArrayLike, tail: float) -> Floats:
    """The upper bound on a Poisson mean: the 1 - `tail` quantile of Gamma(count + 1) (Garwood, Biometrika 28, 1936)."""
    return special.gammainccinv(np.asarray(count) + 1, tail)


def skewed(mean: Floats, error: Floats, skewness: Floats, n: int, tail: float) -> Intervals:
    """Student's interval for the mean of `n` observations, with Hall's cubic transformation for their skewness.

    With a = skewness / (6 √n), the studentised mean T is replaced by T + 2a T² + 4a² T³ / 3 + a, which is nearly
    symmetric (Hall, Journal of the Royal Statistical Society B 54, 1992). A skewed sample knows its own variance less
    well, so it gets Satterthwaite's degrees of freedom for a gamma law (Biometrics Bulletin 2, 1946).
    """
    a = np.clip(np.nan_to_num(skewness) / (6 * math.sqrt(n)), -1 / 6, 1 / 6)
    t = -special.stdtrit(np.maximum((n - 1) / (1 + 27 * n * a**2), 1), tail)

    def reach(quantile: Floats) -> Floats:
        root = np.cbrt(1 + 6 * a * (quantile - a))
        return 3 * (quantile - a) / (root**2 + root + 1)  # (root - 1) / 2a, without its cancellation at a = 0

    return Intervals(mean, mean - np.maximum(reach(t), 0) * error, mean - np.minimum(reach(-t), 0) * error)


@dataclass(frozen=True)
class Ratios:
    """Sums for ratios E[x] / E[y] over independent replications, one for each column of x."""

    n: int
    sums: Floats  # of x, y, xx, xy, yy, xxx, xxy, xyy, yyy, and of x != 0

    @classmethod
    def of(cls, x: Floats, y: Floats) -> "Ratios":
        """`y` has the columns of `x`, or just one."""
        x, y = np.ascontiguousarray(x.T), np.ascontiguousarray(y.T)  # sums along rows are several times quicker
        xx, yy, ones = x * x, y * y, np.ones((1, x.shape[1]))
        pairs = ((x, ones), (y, ones), (x, x), (x, y), (y, y), (xx, x), (xx, y), (x, yy), (yy, y))
        sums = np.empty((len(pairs) + 1, len(x)))
        for row, pair in zip(sums, pairs, strict=False):
            row[:] = np.einsum("...i,...i", *pair)
        sums[-1] = np.count_nonzero(x, axis=1)
        return cls(x.shape[1], sums)

    def __add__(self, other: "Ratios") -> "Ratios":
        return Ratios(self.n + other.n, self.sums + other.sums)

    @property
    def numerators(self) -> Floats:
        """Σx, for each column."""
        return self.sums[0]

    @property
    def denominators(self) -> Floats:
        """Σy, for each column."""
        return self.sums[1]

    @property
    def nonzero(self) -> Floats:
        """The number of replications in which x is not 0."""
        return self.sums[-1]

    @property
    @np.errstate(all="ignore")
    def residual_squares(self) -> Floats:
        """Σ(x - r y)², where r = Σx / Σy."""
        x, y, xx, xy, yy = self.sums[:5]
        return np.maximum(xx - 2 * x / y * xy + (x / y) ** 2 * yy, 0)

    @np.errstate(all="ignore")
    def signed(self, tail: float) -> Intervals:
        """Intervals by the delta method, for numerators of either sign.

        The standard error of r = Σx / Σy is √(n Σ(x - r y)² / (n - 1)) / Σy. See Asmussen and Glynn, Stochastic
        Simulation (2007), chapters III and IV.
        """
        x, y, xx, _, _, xxx, xxy, xyy, yyy, nonzero = self.sums
        r, n, squares = x / y, self.n, self.residual_squares
        if n < 2:
            return Intervals(r, np.full_like(r, -np.inf), np.full_like(r, np.inf))
        cubes = xxx - 3 * r * xxy + 3 * r**2 * xyy - r**3 * yyy
        skewness = np.where(squares > 1e-8 * xx, cubes / n / (squares / n) ** 1.5, 0)  # below that, rounding noise
        found = skewed(r, np.sqrt(squares * n / (n - 1)) / y, skewness, n, tail)
        # Replications that all agree show only that a different one is rare.
        return found.widen(np.where(squares > 1e-13 * xx, 0, abs(r) * poisson_high(0, tail) / np.maximum(nonzero, 1)))

    @np.errstate(all="ignore")
    def intervals(self, tail: float, unseen: ArrayLike) -> Intervals:
        """For numerators from 0 up. `unseen` is the size to assume for one, in a column where all were 0."""
        x, y, xx, *_, nonzero = self.sums
        r, low, high = self.signed(tail)
        # Few non-zero observations say little of their own spread, so take it to be at least an exponential's.
        count = np.minimum(x**2 / xx, nonzero / 2)
        sparse = (nonzero > 0) & (nonzero < min(SPARSE, self.n / 2))
        if sparse.any():
            k = count[sparse]
            low[sparse] = np.minimum(low[sparse], r[sparse] * special.gammaincinv(k, tail) / k)
            high[sparse] = np.maximum(high[sparse], r[sparse] * poisson_high(k, tail) / k)
        high = np.where(nonzero > 0, high, np.maximum(high, poisson_high(0, tail) * np.asarray(unseen) / y))
        return Intervals(r, np.maximum(low, 0), high)


@dataclass(frozen=True)
class Shares:
    """Ratios between 0 and 1. Both a part and the rest are summed, so that a share near 1 keeps its digits too."""

    part: Ratios
    rest: Ratios

    @classmethod
    def of(cls, part: Floats, rest: Floats) -> "Shares":
        """The sums for part / (part + rest), from a row for each replication."""
        whole = part + rest
        return cls(Ratios.of(part, whole), Ratios.of(rest, whole))

    @classmethod
    def among(cls, parts: Floats) -> "Shares":
        """Each column's share of all the columns."""
        before, after = np.zeros_like(parts), np.zeros_like(parts)
        before[:, 1:] = parts[:, :-1].cumsum(axis=1)
        after[:, :-1] = parts[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return cls.of(parts, before + after)

    def __add__(self, other: "Shares") -> "Shares":
        return Shares(self.part + other.part, self.rest + other.rest)

    def intervals(self, tail: float, unseen: ArrayLike) -> Intervals:
        """Each share's interval, worked out from the smaller of the part and the rest."""
        from_rest = self.rest.intervals(tail, unseen).complement()
        return self.part.intervals(tail, unseen).unless(self.rest.numerators < self.part.numerators, from_rest).clip(1)


@dataclass(frozen=True)
class Moments:
    """Sums of the powers 0 to 6 of a sample about `centre`, which is near its mean."""

    centre: float
    sums: Floats

    @classmethod
    def of(cls, sample: Floats) -> "Moments":
        """The sums of a sample about its own mean."""
        centre = float(sample.mean()) if len(sample) else 0.0
        with np.errstate(over="ignore"):
            return cls(centre, np.vander(sample - centre, 7, increasing=True).sum(axis=0))

    @property
    def n(self) -> int:
        """The size of the sample."""
        return round(self.sums[0])

    @property
    def mean(self) -> float:
        """The mean of the sample."""
        return self.centre + self.sums[1] / self.sums[0]

    @np.errstate(all="ignore")
    def about(self, centre: float) -> Floats:
        """The sums of powers about another centre, by the binomial theorem."""
        shift = np.float64(self.centre - centre)
        return np.array(
            [sum(math.comb(p, j) * self.sums[j] * shift ** (p - j) for j in range(p + 1)) for p in range(7)]
        )

    @property
    @np.errstate(all="ignore")
    def kurtosis(self) -> float:
        """The fourth central moment over the square of the second; 0 for a sample with no spread."""
        _, _, squares, _, fourths, *_ = self.about(self.mean)
        return self.n * fourths / squares**2 if squares > 1e-24 * self.n * self.mean**2 else 0.0

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(self.centre, self.sums + other.about(self.centre)) if self.n else other

    @np.errstate(all="ignore")
    def intervals(self, tail: float) -> Intervals:
        """For the mean and the variance s² of a quantity from 0 up: Var(s²) = (μ₄ - σ⁴ (n - 3) / (n - 1)) / n."""
        n, mean = self.n, self.mean
        if n < 2:
            return Intervals(np.array([mean, np.nan]), np.zeros(2), np.full(2, np.inf))
        _, _, m2, m3, m4, _, m6 = self.about(mean) / n
        variance = max(m2, 0) * n / (n - 1)
        spread = np.array([variance, max(m4 - m2**2 * (n - 3) / (n - 1), 0) * (n / (n - 1)) ** 2])
        third = np.array([m3, m6 - 3 * m4 * m2 + 2 * m2**3])
        found = skewed(np.array([mean, variance]), np.sqrt(spread / n), third / spread**1.5, n, tail)
        if variance <= 1e-24 * mean**2:  # a sample of one value shows only that another is rare
            found = found.widen(np.array([mean, mean**2]) * poisson_high(0, tail) / n)
        return found.clip(np.inf)
