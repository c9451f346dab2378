"""Runs a plain history from new, with steered copies of it, and adds up their weighted tallies.

Life i ends at its hazard rate h_i. A copy is launched whenever one does, and also at a steady rate s, and begins with
the end of life i by its favour π_i. So its density over the model's starts at (s + Σh) π_i / h_i. Only the plain
history goes on, and so the ages are those of the model itself.
"""

import math
from typing import Any

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.rebasing import REBASE_AT, rebase
from sim.engines.kernel.loops.rounds import fire_round
from sim.engines.kernel.rules.beginning import begin_system
from sim.engines.kernel.rules.tally import take_tally
from sim.engines.kernel.runtime.memory import ALWAYS, AT_MARK, CUT, ENDLESS, NONE, cell, domain, spell, stop_flag
from sim.engines.kernel.runtime.native import Record, bulk, entry, inline, routine
from sim.engines.kernel.runtime.sampling import exponential
from sim.engines.rare.cycles.memory import FAILED_CYCLES, FIRST_CAUSES, SPAN
from sim.engines.rare.forcing.chances import end_life
from sim.engines.rare.forcing.importance import pick, share_out
from sim.engines.rare.forcing.lives import hazard_rate
from sim.engines.rare.forcing.memory import HEADER_WORDS, header_word, life, saved_word, state_word
from sim.engines.rare.forcing.steps import draw_step, finish_instant, pass_step, weigh_step
from sim.engines.rare.forcing.weights import add_launch, weight

WARM_UP, WINDOW, MARKS = range(3)  # a replication's rows


@bulk
def _save(k: Record) -> None:
    for number in range(HEADER_WORDS):
        saved_word(k, number).value = header_word(k, number).value
    for number in range(k.n_state_words):
        saved_word(k, HEADER_WORDS + number).value = state_word(k, number).value


@bulk
def _restore(k: Record) -> None:
    """The random numbers are not among what was saved, and the work done still counts."""
    events, max_events = k.events, k.max_events
    for number in range(HEADER_WORDS):
        header_word(k, number).value = saved_word(k, number).value
    for number in range(k.n_state_words):
        state_word(k, number).value = saved_word(k, HEADER_WORDS + number).value
    k.events, k.max_events = events, max_events


@inline
def _stride(k: Record) -> int:
    return k.width + FIRST_CAUSES + k.n_sources


@routine
def _add_tally(k: Record, start: int, share: float) -> None:
    """Tally the last event and the time since. After a system failure, no other is a first one until no job is left."""
    first, scratch = start + k.width, k.replications * MARKS * _stride(k)
    if k.failures and not k.has_failed:
        cell(k, first + FAILED_CYCLES).value += share
        cell(k, first + FIRST_CAUSES + k.cause).value += share
    k.has_failed = k.condition == DOWN or (k.has_failed != 0 and domain(k, ALWAYS).size > 0)
    if not k.has_failed:
        cell(k, first + SPAN).value += share * spell(k, k.condition).value / k.ticks_per_unit
    take_tally(k, scratch, k.width)
    for number in range(k.width):
        cell(k, start + number).value += share * cell(k, scratch + number).value
        cell(k, scratch + number).value = 0
    if k.now > REBASE_AT:
        rebase(k)


@routine
def _rate_of_launches(k: Record) -> float:
    """Give each life its favour for a launch at this moment. The rate is 0 if there can be none."""
    total = k.launch_rate
    for number in range(k.n_lives):
        row = life(k, number)
        row.chance = hazard_rate(k, row)
        total += row.chance
    return total if share_out(k) and k.n_launches < k.most_launches else 0.0


@routine
def _fail(k: Record, first: int, launches: float) -> None:
    row = life(k, first)
    if launches and row.chance > 0:
        add_launch(k, row.slot, launches * row.favour / row.chance)
    end_life(k, row)
    finish_instant(k)


@routine
def _take_step(k: Record, start: int, time: float, first: int) -> int:
    if k.events >= k.max_events or stop_flag(k, 0).value or time == math.inf:
        return CUT
    pass_step(k, time)
    if k.forcing:
        weigh_step(k, first)
    _add_tally(k, start, weight(k))
    if first == NONE:
        fire_round(k, NONE)
        finish_instant(k)
    else:
        _fail(k, first, _rate_of_launches(k))
    return ENDLESS if k.same_instant > k.instant_limit else AT_MARK


@routine
def _run_copy(k: Record, start: int, time: float) -> int:
    """Launch a copy this far into the step, run it to its end, and return to the step's beginning."""
    k.events += 1
    if k.events >= k.max_events or stop_flag(k, 0).value:
        return CUT
    _save(k)
    pass_step(k, time)
    launches, outcome = _rate_of_launches(k), AT_MARK
    if launches:
        first = pick(k)
        if k.forcing:
            weigh_step(k, first)
        _add_tally(k, start, 0.0)
        k.own = k.n_launches
        _fail(k, first, launches)
    while k.own != NONE and outcome == AT_MARK:
        time, first = draw_step(k)
        outcome = _take_step(k, start, time, first)
    _restore(k)
    return outcome


@routine
def _go_on(k: Record, start: int) -> int:
    """Take a step of the plain history, after the copies that are launched within it."""
    time, first = draw_step(k)
    steady, outcome = exponential(k) / k.launch_rate, AT_MARK
    while steady < time < math.inf and outcome == AT_MARK:
        outcome = _run_copy(k, start, np.ceil(steady))
        steady += exponential(k) / k.launch_rate
    if first != NONE and outcome == AT_MARK:
        outcome = _run_copy(k, start, time)
    return _take_step(k, start, time, first) if outcome == AT_MARK else outcome


@entry
def perform(header: Any) -> int:
    """A step and its copies are tallied in the row in whose time it begins. `rows` has a spare one at its end."""
    k = header[0]
    while k.finished < k.replications:
        k.now = k.elapsed = k.same_instant = k.n_launches = k.has_failed = 0
        k.own = NONE
        k.instants += 1
        begin_system(k)
        finish_instant(k)
        while k.elapsed + k.now < k.warm_up + k.window:
            mark = WARM_UP if k.elapsed + k.now < k.warm_up else WINDOW
            outcome = _go_on(k, (k.finished * MARKS + mark) * _stride(k))
            if outcome != AT_MARK:
                return outcome
        _add_tally(k, k.finished * MARKS * _stride(k), 0.0)  # or the next replication would begin with this one's event
        k.finished += 1
    return AT_MARK
