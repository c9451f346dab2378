"""The tables of a report's numbers: every measure, the crews, the stores and the tanks."""

import math
from collections.abc import Iterator

from sim.measures import percentile
from sim.model import System
from sim.report.assumptions import on_duty
from sim.report.outcome import ReportResults
from sim.report.words import length, number
from sim.results import labels
from sim.results.digits import Printed, scaled
from sim.results.result import Estimate, Result
from sim.results.rounding import rounded
from sim.results.text_tables import Table

MOST_ROWS = 30
_NAMES = {
    "normal": "Share of time normal",
    "degraded": "Share of time degraded",
    "idle": "Share of time idle",
    "failure_frequency": "Frequency of system failures",
}


def printed_measure(result: Result | None, name: str) -> Printed | None:
    """A measure as text; None where the result has nothing to say."""
    if result is None or name not in result.measures or name in result.run.get("out_of_reach", ()):
        return None
    return labels.shown(name, result.measures | {name: labels.display(name, result.model)(result.measures[name])})


def measures(results: ReportResults) -> Iterator[tuple[str, Table]]:
    """The measures of the mission, if it matters, and then the others, under their headings."""
    if results.mission and results.mission_matters:
        lasts = length(results.model, results.horizon or 0, digits=10)
        yield f"In a mission of {lasts}", _beside_exact(results, results.mission)
    title = "In the long run, and until the first failure" if results.steady else "Until the first failure"
    yield title, _beside_exact(results, results.simulated)


def _beside_exact(results: ReportResults, result: Result) -> Table:
    """The simulated measures beside the exact ones, with a mark where an interval misses."""
    rows, outside = [], False
    for name, estimate in result.measures.items():
        simulated, exact = printed_measure(result, name), printed_measure(results.exact, name)
        never = name in ("idle", "degraded") and estimate.high == 0
        if not simulated or never or percentile(name) or (results.life and name == "tsf_variance"):
            continue
        judged = "unavailability" if name == "availability" else name  # which keeps its digits near 1
        truth = results.exact.measures[judged].value if exact and results.exact else None
        outside |= (missed := _misses(result.measures[judged], truth))
        title = labels.with_unit(_NAMES.get(name, labels.title(name)), labels.display(name, results.model).unit)
        rows.append((title, simulated.value, simulated.interval, exact.value + " †" * missed if exact else ""))
    chance = number(100 * (1 - results.simulated.run["confidence"]))
    note = (
        f"† Outside the simulated interval. Chance alone does this to about {chance}% of intervals, "
        "and related measures miss together. The command repairsim check tests the agreement."
    )
    return Table(("Measure", "Simulated", labels.interval_name(results.simulated), "Exact"), rows, note * outside)


def _misses(estimate: Estimate, exact: float | None) -> bool:
    if exact is None or estimate.low is None or estimate.high is None:
        return False
    slack = 1e-8 * abs(exact) if math.isfinite(exact) else 0
    return not estimate.low - slack <= exact <= estimate.high + slack


def resources(results: ReportResults) -> Iterator[tuple[str, Table]]:
    """How busy each pool of crews is, how often each store is short and each tank empty, under their headings."""
    system = results.model
    if not (isinstance(system, System) and results.steady):
        return
    unit = system.time_unit

    def cell(name: str, part: str, factor: float = 1) -> str:
        alone = name in results.simulated.measures and len(system.pools) == 1
        found = results.best(name) if alone else results.parts(name).get(part)
        return "" if found is None else str(rounded(scaled(found, factor))).replace("undefined", "none seen")

    pools = {name: pool for name, pool in system.pools.items() if 0 < pool.size < math.inf}
    rows: list[tuple[str, ...]] = [
        (name, f"{x.size:,.0f}", on_duty(system, x), cell("crew_utilisation", name, 100), cell("mean_queue_time", name))
        for name, x in pools.items()
    ]
    if len(system.pools) > 1 or any(pool.hours for pool in pools.values()):
        header = ("Pool", "Crews", "On duty", "Busy (%)", labels.with_unit("Mean wait for a crew", unit))
        yield from _some("Crews", header, rows)
    rows = [
        (name, cell("stockout_share", name, 100), cell("mean_part_wait", name), cell("mean_stock", name))
        for name in system.stores
    ]
    wait = labels.with_unit("Their mean wait", unit)
    yield from _some("Shortages of parts", ("Store", "Jobs that found it empty (%)", wait, "Mean stock"), rows)
    unit, factor = labels.display("mean_level", system)
    rows = [(name, cell("mean_level", name, factor), cell("empty_share", name, 100)) for name in system.tanks]
    yield from _some("Tanks", ("Tank", labels.with_unit("Mean level", unit), "Time empty (%)"), rows)


def _some(title: str, header: tuple[str, ...], rows: list[tuple[str, ...]]) -> Iterator[tuple[str, Table]]:
    if rows:
        note = f"The first {MOST_ROWS} of {len(rows):,}." * (len(rows) > MOST_ROWS)
        yield title, Table(header, rows[:MOST_ROWS], note)
