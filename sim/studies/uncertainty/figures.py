"""The mean, the percentiles and the chance of meeting a target, with the noise of simulation taken out.

Noise spreads the draws' values out, by a bias that is at first in proportion to its variance. Each half of a draw has
twice that variance, so the figure from the halves less that from the wholes estimates the bias. This is the jackknife
of Gordy and Juneja (2010), Nested simulation in portfolio risk measurement. Intervals hold the figure with and
without the correction, which they allow to be too small where the noise is large.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from sim.engines.contract import Floats
from sim.estimate.statistics.intervals import proportions
from sim.estimate.statistics.percentiles import percentile
from sim.results.result import Estimate

PERCENTILES = {"p5": 0.05, "p50": 0.5, "p95": 0.95}
SHORTFALL = 1.5  # if all the spread is normal noise, the bias is 1 + √2 times its estimate


@dataclass(frozen=True)
class Spread:
    """One measure in each draw, from all of the draw's replications and from half of them."""

    whole: Floats
    half: Floats
    tail: float
    least: float
    most: float

    @property
    def is_defined(self) -> bool:
        """Whether there are draws, and each has a value."""
        return len(self.whole) > 0 and not np.isnan(self.whole).any()

    @cached_property
    def errors(self) -> Floats:
        """Half the difference of each draw's halves, which has the variance of its noise."""
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(self.whole - self.half, nan=0, posinf=0, neginf=0)

    @cached_property
    def noise(self) -> float:
        """The share of the draws' variance that is the noise of simulation."""
        if not self.errors.any() or not np.isfinite(self.whole).all():
            return 0.0
        noise = float(np.mean(self.errors**2))
        return noise / max(float(self.whole.var()), noise)

    @cached_property
    def figures(self) -> dict[str, Estimate]:
        """The mean and the percentiles."""
        if not self.is_defined:
            return dict.fromkeys(("mean", *PERCENTILES), Estimate(None))
        return {"mean": self._mean(), **{name: self._percentile(share) for name, share in PERCENTILES.items()}}

    def chance(self, level: float, *, at_least: bool) -> Estimate:
        """That the measure is at least, or else at most, this level."""
        if not self.is_defined:
            return Estimate(None, 0, 1)
        whole, halves = (x >= level if at_least else x <= level for x in (self.whole, self._halves))
        found = proportions(np.array([whole.sum()]), len(whole), self.tail)(0)
        return self._corrected(found, float(whole.mean() - halves.mean()), 0, 1)

    @property
    def _halves(self) -> Floats:
        return np.concatenate([self.whole - self.errors, self.whole + self.errors])

    def _mean(self) -> Estimate:
        """Student's interval, made longer on the side of the skew by Johnson's (1978) term. Noise adds no bias."""
        n, mean = len(self.whole), float(self.whole.mean())
        if n < 2 or math.isinf(mean):
            return Estimate(mean, self.least if n < 2 else mean, self.most)
        sd, t = float(self.whole.std(ddof=1)), -float(special.stdtrit(n - 1, self.tail))
        skew = float(np.mean(((self.whole - mean) / sd) ** 3)) if sd else 0.0
        reach, more = t * sd / math.sqrt(n), skew * sd * (2 * t**2 + 1) / (6 * n)
        return Estimate(mean, max(mean - reach + min(more, 0), self.least), min(mean + reach + max(more, 0), self.most))

    def _percentile(self, share: float) -> Estimate:
        n = len(self.whole)
        ordered = np.concatenate([[self.least], np.sort(self.whole), [self.most]])
        ranks = percentile(np.arange(1.0, n + 1), share, self.tail, n + 1)
        found = Estimate(*(float(ordered[int(rank or 0)]) for rank in (ranks.value, ranks.low, ranks.high)))
        if not self.noise:
            return found
        near = np.linspace(share - 0.02, share + 0.02, 9)  # their mean is steadier than one percentile
        bias = np.quantile(self._halves, near) - np.quantile(np.repeat(self.whole, 2), near)
        return self._corrected(found, -float(bias.mean()), self.least, self.most)

    def _corrected(self, found: Estimate, change: float, least: float, most: float) -> Estimate:
        assert found.value is not None and found.low is not None and found.high is not None
        reach = change * (1 + SHORTFALL * self.noise)
        ends = found.value + change, found.low + min(reach, 0), found.high + max(reach, 0)
        return Estimate(*(min(max(x, least), most) for x in ends))
