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
from sim.engines.kernel.runtime.memory import AT_MARK, CUT, ENDLESS, cell, spell, stop_flag
from sim.engines.kernel.runtime.native import Record, entry, routine
from sim.engines.rare.cycles.diagram import step_diagram
from sim.engines.rare.cycles.memory import FAILED_CYCLES, FAILED_SPAN, FIRST_CAUSES, PAIRS, SPAN, SPAN_SQUARED
from sim.engines.rare.cycles.system import step_system


@routine
def _close_span(k: Record, start: int) -> None:
    """Tally the time until the cycle's end or first failure, with the weight that it has by then."""
    weight, span = 1 / (1 + k.ratio), 0.0
    for condition in range(DOWN):
        span += spell(k, condition).value / k.ticks_per_unit
    cell(k, start + SPAN).value += weight * span
    cell(k, start + SPAN_SQUARED).value += weight * (span**2 + k.spread / k.ticks_per_unit**2)
    if k.failures:
        cell(k, start + FAILED_SPAN).value += weight * span
        cell(k, start + FAILED_CYCLES).value += weight
        cell(k, start + FIRST_CAUSES + k.cause).value += weight


@routine
def _cycle(k: Record, start: int, scratch: int) -> int:
    k.now = k.elapsed = k.same_instant = k.spread = 0
    k.ratio = 1
    k.instants += 1
    if k.diagram:
        begin_diagram(k)
    else:
        begin_system(k)
    ended = failed = False
    began = k.events
    while not ended:
        if k.events >= k.max_events or stop_flag(k, 0).value:
            return CUT
        if k.same_instant > k.instant_limit:
            return ENDLESS
        # What is spent on defence compounds, so a long cycle spends ever less at each step.
        k.defence = k.first_defence / max(1.0, (k.events - began) * k.first_defence) ** 1.5
        if k.diagram:
            step_diagram(k)
        else:
            step_system(k)
        ended = is_new(k)
        if not failed and (ended or k.failures):
            failed = True
            _close_span(k, start + k.width)
    take_tally(k, scratch, k.width)
    weight = 1 / (1 + k.ratio)
    for number in range(k.width):
        cell(k, start + number).value += weight * cell(k, scratch + number).value
    return AT_MARK


@entry
def perform(header: Any) -> int:
    """`rows` has a spare row at its end, for the tallies of one cycle."""
    k = header[0]
    stride = k.width + FIRST_CAUSES + k.n_sources
    while k.finished < k.replications:
        for number in range(2 * PAIRS):
            k.steered = number & 1
            outcome = _cycle(k, k.finished * stride, k.replications * stride)
            if outcome != AT_MARK:
                return outcome
        k.finished += 1
    return AT_MARK
