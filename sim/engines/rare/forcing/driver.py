"""Runs a plain history from new, with steered copies of it, and adds up their weighted tallies.

Life i ends at its hazard rate h_i. A copy is launched whenever one does, and also at a steady rate s, and begins with
the end of life i by its biasing probability π_i. So its density over the model's starts at (s + Σh) π_i / h_i. Only the
plain history goes on, and so the ages are those of the model itself.
"""

import math
from typing import Any

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.rebasing import REBASE_AT, rebase
from sim.engines.kernel.loops.rounds import fire_round
from sim.engines.kernel.rules.beginning import begin_system
from sim.engines.kernel.rules.tally import take_tally
from sim.engines.kernel.runtime.memory import (
    ALWAYS,
    AT_MARK,
    CUT,
    ENDLESS,
    NONE,
    cell,
    condition_time,
    domain,
    stop_flag,
)
from sim.engines.kernel.runtime.native import bulk, entry, inline, routine
from sim.engines.kernel.runtime.sampling import exponential
from sim.engines.rare.columns import FAILED_CYCLES, FIRST_CAUSES, SPAN
from sim.engines.rare.forcing.chances import end_life
from sim.engines.rare.forcing.importance import pick, share_out
from sim.engines.rare.forcing.lives import hazard_rate
from sim.engines.rare.forcing.memory import HEADER_WORDS, ForcingHeader, header_word, life, saved_word, state_word
from sim.engines.rare.forcing.steps import draw_step, finish_instant, pass_step, weigh_step
from sim.engines.rare.forcing.weights import add_launch, weight

WARM_UP, WINDOW, MARKS = range(3)  # a replication's rows


@bulk
def _save(run: ForcingHeader) -> None:
    for number in range(HEADER_WORDS):
        saved_word(run, number).value = header_word(run, number).value
    for number in range(run.n_state_words):
        saved_word(run, HEADER_WORDS + number).value = state_word(run, number).value


@bulk
def _restore(run: ForcingHeader) -> None:
    """The random numbers are not among what was saved, and the work done still counts."""
    events, max_events = run.events, run.max_events
    for number in range(HEADER_WORDS):
        header_word(run, number).value = saved_word(run, number).value
    for number in range(run.n_state_words):
        state_word(run, number).value = saved_word(run, HEADER_WORDS + number).value
    run.events, run.max_events = events, max_events


@inline
def _stride(run: ForcingHeader) -> int:
    return run.width + FIRST_CAUSES + run.n_sources


@routine
def _add_tally(run: ForcingHeader, start: int, share: float) -> None:
    """Tally the last event and the time since. After a system failure, no other is a first one until no job is left."""
    first, scratch = start + run.width, run.replications * MARKS * _stride(run)
    if run.failures and not run.has_failed:
        cell(run, first + FAILED_CYCLES).value += share
        cell(run, first + FIRST_CAUSES + run.cause).value += share
    run.has_failed = run.condition == DOWN or (run.has_failed != 0 and domain(run, ALWAYS).size > 0)
    if not run.has_failed:
        cell(run, first + SPAN).value += share * condition_time(run, run.condition).value / run.ticks_per_unit
    take_tally(run, scratch, run.width)
    for number in range(run.width):
        cell(run, start + number).value += share * cell(run, scratch + number).value
        cell(run, scratch + number).value = 0
    if run.now > REBASE_AT:
        rebase(run)


@routine
def _rate_of_launches(run: ForcingHeader) -> float:
    """Give each life its biasing probability for a launch at this moment. The rate is 0 if there can be none."""
    total = run.launch_rate
    for number in range(run.n_lives):
        row = life(run, number)
        row.chance = hazard_rate(run, row)
        total += row.chance
    return total if share_out(run) and run.n_launches < run.most_launches else 0.0


@routine
def _fail(run: ForcingHeader, first: int, launches: float) -> None:
    row = life(run, first)
    if launches and row.chance > 0:
        add_launch(run, row.slot, launches * row.biasing_probability / row.chance)
    end_life(run, row)
    finish_instant(run)


@routine
def _take_step(run: ForcingHeader, start: int, time: float, first: int) -> int:
    if run.events >= run.max_events or stop_flag(run, 0).value or time == math.inf:
        return CUT
    pass_step(run, time)
    if run.forcing:
        weigh_step(run, first)
    _add_tally(run, start, weight(run))
    if first == NONE:
        fire_round(run, NONE)
        finish_instant(run)
    else:
        _fail(run, first, _rate_of_launches(run))
    return ENDLESS if run.same_instant > run.instant_limit else AT_MARK


@routine
def _run_copy(run: ForcingHeader, start: int, time: float) -> int:
    """Launch a copy this far into the step, run it to its end, and return to the step's beginning."""
    run.events += 1
    if run.events >= run.max_events or stop_flag(run, 0).value:
        return CUT
    _save(run)
    pass_step(run, time)
    launches, outcome = _rate_of_launches(run), AT_MARK
    if launches:
        first = pick(run)
        if run.forcing:
            weigh_step(run, first)
        _add_tally(run, start, 0.0)
        run.own = run.n_launches
        _fail(run, first, launches)
    while run.own != NONE and outcome == AT_MARK:
        time, first = draw_step(run)
        outcome = _take_step(run, start, time, first)
    _restore(run)
    return outcome


@routine
def _go_on(run: ForcingHeader, start: int) -> int:
    """Take a step of the plain history, after the copies that are launched within it."""
    time, first = draw_step(run)
    steady, outcome = exponential(run) / run.launch_rate, AT_MARK
    while steady < time < math.inf and outcome == AT_MARK:
        outcome = _run_copy(run, start, np.ceil(steady))
        steady += exponential(run) / run.launch_rate
    if first != NONE and outcome == AT_MARK:
        outcome = _run_copy(run, start, time)
    return _take_step(run, start, time, first) if outcome == AT_MARK else outcome


@entry
def perform(header: Any) -> int:
    """A step and its copies are tallied in the row in whose time it begins. `rows` has a spare one at its end."""
    run: ForcingHeader = header[0]
    while run.finished < run.replications:
        run.now = run.elapsed = run.same_instant = run.n_launches = run.has_failed = 0
        run.own = NONE
        run.instants += 1
        begin_system(run)
        finish_instant(run)
        while run.elapsed + run.now < run.warm_up + run.window:
            mark = WARM_UP if run.elapsed + run.now < run.warm_up else WINDOW
            outcome = _go_on(run, (run.finished * MARKS + mark) * _stride(run))
            if outcome != AT_MARK:
                return outcome
        # Otherwise the next replication would begin with this one's event.
        _add_tally(run, run.finished * MARKS * _stride(run), 0.0)
        run.finished += 1
    return AT_MARK
