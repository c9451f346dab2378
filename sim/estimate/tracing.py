"""`trace`: the event log of one replication."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from sim import engines
from sim.engines.contract import LogRow
from sim.estimate.settings import choose_seed
from sim.model import Model
from sim.model.analysis.scales import settling_time
from sim.results.requests import positive, starting, time_of, whole

if TYPE_CHECKING:
    import pandas as pd

MAX_EVENTS = 10_000


def trace(
    model: Model,
    *,
    engine: str = "fast",
    seed: int | None = None,
    horizon: float | str | None = None,
    max_events: int | None = None,
    start: str | None = None,
    progress: Callable[[str, float | None], None] | None = None,
    process: Callable[..., Any] | None = None,
) -> "pd.DataFrame":
    """What happens in one replication up to `horizon`, which may have a unit, a row for each event.

    The columns are time, unit, event, queue and condition. The last two are the number of jobs waiting for a crew and
    the system's condition, after all the events at that time. `attrs` holds the seed, the horizon, and whether
    `max_events` cut the log short (`truncated`). `process` is a SimPy process of your own, as in `simulate`.
    """
    import pandas as pd

    model = starting(model, start)
    seed = choose_seed(seed)
    end = settling_time(model) if horizon is None else positive("horizon", time_of(model, "horizon", horizon))
    limit = MAX_EVENTS if max_events is None else whole("max_events", max_events, most=10_000_000)
    simulator = engines.create(engine, model, process)
    simulator.prepare(lambda: progress("compiling", None) if progress else None)
    rows, truncated = simulator.trace(end, limit, np.random.SeedSequence(seed))
    log = pd.DataFrame(rows, columns=LogRow._fields).astype({"time": float, "queue": int})
    log.attrs = {"seed": seed, "horizon": end, "truncated": truncated}
    return log
