"""What the commands of the studies share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.cli.output import Delivery

if TYPE_CHECKING:
    from sim.studies.study import Study


def deliver(study: Study, delivery: Delivery) -> None:
    """Print, save and plot a study."""
    from sim.studies.study import shown

    delivery.hand_over(study, shown(study), study.to_record())
