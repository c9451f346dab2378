"""Calendars whose dates are so close that a simulation would spend all its work on them."""

from collections.abc import Iterator

from sim.model import Model, System
from sim.model.analysis.index import Job, model_index
from sim.model.errors import KeyPath, ModelError

MOST_DATES = 100_000  # during one job. With more, the default work limit is spent on a few thousand jobs


def refuse_short_periods(model: Model) -> None:
    """For a simulation with the default work limit. The exact solver takes any period in one step."""
    if not isinstance(model, System):
        return
    for path, period, job in _periods(model):
        if (dates := job.work.typical() / period) > MOST_DATES:
            cause = (
                f"a period of {period:g} recurs {dates:.2g} times during one {job.kind} of {job.owner}, "
                "which is too often to simulate; lengthen it, use `solve`, or give --max-events to run all the same"
            )
            raise ModelError(cause, path=path)


def _periods(system: System) -> Iterator[tuple[KeyPath, float, Job]]:
    """Each period that costs an event whenever it recurs, with a job during which it does. Tests seldom do."""
    parts = model_index(system)
    jobs = [job for own in parts.jobs.values() for job in own]
    for job in jobs:
        if hours := system.pools[job.pool].hours:
            yield ("crews", job.pool, "hours", "every"), hours.every, job
    if longest := max(jobs, key=lambda job: job.work.typical(), default=None):
        for timer in parts.timers:
            if timer.role == "interval" and timer.path[-2] != "test":
                yield timer.path, timer.time.typical(), longest
