"""One steered step of a state diagram."""

import math

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.diagram import age_timers, next_clock, take_arrow
from sim.engines.kernel.runtime.memory import arrow, state, timer
from sim.engines.kernel.runtime.native import routine
from sim.engines.kernel.runtime.rows import ArrowRow, StateRow
from sim.engines.rare.cycles.memory import CyclesHeader, arrow_rate, node, option, target_chance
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
def _draw_clocks(run: CyclesHeader, here: StateRow) -> None:
    """Give their times to the general clocks that have just started. The others stay undrawn, and act as rates."""
    for position in range(here.timed, here.end):
        clock = timer(run, arrow(run, position).timer)
        if clock.wears and is_undrawn(clock.left):
            window = next_clock(run, here).wait
            offer_times(run, clock.stream, math.inf if is_undrawn(window) else window, 0.0)
            clock.left = draw_time(run, clock.stream)
            clock.round = run.round + 1 if clock.left == 0 else 0


@routine
def _follow(run: CyclesHeader, taken: ArrowRow, place: int) -> None:
    """Choose the arrow's target, and have the kernel take the arrow as if it had no other."""
    first, end = taken.targets, taken.targets_end
    run.n_options = 0
    for number in range(first, end):
        offer(run, number, target_chance(run, number).value, importance_after(run, run.first_move + number, place))
    taken.targets = choose(run, run.defence / 2)
    taken.targets_end = taken.targets + 1
    take_arrow(run, taken)
    taken.targets, taken.targets_end = first, end


@routine
def step_diagram(run: CyclesHeader) -> None:
    """Go on to the next transition, by a rate or a clock, and take it."""
    here, run.node = state(run, run.state), run.state
    _draw_clocks(run, here)
    wait, first = next_clock(run, here)
    wait, place = math.inf if is_undrawn(wait) else wait, run.n_columns - 1
    if wait > 0:
        run.n_options = run.round = 0
        for position in range(here.rates, here.end):
            offer(run, position, arrow_rate(run, position).value, 0.0)
        closing = node(run, run.node).closing + (wait * run.per_down_time if run.condition == DOWN else 0.0)
        time = race(run, total_offered(run), wait, wait, closing)
        age_timers(run, here, min(time, wait))
        if time < math.inf:
            place = column(run, wait - time)
            for number in range(run.n_options):
                option(run, number).importance = importance_after(run, option(run, number).subject, place)
            first = choose(run, run.defence / 2)
    else:
        run.round = timer(run, arrow(run, first).timer).round
        run.same_instant += 1
    _follow(run, arrow(run, first), place)
