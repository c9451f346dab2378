"""Lives that are used up at a speed, and that a job may make only partly new."""

import math

import numpy as np

from sim.engines.processes.support.clocks import Clock, OperatingTime
from sim.engines.processes.support.events import Priority
from sim.engines.processes.support.replication import Replication
from sim.engines.processes.support.sampler import whole
from sim.model.distributions import Distribution

FAR_TAIL = np.array([1e-140, 1e-280])  # chances of survival; a float holds little less than the second


class LifeClock(Clock):
    """Runs out when a life ends. The life is used up at a speed, and its length is drawn when it first ages.

    At a change of speed the life that is left is round(time left x old speed), and lasts round(that / new speed).
    """

    def __init__(
        self,
        replication: Replication,
        priority: Priority,
        place: int,
        runs_on: OperatingTime,
        time: Distribution | float,
    ) -> None:
        super().__init__(replication, priority, place, runs_on)
        self.time = time  # the life, or a fixed number of ticks
        self.speed: float = 0
        self.born = replication.env.now  # when it was last wholly new
        self.rest: float | None = None  # the life left at the last change of speed
        self._age: float = 0  # at that change
        self._changed: float = 0  # the operating time then

    def renew(self) -> "LifeClock":
        """Begin a new life at full speed."""
        self.restore(1)
        self.set_speed(1)
        return self

    def begin_at(self, age: float) -> None:
        """Have this age before it first runs."""
        self._age = age

    def restore(self, share: float) -> None:
        """Stop, and remove this share of the age. The next life is drawn given survival to the age that is left."""
        if self.speed:
            self.set_speed(0)
        self.rest = None
        if share == 1:
            self._age, self.born = 0, self.env.now
        else:
            self._age *= 1 - share

    def set_speed(self, speed: float) -> None:
        """Age at this speed from now on. A life that is used up as the speed falls to 0 ends when it rises again."""
        before, self.speed = self.speed, speed
        if speed == before:
            return
        now = self._time.now
        self._age += (now - self._changed) * before
        self._changed = now
        if before:
            left = self._due - now
            if speed and left <= 0:
                return  # It runs out at this instant, in its turn.
            self.rest = left if before == 1 else whole(left * before)
        if not speed:
            self.stop()
            return
        if self.rest is None:
            self.rest = self._draw()
        self.start(self.rest if speed == 1 else whole(self.rest / speed))

    def _draw(self) -> float:
        time, sampler = self.time, self.replication.sampler
        if isinstance(time, int | float):
            return time - self._age
        if not self._age or time.exponential_rate is not None:
            return sampler.draw(time)
        age = self._age / sampler.ticks.per_unit
        return whole(max(life_beyond(time, age, sampler.rng.exponential()) - age, 0) * sampler.ticks.per_unit)


def life_beyond(time: Distribution, age: float, hazard: float) -> float:
    """The age T at which so much more hazard has built up: H(T) = H(age) + hazard, where H = -log(survival).

    With a standard exponential `hazard`, T is a life given survival to `age` (Kijima, J. Appl. Prob. 26, 1989).
    Where survival is too small for a float, H goes on as a power of the age, which is exact for a Weibull life.
    """
    survival = float(time.sf(age))
    if survival > FAR_TAIL[1]:
        below = float(time.cdf(age)) - survival * math.expm1(-hazard)
        return float(time._quantile(np.array([min(below, 1.0)]), np.array([survival * math.exp(-hazard)]))[0])
    near, far = (time._quantile(1 - FAR_TAIL, FAR_TAIL) - time.shift).tolist()
    if not near < far < math.inf:
        return age  # The life is bounded, and used up.
    power = math.log(2) / math.log(far / near)  # H doubles from the one to the other
    built_up = -math.log(FAR_TAIL[1]) * ((age - time.shift) / far) ** power
    return age + (age - time.shift) * math.expm1(math.log1p(hazard / built_up) / power)
