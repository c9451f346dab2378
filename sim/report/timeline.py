"""A stretch of one replication: the system's condition, what each unit was doing, and the repair queue."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from sim.engines.contract import LogRow, unit_name
from sim.model import Model, System
from sim.model.analysis.index import model_index
from sim.model.analysis.scales import settling_time
from sim.report.axes import Axis, Chart, axis
from sim.report.words import span

BEFORE, AFTER = 24, 14  # rows of the log on either side of the system's first stop
MOST_LANES = 16
_FAILURES = ("failure", "hit", "switch_failure")
# What a unit, or the job of a component or a shock, is doing after each event.
_STYLES = {
    **dict.fromkeys((*_FAILURES, "shock", "found", "wait_end", "part_taken", "interruption", "job_dropped"), "waiting"),
    **dict.fromkeys(("repair_end", "maintenance_end", "renewal"), ""),
    "repair_start": "repair",
    "maintenance_due": "due",
    "maintenance_start": "maintenance",
    "part_wait": "part",
    "pause": "paused",
}
# These can come of a maintenance job that has not begun, and so need not change what its unit is doing.
_BEFORE_WORK = ("maintenance_due", "part_wait", "part_taken", "job_dropped")
_MEANINGS = {
    "hidden": "failed, not yet found",
    "waiting": "waiting for work to begin",
    "part": "waiting for a part",
    "repair": "in repair",
    "paused": "paused, off hours",
    "due": "maintenance due",
    "maintenance": "in maintenance",
    "ordered": "parts on order",
    "strike": "shock",
}


class Change(NamedTuple):
    """From this time on, a lane has this style; an empty one for nothing to show."""

    time: float
    style: str


class Bar(NamedTuple):
    """A stretch of a lane in one style, in per cent of the lane's width."""

    left: float
    width: float
    style: str


class Lane(NamedTuple):
    """The row of the system, a unit, a store or a state."""

    name: str
    bars: list[Bar]


Changes = list[Change]


@dataclass(frozen=True)
class Timeline:
    """A stretch of one replication, with a lane for each thing that changes."""

    caption: str
    x: Axis
    lanes: list[Lane]
    legend: dict[str, str]
    queue: Chart | None


def timeline(model: Model, log: Any) -> Timeline:
    """The stretch of the event log around the system's first stop, or its start if it has none."""
    rows = [LogRow(*row) for row in log.itertuples(index=False, name=None)]
    failure = next((index for index, row in enumerate(rows) if row.condition == "down"), None)
    first = max(0, (failure or 0) - BEFORE)
    last = min(len(rows) - 1, first + BEFORE + AFTER)
    start = rows[first].time if first else 0.0
    end = rows[last].time if rows else 0.0
    if end <= start:
        end = start + settling_time(model)
    elif last == len(rows) - 1 and not log.attrs["truncated"]:
        end += (end - start) / 5  # to show how it came to rest
    x = axis([start, end], tight=True)
    rows = [row for row in rows if row.time <= end]
    condition = "normal" if isinstance(model, System) else model.states[model.start]
    system = list(_bars([Change(0.0, condition), *(Change(row.time, row.condition) for row in rows)], x))
    changes = unit_changes(model, rows) if isinstance(model, System) else _state_changes(model, rows)
    lanes = [Lane(name, bars) for name, found in changes.items() if (bars := list(_bars(found, x)))]
    caption = f"One simulated history, from {span(model, start)} to {span(model, end)}. "
    if failure is not None:
        caption += "This stretch was chosen to show the system's first stop, so it is not a typical one. "
    caption += "Very short bars are widened to be seen."
    if len(lanes) > MOST_LANES:
        caption += f" Only {MOST_LANES} of {len(lanes):,} rows are shown."
        stop = x.at(rows[failure].time) if failure is not None else 0
        nearest = sorted(lanes, key=lambda lane: min(abs(bar.left - stop) for bar in lane.bars))[:MOST_LANES]
        lanes = [lane for lane in lanes if lane in nearest]
    lanes = [Lane("System", system), *lanes]
    used = {bar.style for lane in lanes for bar in lane.bars}
    legend = {s: _MEANINGS.get(s, s) for s in ("normal", "degraded", "idle", "down", *_MEANINGS) if s in used}
    return Timeline(caption, x, lanes, legend, _queue(rows, x) if isinstance(model, System) else None)


