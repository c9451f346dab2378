"""One steered step of a state diagram."""

import math

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.diagram import age_timers, next_clock, take_arrow
from sim.engines.kernel.runtime.memory import arrow, state, timer
from sim.engines.kernel.runtime.native import Record, routine
from sim.engines.rare.cycles.memory import arrow_rate, node, option, target_chance
from sim.engines.rare.cycles.steering import (
    choose,
    column,
    draw_time,
    importance_after,
    is_undrawn,
    offer,
    offer_times,
    race,
    total_offered,
)


@routine
def _draw_clocks(k: Record, here: Record) -> None:
    """Give their times to the general clocks that have just started. The others stay undrawn, and act as rates."""
    for position in range(here.timed, here.end):
        clock = timer(k, arrow(k, position).timer)
        if clock.wears and is_undrawn(clock.left):
            window = next_clock(k, here)[0]
            offer_times(k, clock.stream, math.inf if is_undrawn(window) else window, 0.0)
            clock.left = draw_time(k, clock.stream)
            clock.round = k.round + 1 if clock.left == 0 else 0


@routine
def _follow(k: Record, taken: Record, place: int) -> None:
    """Choose the arrow's target, and have the kernel take the arrow as if it had no other."""
    first, end = taken.targets, taken.targets_end
    k.n_options = 0
    for number in range(first, end):
        offer(k, number, target_chance(k, number).value, importance_after(k, k.first_move + number, place))
    taken.targets = choose(k, k.defence / 2)
    taken.targets_end = taken.targets + 1
    take_arrow(k, taken)
    taken.targets, taken.targets_end = first, end


@routine
def step_diagram(k: Record) -> None:
    """Go on to the next transition, by a rate or a clock, and take it."""
    here, k.node = state(k, k.state), k.state
    _draw_clocks(k, here)
    wait, first = next_clock(k, here)
    wait, place = math.inf if is_undrawn(wait) else wait, k.n_columns - 1
    if wait > 0:
        k.n_options = k.round = 0
        for position in range(here.rates, here.end):
            offer(k, position, arrow_rate(k, position).value, 0.0)
        closing = node(k, k.node).closing + (wait * k.per_down_time if k.condition == DOWN else 0.0)
        time = race(k, total_offered(k), wait, wait, closing)
        age_timers(k, here, min(time, wait))
        if time < math.inf:
            place = column(k, wait - time)
            for number in range(k.n_options):
                option(k, number).importance = importance_after(k, option(k, number).subject, place)
            first = choose(k, k.defence / 2)
    else:
        k.round = timer(k, arrow(k, first).timer).round
        k.same_instant += 1
    _follow(k, arrow(k, first), place)
