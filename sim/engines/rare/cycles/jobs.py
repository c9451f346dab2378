"""A system's node and window in its reduced model, and the steered times of the jobs that make the window."""

import math

from sim.engines.kernel.runtime.clocks import restart_clock
from sim.engines.kernel.runtime.memory import DELAYED, DUTY, NONE, detail, domain, group, heap_entry, pool, slot, task
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.rare.cycles.memory import distribution, early_draw, node, option, part
from sim.engines.rare.cycles.steering import column, draw_time, edge, importance_at, is_undrawn, offer_times, stream_of
from sim.engines.rare.cycles.waiting import IDLE_CREW


@routine
def _search(k: Record, key: int) -> int:
    low, high = 0, k.n_nodes - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if node(k, middle).key < key else (low, middle)
    found = node(k, node(k, low).number)
    return node(k, low).number if node(k, low).key == key and found.events < found.events_end else NONE


@routine
def _find(k: Record, key: int) -> int:
    """The node with this key; failing that, the best that leaves out one failed component, or all but one."""
    best = _search(k, key)
    for number in range(2 * k.n_groups if best == NONE else 0):
        own = part(k, number >> 1).code * (detail(k, number >> 1).count - group(k, number >> 1).working)
        other = _search(k, own + (key & IDLE_CREW) if number & 1 else key - own) if own else NONE
        if other != NONE and (best == NONE or node(k, other).fresh > node(k, best).fresh):
            best = other
    return best


@inline
def _is_job(k: Record, clock: int) -> bool:
    row = slot(k, clock >> 1)
    return clock & 1 != 0 and row.kind != DUTY and part(k, row.group).inessential == 0


@routine
def locate(k: Record) -> None:
    """Set `k.key` and `k.node` to the system's present place in the reduced model."""
    k.key = 0
    for number in range(k.n_groups):
        k.key += part(k, number).code * (detail(k, number).count - group(k, number).working)
    if k.waits and k.lone_crew:
        home, idle = domain(k, 0), False
        for position in range(home.base, home.base + home.size):
            idle |= _is_job(k, heap_entry(k, position).clock)
        for number in range(k.n_pools):
            idle &= pool(k, number).busy + pool(k, number).queued == 0
        k.key += IDLE_CREW * idle
    k.node = _find(k, k.key)


@inline
def _crews(k: Record, number: int) -> Record:
    return pool(k, task(k, slot(k, number).task).pool)


@routine
def _window(k: Record, without: int) -> tuple[float, int]:
    """The time until the first job but this one ends, and its slot. Jobs never pause, so they share one domain."""
    home, window, first = domain(k, 0), math.inf, NONE
    for position in range(home.base, home.base + home.size):
        entry = heap_entry(k, position)
        number, left = entry.clock >> 1, entry.deadline - home.time
        if is_undrawn(entry.deadline) or not _is_job(k, entry.clock) or number == without:
            continue
        if slot(k, number).job == DELAYED and k.key < IDLE_CREW:
            if early_draw(k, number).value < 0 or _crews(k, number).busy >= _crews(k, number).size:
                continue
            left += early_draw(k, number).value
        if left < window:
            window, first = left, number
    return window, first


@inline
def _without(k: Record, number: int) -> int:
    """The node once this job is done."""
    return _find(k, k.key - part(k, slot(k, number).group).code)


@routine
def current_window(k: Record) -> tuple[float, float]:
    """The window, and the importance of its end, given the other jobs' lengths, which the reduced model forgets."""
    window, first = _window(k, NONE)
    closing = node(k, k.node).closing if k.node != NONE else 0.0
    if first != NONE and not k.lone_crew and not _crews(k, first).queued:
        second = _window(k, first)[0]
        if second < math.inf:
            closing = max(closing, importance_at(k, _without(k, first), column(k, second - window)))
    return window, closing


@routine
def _draw_repair(k: Record, number: int, stream: int, delay: float) -> float:
    """Of this repair and the first of the others, whichever ends sooner leaves the rest of the other's window."""
    window, first = _window(k, number)
    offer_times(k, stream, window, delay)
    if first != NONE and not _crews(k, number).queued:
        second = _window(k, first)[0]
        without_this, without_first = _without(k, number), _without(k, first)
        for position in range(k.n_options):
            row = option(k, position)
            length = edge(k, row.subject - stream * k.n_columns) + delay
            if length < window:
                row.importance += importance_at(k, without_this, column(k, window - length))
            else:
                row.importance += importance_at(k, without_first, column(k, min(length, second) - window))
    return draw_time(k, stream)


@routine
def _expects_a_crew(k: Record, number: int) -> bool:
    home, crews = domain(k, 0), _crews(k, number)
    taken = crews.busy + crews.queued
    for position in range(home.base, home.base + home.size):
        clock = heap_entry(k, position).clock
        if _is_job(k, clock) and slot(k, clock >> 1).job == DELAYED and early_draw(k, clock >> 1).value >= 0:
            taken += _crews(k, clock >> 1).levels == crews.levels
    return taken < crews.size


@routine
def _draw_wait(k: Record, number: int, stream: int) -> float:
    """Where a crew will be free, the wait and the repair make one window, so the repair is drawn early."""
    early_draw(k, number).value = NONE
    window, repair = _window(k, number)[0], slot(k, number).repair
    if k.lone_crew or not _expects_a_crew(k, number):
        offer_times(k, stream, window if k.key >= IDLE_CREW else 0.0, 0.0)
        return draw_time(k, stream)
    by_repair = offer_times(k, repair, window, 0.0)
    offer_times(k, stream, window, distribution(k, repair).mean)
    for position in range(k.n_options):
        option(k, position).importance += by_repair
    wait = draw_time(k, stream)
    early_draw(k, number).value = _draw_repair(k, number, repair, wait)
    return wait


@routine
def _draw(k: Record, clock: int, stream: int) -> float:
    number = clock >> 1
    if not _is_job(k, clock):
        offer_times(k, stream, 0.0, 0.0)  # in no window at all, every length has the same importance
        return draw_time(k, stream)
    if slot(k, number).job == DELAYED:
        return _draw_wait(k, number, stream)
    time, early_draw(k, number).value = early_draw(k, number).value, NONE
    waited = task(k, slot(k, number).task).wait != NONE
    return time if waited and time >= 0 else _draw_repair(k, number, stream, 0.0)


@routine
def draw_clocks(k: Record) -> None:
    """Give their times to the clocks that the rules have just started. Those that act as rates stay undrawn."""
    for number in range(k.n_domains):
        home, position = domain(k, number), 0
        while position < home.size:
            entry = heap_entry(k, home.base + position)
            position += 1
            timed = slot(k, entry.clock >> 1).kind == DUTY or (entry.clock & 1 != 0 and not k.as_rates)
            if timed and is_undrawn(entry.deadline):
                restart_clock(k, entry.clock, _draw(k, entry.clock, stream_of(entry.deadline)))
                position = 0
