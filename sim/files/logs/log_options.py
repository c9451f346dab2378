"""Which columns and rows of a log to take, and which options go together."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

from sim.files.tables import time_units
from sim.model.errors import ModelError

Flag = str | Mapping[str, object]  # a column of yes and no, or a column and the values that mean yes

_SHAPES = (
    "name either a column of durations with `column`, timestamps with `start` and `end`, "
    "or the ages at two inspections with `after` and `before`"
)


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """`sim.fit` describes the fields. `model` is whether a model is to be written."""

    column: str | None
    start: str | None
    end: str | None
    start_time: str | None
    end_time: str | None
    after: str | None
    before: str | None
    until: str | dt.date | None
    censored: Flag | None
    observed: Flag | None
    count: str | None
    entry: str | None
    lives: bool
    asset: str | None
    by: str | None
    model: bool
    where: Mapping[str, object]
    skip_missing: bool
    unit: str | None
    time_unit: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    clock: str | None
    day_first: bool | None
    year_first: bool

    def __post_init__(self) -> None:
        if not isinstance(self.where, Mapping):
            raise ModelError("`where` takes columns and their values, such as {'component': 'pump'}")
        if not isinstance(self.flag, str | Mapping):
            raise ModelError("`censored` and `observed` take a column, or its words as in {'status': ['open', 'held']}")
        if not all(isinstance(name, str) for name in self.names):
            raise ModelError("a column is named by its title, as text")
        self._check_shape()
        for refused, cause in (
            (
                self.censored and self.observed,
                "`censored` and `observed` are opposite ways to say one thing; give only one",
            ),
            (
                self.until is not None and not self.start,
                "`until` goes with `start` and `end`; mark unfinished durations with `censored`",
            ),
            (self.start_time and not self.start, "`start_time` is the time of day for the dates in `start`; give both"),
            (self.end_time and not self.end, "`end_time` is the time of day for the dates in `end`; give both"),
            (
                self.after and self.flag,
                "an empty `before` marks a row that has not failed; leave out `censored` and `observed`",
            ),
            (self.after and self.asset, "`asset` does not go with `after` and `before`; select assets with `where`"),
            (
                self.by and not self.model,
                "`by` groups the assets of a `model`; to fit one class, select it with `where`",
            ),
            (self.model and not self.asset, "`model` needs the column that names each order's asset; give `asset`"),
            (
                self.work_orders and (self.count or self.entry),
                "a work order is one outage of one asset; leave out `count` and `entry`",
            ),
            (self.year_first and self.day_first is not None, "give only one of `year_first` and `day_first`"),
        ):
            if refused:
                raise ModelError(cause)
        for unit in filter(None, (self.unit, self.time_unit)):
            time_units.full_name(unit)

    def _check_shape(self) -> None:
        given = {name for name in ("column", "start", "end", "after", "before") if getattr(self, name)}
        if self.work_orders:
            if given not in ({"start", "end"}, {"start", "column"}):
                raise ModelError(
                    "`lives` and `model` read work orders: give each outage's `start`, and either its `end` or its "
                    "length as `column`. A column that holds the lives themselves needs only `column`"
                )
        elif given not in ({"column"}, {"start", "end"}, {"after", "before"}):
            raise ModelError(_SHAPES)

    @property
    def flag(self) -> Flag:
        """Whichever of `censored` and `observed` was given."""
        return self.censored or self.observed or {}

    @property
    def flag_columns(self) -> list[str]:
        """The columns that `flag` names."""
        return [self.flag] if isinstance(self.flag, str) else list(self.flag)

    @property
    def work_orders(self) -> bool:
        """Whether the rows are outages, to be put in order for each asset."""
        return bool(self.lives or self.model or (self.asset and self.start))

    @property
    def names(self) -> list[str]:
        """Every column that an option names."""
        times = (self.column, self.start, self.end, self.start_time, self.end_time, self.after, self.before)
        named = [name for name in (*times, self.count, self.entry, self.asset, self.by) if name]
        return [*named, *self.where, *self.flag_columns]
