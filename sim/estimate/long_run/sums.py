"""Each long-run measure as a ratio of the tallies' columns, and the sums that a batch hands on for them."""

from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import numpy as np

from sim.engines import contract
from sim.engines.contract import DOWN, Floats, Layout
from sim.estimate.experiments.columns import Parts, Total, causes, has_shifts, total
from sim.estimate.experiments.profit import Profit
from sim.estimate.statistics.intervals import Ratios, Shares
from sim.measures import BY_AREA, BY_MODE, CAUSES, COSTS, LOSS_SHARES, STAGE_SHARES, is_breakdown
from sim.model import Diagram, System
from sim.model.analysis.demand import greatest_demand, relative_demand
from sim.model.analysis.index import JOB_KINDS, REPAIRS, model_index
from sim.model.analysis.prices import extremes

TIME = total(slice(DOWN + 1))
NOTHING = total(slice(0))


class Mean(NamedTuple):
    """The measure `least` + E[amount] / E[per], or a `part` of that breakdown. The amount is never negative.

    Where no amount was seen, one is taken to be `lump`, and `flow` for each unit of time of an outage.
    """

    name: str
    part: str | None
    amount: Total
    per: Total = TIME
    least: float = 0.0
    lump: float = 0.0
    flow: float = 0.0


class Share(NamedTuple):
    """The measure that lies between `least` and `most` as E[amount] lies between 0 and E[amount + rest]."""

    name: str
    part: str | None
    amount: Total
    rest: Total
    least: float = 0.0
    most: float = 1.0
    of_time: bool = True  # or else of a number of jobs


class LongRunSums:
    """Boils a batch's tallies down for the measures in `names`. It travels to the workers with each batch."""

    def __init__(self, model: System | Diagram, layout: Layout, names: Container[str]) -> None:
        self.layout = layout
        self.profit = Profit(model, layout)
        priced = any(name in names for name in COSTS)
        ratios = [*_of_system(model, layout)] if isinstance(model, System) else [*_of_diagram(model, layout)]
        ratios += [Share("planned_down", None, *_part_of_time(layout.planned))]
        ratios += _costs(model, layout, ratios) if priced else []
        ratios = [ratio for ratio in ratios if ratio.name in names]
        self.means = [ratio for ratio in ratios if isinstance(ratio, Mean)]
        self.shares = [ratio for ratio in ratios if isinstance(ratio, Share)]
        self.splits = dict(_splits(model, layout, names))

    def __call__(self, rows: Floats) -> dict[str, Any]:
        """The sums behind every long-run measure, from a row of tallies for each replication."""
        layout = self.layout
        up, down, failures = rows[:, :DOWN].sum(axis=1), rows[:, DOWN], rows[:, contract.FAILURES]
        whole, unplanned = (up + down)[:, None], np.maximum(down - rows[:, layout.planned].sum(axis=1), 0)

        def by_pool(column: int, each: slice) -> Floats:
            return np.hstack([rows[:, [column]], rows[:, each]])

        def amounts(totals: list[Total]) -> Floats:
            return np.maximum([one(rows) for one in totals], 0).reshape(len(totals), len(rows)).T

        on_duty = by_pool(layout.on_duty.start, layout.pool_on_duty) if has_shifts(layout) else whole
        return {
            "conditions": Shares.among(rows[:, : DOWN + 1]),
            "outages": Ratios.of(np.stack([failures, failures, unplanned], 1), np.stack([up + down, up, failures], 1)),
            "busy": Ratios.of(by_pool(contract.BUSY, layout.pool_busy), on_duty),
            "queued": Ratios.of(by_pool(contract.QUEUED, layout.pool_queued), by_pool(contract.JOBS, layout.pool_jobs)),
            "losses": Ratios.of(self.profit.losses(rows)[:, None], whole),
            "counts": rows[:, layout.source_count].sum(axis=0),
            "caused": rows[:, layout.source_time].sum(axis=0),
            "means": Ratios.of(amounts([m.amount for m in self.means]), amounts([m.per for m in self.means])),
            "shares": Shares.of(amounts([s.amount for s in self.shares]), amounts([s.rest for s in self.shares])),
            **{name: Shares.among(parts(rows)) for name, parts in self.splits.items()},
        }


def _part_of_time(columns: slice | int) -> tuple[Total, Total]:
    return total(columns), TIME.plus(total(columns), -1)


