"""The event log of a traced replication."""

from sim.engines.contract import EVENTS
from sim.engines.kernel.memory import log_row
from sim.engines.kernel.native import Record, inline

(
    FAILURE,
    HIT,
    SWITCH_FAILURE,
    STRIKE,
    WAIT_END,
    REPAIR_START,
    INTERRUPTION,
    REPAIR_END,
    JOB_DROPPED,
    RENEWAL,
    REST,
    RECALL,
    TRANSITION,
) = range(len(EVENTS))


@inline
def note(k: Record, subject: int, event: int) -> None:
    """Rows beyond the log's end are only counted, so that the caller can try again with room for them."""
    if k.tracing:
        if k.logged < k.n_log:
            log_row(k, k.logged).slot = subject
            log_row(k, k.logged).event = event
        k.logged += 1
