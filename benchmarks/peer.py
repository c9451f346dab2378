"""The workloads as RePyability runs them, by its fastest call."""

import math
import time
from typing import Any

from benchmarks.timing import Timing
from benchmarks.workloads import HORIZON, LOGNORMAL, Workload


def diagram(workload: Workload) -> Any:
    """Each group's units lead to a junction that needs enough of them. It never fails, so it makes no events."""
    from repyability import PerfectReliability, RepairableRBD
    from surpyval import Exponential, LogNormal

    variance = math.log1p(LOGNORMAL["cv"] ** 2)
    unit = {
        "reliability": Exponential.from_params([workload.failure["rate"]]),
        "repairability": LogNormal.from_params([math.log(LOGNORMAL["mean"]) - variance / 2, math.sqrt(variance)]),
    }
    edges: list[tuple[str, str]] = []
    components: dict[str, Any] = {}
    needs, before = {}, ["source"]
    for group in range(workload.groups):
        units = [f"unit {group}.{n}" for n in range(workload.size)]
        edges += [(earlier, name) for earlier in before for name in units]
        components |= dict.fromkeys(units, unit)
        before = units
        if workload.need > 1:
            junction = f"junction {group}"
            edges += [(name, junction) for name in units]
            components[junction], needs[junction], before = PerfectReliability, workload.need, [junction]
    edges += [(earlier, "sink") for earlier in before]
    return RepairableRBD(edges, components, k=needs, repair_crews=workload.crews)


def run(workload: Workload, replications: int, seed: int, horizon: float = HORIZON) -> Timing:
    """Building the diagram is not timed, just as building the kernel's tables is not."""
    system = diagram(workload)
    options = {"curve_points": 1, "control_variate": False, "conditional": False, "engine": "numba"}
    began = time.perf_counter()
    result = system.availability(horizon, mc_samples=replications, seed=seed, **options)
    seconds = time.perf_counter() - began
    down = 1 - result.uptimes / horizon
    # It reports no count of events. Units fail at a constant rate while up, and each failure brings one repair.
    up = sum(hours for name, hours in result.node_uptime.items() if name.startswith("unit"))
    events = 2 * workload.failure["rate"] * up
    error = float(down.std(ddof=1)) / math.sqrt(replications)
    return Timing(events, seconds, replications * horizon, float(down.mean()), error)