def _of_system(system: System, layout: Layout) -> Iterator[Mean | Share]:
    lost = total(layout.lost)
    made = (total(layout.demanded) if system.varying_demand else TIME).plus(lost, -1)
    yield Share("production_loss", None, lost, made)
    yield Share("production_availability", None, lost, made, least=1, most=0)
    yield Share("loss_rate", None, lost, made, most=greatest_demand(system) * relative_demand(system))
    yield Share("shortfall", None, *_part_of_time(layout.short_time))
    yield Mean("shortfall_frequency", None, total(layout.shortfalls), lump=1)
    for name, tank in system.tanks.items():
        level, empty = (columns.start + layout.tanks.index(name) for columns in (layout.tank_level, layout.tank_empty))
        yield Share("mean_level", name, *_part_of_time(level), most=tank.volume)
        yield Share("empty_share", name, *_part_of_time(empty))
    yield Mean("repair_frequency", None, total(layout.finished, [kind in REPAIRS for kind in JOB_KINDS]), lump=1)
    yield Mean("crew_visits", None, total(layout.visits), lump=1)
    for number, store in enumerate(layout.stores):
        jobs, short, waited, stock = (
            total(columns.start + number)
            for columns in (layout.store_jobs, layout.store_shortages, layout.store_wait, layout.store_stock)
        )
        yield Share("stockout_share", store, short, jobs.plus(short, -1), of_time=False)
        yield Mean("mean_part_wait", store, waited, short, flow=1)
        yield Mean("mean_stock", store, stock, flow=1)


def _of_diagram(diagram: Diagram, layout: Layout) -> Iterator[Mean | Share]:
    for name, measure in diagram.measures.items():
        if measure.states is None:
            yield Mean(name, None, total(layout.own_count.start + layout.counted.index(name)), lump=1)
            continue
        least, most = extremes(diagram, name)
        weights = (np.array([measure.states.get(state, 0) for state in diagram.states]) - least) / (most - least or 1)
        yield Share(name, None, total(layout.source_time, weights), total(layout.source_time, 1 - weights), least, most)


def _costs(model: System | Diagram, layout: Layout, measures: list[Mean | Share]) -> list[Mean]:
    """Each kind of cost that the model has, and their sum."""
    costs, kinds = model_index(model).costs, dict[str, Mean]()
    own = {one.name: one for one in measures} if isinstance(model, Diagram) else {}

    def add(kind: str, amount: Total = NOTHING, price: float = 1, *, least: float = 0, lump: float = 0) -> None:
        so_far = kinds.get(kind, Mean("cost_by_kind", kind, NOTHING))
        kinds[kind] = so_far._replace(
            amount=so_far.amount.plus(amount, price),
            least=so_far.least + least,
            lump=max(so_far.lump, lump),
            flow=max(so_far.flow, 0 if lump else price * len(amount.columns[:1])),
        )

    tallied = total(contract.COST)  # what is left of it is the cost of the transitions
    for cost in costs:
        measure = own.get(cost.owner) if cost.owner == cost.kind else None
        if cost.per == "time":
            add(cost.kind, least=cost.amount)
        elif isinstance(measure, Share):
            price, least = cost.amount * (measure.most - measure.least), cost.amount * measure.least
            add(cost.kind, measure.amount, price, least=least)
            tallied = tallied.plus(measure.amount, -price).plus(TIME, -least)
        elif measure:
            add(cost.kind, measure.amount, cost.amount, lump=cost.amount)
            tallied = tallied.plus(measure.amount, -cost.amount)
        elif cost.kind == "crew":
            add("crew", total(layout.pool_on_duty.start + layout.pools.index(cost.owner)), cost.amount)
        elif cost.kind == "holding":
            add("holding", total(layout.store_stock.start + layout.stores.index(cost.owner)), cost.amount)
        else:
            add(cost.kind, lump=cost.amount)
    paid = {kind: total(layout.job_cost.start + number) for number, kind in enumerate(JOB_KINDS)}
    paid |= {"transition": tallied, "callout": total(layout.callout_cost)}
    for kind in [kind for kind in kinds if kinds[kind].lump and kind not in own]:
        add(kind, paid[kind], lump=kinds[kind].lump)
    if model.economics and model.economics.down_cost:
        add("down", total(DOWN), model.economics.down_cost)
    parts = list(kinds.values())
    for part in parts:
        add("", part.amount, least=part.least)
    lump, flow = max((part.lump for part in parts), default=0), sum(part.flow for part in parts)
    return [kinds.get("", Mean("", "", NOTHING))._replace(name="cost_rate", part=None, lump=lump, flow=flow), *parts]


def _splits(model: System | Diagram, layout: Layout, names: Container[str]) -> Iterator[tuple[str, Parts]]:
    """The wanted breakdowns whose parts sum to 1."""
    for place, columns in ((1, layout.source_time), (2, layout.source_lost)):
        for name in (CAUSES[place], BY_AREA[place], BY_MODE[place]):
            if name in names:
                yield name, causes(model, layout, name, columns.start)
    for name, labels, columns in (
        ("state_probability", layout.sources, layout.source_time),
        ("output_level", layout.levels.values(), layout.level_time),
        (STAGE_SHARES[0], contract.STAGES, layout.outage_stage),
        (STAGE_SHARES[1], layout.down_stages, layout.down_stage),
        (LOSS_SHARES[0], layout.down_stages, layout.loss_stage),
        (LOSS_SHARES[1], contract.PLANNED_OR_NOT, layout.loss_planned),
    ):
        if name in names and is_breakdown(name, model):
            yield name, Parts(labels, columns.start)
