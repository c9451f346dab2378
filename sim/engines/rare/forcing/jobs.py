"""Draws the times of jobs, favouring long ones.

The chance of j more failures within a repair grows as its length to the power j, so the steered density is a mixture
of f(t) t^j / E[T^j]. Here t^j is constant over each of many narrow cells, which makes the means exact sums.
"""

import math

import numpy as np

from sim.engines.kernel.runtime.clocks import restart_clock
from sim.engines.kernel.runtime.memory import ALWAYS, DELAYED, domain, heap_entry, slot
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.sampling import call_draw, uniform
from sim.engines.rare.forcing.memory import POWERS, STEP, UNDRAWN, ForcingHeader, JobTimeRow, job_time, norm
from sim.engines.rare.forcing.weights import steers, weigh

STEERED = 0.85  # the share of a copy's jobs whose times are biased
AIMED = 0.85  # the share of those that take one of the two powers around the best guess


@inline
def _share(power: int, centre: float, most: int) -> float:
    return AIMED * max(1 - abs(power - centre), 0.0) + (1 - AIMED) / (most + 1)


@routine
def _draw(run: ForcingHeader, row: JobTimeRow) -> float:
    """Jobs that are worked on side by side share the power between them."""
    most = min(int(run.power) + 2, POWERS - 1)
    centre, source = min((run.power + 0.6) / min(row.crews, run.depth + 1), most), row.plain
    if steers(run, STEERED):
        point = uniform(run)
        for power in range(most + 1):
            if 0 <= point < _share(power, centre, most) and power:
                source = row.biased + power
            point -= _share(power, centre, most)
    time, ratio = call_draw(run, source), 0.0
    place = STEP * min(np.ceil(math.log(max(time / row.start, 1.0)) / STEP), row.cells)
    for power in range(most + 1):
        ratio += _share(power, centre, most) * math.exp(power * place - norm(run, row.norms + power).value)
    weigh(run, STEERED, ratio)
    return time


@routine
def draw_jobs(run: ForcingHeader) -> None:
    """Give their times to the repairs and waits that have just begun."""
    heap, position = domain(run, ALWAYS), 0
    while position < heap.size:
        entry = heap_entry(run, heap.base + position)
        position += 1
        if entry.deadline > UNDRAWN / 2:
            job = slot(run, entry.clock >> 1)
            restart_clock(run, entry.clock, _draw(run, job_time(run, 2 * job.task + (job.job == DELAYED))))
            position = 0
