"""The tables that forcing adds to the kernel's, and the header that holds both. Times are in ticks."""

from functools import partial

import numpy as np

from sim.engines.kernel.runtime import memory
from sim.engines.kernel.runtime.memory import INDEX, NUMBER, record
from sim.engines.kernel.runtime.native import table

TABLES: dict[str, np.dtype] = {}
_table = partial(table, TABLES)

# One unit's life in one mode, or a shock's arrival. An exponential one has a `rate`, and any other has the cumulative
# hazard `pieces[first:end]`, which is `level` at its age. A choice among the lives turns each `chance` into a `favour`.
# Those of the present step are kept as `reach` and `aim`, beside the hazard that the life has `gathered` in it.
life = _table(
    "lives",
    record(
        floats="age level speed chance favour reach aim gathered rate origin lasts portion",
        ints="slot group mask first end",
    ),
)
# A failure that a copy may have begun with, and the `stake` before it: the rough chance of a system failure.
launch = _table("launches", record(floats="ratio vigour stake", ints="slot setbacks"))
# From the log of the time since `origin` being `x`, the log of the cumulative hazard rises from `y` with this slope.
piece = _table("pieces", record(floats="x y power"))
# What it takes to stop something: its rough chance, the failures needed, and the power of a repair's length in it.
# A component has a rung for each number of failures that it can still bear. `after` allows for failed starts.
rung = _table("rungs", record(floats="chance after depth power"))
part = _table(
    "parts", record(floats="chance stake gain switch raised", ints="rungs rung working running", flags="struck")
)
cut = _table("cuts", record(ints="members members_end"))
cut_member = _table("cut_members", INDEX)
blow = _table("blows", record(floats="chance raised"))  # beside each of the kernel's hits
# Two rows for each task, its repair and its wait. The stream `biased + j` draws the time with the bias of power j.
job_time = _table("job_times", record(floats="mean crews start", ints="plain biased cells norms"))
norm = _table("norms", NUMBER)
# The header and the changing tables as bare words, and room for a copy of both.
WORD = record(longs="value")
header_word, state_word, saved_word = (_table(name, WORD) for name in ("header_words", "state_words", "saved_words"))

_ADDED = record(
    floats="stake depth power forcing steepness warm_up window launch_rate",
    longs=" ".join(TABLES) + " n_lives n_cuts n_state_words n_launches most_launches own has_chances has_failed",
)
HEADER = np.dtype([(name, part[name]) for part in (memory.HEADER, _ADDED) for name in part.names or ()], align=True)
HEADER_WORDS = HEADER.itemsize // 8

UNDRAWN = 1e250  # what the kernel draws for a job's time, until `jobs.py` replaces it
POWERS = 17  # the biases of a job's time have the powers from 0 up to, but not including, this
STEP = 0.17  # the width of a cell of those biases, in the log of the time
