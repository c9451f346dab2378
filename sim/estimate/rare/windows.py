"""The rare-event experiment for lives that wear: weighted tallies in independent windows, each after a warm-up."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.engines import contract
from sim.engines.contract import Tallies
from sim.engines.rare.columns import FAILED_CYCLES, SPAN
from sim.engines.rare.forcing.driver import WARM_UP, WINDOW
from sim.engines.rare.forcing.windows import Windows
from sim.estimate.experiments.experiment import Findings, Goal, Question
from sim.estimate.rare.cycles import RareEvents, WeightedCycles
from sim.measures import FIRST_FAILURE
from sim.results.result import Estimate

USUAL_PRECISION = 0.01
LEAST_WORK = 1_000_000  # before the stopping rule is trusted


@dataclass(frozen=True)
class WeightedWindows(WeightedCycles):
    """The design for windows of weighted tallies. Of the warm-up, only its failures and its length are kept."""

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        """The sums of the windows, and of the warm-ups before them."""
        width = self.ratios.layout.width(contract.Experiment.CYCLES)
        early = tallies.rows[:, WARM_UP, [width + FAILED_CYCLES, width + SPAN]].sum(axis=0)
        return super().summarise(tallies._replace(rows=tallies.rows[:, WINDOW:])) | {"warm_up": early}


class RareWindows(RareEvents):
    """The system is never as new again, but each long-run measure is still a ratio of means over a window.

    See Nicola, Shahabuddin, Heidelberger and Glynn (1993), Fast simulation of steady-state availability in
    non-Markovian highly dependable systems, FTCS-23. MTSF is taken as 1 / r, for the steady rate r of system failures,
    leaving out those that follow another before all jobs are done. The time to it is taken to be exponential.
    """

    method = "windows after a warm-up, with forced failures"
    max_events = 120_000_000

    def __init__(self, question: Question, doubts: list[str], windows: Windows) -> None:
        super().__init__(question, doubts)
        self.design = WeightedWindows(self.ratios, self.causes)
        self.windows = windows
        self.least = int(np.clip(LEAST_WORK / windows.work, 100, 2_000))

    def findings(self) -> Findings:
        """The first failure's intervals are widened by all that the start from new could change."""
        found = super().findings()
        if found.measures["mtsf"].value is None:
            return found
        effect = self._effect_of_start()
        for name, times in (("mtsf", 1), ("tsf_variance", 2)):
            one = found.measures[name]
            low, high = (one.low or 0) * max(1 - effect, 0) ** times, (one.high or 0) * (1 + effect) ** times
            found.measures[name] = Estimate(one.value, low, high)
        for parts in (found.breakdowns[name] for name in self.causes):
            for name, one in parts.items() if len(parts) > 1 else ():
                parts[name] = Estimate(one.value, max((one.low or 0) - effect, 0), min((one.high or 0) + effect, 1))
        if self.question.first_failure and effect > (self.question.settings.precision or USUAL_PRECISION):
            text = (
                f"The system fails too soon to forget that it began new, which may change MTSF by {effect:.0%}. "
                "The intervals of the first failure allow roughly for that; leave --rare out for better ones."
            )
            found.warn("slow_warm_up", FIRST_FAILURE, text)
        return found

    def worst_goal(self) -> Goal | None:
        """More replications cannot shrink the allowance for the start, so the goals are judged without it."""
        precision = self.question.settings.precision
        if precision is None or not self.n:
            return None
        return max(self.goals(super().findings(), precision), key=lambda goal: goal.shortfall)

    def _effect_of_start(self) -> float:
        """To first order, MTSF = (1 - b + c) / r, where b and c are the failures in excess of the steady rate that
        follow the start and a failure. The warm-up measures b. Since a failure too leaves units new, c is taken to be
        no more than b in size, and twice the failures within the system's memory.
        """
        first = self.sums["first"]
        rate = first.numerators[0] / first.denominators[0]
        failures, time = self.sums["warm_up"] / self.n
        return float(2 * abs(failures - rate * time) + 2 * rate * self.windows.memory)
