"""A system's exponential lives as the tables of `bags.py`."""

from collections.abc import Iterator, Mapping
from itertools import accumulate

from sim.engines.kernel.runtime.memory import NONE
from sim.engines.kernel.runtime.sampling import CANDIDATES
from sim.engines.kernel.tables.builder import Tables

Kind = tuple[int, float]  # of a life: the mask of the conditions in which it runs, and its rate

FEW_BAGS = 40  # each bag costs a little after a void candidate, and a bag of several rates makes more of those
MOST_BAGS = 120


def add_bags(tables: Tables, room: Mapping[Kind, int]) -> dict[Kind, int]:
    """Give each kind of life a bag with room for so many, letting near rates share one where there are many."""
    bags = _share_out([kind for kind, count in room.items() if count and kind[1]])
    sizes = [sum(room[kind] for kind in kinds) for kinds in bags]
    bases = [0, *accumulate(sizes)]
    masks, rates = {kinds[0][0] for kinds in bags}, [kinds[0][1] for kinds in bags]
    for kinds, rate, base in zip(bags, rates, bases, strict=False):
        tables.add("bags", rate=rate / tables.ticks_per_unit, mask=kinds[0][0], base=base, exact=len(kinds) == 1)
    tables.reserve("members", bases[-1])["value"] = NONE
    weights = [rate * size for rate, size in zip(rates, sizes, strict=True)]
    for number, start, width in _aliases(weights):
        tables.add(
            "aliases", start=start, scale=width and sizes[number] / width, base=bases[number], last=sizes[number] - 1
        )
    tables.row("streams", CANDIDATES)["b"] = 1 / (sum(weights) or 1)
    tables.settings["full_rate"] = sum(weights) / tables.ticks_per_unit
    tables.settings["bag_mask"] = sum({mask & 1 << bit for mask in masks for bit in range(4)})
    tables.settings["bags_alike"] = len(masks) == 1 and all(len(kinds) == 1 for kinds in bags)
    return {kind: number for number, kinds in enumerate(bags) for kind in kinds}


def _share_out(kinds: list[Kind]) -> list[list[Kind]]:
    """A bag's first kind is its fastest. Rates that are all alike share one bag, so that the quick loop can run."""
    if len(bags := _within(kinds, 1.1)) == 1:
        return bags
    for ratio in (1, 1.02, 1.05, 1.1, 1.25, 1.5, 2, 4, 16, 1e3, 1e6, 1e12, 1e30):
        if len(bags := _within(kinds, ratio)) <= (FEW_BAGS if ratio < 1.25 else MOST_BAGS):
            break
    return bags


def _within(kinds: list[Kind], ratio: float) -> list[list[Kind]]:
    bags: list[list[Kind]] = []
    for mask, rate in sorted(kinds, reverse=True):
        if not bags or bags[-1][0][0] != mask or bags[-1][0][1] > rate * ratio:
            bags.append([])
        bags[-1].append((mask, rate))
    return bags


def _aliases(weights: list[float]) -> Iterator[tuple[int, float, float]]:
    """Scaled to a mean of 1, the least weight is topped up to 1 from the greatest. Yield each piece's bag and span."""
    left = {number: weight / sum(weights) * len(weights) for number, weight in enumerate(weights)}
    while left:
        least, most = min(left, key=left.__getitem__), max(left, key=left.__getitem__)
        width = 1.0 if least == most else min(max(left[least], 0.0), 1.0)
        left[most] -= 1 - width
        del left[least]
        yield least, 0.0, width
        yield most, width, 1 - width
