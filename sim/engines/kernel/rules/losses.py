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


@inline
def _share_out(run: Header) -> None:
    """Give what nobody holds to the last to go out of those that limit the output; in a tie, in equal parts."""
    place, sharers, instant = link(run, run.out_queue).earlier, 0, 0
    while place != run.out_queue and (not sharers or plan(run, place >> 1).went_out == instant):
        plan(run, place >> 1).shares = _limits_output(run, place >> 1)
        sharers, instant = sharers + plan(run, place >> 1).shares, plan(run, place >> 1).went_out
        place = link(run, place).earlier
    while sharers:
        place = link(run, place).later
        if plan(run, place >> 1).shares:
            hold_loss(run, place >> 1, (run.shortfall - run.held) // sharers)
            sharers -= 1


@routine
def place_loss(run: Header) -> None:
    """End an instant. An excess comes off the last to go out, and what is left is the start-up's, or no job's."""
    if run.unheld:
        tally_loss(run, run.unheld_stage, run.unheld_planned, -run.unheld)
    if run.shortfall > run.held and not run.starting:
        _share_out(run)
    place = link(run, run.out_queue).earlier
    while place != run.out_queue and run.shortfall < run.held:
        hold_loss(run, place >> 1, max(run.shortfall - run.held, -plan(run, place >> 1).held))
        place = link(run, place).earlier
    run.unheld = run.shortfall - run.held
    if run.unheld:
        run.unheld_stage = STARTUP_STAGE if run.starting else NO_JOB_STAGE
        run.unheld_planned = run.starting & run.planned
        tally_loss(run, run.unheld_stage, run.unheld_planned, run.unheld)
