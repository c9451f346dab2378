"""The event log of a traced replication."""

from sim.engines.contract import EVENTS, PLAN_EVENTS
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import log_row
from sim.engines.kernel.runtime.native import inline

NAMES = (*EVENTS, *PLAN_EVENTS)


def _numbers(names: str) -> list[int]:
    return [NAMES.index(name) for name in names.split()]


OF_MODES = _numbers("failure hit switch_failure found maintenance_due")  # these name a mode or a task
FAILURE, HIT, SWITCH_FAILURE, FOUND = _numbers("failure hit switch_failure found")
REPAIR_START, REPAIR_END, WAIT_END, JOB_DROPPED = _numbers("repair_start repair_end wait_end job_dropped")
MAINTENANCE_DUE, MAINTENANCE_START, MAINTENANCE_END = _numbers("maintenance_due maintenance_start maintenance_end")
INTERRUPTION, PAUSE, RESUME = _numbers("interruption pause resume")
PART_TAKEN, PART_WAIT, ORDER, DELIVERY = _numbers("part_taken part_wait order delivery")
CALLOUT_END, STARTUP_END = _numbers("callout_end startup_end")
DRY, FULL = _numbers("dry full")
STRIKE, RENEWAL, REST, RECALL, TRANSITION = _numbers("shock renewal idle recall transition")


@inline
def note(run: Header, subject: int, event: int) -> None:
    """Rows beyond the log's end are only counted, so that the caller can try again with room for them."""
    if run.tracing:
        if run.logged < run.n_log:
            log_row(run, run.logged).slot = subject
            log_row(run, run.logged).event = event
        run.logged += 1
