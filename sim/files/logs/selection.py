"""The rows of a log that the options select, which of them are censored, and what the user should know of that."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sim.files.logs import other_shapes, spellings, unnamed_columns
from sim.files.logs.bad_rows import Log, read_or_list
from sim.files.logs.log_options import LogOptions
from sim.files.logs.remedies import with_values
from sim.files.logs.unnamed_columns import Check, Column
from sim.files.tables.cells import unreadable
from sim.files.tables.columns import flag_word, flags, is_missing, meaning
from sim.files.tables.reading import read_table
from sim.files.tables.table import Table, folded, on_lines
from sim.model.errors import listed, shown
from sim.results.notices import Notice

T = TypeVar("T")


class Selection:
    """`log` is the whole table and `table` its selected rows. Readers add to `notes` and `warnings` as they go."""

    def __init__(self, path: str | os.PathLike[str], options: LogOptions) -> None:
        self.options = options
        log = read_table(path, options.names, sheet=options.sheet, encoding=options.encoding)
        self.log = Log.of(replace(log, errors_are_missing=options.skip_missing))
        self.table = self.log.where(options.where)
        self.notes: list[str] = []
        self.warnings = [*self.table.concealed(options.names), *self._unassigned(), *self._misspelt()]
        if options.skip_missing:
            self._skip_missing()

    def read(self, reader: Callable[["Selection"], T]) -> T:
        """What the reader makes of the selected rows, or an error that lists all those which it refuses."""

        def attempt(table: Table) -> T:
            self.table = table
            return reader(self)

        return read_or_list(self.table, attempt)

    def marked(self) -> list[bool]:
        """Which rows `censored` or `observed` marks as censored."""
        table, flag = self.table, self.options.flag
        if not flag:
            return [False] * len(table.rows)
        if isinstance(flag, str):
            marked = flags(table, flag)
        else:  # looked up in the whole log, as the selected rows may have no such value
            lines = {line for line, _ in self.log.where(flag).rows}
            marked = [line in lines for line, _ in table.rows]
            if len(flag) == 1:
                self._check_other_words(next(iter(flag)), marked)
        return [mark == bool(self.options.censored) for mark in marked]

    def censoring(self, unended: Sequence[bool]) -> list[bool]:
        """Which rows are censored: those marked so or, if no column marks them, those with no end."""
        censored = self.marked() if self.options.flag else list(unended)
        self.refuse_unended(unended, censored)
        return censored

    def refuse_unended(self, unended: Sequence[bool], censored: Sequence[bool]) -> None:
        """A row with no end cannot have finished."""
        for (line, _), is_open, is_censored in zip(self.table.rows, unended, censored, strict=True):
            if is_open and not is_censored:
                cause = f"this row is marked as finished, but {shown(self.options.end)} is empty; correct it"
                raise self.table.error(line, cause)

    def check_unnamed(
        self, censored: Sequence[bool], shapes: Mapping[str, Check], *, at_midnight: bool = False
    ) -> None:
        """Warn of columns that no option named. `at_midnight` is whether the timestamps are dates alone.

        `shapes` are the reader's own checks. They come first, and also see the columns of marks and of counts.
        """
        options = self.options

        def open_but_ended(column: Column) -> str | None:
            ended = replace(column, cells=[c for c, is_open in zip(column.cells, censored, strict=True) if not is_open])
            unmarked = not any(censored) and not options.work_orders
            return unnamed_columns.status(ended) if unmarked else unnamed_columns.open_words(ended)

        times = [cell for _, cell in self.table.column(options.column or options.before or options.names[0])]
        half_timed = options.end and bool(options.start_time) != bool(options.end_time)
        wanted = {
            "unnamed_count": not options.count and not options.work_orders and unnamed_columns.count,
            "unnamed_entry": not options.entry and not options.start and partial(unnamed_columns.entry, times=times),
            "unnamed_status": not options.flag and not options.after and open_but_ended,
            "unnamed_asset": options.work_orders and not options.asset and unnamed_columns.asset,
            "unnamed_time": (half_timed or (at_midnight and not options.start_time)) and unnamed_columns.time_of_day,
        }
        checks = {**shapes, **{code: check for code, check in wanted.items() if callable(check)}}
        rechecked = {folded(name) for name in (*options.flag_columns, options.count) if name}
        for column in unnamed_columns.columns(self.table, options.names):
            if not column.named or folded(column.title) in rechecked:
                self.warnings += unnamed_columns.unnamed(column, shapes if column.named else checks)

    def refuse_exposures(self, times: Sequence[float]) -> None:
        """Counts of failures are no column of yes and no."""
        if isinstance(flag := self.options.flag, str):
            failures = other_shapes.failure_counts(Column(flag, [cell for _, cell in self.table.column(flag)]))
            if len(failures) == len(times):
                advice = other_shapes.exposure_advice(failures, times)
                other = "If that many units failed at that age, name the column with `count` instead"
                raise self.table.error(None, f"{shown(flag)} holds counts, not yes and no. {advice} {other}")

    def _check_other_words(self, column: str, marked: list[bool]) -> None:
        """Every word that was not given counts as the opposite, which is wrong if it is a synonym or says nothing."""
        others = {cell for (_, cell), mark in zip(self.table.column(column), marked, strict=True) if not mark}
        option, counted, alike = (
            ("censored", "finished", unnamed_columns.UNFINISHED)
            if self.options.censored
            else ("observed", "censored", unnamed_columns.FINISHED)
        )
        if len(others) > 1:
            self.notes.append(f"Counted as {counted}: {listed(sorted(map(shown, others)), most=8)}.")
        doubtful = [c for c in others if alike.fullmatch(flag_word(c)) or (is_missing(c) and len(others) > 1)]
        if doubtful:
            words = listed(sorted(map(shown, doubtful)), last="or")
            text = f"Rows with {words} under {shown(column)} count as {counted}."
            remedy = f"If they are not, add {with_values(option, column, doubtful)}."
            self.warnings.append(Notice("unnamed_status", f"{text} {remedy}"))

    def _misspelt(self) -> Iterator[Notice]:
        options = self.options
        for name, wanted in options.where.items():
            rest = self.log.where({other: values for other, values in options.where.items() if other != name})
            yield from spellings.passed_over(rest, name, wanted, "where", "were left out")
        if not isinstance(options.flag, str):
            option, effect = ("censored", "finished") if options.censored else ("observed", "censored")
            for name, wanted in options.flag.items():
                yield from spellings.passed_over(self.table, name, wanted, option, f"count as {effect}")
        for name in filter(None, (options.asset, options.by)):
            yield from spellings.split_names(self.table, name)

    def _unassigned(self) -> Iterator[Notice]:
        """Merged cells, and names written only in a group's first row, leave blanks that `where` passes over."""
        for name, wanted in self.options.where.items():
            lines = [line for line, cell in self.log.column(name) if cell is None]
            if lines and "" not in (wanted if isinstance(wanted, list | tuple | set) else [wanted]):
                yield Notice(
                    "rows_left_out", f"Rows with nothing under {shown(name)} were left out: {on_lines(lines)}."
                )

    def _skip_missing(self) -> None:
        options = self.options
        needed = [
            options.column,
            options.start,
            options.start_time,
            options.count,
            options.entry,
            options.asset,
            options.by,
        ]
        lines = {line for name in needed if name for line in self._missing(name)} | self._missing_status()
        lines |= {line for name in options.names for line, cell in self.table.column(name) if unreadable(cell)}
        if options.end:
            unended = self._missing(options.end)
            lines |= unended if options.until is None else set()
            lines |= self._missing(options.end_time) - unended if options.end_time else set()
        if options.after and options.before:
            lines |= self._missing(options.after) & self._missing(options.before)
        if not lines:
            return
        self.table = self.table.without(lines)
        if not self.table.rows:
            raise self.table.error(None, "every row has a missing value; check that these are the right columns")
        count = "1 row with a missing value was" if len(lines) == 1 else f"{len(lines):,} rows with missing values were"
        effect = " A life that spans such an order comes out too long." if options.lives or options.model else ""
        self.warnings.append(Notice("rows_left_out", f"{count} left out: {on_lines(sorted(lines))}.{effect}"))

    def _missing(self, column: str) -> set[int]:
        return {line for line, cell in self.table.column(column) if is_missing(cell)}

    def _missing_status(self) -> set[int]:
        """A blank is a status like any other, unless the rest of the column spells out both of its values."""
        flag = self.options.flag
        if len(columns := self.options.flag_columns) != 1:
            return set()
        words = {flag_word(cell) for _, cell in self.log.column(columns[0]) if not is_missing(cell)}
        if isinstance(flag, str):
            return self._missing(flag) if any(meaning(word) is False for word in words) else set()
        named = {line for line, _ in self.log.where(flag).rows}
        others = any(line not in named and not is_missing(cell) for line, cell in self.log.column(columns[0]))
        return self._missing(columns[0]) - named if others else set()
