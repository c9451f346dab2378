"""All of a system's calendars as one cycle of dates, counted in whole ticks.

One fixed clock runs from each date to the next, and the state remembers the date. A fixed time that begins on a date
ends on a known tick too, so it needs no clock of its own.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from sim.exact.space import OutOfReach
from sim.model import System
from sim.model.analysis.fractions import simple_fraction
from sim.model.analysis.index import model_index
from sim.model.schema.maintenance import Calendar

HOURS, SHOCK, TEST, MAINTENANCE = range(4)  # in their order within an instant
MOST_DATES = 20_000
MOST_AT_A_DATE = 1000  # states, among which the model moves until the next date
CROWDED = f"The model has more than {MOST_AT_A_DATE:,} states between two dates of its calendars, which is too many."


class Entry(NamedTuple):
    """What happens on a date. The `owner` is the number of a component, a shock or a pool."""

    kind: int
    owner: int
    unit: int | None = None  # None for all
    mode: int = 0


class Timetable:
    """From the date `lead` on, everything recurs with the `period`, so the date `lead + period` is `lead` again."""

    def __init__(self, system: System) -> None:
        series = list(_series(system))
        jobs = [job for own in model_index(system).jobs.values() for job in own]
        fixed = [time.fixed_value for job in jobs for time in (job.work, job.wait) if time and time.fixed_value]
        lengths = [*(length for _, *both in series for length in both), *map(_fraction, fixed)]
        self.tick = Fraction(1, math.lcm(*(length.denominator for length in lengths)))
        counted = [(entry, int(first / self.tick), int(every / self.tick)) for entry, first, every in series]
        self.period = math.lcm(*(every for _, _, every in counted))
        self.lead = max(0, *(first - every for _, first, every in counted))
        end = self.lead + self.period
        if sum(end // every for _, _, every in counted) > MOST_DATES:
            raise OutOfReach(f"The calendars do not repeat together within {MOST_DATES:,} dates.")
        self.entries: dict[int, list[Entry]] = defaultdict(list)
        for entry, first, every in counted:
            for date in range(first, end + 1, every):
                self.entries[date].append(entry)
        self._dates = sorted({*self.entries, self.lead, end})
        self._hours = [
            pool.hours and (self.ticks(pool.hours.every), [self.ticks(x) for span in pool.hours.on_duty for x in span])
            for pool in system.pools.values()
        ]

    def ticks(self, time: float) -> int:
        """One of the system's fixed times, in ticks."""
        return int(_fraction(time) / self.tick)

    def wrapped(self, date: int) -> int:
        """The date, or `lead` if it ends the cycle."""
        return self.lead if date == self.lead + self.period else date

    def until_next(self, date: int) -> int:
        """The ticks from a date to the next one of any calendar."""
        return self._dates[bisect_right(self._dates, date)] - date

    def on_duty(self, pool: int, date: int) -> bool:
        """Whether the pool is on duty from this date on."""
        hours = self._hours[pool]
        if not hours:
            return True
        every, changes = hours
        return bisect_right(changes, max(date, 0) % every) % 2 == 1


def _series(system: System) -> Iterator[tuple[Entry, Fraction, Fraction]]:
    """Each entry with its first date and its period, in the order of an instant."""
    for number, pool in enumerate(system.pools.values()):
        if pool.hours:
            every = _fraction(pool.hours.every)
            yield from (
                (Entry(HOURS, number), _fraction(x) or every, every) for span in pool.hours.on_duty for x in span
            )
    for number, shock in enumerate(system.shocks.values()):
        if shock.every:
            yield from _dates(Entry(SHOCK, number), Calendar(every=shock.every, first=shock.first), 1)
    for number, (name, part) in enumerate(system.components.items()):
        for mode, life in enumerate(model_index(system).lives[name]):
            if life.test:
                yield from _dates(Entry(TEST, number, None, mode), life.test, part.count)
    for number, part in enumerate(system.components.values()):
        if part.first_task and part.first_task.every:
            yield from _dates(Entry(MAINTENANCE, number), part.first_task, part.count)


def _dates(entry: Entry, calendar: Calendar, count: int) -> Iterator[tuple[Entry, Fraction, Fraction]]:
    assert calendar.every is not None
    every = _fraction(calendar.every)
    step = every / count if calendar.stagger else every
    first = step if calendar.first is None else _fraction(calendar.first)
    if calendar.stagger:
        yield from ((entry._replace(unit=unit), first + unit * step, every) for unit in range(count))
    else:
        yield entry, first, every


def _fraction(time: float) -> Fraction:
    """The simple fraction that was meant, such as a tenth for 0.1, if there is one."""
    return simple_fraction(time, tolerance=2e-15) or Fraction(time)
