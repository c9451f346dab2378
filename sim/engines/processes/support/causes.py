"""Which event an outage is due to, and whether the outage is planned."""

from collections.abc import Mapping
from typing import NamedTuple

from sim.engines.processes.support.replication import Status
from sim.engines.processes.support.structure import Structure


class Cause(NamedTuple):
    """An event: the source that is charged with it, the unit or shock concerned, and whether it is planned."""

    source: int
    subject: object = None
    planned: bool = False


class Causes:
    """An outage is due to the event that begins it, and a planned one to the event that makes it a failure.

    `unplanned` is the structure as it would stand without maintenance. `holding` has the shocks that hold the system
    down, each with whether it is planned.
    """

    def __init__(self, unplanned: Structure, holding: Mapping[str, bool]) -> None:
        self.unplanned = unplanned
        self.holding = holding
        self._last_while_up = self._last_before_failure = Cause(0)

    def note(self, cause: Cause, *, up: bool) -> None:
        """An event is about to change a system that is `up`, or is not."""
        if up:
            self._last_while_up = cause
        if not self._has_failed():
            self._last_before_failure = Cause(cause.source, cause.subject)

    def new_cause(self, before: Status) -> Cause | None:
        """For a system that is down now: the cause, or None if the outage goes on as it was."""
        begun = self._last_while_up if before.condition != "down" else None
        planned = begun.planned if begun else before.planned
        return self._last_before_failure if planned and self._has_failed() else begun

    def _has_failed(self) -> bool:
        """Whether it would be down even without the maintenance and the turnarounds under way."""
        return not (self.unplanned.works and all(self.holding.values()))
