"""The results that a page shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sim.estimate.running.stopping import Round
from sim.model import Model, System
from sim.report.words import one
from sim.results.headlines import down_time_scale, mission_name
from sim.results.leading import Loss, leading_loss
from sim.results.notices import Notice
from sim.results.result import Estimate, Result
from sim.studies.actions import Ranking
from sim.studies.study import Study


def is_life(mission: Result | None) -> bool:
    """Whether a mission was run by period, and the work limit let some replications reach its end."""
    return bool(mission and mission.periods and mission.measures["mission_down_time"].value is not None)


@dataclass(frozen=True)
class Pair:
    """Simulated and exact answers to one question; either may be missing."""

    simulated: Result | None = None
    exact: Result | None = None


@dataclass(frozen=True)
class ReportResults:
    """All the results that a page shows."""

    model: Model
    simulated: Result
    exact: Result | None
    rare: bool
    never_fails: bool
    rounds: list[Round]
    early: Pair  # A(t) and profit
    reliability: Pair
    log: Any  # the event log of one replication
    notices: Sequence[Notice]
    mission: Result | None
    mission_matters: bool  # whether the caller gave its length, it is a plant's life, or there is no long run
    steady: bool  # whether there is a long run worth measuring
    actions: Ranking | None
    uncertainty: Study | None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each notice."""
        return tuple(notice.text for notice in self.notices)

    @property
    def produces(self) -> bool:
        """Whether the model has a demand."""
        return isinstance(self.model, System) and self.model.demand is not None

    @property
    def loss(self) -> Loss:
        """The loss that the page leads with."""
        return leading_loss(self.produces)

    @property
    def year(self) -> float | None:
        """A year in the model's unit of time, if that is known."""
        return one("year", self.model)

    @property
    def horizon(self) -> float | None:
        """The length of the mission, if there is one."""
        return self.mission.run["horizon"] if self.mission else None

    @property
    def life(self) -> Result | None:
        """The mission, if it is a plant's life and so the basis of the first page."""
        return self.mission if is_life(self.mission) else None

    @property
    def stops(self) -> bool:
        """Whether the system was seen to be down at times in its mission, as a fleet may never be."""
        return bool(self.mission and self.mission.measures["mission_down_time"].value)

    @property
    def by_year(self) -> bool:
        """Whether the life is cut into years."""
        return bool(self.life and self.life.run["by"] == self.year)

    @property
    def mission_name(self) -> str:
        """What is typical or bad: a year, or a whole mission."""
        word = mission_name(self.mission or self.simulated)
        return "year" if self.by_year else "first year" if self.life and word == "year" else word

    def spread(self, amount: str) -> str:
        """The name under which an amount of a mission, such as mission_down_time, has those percentiles."""
        return amount.replace("mission_", "period_") if self.by_year else amount

    @property
    def down_time_scale(self) -> tuple[float, str]:
        """The factor and the unit of down time on the page."""
        return down_time_scale(self.model)

    def best(self, name: str) -> Estimate:
        """A measure: exact where that is known, and otherwise simulated."""
        results = (result for result in (self.exact, self.simulated, self.mission) if result)
        known = (x.measures[name] for x in results if name in x.measures and name not in x.run.get("out_of_reach", ()))
        return next(known, Estimate(None))

    def parts(self, name: str) -> dict[str, Estimate]:
        """A breakdown, likewise; empty if nothing is known of it."""
        found = (result.breakdowns.get(name, {}) for result in (self.exact, self.simulated) if result)
        return next((parts for parts in found if any(part.value is not None for part in parts.values())), {})
