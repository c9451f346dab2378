"""Pools of crews that must be called. They stay until an instant ends with no job queued or in hand."""

from sim.engines.kernel.runtime.amounts import count
from sim.engines.kernel.runtime.clocks import call_start_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import NONE, STOPPED, clock, mode, slot
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.pairing import WAIT, call_draw_for
from sim.engines.kernel.runtime.system_rows import PoolRow


@inline
def on_the_way(run: Header, crews: PoolRow) -> bool:
    """Whether the crews have been called, and have yet to come."""
    return crews.callout != NONE and clock(run, 2 * crews.callout).position != STOPPED


@routine
def call_out(run: Header, crews: PoolRow) -> None:
    """A job is about to join the pool's queue. Call the crews, unless they are here or on the way."""
    if crews.queued + crews.busy + crews.paused or on_the_way(run, crews) or crews.stays_until == run.now:
        return
    run.cost += crews.callout_cost
    count(run, run.at_callout_cost, crews.callout_cost)
    time = call_draw_for(run, crews.callout, WAIT, mode(run, slot(run, crews.callout).mode).life)
    call_start_clock(run, 2 * crews.callout, time)
