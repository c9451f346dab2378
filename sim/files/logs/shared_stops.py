"""One stop of the plant, booked as an order on each of its assets."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from sim.files.logs.work_orders import History, Outage
from sim.model.errors import listed
from sim.results.notices import Notice

CHANCE = 1e-4  # the number of such coincidences that independent assets may be expected to show


def shared_stops(histories: Sequence[History], *, model: bool) -> Iterator[Notice]:
    """A warning if half the assets, and three at least, go down together, and chance does not explain that."""
    if lines := [str(outage.line) for outage in _first_of_each(histories)]:
        yield Notice(
            "shared_stop",
            f"Many assets go down together with the order on line {listed(lines, most=40)}, which counts as a failure "
            f"of each. If such orders are one stop of the plant, {remedy(model=model)}. "
            "If they only end the records, delete them and give their time as `until`.",
        )


def remedy(*, model: bool) -> str:
    """What to do with the orders of a shared stop."""
    return (
        "keep one for each stop, change its asset and class to plant, and delete the rest" if model else "delete them"
    )


def _first_of_each(histories: Sequence[History]) -> Iterator[Outage]:
    outages, assets = sorted(outage for history in histories for outage in history.outages), len(histories)
    moments, fewest = sorted({outage.start for outage in outages}), max(3, math.ceil(assets / 2))
    if len(moments) < 2:
        return
    step = min(later - earlier for earlier, later in pairwise(moments))  # a day, in a log that gives only dates
    rate = len(outages) / assets / (moments[-1] - moments[0] + step)

    def is_rare(count: int, within: float) -> bool:
        """Whether so many assets, failing as Poisson processes, would seldom do so within that time."""
        ways = math.log(len(outages) * math.comb(assets - 1, count - 1))
        return ways + (count - 1) * math.log(rate * (within + step)) < math.log(CHANCE)

    down: list[Outage] = []
    reported = None
    for outage in (outage for outage in outages if outage.start > moments[0]):  # the first may only open the records
        down = [*(other for other in down if other.end >= outage.start), outage]
        for count in range(len(down), fewest - 1, -1) if reported not in down else ():
            if is_rare(count, outage.start - down[-count].start):
                yield (reported := down[-count])
                break
