"""The experiments: replications of the event loop, with their tallies written to `rows`."""

import math
from typing import Any

from sim.engines.contract import Experiment
from sim.engines.kernel.loops.diagram import advance_diagram, begin_diagram
from sim.engines.kernel.loops.simple import advance_simple
from sim.engines.kernel.loops.system import advance_system
from sim.engines.kernel.rules.beginning import begin_system, system_is_new, system_is_settled
from sim.engines.kernel.rules.tally import take_tally
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    ABSORBED,
    AT_MARK,
    CUT,
    ENDLESS,
    PAUSED,
    condition_time,
    log_row,
    mark,
    pool,
    state,
    stop_flag,
)
from sim.engines.kernel.runtime.native import entry, inline, routine

MISSIONS, FIRST_FAILURES, CYCLES, WINDOWS = map(int, Experiment)
TRACE = len(Experiment)
POLL = 1 << 18  # events between looks at the stop flag


@routine
def _advance(run: Header, events: int) -> int:
    """Go on for about this many events at most, unless the batch must end."""
    if run.events >= run.max_events or stop_flag(run, 0).value:
        return CUT
    run.pause_at = min(run.events + events, run.max_events)
    if run.diagram:
        return advance_diagram(run)
    return advance_simple(run) if run.simple and not run.tracing else advance_system(run)


@routine
def _run_for(run: Header, time: float) -> int:
    run.left = time
    outcome = PAUSED
    while outcome == PAUSED:
        outcome = _advance(run, POLL)
    return outcome


@inline
def is_new(run: Header) -> bool:
    """Whether the model is at a regeneration point: as it was at the start."""
    if run.diagram:
        return run.state == run.start and run.fresh != 0 and run.planned == state(run, run.state).planned
    return system_is_new(run)


@inline
def _is_settled(run: Header) -> bool:
    return state(run, run.state).closed != 0 if run.diagram else system_is_settled(run)


@routine
def _run_cycles(run: Header) -> int:
    enough = run.events + run.min_events
    outcome = PAUSED
    while outcome == PAUSED and not (run.events >= enough and is_new(run)):
        outcome = _advance(run, min(max(enough - run.events, 1), POLL))
    return CUT if outcome == ABSORBED else outcome


@routine
def _run_until_settled(run: Header) -> int:
    outcome = PAUSED
    while outcome == PAUSED and not _is_settled(run):
        outcome = _advance(run, 1 + run.n_groups)
    return outcome


@routine
def _run_traced(run: Header) -> int:
    """Pause after each instant, to stamp its rows with the state that it ended in."""
    run.left = mark(run, 0).value
    outcome, stamped = _advance(run, 0), 0
    while True:
        queue = 0
        for number in range(run.n_pools):
            queue += pool(run, number).queued
        for position in range(stamped, min(run.logged, run.n_log)):
            row = log_row(run, position)
            row.time, row.queue, row.condition = run.elapsed + run.now, queue, run.condition
        stamped = run.logged
        if outcome != PAUSED:
            return outcome
        outcome = _advance(run, 1)


@routine
def _replicate(run: Header) -> int:
    run.now = run.elapsed = run.same_instant = 0
    run.left = math.inf
    run.instants += 1
    if run.diagram:
        begin_diagram(run)
    else:
        begin_system(run)
    start = run.finished * run.n_marks * run.width
    if run.experiment == TRACE:
        return _run_traced(run)
    if run.experiment in (FIRST_FAILURES, CYCLES):
        outcome = _run_cycles(run) if run.experiment == CYCLES else _run_for(run, math.inf)
        if outcome == ABSORBED:
            condition_time(run, 0).value = math.inf
        take_tally(run, start, run.width)
        return outcome
    outcome, before = AT_MARK, 0.0
    if run.experiment == WINDOWS:
        outcome = _run_until_settled(run)
        take_tally(run, start, run.width)
    for number in range(run.n_marks):
        if outcome >= ENDLESS:
            break
        time = mark(run, run.finished * run.mark_stride + number).value
        outcome, before = _run_for(run, time - before), time
        take_tally(run, start + number * run.width, run.width)
    return outcome


@entry
def perform(header: Any) -> int:
    """Run the replications that the header asks for, and say why they ended."""
    run: Header = header[0]
    run.stop_at_down = run.experiment == FIRST_FAILURES
    while run.finished < run.replications:
        outcome = _replicate(run)
        if outcome >= ENDLESS:
            return outcome
        run.finished += 1
    return AT_MARK
