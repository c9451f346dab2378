"""A system as new: making it so, and telling when it is so again."""

import math

from sim.engines.contract import NORMAL
from sim.engines.kernel.rules.production import set_shortfall
from sim.engines.kernel.rules.shocks import await_shock, begin_work, lay_out_hits
from sim.engines.kernel.rules.stores import begin_store
from sim.engines.kernel.rules.units import begin_units
from sim.engines.kernel.runtime.clocks import call_start_clock
from sim.engines.kernel.runtime.memory import (
    MAINTENANCE,
    NO_JOB,
    NONE,
    SHOCK,
    STOPPED,
    amount,
    bag,
    clock,
    detail,
    domain,
    extra,
    flow,
    gate,
    group,
    load,
    member,
    mode,
    plan,
    pool,
    rota,
    slot,
    store,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.queues import clear
from sim.engines.kernel.runtime.sampling import CANDIDATES, call_draw


@inline
def _empty_tables(k: Record) -> None:
    for number in range(k.n_domains + 1):
        home = domain(k, number)
        home.time, home.top, home.size = 0, math.inf, 0
    for number in range(k.n_bags):
        holder = bag(k, number)
        for position in range(holder.base, holder.base + holder.size):
            member(k, position).value = NONE
        holder.size = 0
    for number in range(k.n_slots):
        slot(k, number).job, slot(k, number).bag = NO_JOB, NONE
        clock(k, 2 * number).position = clock(k, 2 * number + 1).position = STOPPED
    for number in range(k.n_gates):
        gate(k, number).surplus = gate(k, number).initial
    for number in range(k.level_lines, k.n_links):
        clear(k, number)
    for number in range(k.n_pools):
        crews = pool(k, number)
        crews.since = crews.busy = crews.paused = crews.queued = crews.unsettled = 0
        crews.ended = -1


@routine
def _begin_plant(k: Record) -> None:
    """What only a system with a demand or a maintenance plan has. A calendar's first date is never in this round."""
    k.planned = k.holding = k.shortfall = k.orders = 0
    k.lead = k.down_stage = k.output_level = NONE
    for column in range(k.n_amounts):
        row = amount(k, column)
        row.value, row.since = row.initial, 0
    for number in range(k.n_flows):
        node = flow(k, number)
        node.carried, node.total, node.margin = node.new_carried, node.new_total, node.new_margin
        clock(k, 2 * k.n_slots + number).position = STOPPED
        if node.heap != NONE:
            domain(k, node.heap).top, domain(k, node.heap).size = math.inf, 0
    if k.whole:
        set_shortfall(k, k.whole - flow(k, k.n_flows - 1).carried)
    for number in range(k.n_slots * k.has_plan):
        dates, row = plan(k, number), slot(k, number)
        dates.date, dates.stage = dates.first, NONE
        if mode(k, row.mode).every and row.kind in (MAINTENANCE, SHOCK):
            call_start_clock(k, 2 * number, dates.first)
    for number in range(k.n_rotas):
        hours = rota(k, number)
        hours.origin = hours.since = hours.on_since = 0
    for number in range(k.n_stores):
        begin_store(k, store(k, number))


@routine
def begin_system(k: Record) -> None:
    """Make the system new."""
    k.condition, k.cause = NORMAL, k.n_sources
    k.blockers = k.faults = k.degraded = k.failed = k.idle = k.n_unsettled = k.n_lost = k.voided = 0
    k.candidate, k.raised = call_draw(k, CANDIDATES), NONE
    _empty_tables(k)
    if k.n_amounts:
        _begin_plant(k)
    for number in range(k.n_groups):
        part, more = group(k, number), detail(k, number)
        part.working, part.holders, more.maintained, more.stopped = more.count, 0, 0, False
        if number < k.n_components:
            more.wanted = more.run if more.main == NONE else 0
            more.load = load(k, more.loads).value if more.loads < more.loads_end else 1.0
            begin_units(k, more)
        else:
            lay_out_hits(k, more)
            if part.life != NONE:
                await_shock(k, more.first)
    if k.duty != NONE:
        begin_work(k)


@routine
def system_is_new(k: Record) -> bool:
    """All is in service, and every clock that remembers its age has just started. Under a plan it never is."""
    if k.failed or k.condition != NORMAL or k.has_plan:
        return False
    for number in range(k.n_groups + (k.duty != NONE)):
        if group(k, number).wears:
            for life in range(detail(k, number).first, detail(k, number).end):
                if extra(k, life).born != k.instants and mode(k, slot(k, life).mode).wears:
                    return False
    return True


@routine
def system_is_settled(k: Record) -> bool:
    """Whether every component and shock has run down to its `spent` level, so that the long run can begin."""
    unspent = 0
    for number in range(k.n_groups):
        unspent += group(k, number).working + detail(k, number).maintained > detail(k, number).spent
    return unspent == 0
