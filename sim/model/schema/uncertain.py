"""The entries of `uncertain`: how well each input is known."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from sim.model.distributions.base import Array, Distribution, endless_chance, read_distribution, special
from sim.model.errors import ModelError, shown, unknown
from sim.model.reading.fields import number, whole

KEYS = {
    "error_factor": "The ratio of the 95th percentile to the median, of a lognormal with the file's value as its mean.",
    "failures": "How many failures were seen in the exposure.",
    "exposure": "The time for which units were watched, summed over the units.",
}
_FORMS = "{error_factor: 3}, {failures: 3, exposure: 5000} or a distribution, as in {dist: uniform, low: 1, high: 2}"
_Z95 = NormalDist().inv_cdf(0.95)


@dataclass(frozen=True)
class Uncertain:
    """One entry: an error factor, a count of failures or both; or a distribution; or the two shapes of a beta."""

    error_factor: float | None = None
    failures: int | None = None
    exposure: float = 0.0
    distribution: Distribution | None = None
    beta: tuple[float, float] | None = None

    @property
    def is_relative(self) -> bool:
        """Whether a draw is a factor on the file's value, and does not take its place."""
        return self.error_factor is not None and self.failures is None

    def values(self, scores: Array, nominal: float) -> Array:
        """The quantiles at these standard normal scores, for a quantity whose value in the file is `nominal`."""
        below, above = special().ndtr(scores), special().ndtr(-scores)
        if self.distribution is not None:
            return self.distribution._quantile(below, above)
        if self.beta:
            return special().betaincinv(*self.beta, below)
        if self.error_factor is None:  # the posterior under Jeffreys' prior
            return special().gammaincinv((self.failures or 0) + 0.5, below) / self.exposure
        sigma = math.log(self.error_factor) / _Z95
        median = nominal * math.exp(-(sigma**2) / 2)
        if self.failures is not None and median and sigma:
            return self._updated(below, math.log(median), sigma)
        return median * np.exp(sigma * scores)

    def _updated(self, below: Array, mu: float, sigma: float) -> Array:
        """Quantiles of a lognormal prior times a Poisson likelihood, from a grid that closes in on the posterior."""
        failures = self.failures or 0
        seen = math.log((failures + 0.5) / self.exposure)
        low, high = min(mu, seen) - 10 * sigma, max(mu, seen) + 10 * sigma
        for _ in range(3):
            logs = np.linspace(low, high, 4001)
            height = failures * logs - self.exposure * np.exp(logs) - ((logs - mu) / sigma) ** 2 / 2
            held, step = logs[height > height.max() - 40], logs[1] - logs[0]
            low, high = held[0] - step, held[-1] + step
        mass = np.exp(height - height.max())
        return np.exp(np.interp(below, (mass.cumsum() - mass / 2) / mass.sum(), logs))


def read_uncertain(entry: object) -> Uncertain:
    """The entry that a description gives."""
    if not isinstance(entry, Mapping) or not entry:
        raise ModelError(f"expected how well it is known, but found {shown(entry or None)}; write {_FORMS}")
    if "dist" in entry:
        return _beta(entry) if str(entry["dist"]).strip().casefold() == "beta" else _distribution(entry)
    for key in entry:
        if key not in KEYS:
            raise ModelError(f"{unknown('key', key, [*KEYS, 'dist'])} (an entry is {_FORMS})", path=(str(key),))
    if ("failures" in entry) != ("exposure" in entry):
        raise ModelError("`failures` and `exposure` go together; give both, as in {failures: 3, exposure: 5000}")
    factor = None
    if "error_factor" in entry:
        factor = _number(entry, "error_factor", "a factor from 1 to 1000, such as 3", lambda x: 1 <= x <= 1000)
    if "failures" not in entry:
        return Uncertain(factor)
    try:
        failures = whole(0)(entry["failures"])
    except ModelError as error:
        raise error.under("failures") from None
    return Uncertain(factor, failures, _number(entry, "exposure", "a time above 0", lambda x: x > 0))


def _distribution(entry: Mapping[str, Any]) -> Uncertain:
    distribution = read_distribution(entry)
    if endless_chance(distribution):
        raise ModelError("this distribution can be infinite; give one whose values are all numbers")
    return Uncertain(distribution=distribution)


def _beta(entry: Mapping[str, Any]) -> Uncertain:
    if set(entry) != {"dist", "mean", "cv"}:
        raise ModelError("beta takes mean + cv; write, for example, {dist: beta, mean: 0.95, cv: 0.02}")
    mean = _number(entry, "mean", "a number between 0 and 1", lambda x: 0 < x < 1)
    most = math.sqrt((1 - mean) / mean)
    cv = _number(entry, "cv", f"a number between 0 and {most:.3g}, for a beta of this mean", lambda x: 1e-9 < x < most)
    size = (most / cv) ** 2 - 1
    return Uncertain(beta=(mean * size, (1 - mean) * size))


def _number(entry: Mapping[str, Any], key: str, rule: str, holds: Callable[[float], bool]) -> float:
    try:
        value = number(entry[key])
    except ModelError as error:
        raise error.under(key) from None
    if not holds(value):
        raise ModelError(f"{value:.12g} is not allowed; give {rule}", path=(key,))
    return value
