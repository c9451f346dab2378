"""The tables that steering adds to the kernel's, and the header that holds both."""

import numpy as np

from sim.engines.kernel.runtime import memory
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.native import table
from sim.engines.kernel.runtime.records import Index, Int32, Number, record


class CyclesHeader(Header):
    """The state of a run of steered cycles."""

    ratio: float  # the cycle's density under steering over the model's, so far
    defence: float  # the share of a choice that follows the model
    first_defence: float  # that at the start of a cycle
    per_failure: float  # the importance of a system failure
    per_down_time: float  # and of a tick of down time
    grid_start: float  # the longest window of the first column
    grid_scale: float  # columns per unit of the window's logarithm
    spread: float  # the variance of the times that were replaced by their means
    n_nodes: int
    n_columns: int
    n_options: int  # of the next choice
    first_move: int  # the row of `outcomes` at which a diagram's moves begin
    node: int  # the present one, or none
    steered: int  # whether this cycle is
    as_rates: int  # whether repairs are steered as rates
    stratifier: int  # the address of the callback that refills the strata
    key: int  # of the system's present state
    lone_crew: int  # whether at most one repair can be under way
    waits: int  # whether any job has a wait
    inessentials: int  # whether steering leaves any component out


class NodeRow:
    """A node of the reduced model."""

    closing: float  # the importance as its window ends
    fresh: float  # the importance with a new window
    key: int  # all the nodes' keys, in rising order
    number: int  # the node that has that key
    events: int  # its rows of `labels` and `outcomes`
    events_end: int


class ImportanceRow:
    """A node in one column of windows."""

    importance: float
    mean: float  # that just after its next event, if this comes within the window
    flat: float  # the share of that event's steered density that is flat
    power: float  # the steepness of the rest


class DistributionRow:
    """One of the kernel's streams."""

    rate: float  # 0 unless it is exponential
    mean: float
    first: Int32  # the first and last columns in which its times can lie
    last: Int32


class StratumRow:
    """A distribution's times in one column, with a block drawn in advance: `times[next:end]`."""

    chance: float
    next: int
    end: int


class PartRow:
    """A group in the reduced model."""

    code: int  # what each failed unit adds to the key
    leader: int  # the group under which its failures are counted
    inessential: int  # whether steering leaves it out


class OptionRow:
    """A possible outcome of the next choice."""

    chance: float  # or rate
    importance: float
    subject: int  # what `choose` returns for it


class OddsRow:
    """One of the kernel's hits, as it was before a steered shock."""

    log_miss: float
    working: int  # the component's units in service


TABLES: dict[str, np.dtype] = {}

node = table(TABLES, "nodes", NodeRow)
node_importance = table(TABLES, "importances", ImportanceRow)  # `n_columns` for each node
outcome = table(TABLES, "outcomes", Number)  # the importance after each event or move, likewise
label = table(TABLES, "labels", Index)  # of each event: twice its group, plus 1 for a repair
distribution = table(TABLES, "distributions", DistributionRow)
stratum = table(TABLES, "strata", StratumRow)
drawn_time = table(TABLES, "times", Number)
part = table(TABLES, "parts", PartRow)
early_draw = table(TABLES, "early_draws", Number)  # each slot's repair time, if drawn before its wait had ended
arrow_rate = table(TABLES, "rates", Number)  # of a diagram's arrows
target_chance = table(TABLES, "chances", Number)  # of its targets
option = table(TABLES, "options", OptionRow)
odds = table(TABLES, "odds", OddsRow)

HEADER = record(CyclesHeader, TABLES, after=memory.HEADER)

# The kernel's stream n always gives n * UNDRAWN ticks, so a clock that its rules start shows which it awaits.
UNDRAWN = 1e250
LONGEST = 1e200

PAIRS = 8  # of a steered cycle and a plain one, in a replication
