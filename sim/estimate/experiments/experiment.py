"""What the three experiments (long run, first failure, curves) have in common."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from sim.engines.contract import Layout, Plan, Tallies
from sim.estimate.settings import Settings
from sim.estimate.statistics.intervals import half_width
from sim.measures import BY_PERIOD, is_first_failure, is_long_run
from sim.model import Diagram, System
from sim.model.analysis.properties import Properties
from sim.results.notices import Notice
from sim.results.requests import UNLIMITED, Request
from sim.results.result import Estimate

LOOSER = 3  # measures other than unavailability and MTSF are run to this multiple of the precision
SLIGHT = 0.05  # full stops that cause less than this share of lost production are not what a run is about


@dataclass(frozen=True)
class Question:
    """A model, what is proved of it, and what is asked of it with which options."""

    model: System | Diagram
    properties: Properties
    layout: Layout
    request: Request
    settings: Settings
    process_scale: float = 0.0  # the longest wait of a process of the user's own

    @property
    def long_run(self) -> list[str]:
        """The wanted measures of the long run."""
        return self.request.where(is_long_run)

    @property
    def first_failure(self) -> list[str]:
        """The wanted measures of the first failure."""
        return self.request.where(is_first_failure)

    def ignores_stops(self, down: Estimate, loss: Estimate | None) -> bool:
        """Whether full stops need no precision, since nobody named a measure and they are a slight part of the loss."""
        return not self.request.named and loss is not None and (down.value or 0) < SLIGHT * (loss.value or 0)


@dataclass
class Findings:
    """An experiment's estimates so far, and its notices."""

    measures: dict[str, Estimate] = field(default_factory=dict)
    curves: dict[str, tuple[Estimate, ...]] = field(default_factory=dict)
    breakdowns: dict[str, dict[str, Estimate]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    periods: dict[str, tuple[Estimate, ...]] = field(default_factory=dict)
    # By measure and source: what the intervals allow for trouble that the run seldom or never met.
    unseen: dict[str, dict[str, float]] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """All that was found, as a notice names it."""
        over_time = [*(f"{name}(t)" for name in self.curves), *(BY_PERIOD[name] for name in self.periods)]
        return tuple(dict.fromkeys([*self.measures, *self.breakdowns, *over_time]))

    def warn(self, code: str, measures: Iterable[str], text: str) -> None:
        """Add a notice about these measures."""
        self.notices.append(Notice(code, text, tuple(measures)))


class Goal(NamedTuple):
    """An estimate's half-width, and what the precision allows it to be."""

    name: str
    reached: float
    allowed: float
    scale: float  # what a relative half-width is relative to; 0 for an absolute one

    @property
    def shortfall(self) -> float:
        """The half-width over what is allowed; the goal is met at 1 or less."""
        return 0 if self.reached == 0 else self.reached / self.allowed if self.allowed > 0 else np.inf


def relative(name: str, estimate: Estimate, precision: float, floor: float = 0) -> Goal:
    """The goal of a half-width of `precision` times the value, or times `floor` if that is more."""
    scale = max(abs(estimate.value or 0), floor)
    return Goal(name, half_width(estimate), precision * scale if scale < np.inf else 0, scale)


class BatchDesign(Protocol):
    """The part of an experiment that travels to the workers: it plans a batch and boils its tallies down."""

    @property
    def cells(self) -> int:
        """The numbers tallied in one replication."""

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        """What an engine is to run for one batch."""

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        """Sums that `+` merges, whose size does not depend on the number of replications."""


class Experiment:
    """Gathers batches until its goals are met. Subclasses supply `design`, `findings` and `goals`."""

    name: str
    method: str
    design: BatchDesign
    least = 100  # replications before the stopping rule is trusted
    allowance = UNLIMITED  # the most events that one batch may take, if less than the work limit
    incidental = False  # whether it only comes with the others: it then gets little work, and may miss its goals
    open_ended = False  # whether a replication can go on without end

    def __init__(self, question: Question) -> None:
        self.question = question
        self.sums: dict[str, Any] = {}
        self.n = 0
        self.unfinished = 0.0  # the length of a replication that the work limit cut short
        self.needed = True  # false once further replications could add nothing

    def absorb(self, sums: dict[str, Any], replications: int) -> None:
        """Add a batch's sums to those so far."""
        merged = {name: self.sums[name] + part for name, part in sums.items()} if self.sums else sums
        self.sums, self.n = merged, self.n + replications

    def review(self, events: int, replications: int, spare: int) -> bool:
        """Look at a round of this size, with `spare` work left. True means that the experiment began afresh."""
        return False

    def findings(self) -> Findings:
        """The estimates from the batches so far."""
        raise NotImplementedError

    def goals(self, found: Findings, precision: float) -> Iterable[Goal]:
        """What the precision requires of each estimate."""
        raise NotImplementedError

    def wishes(self, precision: float) -> Iterable[Goal]:
        """Goals that are pursued only where that is cheap, and are missed without a warning."""
        return ()

    def samples(self) -> dict[str, dict[str, Any]]:
        """The name and the columns of a table with a row for each replication that was kept, if any are."""
        return {}

    def worst_goal(self) -> Goal | None:
        """The goal that is furthest from being met, if any applies."""
        precision = self.question.settings.precision
        if precision is None or not self.n or not self.needed:
            return None
        return max(self.goals(self.findings(), precision), key=lambda goal: goal.shortfall, default=None)
