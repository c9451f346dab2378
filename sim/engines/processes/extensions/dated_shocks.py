"""Shocks and turnarounds that come by a calendar."""

from sim.engines.processes.core.shocks import Shock
from sim.engines.processes.support.clocks import Clock, Dates
from sim.engines.processes.support.events import Priority


class DatedShock(Shock):
    """It strikes on each date, but for those that pass while it holds the system."""

    def first_arrival(self) -> Clock:
        """The first date."""
        every, first = self.spec.every, self.spec.first
        assert every
        self.dates = Dates(self.plant, Priority.SHOCK, self.place, every if first is None else first, every)
        return self.dates.start(self.dates.first)

    def next_arrival(self, struck: float) -> Clock:
        """The next date that is still to come."""
        return self.dates.start_from(max(self.plant.env.now, struck + 1))
