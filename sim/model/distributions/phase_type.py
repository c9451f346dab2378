"""The time that a Markov chain takes to leave its phases."""

import math
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from sim.model.distributions.base import Array, Distribution
from sim.model.errors import ModelError
from sim.model.limits import MAX_PHASES
from sim.model.reading.fields import Number, Probabilities


class PhaseType(Distribution):
    """Begins in a phase drawn from `start`, and moves at the rates in `generator`.

    What a row lacks to sum to zero is the rate of finishing from that phase.
    """

    dist: ClassVar[str] = "phase_type"

    start: Probabilities
    generator: tuple[tuple[Number, ...], ...]

    def _check(self) -> None:
        size = len(self.start)
        if size > MAX_PHASES:
            raise ModelError(f"there are more than {MAX_PHASES} phases; use fewer, or erlang", path=("start",))
        if len(self.generator) != size or any(len(row) != size for row in self.generator):
            raise ModelError(
                f"must be {size} by {size}: a row and a column for each entry of start", path=("generator",)
            )
        for phase, row in enumerate(self.generator):
            if any(rate < 0 for other, rate in enumerate(row) if other != phase):
                raise ModelError(
                    "a rate between phases is negative; only the diagonal may be", path=("generator", phase)
                )
            if math.fsum(row) > 1e-9 * abs(row[phase]):
                cause = "this row sums to more than 0; the diagonal is minus the total rate of leaving the phase"
                raise ModelError(cause, path=("generator", phase))
        finishing = _reachable(self._rates.T > 0, np.arange(size + 1) == size)
        if not finishing.all():
            cause = (
                "the time can never end from this phase; give it a way out (a row that sums to less than 0 finishes)"
            )
            raise ModelError(cause, path=("generator", int(np.argmin(finishing))))

    @cached_property
    def _rates(self) -> Array:
        """Rates between phases, with the finish as one more, last phase. The diagonal is zero."""
        size = len(self.start)
        rates = np.zeros((size + 1, size + 1))
        rates[:size, :size] = self.generator
        exits = -np.array([math.fsum(row) for row in self.generator])
        # A row such as [-0.3, 0.1, 0.2] misses zero by rounding alone.
        rates[:size, size] = np.where(exits > 4e-16 * np.abs(rates.diagonal()[:size]), exits, 0)
        np.fill_diagonal(rates, 0)
        return rates

    @property
    def exit_rates(self) -> Array:
        """The rate of finishing from each phase."""
        return self._rates[:-1, -1]

    def _accumulated(self, reward: Array) -> Array:
        """The reward earned from each phase until the finish, by elimination without subtraction.

        It solves -Q x = reward in the manner of Grassmann, Taksar and Heyman (Operations Research 33, 1985).
        """
        rates, total = self._rates[:-1].copy(), reward.copy()
        for phase in range(len(total)):
            rates[phase, phase] = 0
            leaving = rates[phase].sum()
            rates[phase] /= leaving
            total[phase] /= leaving
            entering = rates[:, phase].copy()
            rates[:, phase] = 0
            rates += np.outer(entering, rates[phase])
            total += entering * total[phase]
        return total

    @cached_property
    def _means(self) -> Array:
        return self._accumulated(np.ones(len(self.start)))

    def _expectation(self) -> float:
        return float(np.dot(self.start, self._means))

    def _variance(self) -> float:
        return float(2 * np.dot(self.start, self._accumulated(self._means)) - self._expectation() ** 2)

    def _occupancy(self, x: Array) -> Array:
        """The chance of each phase at each time: uniformisation, with long times split into powers of two.

        p(x) = Σ exp(-qx) (qx)^n / n! p(0) (I + Q/q)^n (Jensen, 1953). Nothing is subtracted, so no digits are lost.
        """
        leaving = self._rates.sum(axis=1)
        speed = 2 * leaving.max()
        jump = self._rates / speed + np.diag(1 - leaving / speed)
        fraction, steps = np.modf(np.minimum(x * speed, 1e300))
        chances = _poisson_mix(np.tile([*self.start, 0.0], (len(x), 1)), jump, fraction[:, None])
        stride = _poisson_mix(np.eye(len(jump)), jump, np.ones((1, 1)))
        while steps.any():
            if not stride[:, :-1].any():
                chances[steps > 0] = stride[-1]
                break
            odd = steps % 2 == 1
            chances[odd] = chances[odd] @ stride
            steps = steps // 2
            stride = stride @ stride
            stride /= stride.sum(axis=1, keepdims=True)
        return chances

    def _cdf(self, x: Array) -> Array:
        return self._occupancy(x)[:, -1]

    def _sf(self, x: Array) -> Array:
        return self._occupancy(x)[:, :-1].sum(axis=1)

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        finish = len(self.start)
        thresholds = self._rates[:-1].cumsum(axis=1)
        leaving = thresholds[:, -1]
        times, running = np.zeros(size), np.arange(size)
        phases = rng.choice(finish, size, p=self.start)
        while len(running):
            times[running] += rng.standard_exponential(len(running)) / leaving[phases]
            draws = rng.random(len(running)) * leaving[phases]
            phases = (thresholds[phases] <= draws[:, None]).sum(axis=1)
            running, phases = running[phases < finish], phases[phases < finish]
        return times

    def _typical(self) -> float:
        return float(self._means[np.array(self.start) > 0].min())

    def _exponential_rate(self) -> float | None:
        visited = _reachable(self._rates[:-1, :-1] > 0, np.array(self.start) > 0)
        exits = self._rates[:-1, -1][visited]
        return float(exits[0]) if np.ptp(exits) <= 1e-14 * exits[0] else None


def _reachable(links: NDArray[np.bool_], found: NDArray[np.bool_]) -> NDArray[np.bool_]:
    while not np.array_equal(wider := found | links[found].any(axis=0), found):
        found = wider
    return found


def _poisson_mix(rows: Array, jump: Array, means: Array) -> Array:
    """Each row after a Poisson number of jumps, of mean 1 at most. The last phase may be len(jump) jumps away."""
    total, term = rows.copy(), rows
    for count in range(1, len(jump) + 20):
        term = term @ jump * (means / count)
        total += term
    return total * np.exp(-means)
