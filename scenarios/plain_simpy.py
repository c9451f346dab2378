"""How does it work? A repairable system in plain SimPy, with its availability and MTSF beside the exact solver's.

Two of three units must work. They fail at a constant rate, and one channel repairs them in order of arrival, in
lognormal times. A shock may fail several at once. Now and then the system stands idle, until it is recalled.
"""

import math
import random
import statistics
from collections.abc import Generator

import simpy

import sim

UNITS, NEED = 3, 2
LIFE, REPAIR, CV = 100.0, 10.0, 1.0  # mean times in hours, and the repair's coefficient of variation
SHOCKS, HIT = 400.0, 0.5  # the mean time between shocks, and the chance that one fails a unit
WORK, IDLE = 200.0, 30.0
WARM_UP, WINDOW = 500.0, 5000.0

Process = Generator[simpy.Event, None, None]


class System:
    """One replication, from new."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.env = simpy.Environment()
        self.channel = simpy.Resource(self.env, capacity=1)
        self.idle = False
        self.down_time = self.last_change = 0.0
        self.first_failure = math.inf
        self.units = [self.env.process(self.unit(number)) for number in range(UNITS)]
        self.working = set(range(UNITS))
        self.env.process(self.shocks())
        self.env.process(self.duty())

    def in_use(self, mean: float) -> Process:
        """An exponential time that passes only in use. It has no memory, so one that ends out of use is drawn again."""
        while True:
            yield self.env.timeout(self.random.expovariate(1 / mean))
            if len(self.working) >= NEED and not self.idle:
                return

    def unit(self, number: int) -> Process:
        sigma = math.sqrt(math.log(1 + CV**2))
        while True:
            try:  # noqa: SIM105
                yield from self.in_use(LIFE)
            except simpy.Interrupt:
                pass  # A shock has cut its life short.
            self.set_working(self.working - {number})
            with self.channel.request() as turn:
                yield turn  # If the channel is busy, the unit waits here.
                yield self.env.timeout(self.random.lognormvariate(math.log(REPAIR) - sigma**2 / 2, sigma))
            self.set_working(self.working | {number})

    def shocks(self) -> Process:
        while True:
            yield from self.in_use(SHOCKS)
            for number in sorted(self.working):
                if self.random.random() < HIT:
                    self.units[number].interrupt()

    def duty(self) -> Process:
        while True:
            yield from self.in_use(WORK)
            self.idle = True
            yield self.env.timeout(self.random.expovariate(1 / IDLE))
            self.idle = False

    def set_working(self, working: set[int]) -> None:
        """Add up the down time so far, and note the first system failure."""
        if len(self.working) < NEED:
            self.down_time += self.env.now - self.last_change
        if len(working) < NEED:
            self.first_failure = min(self.first_failure, self.env.now)
        self.working, self.last_change = working, self.env.now

    def down_time_until(self, time: float) -> float:
        self.env.run(until=time)
        self.set_working(self.working)
        return self.down_time


def replicate(seed: int) -> dict[str, float]:
    """The availability after a warm-up, and the time to the first system failure."""
    system = System(seed)
    early = system.down_time_until(WARM_UP)
    availability = 1 - (system.down_time_until(WARM_UP + WINDOW) - early) / WINDOW
    while system.first_failure == math.inf:
        system.env.step()
    return {"availability": availability, "mtsf": system.first_failure}


def solved() -> sim.Result:
    """The same system as a repairsim model, solved exactly."""
    repair = {"dist": "lognormal", "mean": REPAIR, "cv": CV}
    model = sim.System(
        components={"unit": {"count": UNITS, "need": NEED, "failure": {"mean": LIFE}, "repair": repair}},
        shocks={"shock": {"arrival": {"mean": SHOCKS}, "hits": {"unit": HIT}}},
        duty={"work": {"mean": WORK}, "idle": {"mean": IDLE}},
    )
    return sim.solve(model, measures=["availability", "mtsf"])


def main(replications: int = 1000) -> dict[str, tuple[float, float]]:
    """Print each mean with its 95% interval, and return the means with their standard errors."""
    runs, exact, found = [replicate(seed) for seed in range(replications)], solved(), {}
    for name in ("availability", "mtsf"):
        values = [run[name] for run in runs]
        mean, error = found[name] = statistics.fmean(values), statistics.stdev(values) / math.sqrt(replications)
        print(f"{name:12}  SimPy {mean:.4g} ± {1.96 * error:.2g}  exact {exact.measures[name].value:.4g}")
    return found


if __name__ == "__main__":
    main()
