"""The time that the system takes to start again after a stop."""

from sim.engines.kernel.runtime.clocks import call_start_clock, stop_clock
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.journal import STARTUP_END, note
from sim.engines.kernel.runtime.memory import mode, slot
from sim.engines.kernel.runtime.native import routine
from sim.engines.kernel.runtime.pairing import WAIT, call_draw_for


@routine
def follow_startup(run: Header) -> None:
    """After a round: it runs while nothing else holds the system down, and a new stop cancels it."""
    if run.blockers:
        run.needs_startup, run.starting = True, False
        stop_clock(run, 2 * run.startup)
    elif run.needs_startup and not run.starting:
        run.starting, run.startup_source = True, run.acting
        time = call_draw_for(run, run.startup, WAIT, mode(run, slot(run, run.startup).mode).life)
        call_start_clock(run, 2 * run.startup, time)


@routine
def end_startup(run: Header) -> None:
    """The output returns, as it would have done at the event that let the start-up begin."""
    note(run, run.startup, STARTUP_END)
    run.needs_startup = run.starting = False
    run.acting = run.startup_source
