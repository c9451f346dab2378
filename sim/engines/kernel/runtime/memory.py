"""The kernel's tables. Times are in ticks, an index of -1 means none, and a mask has a bit for each condition."""

from functools import partial

import numpy as np

from sim.engines.kernel.runtime.native import table

NONE = -1


def record(floats: str = "", longs: str = "", ints: str = "", flags: str = "") -> np.dtype:
    """The type of a table's row. Each argument lists the names of the fields of one type."""
    kinds = (("f8", floats), ("i8", longs), ("i4", ints), ("i1", flags))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


NUMBER = record(floats="value")
INDEX = record(ints="value")

TABLES: dict[str, np.dtype] = {}
_table = partial(table, TABLES)

# A distribution, with a block of times drawn in advance: `values[next:end]`.
stream = _table("streams", record(floats="a b shift", ints="next end start family"))
value = _table("values", NUMBER)
generator = _table("generators", np.dtype([("a", "u8"), ("b", "u8"), ("c", "u8"), ("d", "u8")]))
# Clocks that pause together share a domain, with its own time and its own heap: `entries[base:base + size]`. The rows
# past `n_domains` are heaps only: of what is due in the present round, and of the inputs of each flow's `and`.
domain = _table("domains", record(floats="time top", ints="mask base size"))
heap_entry = _table("entries", record(floats="deadline", ints="clock"))
# Each slot has two clocks: number 2 * slot for its life, arrival or date, and the next for its job or idle period.
# A row for each flow follows, to keep its position in a heap.
clock = _table("clocks", record(ints="position", flags="domain due"))
# Each slot has two links, numbered like its clocks: for its unit and for its job. Those of sources and lines follow.
link = _table("links", record(ints="earlier later"))
# Exponential lives of about the same rate share a bag, `members[base:base + size]`, and need no clocks.
bag = _table("bags", record(floats="rate", ints="mask base size", flags="exact"))
member = _table("members", INDEX)
# Two rows for each bag share a unit of chance: from `start` on, it is spread over the places from `base` of some bag.
alias = _table("aliases", record(floats="start scale base last"))
# A unit has a slot for each mode and then one for its maintenance; the first is the `unit`, and holds its `state`.
# An overhaul, a shock, the duty cycle, a store and a pool's hours have a slot each.
slot = _table("slots", record(ints="group task repair member later unit mode", flags="kind state job bag"))
# What only some models need to know of a slot; kept apart so that large systems stay in the processor's cache.
extra = _table("extras", record(floats="work_left", longs="born ticket"))
wear = _table("wear", record(floats="rest age changed"))  # the life left and the age, at the last change of speed
plan = _table("plans", record(floats="first date", ints="failed", flags="stage overdue"))
# What the like slots of all a component's units share. `life` is a stream, or none if the slot needs no such clock.
mode = _table(
    "modes",
    record(floats="rate every detects", ints="life source hazard", flags="bag spare_bag wears tested when_down"),
)
# A life's cumulative hazard: `knots[first:end]`, and from `age` on, `level` times a power of the time since `shift`.
hazard = _table("hazards", record(floats="age level power shift", ints="first end"))
knot = _table("knots", record(floats="age level"))
# A group is a component or a shock. Its slots are from `first` up to `end`, which is the overhaul's. `life`, `bag` and
# `rate` are those of its first mode.
group = _table(
    "groups",
    record(ints="working need life holders leaves leaves_end", flags="bag degrades plain direct standby wears carries"),
)
detail = _table(
    "details",
    record(
        floats="rate speed switch load",
        longs="capacity",
        ints="first end count stride modes running wanted run maintained spent renews renews_end hits hits_end "
        "faults_end loads loads_end main flow",
        flags="overhaul holds planned stopped resumes defers",
    ),
)
renewal = _table("renewals", INDEX)
load = _table("loads", NUMBER)
hit = _table("hits", record(floats="log_miss start end stretch", ints="group mode"))
# A component feeds the gates `leaves[leaves:leaves_end]`. Where there is planned work, those up to `faults_end` are
# in a copy of the structure that only failures reach. The `parent` of a root says what follows from it.
gate = _table("gates", record(ints="surplus parent initial"))
leaf = _table("leaves", INDEX)
# What a component or a gate carries. A gate with a `heap` takes the least of its inputs, and any other their sum.
flow = _table("flows", record(longs="carried total new_carried new_total", ints="margin new_margin parent heap"))
output_level = _table("output_levels", NUMBER)
task = _table("tasks", record(floats="cost restores", ints="wait repair level pool store kind", flags="planned"))
# Each priority of each pool is a level, with two lines of jobs in the order of their tickets: those that wait, and
# in a pool that `lists` them, those in hand. `first` and `last` are the ends of the quick loop's queue.
pool = _table(
    "pools",
    record(
        floats="since busy_time queued_time jobs visits ended",
        ints="size busy paused queued best levels levels_end first last rota",
        flags="preempts restarts lists unsettled limited",
    ),
)
unsettled = _table("unsettled", INDEX)
# A pool's hours are `spans[first:end]` in each period. One period began at `origin`.
rota = _table("rotas", record(floats="every origin since on_since", ints="first end pool slot", flags="overtime"))
span = _table("spans", record(floats="start end", flags="opens closes"))
store = _table("stores", record(longs="initial stock level order on_order waiting", ints="lead slot"))
source = _table("sources", record(floats="time count"))
# A row for each column of `contract.Layout`: its `total`, to which `value` is added for each tick of a domain's time.
amount = _table("amounts", record(floats="total value since initial scale", ints="domain"))
price = _table("prices", record(floats="value", ints="column"))
lost = _table("lost", INDEX)
stack = _table("stack", INDEX)
# A diagram. A state's arrows are those with rates, `arrows[rates:timed]`, and then those with clocks.
state = _table("states", record(floats="rate cost", ints="condition rates timed end", flags="closed planned"))
arrow = _table(
    "arrows",
    record(floats="cumulative cost", ints="timer targets targets_end restarts restarts_end counters counters_end"),
)
counter = _table("counters", INDEX)
target = _table("targets", record(floats="cumulative", ints="state"))
restart = _table("restarts", INDEX)
timer = _table("timers", record(floats="left", longs="seen round", ints="stream", flags="wears"))
# The experiment.
mark = _table("marks", NUMBER)
cell = _table("rows", NUMBER)
log_row = _table("log", record(floats="time", ints="slot event queue condition"))
stop_flag = _table("stop", record(longs="value"))
spell = _table("spells", NUMBER)  # time in each condition

