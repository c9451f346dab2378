"""What one replication of the long run is: whole regenerative cycles, or a window after a warm-up."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.engines import contract
from sim.engines.contract import DOWN, NORMAL, Floats, Plan, Tallies
from sim.estimate.long_run.sums import LongRunSums
from sim.estimate.long_run.warm_up import Levels
from sim.estimate.statistics.intervals import Ratios
from sim.measures import LOSS_SHARES

TESTED = 0.15  # the length of the last part of the warm-up, which is tested for drift, as a share of the window


@dataclass(frozen=True)
class Cycles:
    """A replication is as many whole cycles as it takes to see `min_events`: that needs no warm-up."""

    ratios: LongRunSums
    min_events: int
    starts_down: bool

    @property
    def cells(self) -> int:
        """The numbers tallied in one replication."""
        return 8 * self.ratios.layout.width(contract.Experiment.CYCLES)

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        """Replications that each end on a return to the start."""
        return Plan(contract.Experiment.CYCLES, replications, max_events, min_events=self.min_events)

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        """The sums for the long-run ratios."""
        rows = tallies.rows[:, 0].copy()
        # An engine counts a start in `down` as a failure, but the last cycle's return has counted that entry already.
        rows[:, contract.FAILURES] -= self.starts_down
        return self.ratios(rows)


@dataclass(frozen=True)
class Windows:
    """A replication is a warm-up and then a window of this length, each in two parts.

    The warm-up's length is random, so that a periodic model is caught at every phase. Where the calendars give a
    `period`, each part that is measured holds a whole number of them too.
    """

    ratios: LongRunSums
    levels: Levels
    length: float
    period: float = 0.0

    @property
    def cells(self) -> int:
        """The numbers tallied in one replication."""
        return 12 * self.ratios.layout.width(contract.Experiment.WINDOWS)

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        """Replications that are tallied at the middle and the end of the warm-up and of the window."""
        warm_up = rng.triangular(0.2, 0.3, 0.4, (replications, 1))
        marks = (warm_up * [0.5, 1, 1, 1] + [0, 0, 0.5, 1]) * self.length
        if self.period and (whole := TESTED * self.length // self.period):
            marks[:, 0] = marks[:, 1] - whole * self.period
        splits_loss = any(name in self.ratios.splits for name in LOSS_SHARES)
        return Plan(contract.Experiment.WINDOWS, replications, max_events, marks, splits_loss=splits_loss)

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        """The sums for the long-run ratios, and for the differences between stretches that show a drift."""
        _, warm_up, early, late = tallies.rows.transpose(1, 0, 2)
        window, lost = early + late, self.ratios.layout.lost

        def shares(rows: Floats) -> Floats:
            return rows[:, [NORMAL, DOWN, *range(lost.start, lost.stop)]] / rows[:, : DOWN + 1].sum(1, keepdims=True)

        drift = np.hstack([shares(warm_up) - shares(window), shares(early) - shares(late), shares(window)])
        return {
            **self.ratios(window),
            "drift": Ratios.of(drift, np.ones((len(drift), 1))),
            "levels": self.levels.sums(warm_up, early, late),
            "totals": window.sum(axis=0),
            "out": warm_up[:, self.ratios.layout.units_out].sum(axis=0),
        }
