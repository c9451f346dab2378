"""A system's node and window in its reduced model, and the steered times of the jobs that make the window."""

import math
from typing import NamedTuple

from sim.engines.kernel.runtime.clocks import restart_clock
from sim.engines.kernel.runtime.memory import DELAYED, DUTY, NONE, detail, domain, group, heap_entry, pool, slot, task
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.system_rows import PoolRow
from sim.engines.rare.cycles.memory import CyclesHeader, distribution, early_draw, node, option, part
from sim.engines.rare.cycles.steering import column, draw_time, edge, importance_at, is_undrawn, offer_times, stream_of
from sim.engines.rare.cycles.waiting import IDLE_CREW


class FirstEnd(NamedTuple):
    """The job that ends first."""

    window: float  # the time until it does
    slot: int  # or none


@routine
def _search(run: CyclesHeader, key: int) -> int:
    low, high = 0, run.n_nodes - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if node(run, middle).key < key else (low, middle)
    found = node(run, node(run, low).number)
    return node(run, low).number if node(run, low).key == key and found.events < found.events_end else NONE


@routine
def _find(run: CyclesHeader, key: int) -> int:
    """The node with this key; failing that, the best that leaves out one failed component, or all but one."""
    best = _search(run, key)
    for number in range(2 * run.n_groups if best == NONE else 0):
        own = part(run, number >> 1).code * (detail(run, number >> 1).count - group(run, number >> 1).working)
        other = _search(run, own + (key & IDLE_CREW) if number & 1 else key - own) if own else NONE
        if other != NONE and (best == NONE or node(run, other).fresh > node(run, best).fresh):
            best = other
    return best


@inline
def _is_job(run: CyclesHeader, clock: int) -> bool:
    row = slot(run, clock >> 1)
    return clock & 1 != 0 and row.kind != DUTY and part(run, row.group).inessential == 0


@routine
def locate(run: CyclesHeader) -> None:
    """Set `run.key` and `run.node` to the system's present place in the reduced model."""
    run.key = 0
    for number in range(run.n_groups):
        run.key += part(run, number).code * (detail(run, number).count - group(run, number).working)
    if run.waits and run.lone_crew:
        heap, idle = domain(run, 0), False
        for position in range(heap.base, heap.base + heap.size):
            idle |= _is_job(run, heap_entry(run, position).clock)
        for number in range(run.n_pools):
            idle &= pool(run, number).busy + pool(run, number).queued == 0
        run.key += IDLE_CREW * idle
    run.node = _find(run, run.key)


@inline
def _crews(run: CyclesHeader, number: int) -> PoolRow:
    return pool(run, task(run, slot(run, number).task).pool)


@routine
def _window(run: CyclesHeader, without: int) -> FirstEnd:
    """The first job to end, without this one. Jobs never pause, so they share one domain."""
    heap, window, first = domain(run, 0), math.inf, NONE
    for position in range(heap.base, heap.base + heap.size):
        entry = heap_entry(run, position)
        number, left = entry.clock >> 1, entry.deadline - heap.time
        if is_undrawn(entry.deadline) or not _is_job(run, entry.clock) or number == without:
            continue
        if slot(run, number).job == DELAYED and run.key < IDLE_CREW:
            if early_draw(run, number).value < 0 or _crews(run, number).busy >= _crews(run, number).size:
                continue
            left += early_draw(run, number).value
        if left < window:
            window, first = left, number
    return FirstEnd(window, first)


@inline
def _without(run: CyclesHeader, number: int) -> int:
    """The node once this job is done."""
    return _find(run, run.key - part(run, slot(run, number).group).code)


@routine
def current_window(run: CyclesHeader) -> tuple[float, float]:
    """The window, and the importance of its end, given the other jobs' lengths, which the reduced model forgets."""
    window, first = _window(run, NONE)
    closing = node(run, run.node).closing if run.node != NONE else 0.0
    if first != NONE and not run.lone_crew and not _crews(run, first).queued:
        second = _window(run, first).window
        if second < math.inf:
            closing = max(closing, importance_at(run, _without(run, first), column(run, second - window)))
    return window, closing


@routine
def _draw_repair(run: CyclesHeader, number: int, stream: int, delay: float) -> float:
    """Of this repair and the first of the others, whichever ends sooner leaves the rest of the other's window."""
    window, first = _window(run, number)
    offer_times(run, stream, window, delay)
    if first != NONE and not _crews(run, number).queued:
        second = _window(run, first).window
        without_this, without_first = _without(run, number), _without(run, first)
        for position in range(run.n_options):
            row = option(run, position)
            length = edge(run, row.subject - stream * run.n_columns) + delay
            if length < window:
                row.importance += importance_at(run, without_this, column(run, window - length))
            else:
                row.importance += importance_at(run, without_first, column(run, min(length, second) - window))
    return draw_time(run, stream)


@routine
def _expects_a_crew(run: CyclesHeader, number: int) -> bool:
    heap, crews = domain(run, 0), _crews(run, number)
    taken = crews.busy + crews.queued
    for position in range(heap.base, heap.base + heap.size):
        clock = heap_entry(run, position).clock
        if _is_job(run, clock) and slot(run, clock >> 1).job == DELAYED and early_draw(run, clock >> 1).value >= 0:
            taken += _crews(run, clock >> 1).levels == crews.levels
    return taken < crews.size


@routine
def _draw_wait(run: CyclesHeader, number: int, stream: int) -> float:
    """Where a crew will be free, the wait and the repair make one window, so the repair is drawn early."""
    early_draw(run, number).value = NONE
    window, repair = _window(run, number).window, slot(run, number).repair
    if run.lone_crew or not _expects_a_crew(run, number):
        offer_times(run, stream, window if run.key >= IDLE_CREW else 0.0, 0.0)
        return draw_time(run, stream)
    by_repair = offer_times(run, repair, window, 0.0)
    offer_times(run, stream, window, distribution(run, repair).mean)
    for position in range(run.n_options):
        option(run, position).importance += by_repair
    wait = draw_time(run, stream)
    early_draw(run, number).value = _draw_repair(run, number, repair, wait)
    return wait


@routine
def _draw(run: CyclesHeader, clock: int, stream: int) -> float:
    number = clock >> 1
    if not _is_job(run, clock):
        offer_times(run, stream, 0.0, 0.0)  # in no window at all, every length has the same importance
        return draw_time(run, stream)
    if slot(run, number).job == DELAYED:
        return _draw_wait(run, number, stream)
    time, early_draw(run, number).value = early_draw(run, number).value, NONE
    waited = task(run, slot(run, number).task).wait != NONE
    return time if waited and time >= 0 else _draw_repair(run, number, stream, 0.0)


@routine
def draw_clocks(run: CyclesHeader) -> None:
    """Give their times to the clocks that the rules have just started. Those that act as rates stay undrawn."""
    for number in range(run.n_domains):
        heap, position = domain(run, number), 0
        while position < heap.size:
            entry = heap_entry(run, heap.base + position)
            position += 1
            timed = slot(run, entry.clock >> 1).kind == DUTY or (entry.clock & 1 != 0 and not run.as_rates)
            if timed and is_undrawn(entry.deadline):
                restart_clock(run, entry.clock, _draw(run, entry.clock, stream_of(entry.deadline)))
                position = 0
