"""Each slot's own random numbers, which a paired run draws in place of the shared streams' blocks.

A slot has a generator for each purpose, seeded from the batch, the replication and the slot's name alone. They are
SplitMix64 (Steele, Lea and Flood, OOPSLA 2014), whose state is one word. Each life seeds the numbers of the job that
follows it, and each date of a calendar seeds the lives anew, so that two histories which have parted meet again.
"""

import math
from typing import Any

import numpy as np

from sim.engines.kernel.runtime.elementary import exp, log, on_circle
from sim.engines.kernel.runtime.hazards import age_at
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import NONE, arrival, hazard, seed, stream
from sim.engines.kernel.runtime.native import inline, int64, routine
from sim.engines.kernel.runtime.sampling import (
    EXPONENTIAL,
    FIXED,
    FOREIGN,
    LOGNORMAL,
    STANDARD_EXPONENTIAL,
    STANDARD_UNIFORM,
    UNIFORM,
    as_uniform,
    call_draw,
    draw,
)

# A slot's rows in the table of seeds. NAME is a hash that never changes, and ROOT seeds LIFE.
NAME, ROOT, LIFE, WAIT, WORK, CHANCE = range(6)
SEEDS = CHANCE + 1
STEP = np.uint64(0x9E3779B97F4A7C15)
STRETCH = 8.0  # mean lives in each stretch of a Poisson process


@inline
def _mix(word: Any) -> Any:
    bits = np.uint64(word)  # a compiled function is handed any integer as a signed one
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def _next_bits(run: Header, number: int, purpose: int) -> Any:
    state = seed(run, SEEDS * number + purpose)
    state.value += STEP
    return _mix(state.value)


@inline
def _seed_job(run: Header, number: int, bits: Any) -> None:
    for purpose in range(WAIT, SEEDS):
        seed(run, SEEDS * number + purpose).value = np.uint64(bits) + np.uint64(purpose)


@inline
def seed_lives(run: Header, number: int) -> None:
    """Go on to a slot's next series of lives, however many of the last were used."""
    seed(run, SEEDS * number + LIFE).value = _next_bits(run, number, ROOT)


@routine
def seed_slots(run: Header) -> None:
    """Begin a replication."""
    replication = _mix(run.batch_seed + np.uint64(run.finished) * STEP)
    for number in range(run.n_slots):
        root = _mix(seed(run, SEEDS * number + NAME).value + replication)
        seed(run, SEEDS * number + ROOT).value = root
        seed_lives(run, number)
        _seed_job(run, number, root)
        arrival(run, number).time = arrival(run, number).stretch_end = 0


@routine
def _draw_own(run: Header, number: int, purpose: int, stream_number: int) -> float:
    """What `sampling.refill` does to a block. A FOREIGN time with no table is drawn from its shared stream."""
    row = stream(run, stream_number)
    if row.family == FIXED or (row.family == FOREIGN and row.hazard == NONE):
        return draw(run, stream_number)
    bits = _next_bits(run, number, purpose)
    if purpose == LIFE and row.family > STANDARD_UNIFORM:
        _seed_job(run, number, bits)
    x = as_uniform(bits)
    if row.family not in (STANDARD_UNIFORM, UNIFORM):
        x = -log(1 - x)  # so that the time rises with the number, as a uniform one does
    if row.family <= STANDARD_UNIFORM:
        return x
    if row.family == FOREIGN:
        return np.rint(age_at(run, hazard(run, row.hazard), x))
    if row.family in (EXPONENTIAL, UNIFORM):
        return np.rint((row.a + row.b * x + row.shift) * run.ticks_per_unit)
    x = math.sqrt(2 * x) * on_circle(as_uniform(_mix(bits)))[0] if row.family == LOGNORMAL else log(x)
    return np.rint((exp(row.a + row.b * x) + row.shift) * run.ticks_per_unit)


@inline
def draw_for(run: Header, number: int, purpose: int, stream_number: int) -> float:
    """The next value of a stream, for this purpose of this slot."""
    return _draw_own(run, number, purpose, stream_number) if run.paired else draw(run, stream_number)


@inline
def call_draw_for(run: Header, number: int, purpose: int, stream_number: int) -> float:
    """`draw_for`, as a call, which keeps the code of rarer events small."""
    return _draw_own(run, number, purpose, stream_number) if run.paired else call_draw(run, stream_number)


@inline
def exponential_for(run: Header, number: int, purpose: int) -> float:
    """An exponential number of mean 1."""
    return draw_for(run, number, purpose, STANDARD_EXPONENTIAL)


@inline
def happens(run: Header, number: int, chance: float) -> bool:
    """True with this chance."""
    return chance >= 1 or draw_for(run, number, CHANCE, STANDARD_UNIFORM) < chance


@routine
def next_arrival(run: Header, number: int, rate: float, now: float) -> float:
    """The first point after `now` of a slot's Poisson process, which is the same whenever it is asked for.

    The process is cut into stretches, each with a seed of its own, so that a long pause is skipped at no cost.
    """
    row = arrival(run, number)
    while row.time <= now or row.stretch_end <= row.time < math.inf:
        if max(row.time, now) >= row.stretch_end:
            length = STRETCH / rate
            skipped = np.floor(max(now - row.stretch_end, 0.0) / length)
            seed(run, SEEDS * number + ROOT).value += np.uint64(int64(min(skipped, 2.0**62))) * STEP
            seed_lives(run, number)
            row.time = now - np.fmod(now - row.stretch_end, length) if skipped else row.stretch_end
            row.stretch_end = row.time + length
        bits = _next_bits(run, number, LIFE)
        _seed_job(run, number, bits)
        row.time -= log(as_uniform(bits)) / rate
    return np.ceil(row.time)
