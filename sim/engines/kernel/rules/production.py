"""What a system with a `demand` produces, and whose fault the rest is. Amounts are whole numbers up to `k.whole`."""

from sim.engines.kernel.runtime.amounts import shift
from sim.engines.kernel.runtime.clocks import insert, remove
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
from sim.engines.kernel.runtime.native import Record, inline, int64, routine
from sim.engines.kernel.runtime.queues import put_before, unlink


@inline
def _least(k: Record, gate: Record, number: int, carried: int) -> int:
    """What an `and` carries once this input does so much. Its heap has those that carry less than a new gate."""
    short, entry = domain(k, gate.heap), 2 * k.n_slots + number
    if clock(k, entry).position != STOPPED:
        remove(k, short, clock(k, entry).position)
    if carried < gate.new_carried:
        insert(k, short, entry, float(carried))
    return int64(short.top) if short.size else gate.new_carried


@routine
def carry(k: Record, component: int) -> None:
    """Pass what a component carries up the structure, as far as it changes anything. A false gate carries 0."""
    part, more = group(k, component), detail(k, component)
    number, carried = int64(more.flow), min(more.capacity * part.working * (part.working >= part.need), k.whole)
    while carried != flow(k, number).carried:
        node = flow(k, number)
        before, node.carried = node.carried, carried
        if node.parent == NONE:
            break
        gate = flow(k, node.parent)
        if gate.heap != NONE:
            carried = _least(k, gate, number, carried)
        else:
            gate.total += carried - before
            gate.margin += int64(carried != 0) - int64(before != 0)
            carried = min(gate.total, k.whole) * (gate.margin >= 0)
        number = node.parent


@inline
def _share_link(k: Record, source: int) -> int:
    return 2 * k.n_slots + source


@inline
def _take_back(k: Record, rise: float) -> None:
    """A rise comes off the share of the event's own source, and then off those that grew last."""
    giver = k.acting
    while rise > 0:
        share = amount(k, k.at_source_lost + giver).value
        if share:
            shift(k, k.at_source_lost + giver, -min(rise, share))
            if share <= rise:
                unlink(k, _share_link(k, giver))
        rise -= share
        giver = link(k, k.share_line).earlier - _share_link(k, 0)


@routine
def set_shortfall(k: Record, shortfall: int) -> None:
    """Tally the loss, and the class of the output, at this shortfall from now on."""
    shift(k, k.at_lost, float(shortfall - k.shortfall))
    k.shortfall = shortfall
    if k.output_level != NONE:
        shift(k, k.at_level_time + k.output_level, -1.0)
    k.output_level = k.n_output_levels - 1
    while output_level(k, k.output_level).value > k.whole - shortfall:
        k.output_level -= 1
    shift(k, k.at_level_time + k.output_level, 1.0)


@routine
def _charge(k: Record, drop: int) -> None:
    set_shortfall(k, k.shortfall + drop)
    if drop < 0:
        _take_back(k, float(-drop))
        return
    if amount(k, k.at_source_lost + k.acting).value:
        unlink(k, _share_link(k, k.acting))
    put_before(k, _share_link(k, k.acting), k.share_line)
    shift(k, k.at_source_lost + k.acting, float(drop))


@inline
def work_out(k: Record) -> None:
    """Charge any change in the output to the source of the event, `k.acting`. The root is the last flow."""
    drop = k.whole - flow(k, k.n_flows - 1).carried * (k.holding == 0) - k.shortfall
    if drop:
        _charge(k, drop)
