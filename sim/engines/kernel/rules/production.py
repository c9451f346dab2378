"""What a system with a `demand` produces, and whose fault the rest is. Amounts are whole numbers."""

from sim.engines.kernel.rules.demand import catch_up, present_share
from sim.engines.kernel.rules.tanks import balance
from sim.engines.kernel.runtime.amounts import shift
from sim.engines.kernel.runtime.clocks import insert, remove
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import (
    NONE,
    STOPPED,
    amount,
    clock,
    detail,
    domain,
    flow,
    group,
    link,
    output_level,
)
from sim.engines.kernel.runtime.native import inline, int64, routine
from sim.engines.kernel.runtime.queues import put_before, unlink
from sim.engines.kernel.runtime.system_rows import FlowRow


@inline
def _least(run: Header, gate: FlowRow, number: int, carried: int) -> int:
    """What an `and` carries once this input does so much. Its heap has those that carry less than a new gate."""
    short, entry = domain(run, gate.heap), 2 * run.n_slots + number
    if clock(run, entry).position != STOPPED:
        remove(run, short, clock(run, entry).position)
    if carried < gate.new_carried:
        insert(run, short, entry, float(carried))
    return int64(short.top) if short.size else gate.new_carried


@routine
def carry(run: Header, component: int) -> None:
    """Pass what a component carries up the structure, as far as it changes anything. A false gate carries 0."""
    part, details = group(run, component), detail(run, component)
    number, carried = int64(details.flow), min(details.capacity * part.working * (part.working >= part.need), run.most)
    while carried != flow(run, number).carried:
        node = flow(run, number)
        before, node.carried = node.carried, carried
        if node.parent == NONE:
            break
        gate = flow(run, node.parent)
        if gate.heap != NONE:
            carried = _least(run, gate, number, carried)
        else:
            gate.total += carried - before
            gate.margin += int64(carried != 0) - int64(before != 0)
            carried = min(gate.total, run.most) * (gate.margin >= 0)
        number = node.parent


@inline
def _share_link(run: Header, source: int) -> int:
    return 2 * run.n_slots + source


@inline
def _take_back(run: Header, rise: float) -> None:
    """A rise comes off the share of the event's own source, and then off those that grew last."""
    giver = run.acting
    while rise > 0:
        share = amount(run, run.at_source_lost + giver).value
        if share:
            shift(run, run.at_source_lost + giver, -min(rise, share))
            if share <= rise:
                unlink(run, _share_link(run, giver))
        rise -= share
        giver = link(run, run.share_queue).earlier - _share_link(run, 0)


@inline
def set_shortfall(run: Header, shortfall: int) -> None:
    """Tally the loss, and the class of the output, at this shortfall from now on."""
    shift(run, run.at_lost, float(shortfall - run.shortfall))
    run.shortfall = shortfall
    if run.common_only:
        return
    if run.output_level != NONE:
        shift(run, run.at_level_time + run.output_level, -1.0)
    run.output_level = run.n_output_levels - 1
    while output_level(run, run.output_level).value > run.whole - shortfall:
        run.output_level -= 1
    shift(run, run.at_level_time + run.output_level, 1.0)


@routine
def _charge(run: Header, drop: int) -> None:
    set_shortfall(run, run.shortfall + drop)
    if run.common_only:
        return
    if drop < 0:
        _take_back(run, float(-drop))
        return
    if amount(run, run.at_source_lost + run.acting).value:
        unlink(run, _share_link(run, run.acting))
    put_before(run, _share_link(run, run.acting), run.share_queue)
    shift(run, run.at_source_lost + run.acting, float(drop))


@routine
def follow_supply(run: Header) -> None:
    """`work_out`, for a system with tanks or a demand that varies."""
    if run.n_demands:
        catch_up(run)
        run.demand_share = present_share(run)
    carried = balance(run) if run.n_tanks else flow(run, run.n_flows - 1).carried
    drop = run.whole - carried * (run.holding | run.needs_startup == 0) - run.shortfall
    if drop:
        _charge(run, drop)


@inline
def work_out(run: Header) -> None:
    """Charge any change in the output to the source of the event, `run.acting`. The root is the last flow."""
    drop = run.whole - flow(run, run.n_flows - 1).carried * (run.holding | run.needs_startup == 0) - run.shortfall
    if drop:
        _charge(run, drop)