# A field such as `at_lost` has the first column of that part of `contract.Layout`.
HEADER = record(
    floats="now elapsed left candidate full_rate failures cost ticks_per_unit",
    longs=" ".join(TABLES)
    + " at_planned at_lost at_output at_on_duty at_pool_busy at_source_lost at_level_time at_finished at_job_cost"
    + " at_visits at_pool_on_duty at_store_jobs at_store_shortages at_store_wait at_store_stock at_outage_stage"
    + " at_down_stage at_units_out at_maintained at_renewed"
    + " n_domains n_bags n_slots n_groups n_components n_gates n_pools n_sources n_log"
    + " n_links n_flows n_output_levels n_rotas n_stores n_amounts n_prices"
    + " simple diagram start state fresh round visits duty duty_work duty_idle rest_after_repair"
    + " bag_mask bags_alike voided raised tickets level_lines out_line hidden_line share_line"
    + " condition cause culprit blockers degraded failed idle"
    + " has_plan has_wear planned faults culprit_slot culprit_planned fault_culprit fault_slot lead down_stage"
    + " whole acting holding shortfall output_level orders order_room overflowed"
    + " n_unsettled n_lost events instants pause_at stop_at_down same_instant instant_limit"
    + " experiment replications finished n_marks mark_stride width min_events max_events"
    + " tracing logged sampler",
)

# The turns of one round. Those before REPAIR_TURN are no events, but follow from one, and so come before the next.
SHIFT_TURN, FOUND_TURN, STANDBY_TURN, STORE_TURN, REPAIR_TURN = range(5)
DELIVERY_TURN, WAIT_TURN, DUTY_TURN, HOURS_TURN, FAILURE_TURN, SHOCK_TURN, TEST_TURN, DUE_TURN = range(5, 13)
# A slot's kind is the turn of its first clock.
UNIT, MAINTENANCE, OVERHAUL, SHOCK = FAILURE_TURN, DUE_TURN, STANDBY_TURN, SHOCK_TURN
DUTY, STORE, HOURS = DUTY_TURN, STORE_TURN, HOURS_TURN
RUNNING, SPARE, FAILED, MAINTAINED = range(4)  # a unit's state; one that had failed before its maintenance stays FAILED
# A slot's job. It is ASKING for a part until the store has looked, and then SHORT of one if there is none.
NO_JOB, HIDDEN, DELAYED, ASKING, SHORT, QUEUED, SUSPENDED, SERVED = range(8)
STOPPED = -1  # the position of a clock that is in no heap
# The parent of a root gate: of the structure, or of its copy. That of a `standby_for` is STANDBY less the component.
BLOCKS, FAULTS, STANDBY = -1, -2, -3
ALWAYS = 0  # the domain of the clocks that never pause

# Why the event loop returned.
AT_MARK, PAUSED, WENT_DOWN, ABSORBED, ENDLESS, CUT = range(6)
