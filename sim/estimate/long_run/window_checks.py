"""Whether the windows that were run are long enough to have forgotten the start."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from sim.engines.contract import DOWN
from sim.estimate.experiments.experiment import Question
from sim.estimate.long_run.designs import TESTED
from sim.estimate.long_run.warm_up import Levels, Memory, Turnover
from sim.estimate.statistics.intervals import Ratios, poisson_high

WINDOW = 40  # the window's length, in multiples of the time for which the model remembers its start
LEAST_WINDOWS = 40
DRIFT = 3.3  # standard errors, if they are known well


@dataclass(frozen=True)
class WindowChecks:
    """The sums of `n` windows of one length, of which `least` are wanted. With no windows, nothing is found."""

    question: Question
    levels: Levels
    sums: dict[str, Any]
    length: float = 0.0
    n: int = 0
    least: int = LEAST_WINDOWS

    @property
    def _too_few(self) -> bool:
        return self.n < min(self.least, LEAST_WINDOWS // 2)

    def slow(self, *, minor: bool | None) -> list[Memory]:
        """The ages and stocks that need windows over twice as long, the slowest first: minor, other, or (None) both."""
        if not self.n:
            return []
        turnover = Turnover(self.question, self.sums["totals"], self.sums["out"], self.n)
        slow = turnover.slow(beyond=2 * self.length / WINDOW)
        return [memory for memory in slow if minor in (None, turnover.is_minor(memory))]

    def most_waiting(self, stocks: list[Memory]) -> float:
        """The share of time that the jobs could lose if these stores were always empty."""
        waits = sum(float(poisson_high(stock.seen, self.question.settings.tail)) * stock.wait for stock in stocks)
        return min(waits / self.sums["totals"][: DOWN + 1].sum(), 1) if stocks else 0.0

    def drifting(self) -> str | None:
        """What still builds up or runs down within the windows, if anything does."""
        if self._too_few:
            return None
        return self.levels.drifting(self.sums["levels"], self.n, DRIFT)

    def outages_are_long(self) -> bool:
        """A system that is nearly always down shows no drift, yet its first outage's cause outlasts the warm-up."""
        if self._too_few or not self.question.properties.reversible:
            return False
        if not self.sums["counts"].any():
            return False  # it has come to rest, and windows in which nothing happens could be lengthened for ever
        failures, _, down_time = self.sums["outages"].numerators
        return bool(down_time > failures * self.length / WINDOW)

    def drift(self) -> float:
        """How much the shares of time still change after the warm-up, if that is beyond chance; else 0."""
        if self._too_few:
            return 0.0
        drift: Ratios = self.sums["drift"]
        tested = 2 * len(drift.numerators) // 3
        mean, variance = drift.numerators[:tested] / self.n, drift.residual_squares / (self.n - 1)
        # Short stretches often hold no failure, which would understate their spread; the whole window's gives a floor.
        floor = np.outer([1 + 1 / TESTED, 4], variance[tested:]).ravel() if self.question.properties.reversible else 0
        error = np.sqrt(np.maximum(variance[:tested], floor) / self.n)
        reach = DRIFT if self.least == LEAST_WINDOWS else special.stdtrit(self.n - 1, special.ndtr(DRIFT))
        return float(np.max(abs(mean), where=abs(mean) > reach * error + 1e-12, initial=0))