def unit_changes(system: System, rows: Sequence[LogRow]) -> dict[str, Changes]:
    """A component of several units has a lane of its own only for its overhauls. Stores come last."""
    changes: dict[str, Changes] = defaultdict(list)
    sources = _sources(system)
    tasks = [f".{task.name}" for part in system.components.values() for task in part.tasks if task.name]
    for time, name, event, *_ in rows:
        unit, hidden = sources.get(name, (name, False)) if event in (*_FAILURES, "found") else (name, False)
        if event == "maintenance_due":
            unit = next((name.removesuffix(end) for end in tasks if name.endswith(end)), name)
        part = system.components.get(unit)
        if event == "renewal" and part:
            for lane in {unit, *(unit_name(unit, part.count, index) for index in range(part.count))} & changes.keys():
                changes[lane].append(Change(time, ""))
        elif event == "shock" and system.shocks[unit].repair is None:
            changes[unit] += [Change(time, "strike"), Change(time, "")]
        elif event == "job_dropped" and part and part.count > 1:
            changes[unit].append(Change(time, ""))
        elif event in _FAILURES and hidden:
            changes[unit].append(Change(time, "hidden"))
        elif event in _STYLES or event == "resume":
            changes[unit].append(Change(time, _style(event, changes[unit])))
    return dict(sorted(changes.items())) | _orders(rows)


def _sources(system: System) -> dict[str, tuple[str, bool]]:
    """For a failure's name in the log, its unit and whether it is hidden; only where it has a mode or a test."""
    found = {}
    for name, part in system.components.items():
        for life in model_index(system).lives[name]:
            for index in range(part.count if life.mode or life.test else 0):
                unit = unit_name(name, part.count, index)
                found[f"{unit}.{life.mode}" if life.mode else unit] = (unit, life.test is not None)
    return found


def _style(event: str, earlier: Changes) -> str:
    now = earlier[-1].style if earlier else ""
    if event == "resume":
        return next((style for _, style in reversed(earlier) if style in ("repair", "maintenance")), "repair")
    if event == "job_dropped" and now == "due":
        return ""
    if event in _BEFORE_WORK and (now in ("due", "hidden") or (now and event == "maintenance_due")):
        return now
    return _STYLES[event]


def _orders(rows: Sequence[LogRow]) -> dict[str, Changes]:
    changes: dict[str, Changes] = defaultdict(list)
    open_orders: Counter[str] = Counter()
    for time, store, event, *_ in rows:
        if event in ("order", "delivery"):
            open_orders[store] += 1 if event == "order" else -1
            changes[f"{store} (store)"].append(Change(time, "ordered" if open_orders[store] else ""))
    return changes


def _state_changes(model: Any, rows: Sequence[LogRow]) -> dict[str, Changes]:
    changes: dict[str, Changes] = {state: [] for state in model.states}
    current = model.start
    for time, state in [(0.0, current), *((row.time, row.unit) for row in rows)]:
        if state != current or not changes[state]:
            changes[current].append(Change(time, ""))
            changes[state].append(Change(time, model.states[state]))
            current = state
    return changes


def _bars(changes: Changes, x: Axis) -> Iterator[Bar]:
    distinct = [next(alike) for _, alike in groupby(changes, key=lambda change: change.style)]
    for (begin, style), (end, _) in pairwise([*distinct, Change(x.high, "")]):
        if style and ((end > begin and end > x.low) or (style == "strike" and begin >= x.low)):
            yield Bar(x.at(begin), round(x.at(end) - x.at(begin), 3), style)


def _queue(rows: Sequence[LogRow], x: Axis) -> Chart:
    lengths = [(0.0, 0), *((row.time, row.queue) for row in rows), (x.high, 0)]
    steps = [(time, n) for (a, n), (b, _) in pairwise(lengths) if b >= x.low for time in (a, b)]
    most = max(1, *(n for _, n in steps))
    chart = Chart("Jobs waiting for a crew", "", "", "", x, Axis(0, most, [(0, "0"), (most, f"{most:,}")]))
    chart.draw("simulated", "", steps)
    return chart
