"""The kernel's tables. Times are in ticks, an index of -1 means none, and a mask has a bit for each condition."""

import numpy as np

from sim.engines.kernel.native import table

NONE = -1


def record(floats: str = "", longs: str = "", ints: str = "", flags: str = "") -> np.dtype:
    kinds = (("f8", floats), ("i8", longs), ("i4", ints), ("i1", flags))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


NUMBER = record(floats="value")
INDEX = record(ints="value")

TABLES = {
    # A distribution, with a block of times drawn in advance: `values[next:end]`.
    "streams": record(floats="a b shift", ints="next end start family"),
    "values": NUMBER,
    "generators": np.dtype([("a", "u8"), ("b", "u8"), ("c", "u8"), ("d", "u8")]),
    # Clocks that pause together share a domain, with its own time and its own heap: `entries[base:base + size]`.
    "domains": record(floats="time top", ints="mask base size"),
    "entries": record(floats="deadline", ints="clock"),
    # Each slot has two clocks: number 2 * slot for its life, arrival or work, and the next for its job or idle period.
    "clocks": record(ints="position domain"),
    # Exponential lives of about the same rate share a bag, `members[base:base + size]`, and need no clocks.
    "bags": record(floats="rate", ints="mask base size", flags="exact"),
    "members": INDEX,
    # A slot is a unit, an overhaul, a shock or the duty cycle. Its job, if any, is linked into its level's queue.
    "slots": record(ints="group task repair member earlier later", flags="kind state job bag"),
    # What only some models need to know of a slot; kept apart so that large systems stay in the processor's cache.
    "extras": record(floats="work_left", longs="born", ints="spare_before spare_after"),
    # A group is a component or a shock. Its slots are `first` onwards; the overhaul's follows the units'.
    "groups": record(
        ints="working need life holders leaves leaves_end", flags="bag degrades plain up standby overhaul wears"
    ),
    "details": record(
        floats="rate speed switch",
        ints="first count running spare_first spare_last renews renews_end hits hits_end spent",
        flags="spare_bag holds",
    ),
    "renewals": INDEX,
    "hits": record(floats="log_miss start end stretch", ints="group"),
    # The structure: each component feeds the gates `leaves[leaves:leaves_end]`.
    "gates": record(ints="surplus parent initial"),
    "leaves": INDEX,
    "tasks": record(floats="cost", ints="wait repair level"),
    # One queue for each priority of each pool. The jobs before `waiting` are under repair.
    "levels": record(ints="pool waiting last"),
    "pools": record(
        floats="since busy_time queued_time jobs",
        ints="size busy queued best levels levels_end",
        flags="preempts restarts unsettled limited",
    ),
    "unsettled": INDEX,
    "sources": record(floats="time count"),
    "due": record(longs="order"),
    "lost": INDEX,
    "stack": INDEX,
    # A diagram. A state's arrows are those with rates, `arrows[rates:timed]`, and then those with clocks.
    "states": record(floats="rate", ints="condition rates timed end", flags="closed"),
    "arrows": record(floats="cumulative cost", ints="timer targets targets_end restarts restarts_end"),
    "targets": record(floats="cumulative", ints="state"),
    "restarts": INDEX,
    "timers": record(floats="left", longs="seen round", ints="stream", flags="wears"),
    # The experiment.
    "marks": NUMBER,
    "rows": NUMBER,
    "log": record(floats="time", ints="slot event queue condition"),
    "stop": record(longs="value"),
    "spells": NUMBER,
}

HEADER = record(
    floats="now elapsed left failures cost ticks_per_unit",
    longs=" ".join(TABLES)
    + " n_domains n_bags n_slots n_groups n_components n_gates n_levels n_pools n_sources n_log"
    + " simple diagram start state fresh round visits duty duty_work duty_idle rest_after_repair"
    + " condition cause culprit blockers degraded failed idle"
    + " n_unsettled n_lost events instants pause_at stop_at_down same_instant instant_limit"
    + " experiment replications finished n_marks mark_stride width min_events max_events"
    + " tracing logged sampler",
)

stream = table("streams", TABLES["streams"])
value = table("values", NUMBER)
generator = table("generators", TABLES["generators"])
domain = table("domains", TABLES["domains"])
heap_entry = table("entries", TABLES["entries"])
clock = table("clocks", TABLES["clocks"])
bag = table("bags", TABLES["bags"])
member = table("members", INDEX)
slot = table("slots", TABLES["slots"])
extra = table("extras", TABLES["extras"])
group = table("groups", TABLES["groups"])
detail = table("details", TABLES["details"])
renewal = table("renewals", INDEX)
hit = table("hits", TABLES["hits"])
gate = table("gates", TABLES["gates"])
leaf = table("leaves", INDEX)
task = table("tasks", TABLES["tasks"])
level = table("levels", TABLES["levels"])
pool = table("pools", TABLES["pools"])
unsettled = table("unsettled", INDEX)
source = table("sources", TABLES["sources"])
due = table("due", TABLES["due"])
lost = table("lost", INDEX)
stack = table("stack", INDEX)
state = table("states", TABLES["states"])
arrow = table("arrows", TABLES["arrows"])
target = table("targets", TABLES["targets"])
restart = table("restarts", INDEX)
timer = table("timers", TABLES["timers"])
mark = table("marks", NUMBER)
cell = table("rows", NUMBER)
log_row = table("log", TABLES["log"])
stop_flag = table("stop", TABLES["stop"])
spell = table("spells", NUMBER)  # time in each condition

UNIT, OVERHAUL, SHOCK, DUTY = range(4)  # a slot's kind
RUNNING, SPARE, FAILED = range(3)  # a unit's state
NO_JOB, DELAYED, QUEUED, SERVED = range(4)  # a slot's job
STOPPED, DUE = -1, -2  # the position of a clock that is not in its heap
ALWAYS = 0  # the domain of the clocks that never pause

# Why the event loop returned.
AT_MARK, PAUSED, WENT_DOWN, ABSORBED, ENDLESS, CUT = range(6)
