"""What leads, in the terminal, a figure and the report alike: which loss, and how many of its causes."""

from collections.abc import Collection
from typing import NamedTuple

from sim.measures import CAUSES

MOST_PARTS = 10  # of a breakdown, in a chart or a ranking
CAUSES_OF = {
    "production_loss_share": "lost production",
    "down_time_share": "down time",
    "first_failure_share": "the first failure",
}


class Loss(NamedTuple):
    """The names of one loss in the long run and in a mission, and of its breakdown by cause."""

    long_run: str
    mission: str
    causes: str


def leading_loss(produces: bool) -> Loss:
    """Lost production where there is a demand, and otherwise down time."""
    if produces:
        return Loss("production_loss", "mission_production_loss", "production_loss_share")
    return Loss("unavailability", "mission_down_time", "down_time_share")


def leading_causes(breakdowns: Collection[str]) -> str:
    """Of these, the causes of lost production, or else of down time, or else of the first failure; or ""."""
    return next((name for name in reversed(CAUSES) if name in breakdowns), "")
