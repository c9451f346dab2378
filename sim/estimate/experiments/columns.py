"""Sums of a tally's columns: weighted totals, and the parts of the breakdowns by cause."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.engines.contract import Floats, Layout
from sim.measures import NO_AREA
from sim.model import Diagram, System
from sim.model.analysis.index import model_index


class Total(NamedTuple):
    """A weighted sum of columns. Two add up with `plus`."""

    columns: NDArray[np.intp]
    weights: Floats

    def __call__(self, rows: Floats) -> Floats:
        """Its value in each tally, where the last axis of `rows` holds the columns."""
        return (rows[..., self.columns] * self.weights).sum(axis=-1)

    def plus(self, other: "Total", factor: float = 1) -> "Total":
        """This total and `factor` times the other."""
        return Total(np.append(self.columns, other.columns), np.append(self.weights, factor * other.weights))


def total(columns: slice | int, weights: ArrayLike = 1) -> Total:
    """The sum of these columns, with one weight for all or one for each. Columns of no weight are left out."""
    numbers = np.array([columns]) if isinstance(columns, int) else np.arange(columns.start or 0, columns.stop)
    each = np.broadcast_to(np.asarray(weights, dtype=float), numbers.shape)
    return Total(numbers[each != 0], each[each != 0])


class Parts:
    """Gathers columns into the named parts of a breakdown. A column whose label is None belongs to none."""

    def __init__(self, labels: Iterable[str | None], first: int = 0) -> None:
        members: dict[str, list[int]] = {}
        for column, label in enumerate(labels, first):
            if label is not None:
                members.setdefault(label, []).append(column)
        self.names = list(members)
        self._columns = np.array([column for columns in members.values() for column in columns], dtype=np.intp)
        self._starts = np.cumsum([0, *map(len, members.values())])[:-1]

    def __call__(self, rows: NDArray) -> NDArray:
        """The sum of each part, where the last axis of `rows` holds the columns."""
        chosen = rows[..., self._columns]
        return chosen if len(self.names) == len(self._columns) else np.add.reduceat(chosen, self._starts, axis=-1)


def causes(model: System | Diagram, layout: Layout, breakdown: str, first: int = 0) -> Parts:
    """The parts of a breakdown such as `down_time_share_by_area`, from a column for each source from `first` on."""
    if isinstance(model, Diagram):
        return Parts((state if condition == "down" else None for state, condition in model.states.items()), first)
    owners = [layout.sources[number] for number in layout.owner]
    if not breakdown.endswith(("_by_mode", "_by_area")):
        return Parts(owners, first)
    modes = {number: mode for (_, mode), number in layout.mode_source.items()}
    areas = model_index(model).areas

    def label(number: int, owner: str) -> str | None:
        part = model.components.get(owner)
        if part and part.modes and number not in modes and all(task.name for task in part.tasks):
            return None  # all that it causes is due to one of its modes or named tasks
        if breakdown.endswith("_by_mode"):
            return layout.sources[number]
        return areas.get((owner, modes.get(number, "")), NO_AREA)

    return Parts(map(label, range(len(owners)), owners), first)


def has_shifts(layout: Layout) -> bool:
    """Whether the crews' time on duty is tallied, as it is where some pool has working hours."""
    return layout.on_duty.stop > layout.on_duty.start
