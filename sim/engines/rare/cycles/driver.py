"""Runs cycles in pairs, one steered and one plain, and adds up their weighted tallies.

A cycle's weight is 1 / (1 + ratio), the balance heuristic of multiple importance sampling (Veach and Guibas, 1995).
The steered cycles then speak for the rare histories and the plain ones for the usual, and no weight exceeds 1.
"""

from typing import Any

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.diagram import begin_diagram
from sim.engines.kernel.loops.driver import is_new
from sim.engines.kernel.rules.beginning import begin_system
from sim.engines.kernel.rules.tally import take_tally
from sim.engines.kernel.runtime.memory import AT_MARK, CUT, ENDLESS, cell, condition_time, stop_flag
from sim.engines.kernel.runtime.native import entry, routine
from sim.engines.rare.columns import FAILED_CYCLES, FAILED_SPAN, FIRST_CAUSES, SPAN, SPAN_SQUARED
from sim.engines.rare.cycles.diagram import step_diagram
from sim.engines.rare.cycles.memory import PAIRS, CyclesHeader
from sim.engines.rare.cycles.system import step_system


@routine
def _close_span(run: CyclesHeader, start: int) -> None:
    """Tally the time until the cycle's end or first failure, with the weight that it has by then."""
    weight, span = 1 / (1 + run.ratio), 0.0
    for condition in range(DOWN):
        span += condition_time(run, condition).value / run.ticks_per_unit
    cell(run, start + SPAN).value += weight * span
    cell(run, start + SPAN_SQUARED).value += weight * (span**2 + run.spread / run.ticks_per_unit**2)
    if run.failures:
        cell(run, start + FAILED_SPAN).value += weight * span
        cell(run, start + FAILED_CYCLES).value += weight
        cell(run, start + FIRST_CAUSES + run.cause).value += weight


@routine
def _cycle(run: CyclesHeader, start: int, scratch: int) -> int:
    run.now = run.elapsed = run.same_instant = run.spread = 0
    run.ratio = 1
    run.instants += 1
    if run.diagram:
        begin_diagram(run)
    else:
        begin_system(run)
    ended = failed = False
    began = run.events
    while not ended:
        if run.events >= run.max_events or stop_flag(run, 0).value:
            return CUT
        if run.same_instant > run.instant_limit:
            return ENDLESS
        # What is spent on defence compounds, so a long cycle spends ever less at each step.
        run.defence = run.first_defence / max(1.0, (run.events - began) * run.first_defence) ** 1.5
        if run.diagram:
            step_diagram(run)
        else:
            step_system(run)
        ended = is_new(run)
        if not failed and (ended or run.failures):
            failed = True
            _close_span(run, start + run.width)
    take_tally(run, scratch, run.width)
    weight = 1 / (1 + run.ratio)
    for number in range(run.width):
        cell(run, start + number).value += weight * cell(run, scratch + number).value
    return AT_MARK


@entry
def perform(header: Any) -> int:
    """`rows` has a spare row at its end, for the tallies of one cycle."""
    run: CyclesHeader = header[0]
    stride = run.width + FIRST_CAUSES + run.n_sources
    while run.finished < run.replications:
        for number in range(2 * PAIRS):
            run.steered = number & 1
            outcome = _cycle(run, run.finished * stride, run.replications * stride)
            if outcome != AT_MARK:
                return outcome
        run.finished += 1
    return AT_MARK
