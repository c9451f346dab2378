"""The tables that steering adds to the kernel's, and the header that holds both."""

from functools import partial

import numpy as np

from sim.engines.kernel.runtime import memory
from sim.engines.kernel.runtime.memory import INDEX, NUMBER, record
from sim.engines.kernel.runtime.native import table

TABLES: dict[str, np.dtype] = {}
_table = partial(table, TABLES)

# The importance function. Each node and each outcome (an event or a move) has a row of `n_columns`.
node = _table("nodes", record(floats="closing fresh", longs="key number events events_end"))
node_importance = _table("importances", record(floats="importance mean flat power"))
outcome = _table("outcomes", NUMBER)
label = _table("labels", INDEX)
# Each of the kernel's streams has a row. Its times are drawn by column, each with a block `times[next:end]`.
distribution = _table("distributions", record(floats="rate mean", ints="first last"))
stratum = _table("strata", record(floats="chance", longs="next end"))
drawn_time = _table("times", NUMBER)
part = _table("parts", record(longs="code leader inessential"))
early_draw = _table("early_draws", NUMBER)  # the repair time of each slot, where it was drawn before its wait had ended
arrow_rate = _table("rates", NUMBER)  # of a diagram's arrows
target_chance = _table("chances", NUMBER)  # of its targets
option = _table("options", record(floats="chance importance", longs="subject"))
odds = _table("odds", record(floats="log_miss", longs="working"))

_ADDED = record(
    floats="ratio defence first_defence per_failure per_down_time grid_start grid_scale spread",
    longs=" ".join(TABLES)
    + " n_nodes n_columns n_options first_move node steered as_rates stratifier"
    + " key lone_crew waits inessentials",
)
HEADER = np.dtype([(name, part[name]) for part in (memory.HEADER, _ADDED) for name in part.names or ()], align=True)


# The kernel's stream n always gives n * UNDRAWN ticks, so a clock that its rules start shows which it awaits.
UNDRAWN = 1e250
LONGEST = 1e200

# The columns that follow the kernel's, about the time until a cycle ends or first fails; then that failure's sources.
SPAN, SPAN_SQUARED, FAILED_SPAN, FAILED_CYCLES, FIRST_CAUSES = range(5)
PAIRS = 8  # of a steered cycle and a plain one, in a replication
