"""A system's exponential lives as the tables of `rate_classes.py`."""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

from sim.engines.kernel.runtime.memory import NONE
from sim.engines.kernel.runtime.sampling import CANDIDATES
from sim.engines.kernel.tables.builder import Tables

FEW_CLASSES = 40  # each costs a little after a void candidate, and a class of several rates makes more of those
MOST_CLASSES = 120


class Kind(NamedTuple):
    """What like exponential lives share."""

    mask: int  # the conditions in which they run
    rate: float


def add_rate_classes(tables: Tables, room: Mapping[Kind, int]) -> dict[Kind, int]:
    """Give each kind of life a rate class with room for so many, letting near rates share one where there are many."""
    classes = _share_out([kind for kind, count in room.items() if count and kind.rate])
    sizes = [sum(room[kind] for kind in kinds) for kinds in classes]
    bases = [0, *accumulate(sizes)]
    masks, rates = {kinds[0].mask for kinds in classes}, [kinds[0].rate for kinds in classes]
    for kinds, rate, base in zip(classes, rates, bases, strict=False):
        tables.add(
            "rate_classes", rate=rate / tables.ticks_per_unit, mask=kinds[0].mask, base=base, exact=len(kinds) == 1
        )
    tables.reserve("members", bases[-1])["value"] = NONE
    weights = [rate * size for rate, size in zip(rates, sizes, strict=True)]
    for number, start, width in _aliases(weights):
        tables.add(
            "aliases", start=start, scale=width and sizes[number] / width, base=bases[number], last=sizes[number] - 1
        )
    tables.row("streams", CANDIDATES)["b"] = 1 / (sum(weights) or 1)
    tables.settings["full_rate"] = sum(weights) / tables.ticks_per_unit
    tables.settings["class_mask"] = sum({mask & 1 << bit for mask in masks for bit in range(4)})
    tables.settings["classes_alike"] = len(masks) == 1 and all(len(kinds) == 1 for kinds in classes)
    return {kind: number for number, kinds in enumerate(classes) for kind in kinds}


def _share_out(kinds: list[Kind]) -> list[list[Kind]]:
    """A class's first kind is its fastest. Rates that are all alike share one class, so that the quick loop can run."""
    if len(classes := _within(kinds, 1.1)) == 1:
        return classes
    for ratio in (1, 1.02, 1.05, 1.1, 1.25, 1.5, 2, 4, 16, 1e3, 1e6, 1e12, 1e30):
        if len(classes := _within(kinds, ratio)) <= (FEW_CLASSES if ratio < 1.25 else MOST_CLASSES):
            break
    return classes


def _within(kinds: list[Kind], ratio: float) -> list[list[Kind]]:
    classes: list[list[Kind]] = []
    for mask, rate in sorted(kinds, reverse=True):
        if not classes or classes[-1][0].mask != mask or classes[-1][0].rate > rate * ratio:
            classes.append([])
        classes[-1].append(Kind(mask, rate))
    return classes


def _aliases(weights: list[float]) -> Iterator[tuple[int, float, float]]:
    """Scaled to a mean of 1, the least weight is topped up from the greatest. Yield each piece's class and span."""
    left = {number: weight / sum(weights) * len(weights) for number, weight in enumerate(weights)}
    while left:
        least, most = min(left, key=left.__getitem__), max(left, key=left.__getitem__)
        width = 1.0 if least == most else min(max(left[least], 0.0), 1.0)
        left[most] -= 1 - width
        del left[least]
        yield least, 0.0, width
        yield most, width, 1 - width
