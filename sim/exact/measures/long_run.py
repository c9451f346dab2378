"""Long-run measures: from a state space's occupancy, or from any other method's totals."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from sim.exact.amounts import LOSS, REPAIRS, Key, running_prices
from sim.exact.builders import Generated, generate
from sim.exact.builders.explore import TooLarge
from sim.exact.measures.causes import with_causes
from sim.exact.space import Flags, Floats, Occupancy
from sim.model import CONDITIONS, Model, System
from sim.model.analysis.demand import greatest_demand
from sim.model.analysis.index import JOB_KINDS, model_index
from sim.model.analysis.prices import incomes
from sim.model.analysis.production import production

KINDS_OF_COST = ("service", "crew", *JOB_KINDS, "callout", "holding", "down", "transition")
_MOST_INSTANTS = 1000


@dataclass
class Values:
    """Exact numbers by name. NaN is undefined."""

    measures: dict[str, float] = field(default_factory=dict)
    curves: dict[str, Floats] = field(default_factory=dict)
    breakdowns: dict[str, dict[str, float]] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)  # of the measures that are small beside their error
    periods: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class Totals:
    """Long-run amounts for each unit of time."""

    conditions: Floats
    failures: float
    planned: float
    busy: Floats  # for each pool, like the next three
    queued: Floats
    jobs: Floats
    visits: Floats
    repair_cost: float  # of all jobs or transitions
    amounts: dict[Key, float]

    def of(self, what: str, whose: str = "") -> float:
        """One of the `amounts`, which is zero if no state holds it and no transition counts it."""
        return self.amounts.get((what, whose), 0.0)


def totals(generated: Generated, occupancy: Occupancy) -> Totals:
    """Weigh each state by its share of the time, and each arc by how often it is taken."""
    down, time = generated.failed, occupancy.time
    failures, cost, jobs = 0.0, 0.0, np.zeros(len(generated.pools))
    amounts = defaultdict(float, {key: float(time @ level) for key, level in generated.levels.items()})
    for (arcs, marks), amount in zip(generated.marked_arcs, occupancy, strict=True):
        flow = amount[arcs.source] * arcs.weight
        failures += flow[down[arcs.target] & ~down[arcs.source]].sum()
        cost += float(flow @ marks.cost)
        jobs += amount @ marks.joins
        for event, frequency in zip(generated.events, np.bincount(marks.event, flow).tolist(), strict=False):
            for key, count in event:
                amounts[key] += frequency * count
    amounts["failed", ""] = float(time[down].sum())
    conditions = np.bincount(generated.condition, time, len(CONDITIONS)).astype(float)
    visits = np.array([_visits(generated, occupancy, busy > 0) for busy in generated.busy.T])
    planned, busy, queued = float(time[generated.planned].sum()), time @ generated.busy, time @ generated.queued
    return Totals(conditions, failures, planned, busy, queued, jobs, visits, cost, dict(amounts))


def _visits(generated: Generated, occupancy: Occupancy, busy: Flags) -> float:
    """How often a pool takes up work. A break that clocks of zero length end in the same instant is no break."""
    space, visits, freed = generated.space, 0.0, np.zeros(generated.space.size)
    for (arcs, _), amount in zip(generated.marked_arcs, occupancy, strict=True):
        flow = amount[arcs.source] * arcs.weight
        visits += flow[busy[arcs.target] & ~busy[arcs.source]].sum()
        freed += np.bincount(arcs.target, flow * (busy[arcs.source] & ~arcs.keeps), space.size)
    at_zero = [clock.cdf(0.0) if 0 in clock.fixed_times() else 0.0 for clock in space.clocks]
    instant, arcs = np.array([*at_zero, 0.0])[space.clock] * (~space.paused & ~busy), space.firings
    for _ in range(_MOST_INSTANTS if instant.any() else 0):
        freed = np.bincount(arcs.target, (freed * instant)[arcs.source] * arcs.weight, space.size).astype(float)
        visits -= freed[busy].sum()
        if not freed.any():
            break
    return max(float(visits), 0.0)


def measures(model: Model, found: Totals) -> Values:
    """The long-run measures that follow from the totals, with those of each pool if there are several."""
    normal, degraded, idle, down = np.minimum(found.conditions, 1).tolist()
    up = min(normal + degraded + idle, 1.0) if down else 1.0
    running = sum(price * found.of(*key) for key, (_, price) in running_prices(model).items())
    costs = _costs(model, found)
    values = Values(breakdowns={"cost_by_kind": costs})
    values.measures = {
        "availability": up,
        "unavailability": down if up else 1.0,
        "normal": normal,
        "degraded": degraded,
        "idle": idle,
        "planned_down": found.planned,
        "failure_frequency": found.failures,
        "mean_up_time": ratio(up, found.failures),
        "mean_down_time": ratio(found.of("failed") if found.planned else down, found.failures),
        "profit_rate": float(found.conditions @ incomes(model)) - found.repair_cost - running,
        "cost_rate": math.fsum(costs.values()),
        **{name: found.of("measure", name) for name in getattr(model, "measures", ())},
    }
    if isinstance(model, System):
        _add_crews(values, model, found)
        _add_stores(values, model, found)
        if model.demand:
            loss = min(found.of(*LOSS), 1.0)
            values.measures |= {"production_availability": 1 - loss, "production_loss": loss}
            values.measures["loss_rate"] = greatest_demand(model) * loss
            values.breakdowns["output_level"] = {x: found.of("output", x) for x in production(model).levels.values()}
    return values


def _costs(model: Model, found: Totals) -> dict[str, float]:
    listed = model_index(model).costs
    paid = {cost.kind: found.of("cost", cost.kind) for cost in listed}
    if not isinstance(model, System) and any(cost.kind == "transition" for cost in listed):
        paid["transition"] = found.repair_cost
    for cost in listed:
        paid[cost.kind] += cost.amount * (cost.per == "time")
    for key, (kind, price) in running_prices(model).items():
        if kind:
            paid[kind] += price * found.of(*key)
    if model.economics and model.economics.down_cost:
        paid["down"] = paid.get("down", 0.0) + model.economics.down_cost * float(found.conditions[-1])
    return {kind: paid[kind] for kind in (*KINDS_OF_COST, *paid) if kind in paid}


def _add_crews(values: Values, system: System, found: Totals) -> None:
    use = {  # for each limited pool: the time worked, and the time on duty or overtime
        name: (found.of("worked", name), found.of("paid", name)) if pool.hours else (busy, pool.size)
        for (name, pool), busy in zip(system.pools.items(), found.busy.tolist(), strict=True)
        if 0 < pool.size < math.inf
    }
    values.measures |= {
        "crew_utilisation": ratio(sum(worked for worked, _ in use.values()), sum(paid for _, paid in use.values())),
        "mean_queue_time": ratio(found.queued.sum(), found.jobs.sum()),
        "repair_frequency": found.of(*REPAIRS),
        "crew_visits": float(found.visits.sum()),
    }
    if len(system.pools) > 1:
        waits = map(ratio, found.queued, found.jobs)
        values.breakdowns["crew_utilisation"] = {name: ratio(*times) for name, times in use.items()}
        values.breakdowns["mean_queue_time"] = dict(zip(system.pools, waits, strict=True))


def _add_stores(values: Values, system: System, found: Totals) -> None:
    values.breakdowns |= {
        "stockout_share": {x: ratio(found.of("short", x), found.of("asked", x)) for x in system.stores},
        "mean_part_wait": {x: ratio(found.of("waiting", x), found.of("short", x)) for x in system.stores},
        "mean_stock": {x: found.of("stock", x) for x in system.stores},
    }


def state_probability(generated: Generated, occupancy: Occupancy) -> dict[str, float]:
    """The long-run share of time in each state of a diagram, over all the phases of its clocks."""
    shares = np.bincount(generated.source, occupancy.time, len(generated.sources))
    return dict(zip(generated.sources, shares.tolist(), strict=True))


def down_time_by_cause(model: Model, generated: Generated, occupancy: Occupancy, max_states: int) -> Floats:
    """The amount of down time that is due to each source."""
    from sim.exact.markov.stationary import long_run

    cause, time = generated.source[generated.down], occupancy.time[generated.down]
    if isinstance(model, System):
        space, causes = with_causes(generated, max_states)
        time = (occupancy if space is generated.space else long_run(space)).time[causes >= 0]
        cause = causes[causes >= 0]
    return np.bincount(cause, time, len(generated.sources)).astype(float)


def loss_by_cause(model: Model, max_states: int) -> Floats:
    """The lost production that is due to each source. Its states are slow to make, so it gets a tenth as many."""
    from sim.exact.markov.stationary import long_run

    limit = max(max_states // 10, min(max_states, 1000))
    try:
        generated = generate(model, max_states=limit, by_loss=True)
    except TooLarge:
        raise TooLarge(limit, what="states when they are told apart by the causes of the loss") from None
    time = long_run(generated.space).time
    return np.array([time @ generated.level({("lost", str(number)): 1}) for number in range(len(generated.sources))])


def ratio(numerator: float, denominator: float) -> float:
    """The quotient, with x / 0 infinite and 0 / 0 undefined."""
    return float(numerator) / float(denominator) if denominator else math.inf if numerator else math.nan
