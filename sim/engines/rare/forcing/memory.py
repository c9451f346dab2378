"""The tables that forcing adds to the kernel's, and the header that holds both. Times are in ticks."""

import numpy as np

from sim.engines.kernel.runtime import memory
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.native import table
from sim.engines.kernel.runtime.records import Index, Int8, Int32, Number, Word, record


class ForcingHeader(Header):
    """The state of a history with forced failures."""

    importance: float  # the rough chance of a system failure from here
    depth: float  # roughly, the failures that it still needs
    power: float  # roughly, the power of a repair's length in that chance
    forcing: float  # the share of steps like the present one that are steered
    steepness: float  # how early in the step their failures come
    warm_up: float  # its length
    window: float  # its length
    launch_rate: float  # the steady rate of steered copies
    n_lives: int
    n_cuts: int
    n_state_words: int
    n_launches: int  # whose copies would still run
    most_launches: int
    own: int  # the launch of the copy that is running; none in the plain history
    has_chances: int  # whether any hit or failed start is made more likely
    has_failed: int  # whether the system has failed since it last had no job


class LifeRow:
    """One unit's life in one mode, or a shock's arrival."""

    age: float
    cumulative_hazard: float  # at that age
    speed: float  # at which it ages now
    chance: float  # its weight in the next choice among the lives, under the model
    biasing_probability: float  # the chance that a steered choice picks it
    reach: float  # its `chance` in the present step
    aim: float  # its `biasing_probability` in the present step
    gathered: float  # the hazard that it has gathered in the step
    rate: float  # 0 unless it is exponential
    origin: float  # the least life
    lasts: float  # roughly, the outage that its end begins
    portion: float  # one over the number of its like
    slot: Int32
    group: Int32
    mask: Int32  # the conditions in which it ages
    first: Int32  # its cumulative hazard is `pieces[first:end]`
    end: Int32


class LaunchRow:
    """A failure that a copy may have begun with."""

    ratio: float  # the history's density under that copy over the model's
    decay: float  # the factor on the share of choices that the copy steers
    importance: float  # before the failure
    slot: Int32
    setbacks: Int32  # notable falls in importance since


class PieceRow:
    """A piece of a cumulative hazard that is straight on logarithmic scales."""

    x: float  # the log of the time since `origin`, at its start
    y: float  # the log of the cumulative hazard there
    power: float  # its slope


class LevelRow:
    """What it takes to stop a component, which has a level for each number of failures that it can still bear."""

    chance: float  # roughly, that it stops
    after: float  # the same, allowing for failed starts
    depth: float  # the failures needed
    power: float  # of a repair's length in the chance


class PartRow:
    """A component or a shock."""

    chance: float  # roughly, that it stops
    importance: float  # the sum of the chances of its cut sets
    gain: float  # roughly, the chance of a system failure once it has lost a unit
    switch: float  # the model's chance that a spare starts
    raised: float  # the steered one
    levels: Int32  # its first level
    level: Int32  # its present one
    working: Int32  # its units in service, before the present event
    running: Int32  # and those that ran
    struck: Int8  # whether shocks hit it and its spares may not start


class CutRow:
    """A cut set: the components `cut_members[members:members_end]`."""

    members: Int32
    members_end: Int32


class HitChanceRow:
    """The chance of one of the kernel's hits."""

    chance: float  # the model's
    raised: float  # the steered one


class JobTimeRow:
    """Each task has two rows, for its repair and its wait."""

    mean: float
    crews: float  # jobs that can be under way side by side
    start: float  # the edge of its first cell
    plain: Int32  # the stream of the model's own time
    biased: Int32  # the stream `biased + j` has the bias of power j
    cells: Int32  # their number
    norms: Int32  # the first of its rows of `norms`


TABLES: dict[str, np.dtype] = {}

life = table(TABLES, "lives", LifeRow)
launch = table(TABLES, "launches", LaunchRow)
piece = table(TABLES, "pieces", PieceRow)
level = table(TABLES, "levels", LevelRow)
part = table(TABLES, "parts", PartRow)
cut = table(TABLES, "cuts", CutRow)
cut_member = table(TABLES, "cut_members", Index)
hit_chance = table(TABLES, "hit_chances", HitChanceRow)
job_time = table(TABLES, "job_times", JobTimeRow)
norm = table(TABLES, "norms", Number)  # the log of what each bias is divided by
# The header and the changing tables as bare words, and room for a copy of both.
header_word = table(TABLES, "header_words", Word)
state_word = table(TABLES, "state_words", Word)
saved_word = table(TABLES, "saved_words", Word)

HEADER = record(ForcingHeader, TABLES, after=memory.HEADER)
HEADER_WORDS = HEADER.itemsize // 8

UNDRAWN = 1e250  # what the kernel draws for a job's time, until `jobs.py` replaces it
POWERS = 17  # the biases of a job's time have the powers from 0 up to, but not including, this
STEP = 0.17  # the width of a cell of those biases, in the log of the time
