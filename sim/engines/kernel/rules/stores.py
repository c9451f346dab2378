"""Stores of spare parts. A store's first clock calls it to serve its jobs; its second is set once for each order."""

from sim.engines.kernel.rules.crews import join_queue
from sim.engines.kernel.rules.stages import set_job
from sim.engines.kernel.runtime.amounts import count, shift
from sim.engines.kernel.runtime.clocks import call_for, call_start_clock
from sim.engines.kernel.runtime.journal import DELIVERY, ORDER, PART_TAKEN, PART_WAIT, note
from sim.engines.kernel.runtime.memory import ASKING, NONE, SHORT, STORE_TURN, amount, link, slot, store
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.queues import clear, first_in, put_before, unlink
from sim.engines.kernel.runtime.sampling import call_draw


@inline
def _is_low(shelf: Record) -> bool:
    return shelf.lead != NONE and shelf.stock + shelf.on_order - shelf.waiting <= shelf.level


@inline
def begin_store(k: Record, shelf: Record) -> None:
    """Fill a store. One that is low from the start places its orders at time 0."""
    shelf.stock, shelf.on_order, shelf.waiting = shelf.initial, 0, 0
    clear(k, 2 * shelf.slot)
    if _is_low(shelf):
        call_start_clock(k, 2 * shelf.slot + 1, 0.0)


@inline
def ask_for_part(k: Record, job: int, shelf: Record) -> None:
    """Put a slot's job in the line for a part."""
    put_before(k, 2 * job + 1, 2 * shelf.slot)
    shelf.waiting += 1
    set_job(k, job, ASKING)
    call_for(k, 2 * shelf.slot, STORE_TURN)


@inline
def cancel_part(k: Record, job: int, shelf: Record) -> None:
    """A job that is dropped puts its part back, or waits no longer."""
    if slot(k, job).job > SHORT:
        shelf.stock += 1
    else:
        unlink(k, 2 * job + 1)
        shelf.waiting -= 1
    call_for(k, 2 * shelf.slot, STORE_TURN)


@routine
def deliver(k: Record, shelf: Record) -> None:
    """An order arrives; or, with none under way, it is time 0."""
    if shelf.on_order:
        note(k, shelf.slot, DELIVERY)
        shelf.on_order -= shelf.order
        shelf.stock += shelf.order
        k.orders -= 1
    call_for(k, 2 * shelf.slot, STORE_TURN)


@inline
def _first_asking(k: Record, line: int) -> int:
    """The link of the first job that has asked in this event, or the line's own. Such jobs are at its end."""
    number = line
    while link(k, number).earlier != line and slot(k, link(k, number).earlier >> 1).job == ASKING:
        number = link(k, number).earlier
    return number


@routine
def serve(k: Record, number: int) -> None:
    """Hand out parts, first come first served, and order more. With no room for an order, the batch ends."""
    shelf = store(k, number)
    line = 2 * shelf.slot
    while shelf.waiting and shelf.stock:
        job = first_in(k, line)
        unlink(k, 2 * job + 1)
        note(k, job, PART_TAKEN)
        count(k, k.at_store_jobs + number, 1.0 * (slot(k, job).job == ASKING))
        shelf.waiting -= 1
        shelf.stock -= 1
        join_queue(k, job)
    asking = _first_asking(k, line)
    while asking != line:
        note(k, asking >> 1, PART_WAIT)
        count(k, k.at_store_jobs + number, 1.0)
        count(k, k.at_store_shortages + number, 1.0)
        slot(k, asking >> 1).job = SHORT
        asking = link(k, asking).later
    shift(k, k.at_store_stock + number, shelf.stock - amount(k, k.at_store_stock + number).value)
    shift(k, k.at_store_wait + number, shelf.waiting - amount(k, k.at_store_wait + number).value)
    while _is_low(shelf):
        if k.orders == k.order_room:
            k.overflowed, k.max_events, k.pause_at = True, 0, 0
            break
        k.orders += 1
        note(k, shelf.slot, ORDER)
        shelf.on_order += shelf.order
        call_start_clock(k, line + 1, call_draw(k, shelf.lead))
