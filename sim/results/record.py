"""The contents of a result, from which its tables and its figure are made."""

from dataclasses import dataclass, field
from typing import Any

from sim.measures import POOLED
from sim.model import Model
from sim.model.analysis.properties import properties
from sim.results.digits import Estimate
from sim.results.notices import Notice, as_notices
from sim.version import __version__


@dataclass(frozen=True, kw_only=True, repr=False)
class Record:
    """The fields of a `Result`."""

    model: Model
    measures: dict[str, Estimate] = field(default_factory=dict)
    times: tuple[float, ...] = ()
    curves: dict[str, tuple[Estimate, ...]] = field(default_factory=dict)
    breakdowns: dict[str, dict[str, Estimate]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    run: dict[str, Any] = field(default_factory=dict)
    version: str = __version__
    notices: tuple[Notice, ...] = ()
    edges: tuple[float, ...] = ()
    periods: dict[str, tuple[Estimate, ...]] = field(default_factory=dict)
    sampled: dict[str, dict[str, Any]] = field(default_factory=dict, compare=False)  # the columns of `samples`

    def __post_init__(self) -> None:
        # Either `warnings` or `notices` may be given. With both, the sentences decide which notices there are.
        known = {notice.text: notice for notice in self.notices}
        notices = as_notices([known.get(text, text) for text in self.warnings] or self.notices)
        object.__setattr__(self, "notices", notices)
        object.__setattr__(self, "warnings", tuple(notice.text for notice in notices))


def sampled(record: Record, amount: str) -> Any:
    """The value of an amount such as `tsf` in each replication that was kept; None if there are none."""
    if amount in POOLED and (rows := record.sampled.get("periods")):
        whole = rows["end"] - rows["start"] >= record.edges[1] * (1 - 1e-9)
        return rows[amount.removeprefix("period_")][whole]
    return next((columns[amount] for columns in record.sampled.values() if amount in columns), None)


def impossible(record: Record) -> set[str]:
    """The conditions that the model is never in, which tables and plots leave out unless they were singled out."""
    if not {"normal", "degraded", "idle"} <= record.measures.keys():
        return set()
    # A process of the user's own can bring about what the description rules out.
    unseen = [name for name in ("degraded", "idle") if record.measures[name].value == 0]
    unseen = [name for name in unseen if not any(point.value for point in record.curves.get(name, ()))]
    return {name for name in unseen if not properties(record.model).possible(name)}
