"""The experiments: replications of the event loop, with their tallies written to `rows`."""

import math
from typing import Any

from sim.engines.contract import Experiment
from sim.engines.kernel.loops.diagram import advance_diagram, begin_diagram
from sim.engines.kernel.loops.simple import advance_simple
from sim.engines.kernel.loops.system import advance_system
from sim.engines.kernel.rules.beginning import begin_system, system_is_new, system_is_settled
from sim.engines.kernel.rules.tally import take_tally
from sim.engines.kernel.runtime.memory import (
    ABSORBED,
    AT_MARK,
    CUT,
    ENDLESS,
    PAUSED,
    log_row,
    mark,
    pool,
    spell,
    state,
    stop_flag,
)
from sim.engines.kernel.runtime.native import Record, entry, inline, routine

MISSIONS, FIRST_FAILURES, CYCLES, WINDOWS = map(int, Experiment)
TRACE = len(Experiment)
POLL = 1 << 18  # events between looks at the stop flag


@routine
def _advance(k: Record, events: int) -> int:
    """Go on for about this many events at most, unless the batch must end."""
    if k.events >= k.max_events or stop_flag(k, 0).value:
        return CUT
    k.pause_at = min(k.events + events, k.max_events)
    if k.diagram:
        return advance_diagram(k)
    return advance_simple(k) if k.simple and not k.tracing else advance_system(k)


@routine
def _run_for(k: Record, time: float) -> int:
    k.left = time
    outcome = PAUSED
    while outcome == PAUSED:
        outcome = _advance(k, POLL)
    return outcome


@inline
def is_new(k: Record) -> bool:
    """Whether the model is at a regeneration point: as it was at the start."""
    if k.diagram:
        return k.state == k.start and k.fresh != 0 and k.planned == state(k, k.state).planned
    return system_is_new(k)


@inline
def _is_settled(k: Record) -> bool:
    return state(k, k.state).closed != 0 if k.diagram else system_is_settled(k)


@routine
def _run_cycles(k: Record) -> int:
    enough = k.events + k.min_events
    outcome = PAUSED
    while outcome == PAUSED and not (k.events >= enough and is_new(k)):
        outcome = _advance(k, min(max(enough - k.events, 1), POLL))
    return CUT if outcome == ABSORBED else outcome


@routine
def _run_until_settled(k: Record) -> int:
    outcome = PAUSED
    while outcome == PAUSED and not _is_settled(k):
        outcome = _advance(k, 1 + k.n_groups)
    return outcome


@routine
def _run_traced(k: Record) -> int:
    """Pause after each instant, to stamp its rows with the state that it ended in."""
    k.left = mark(k, 0).value
    outcome, stamped = _advance(k, 0), 0
    while True:
        queue = 0
        for number in range(k.n_pools):
            queue += pool(k, number).queued
        for position in range(stamped, min(k.logged, k.n_log)):
            row = log_row(k, position)
            row.time, row.queue, row.condition = k.elapsed + k.now, queue, k.condition
        stamped = k.logged
        if outcome != PAUSED:
            return outcome
        outcome = _advance(k, 1)


@routine
def _replicate(k: Record) -> int:
    k.now = k.elapsed = k.same_instant = 0
    k.left = math.inf
    k.instants += 1
    if k.diagram:
        begin_diagram(k)
    else:
        begin_system(k)
    start = k.finished * k.n_marks * k.width
    if k.experiment == TRACE:
        return _run_traced(k)
    if k.experiment in (FIRST_FAILURES, CYCLES):
        outcome = _run_cycles(k) if k.experiment == CYCLES else _run_for(k, math.inf)
        if outcome == ABSORBED:
            spell(k, 0).value = math.inf
        take_tally(k, start, k.width)
        return outcome
    outcome, before = AT_MARK, 0.0
    if k.experiment == WINDOWS:
        outcome = _run_until_settled(k)
        take_tally(k, start, k.width)
    for number in range(k.n_marks):
        if outcome >= ENDLESS:
            break
        time = mark(k, k.finished * k.mark_stride + number).value
        outcome, before = _run_for(k, time - before), time
        take_tally(k, start + number * k.width, k.width)
    return outcome


@entry
def perform(header: Any) -> int:
    """Run the replications that the header asks for, and say why they ended."""
    k = header[0]
    k.stop_at_down = k.experiment == FIRST_FAILURES
    while k.finished < k.replications:
        outcome = _replicate(k)
        if outcome >= ENDLESS:
            return outcome
        k.finished += 1
    return AT_MARK
