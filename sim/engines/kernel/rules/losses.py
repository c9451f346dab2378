"""Which of the units and shocks that are out the lost output waits for. Their stages divide it: see `stages.py`."""

from sim.engines.kernel.rules.stages import NO_JOB_STAGE, STARTUP_STAGE, hold_loss, tally_loss
from sim.engines.kernel.rules.tanks import limits
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import SHOCK, detail, group, link, plan, slot, tank
from sim.engines.kernel.runtime.native import inline, int64, routine


@inline
def _limits_output(run: Header, subject: int) -> bool:
    """Whether it holds the system, or limits the delivery or the feed of a tank that is dry."""
    row = slot(run, subject)
    if row.kind == SHOCK or not group(run, row.group).carries:
        return row.kind == SHOCK
    own = int64(detail(run, row.group).flow)
    for number in range(run.n_tanks):
        if tank(run, number).empty and limits(run, own, tank(run, number).flow):
            return True
    return limits(run, own, run.n_flows - 1)


@routine
def place_loss(run: Header) -> None:
    """At the end of an instant, give the loss that nobody holds to the last to go out of those that limit the output.

    If they hold too much, it comes off the last to go out. What is left over is lost to the start-up, or to no job.
    """
    if run.unheld:
        tally_loss(run, run.unheld_stage, run.unheld_planned, -run.unheld)
    place = link(run, run.out_queue).earlier
    while place != run.out_queue and run.shortfall != run.held:
        rest = run.shortfall - run.held
        if rest < 0:
            hold_loss(run, place >> 1, max(rest, -plan(run, place >> 1).held))
        elif not run.starting and _limits_output(run, place >> 1):
            hold_loss(run, place >> 1, rest)
        place = link(run, place).earlier
    run.unheld = run.shortfall - run.held
    if run.unheld:
        run.unheld_stage = STARTUP_STAGE if run.starting else NO_JOB_STAGE
        run.unheld_planned = run.starting & run.planned
        tally_loss(run, run.unheld_stage, run.unheld_planned, run.unheld)
