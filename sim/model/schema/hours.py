"""The hours at which a pool of crews is on duty."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple, Self

from sim.model.errors import ModelError, shown
from sim.model.expressions.arithmetic import UnknownParameter
from sim.model.expressions.time_units import size_of
from sim.model.reading.fields import SCOPE, NonNegative, Positive
from sim.model.reading.part import Part

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_CLOCK = r"(\d{1,2})(?:[:.](\d\d))?(?: ?([ap])\.?m\b\.?)?"
_SHIFT = re.compile(rf"([a-z ,-]*?)[ :]*{_CLOCK} ?- ?{_CLOCK}[ ,;]*")
_EXAMPLE = "write, say, Mon-Fri 08:00-16:00, or {every: 24, spans: [[8, 16]]}"
_DAY = 24 * 60  # minutes
_NOON = _DAY // 2
_EARLIEST = 5 * 60  # a shift written as 2-10 more likely begins in the afternoon


class Hours(Part):
    """Spans of time on duty that recur. Time 0 is Monday 00:00, and text such as Mon-Fri 08:00-16:00 is read too.

    every: The period with which the spans recur. Required.
    spans: The start and the end of each span within the period, as in [[8, 16]]. Required.
    """

    every: Positive
    spans: tuple[tuple[NonNegative, ...], ...]

    @classmethod
    def _read(cls, value: object) -> Self:
        if isinstance(value, Mapping):
            return super()._read(value)
        if not isinstance(value, str):
            raise ModelError(f"cannot read {shown(value)} as working hours; {_EXAMPLE}")
        spans = sorted(_minutes(value))
        # Hours that are the same on every day recur daily, which keeps a model's period short.
        first_day = [(start, end) for start, end in spans if start < _DAY]
        daily = spans == [(start + day * _DAY, end + day * _DAY) for day in range(7) for start, end in first_day]
        if (minute := size_of("minute", getattr(SCOPE.get(), "time_unit", None))) is None:
            cause = "days and clock times need a `time_unit` such as h; give the model one, or write {every, spans}"
            raise UnknownParameter(cause)
        written = [[float(minutes * minute) for minutes in span] for span in (first_day if daily else spans)]
        return cls(every=float((1 if daily else 7) * _DAY * minute), spans=written)

    @cached_property
    def on_duty(self) -> tuple[tuple[float, float], ...]:
        """The spans in rising order, with those that touch or overlap joined."""
        joined: list[tuple[float, float]] = []
        for start, end in sorted(self.spans):
            if joined and start <= joined[-1][1]:
                start, end = joined[-1][0], max(end, joined.pop()[1])
            joined.append((start, end))
        return tuple(joined)

    @property
    def share(self) -> float:
        """The share of all time that is on duty."""
        return sum(end - start for start, end in self.on_duty) / self.every

    def _check(self) -> None:
        if not self.spans:
            raise ModelError(f"these hours hold no time; {_EXAMPLE}", path=("spans",))
        for index, span in enumerate(self.spans):
            if len(span) != 2 or not span[0] < span[1] <= self.every:
                cause = (
                    f"a span is a start and a later end, from 0 to {self.every:g}; "
                    "write one that runs over the period's end as two, as in [[0, 6], [22, 24]]"
                )
                raise ModelError(cause, path=("spans", index))


class _ClockTime(NamedTuple):
    """A time of day, as it was written."""

    hour: str
    minute: str | None
    half: str | None  # "a" for am, "p" for pm

    @property
    def is_open(self) -> bool:
        """Whether it could be before or after noon, as 5 could, but not 05, 17 or 5pm."""
        return not self.half and self.hour[0] != "0" and int(self.hour) <= 12

    def minutes(self, text: str) -> int:
        """The minutes since midnight."""
        hour, minute = int(self.hour), int(self.minute or 0)
        if 60 * hour + minute > _DAY or minute > 59 or (self.half and not 1 <= hour <= 12):
            raise ModelError(f"{shown(text)} has a clock time that does not exist; use 00:00 to 24:00")
        return 60 * (hour % 12 if self.half else hour) + minute + _NOON * (self.half == "p")


def _minutes(text: str) -> Iterator[tuple[int, int]]:
    """The spans of a week, in minutes. A shift that ends at an earlier clock time ends on the next day."""
    words = re.sub(r"[–—]| to ", "-", " ".join(text.casefold().replace(" and ", ",").split()))
    position, days, earliest = 0, list(range(7)), _EARLIEST
    while position < len(words) or not position:
        if not (shift := _SHIFT.match(words, position)):
            raise ModelError(f"cannot read {shown(text)} as working hours; {_EXAMPLE}")
        position = shift.end()
        if named := _days(shift[1], text):
            days, earliest = named, _EARLIEST
        first, last = _ClockTime(*shift.group(2, 3, 4)), _ClockTime(*shift.group(5, 6, 7))
        start, end = first.minutes(text), last.minutes(text)
        _refuse_twelve_hour_clock(first, last, earliest, text)
        earliest = end if start < end <= _NOON + 60 else _EARLIEST  # after a morning, as in 08:00-12:00, 5-9
        if start in (end, _DAY):
            raise ModelError(f"a shift in {shown(text)} holds no time; for a whole day, write 00:00-24:00")
        for day in days:
            yield day * _DAY + start, day * _DAY + (end if end > start else _DAY)
            if 0 < end < start:
                yield (day + 1) % 7 * _DAY, (day + 1) % 7 * _DAY + end


def _refuse_twelve_hour_clock(first: _ClockTime, last: _ClockTime, earliest: int, text: str) -> None:
    """Refuse a shift such as 9-5 or 1-5, whose writer hardly means what it says on the 24-hour clock."""
    start, end = first.minutes(text), last.minutes(text)
    half_marked = (first.half and last.is_open) or (last.half and first.is_open)
    backwards = last.is_open and end <= start < _NOON + 60
    if half_marked or backwards or (first.is_open and last.is_open and start < earliest):
        begins = start % _NOON + _NOON * (start % _NOON < earliest) if first.is_open else start
        ends = begins + ((end - begins) % _NOON or _NOON) if last.is_open else end
        likely = "-".join(f"{minutes // 60 % 24:02}:{minutes % 60:02}" for minutes in (begins, ends))
        raise ModelError(
            f"{shown(text)} leaves open whether a time is before or after noon; "
            f"use the 24-hour clock with two digits, as in {likely}, or give both times their am or pm"
        )


def _days(words: str, text: str) -> list[int]:
    days = []
    for item in re.sub(" ?- ?", "-", words).replace(",", " ").split():
        ends = [[n for n, day in enumerate(_DAYS) if day.startswith(x)] for x in _GROUPS.get(item, item).split("-")]
        if len(ends) > 2 or any(len(found) != 1 for found in ends):
            raise ModelError(f"cannot read {shown(item)} in {shown(text)} as days; {_EXAMPLE}")
        first, last = ends[0][0], ends[-1][0]
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return days
