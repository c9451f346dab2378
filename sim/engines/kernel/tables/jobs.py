"""A system's pools, working hours, stores and jobs as the kernel's tables."""

import math
from collections import Counter, defaultdict
from functools import cache, partial
from itertools import pairwise

from sim.engines.kernel.runtime.memory import NONE
from sim.engines.kernel.tables.builder import Tables
from sim.model import Crew, System
from sim.model.analysis.index import JOB_KINDS, PLANNED_WORK, Job, model_index

UNLIMITED = 2**31 - 1
MOST_ORDERS = 2**16  # under way at once, besides one for each unit
LARGEST_STOCK = 2**60


def called_pools(system: System) -> list[str]:
    """The pools with a call-out, in the order of their slots."""
    return [name for name, pool in system.pools.items() if pool.callout_time]


class JobTables:
    """The stores have the slots from `first_slot` on, and the pools with hours those that follow."""

    def __init__(self, system: System, tables: Tables, first_slot: int) -> None:
        self.system = system
        self.tables = tables
        self.pools = {name: number for number, name in enumerate(system.pools)}
        self.stores = {name: number for number, name in enumerate(system.stores)}
        self.levels: dict[tuple[str, float], int] = {}
        self._add_task = cache(partial(tables.add, "tasks"))
        self._add_stores(first_slot)
        priorities = defaultdict(set)
        for jobs in model_index(system).jobs.values():
            for pool, priority in map(self._rank, jobs):
                priorities[pool].add(priority)
        for name, crew in system.pools.items():
            self._add_pool(name, crew, sorted(priorities[name]), first_slot + len(self.stores))

    def task(self, job: Job | None) -> int:
        """The number of the row that describes a job, if there is one. Like jobs share a row."""
        if job is None:
            return NONE
        return self._add_task(
            wait=NONE if job.wait is None else self.tables.stream(job.wait),
            repair=self.tables.stream(job.work),
            level=self.levels[self._rank(job)],
            pool=self.pools[job.pool],
            store=self.stores[job.part] if job.part else NONE,
            kind=JOB_KINDS.index(job.kind),
            planned=job.kind in PLANNED_WORK,
            cost=job.cost,
            restores=job.restores,
        )

    def _rank(self, job: Job) -> tuple[str, float]:
        return job.pool, 0 if self.system.pools[job.pool].policy == "fcfs" else job.priority

    def _add_pool(self, name: str, crew: Crew, priorities: list[float], first_slot: int) -> None:
        tables, layout, first = self.tables, self.tables.layout, len(self.levels)
        self.levels |= {(name, priority): level for level, priority in enumerate(priorities, first)}
        preempts, column = (
            crew.policy in ("preempt_resume", "preempt_restart"),
            layout.pool_on_duty.start + self.pools[name],
        )
        if crew.hours:
            tables.add("prices", column=column, value=self.system.crew_cost(name) / tables.ticks_per_unit)
        elif layout.on_duty.start < layout.on_duty.stop and crew.size < math.inf:
            tables.amounts["initial"][[column, layout.on_duty.start]] += crew.size
        tables.add(
            "pools",
            size=min(crew.size, UNLIMITED),
            limited=math.isfinite(crew.size),
            preempts=preempts,
            restarts=crew.policy == "preempt_restart",
            lists=preempts or crew.hours is not None,
            callout=NONE,  # until its slot is claimed
            callout_cost=crew.callout_cost,
            levels=first,
            levels_end=len(self.levels),
            shift_calendar=self._add_calendar(self.pools[name], crew, first_slot + tables.size("shift_calendars")),
        )

    def _add_calendar(self, pool: int, crew: Crew, slot: int) -> int:
        """Where one span ends as another begins, as at midnight, nothing switches."""
        if crew.hours is None:
            return NONE
        tables, first = self.tables, self.tables.size("spans")
        every = max(tables.fixed(crew.hours.every), 1)
        spans = [(tables.fixed(start), tables.fixed(end)) for start, end in crew.hours.on_duty]
        edges = Counter(edge % every for span in spans for edge in span)
        switches = sorted(edge for edge, count in edges.items() if count % 2)
        last = switches[0] + every if switches else math.inf
        on_duty, length = any(start <= 0 < end for start, end in spans), 0.0
        for start, end in pairwise([*sorted({0.0, *switches}), last]):
            tables.add("spans", start=start, end=end, before=length, on_duty=on_duty)
            on_duty, length = not on_duty, length + on_duty * (min(end, every) - start)
        places = {"first": first, "end": tables.size("spans"), "pool": pool, "slot": slot}
        return tables.add("shift_calendars", every=every, length=length, overtime=crew.overtime, **places)

    def _add_stores(self, first_slot: int) -> None:
        """Each order under way takes a place among the clocks, so there must be room for the most that there can be."""
        tables, orders = self.tables, 0
        jobs = tables.layout.units + len(self.system.components) + len(self.system.shocks)
        for number, store in enumerate(self.system.stores.values()):
            column = tables.layout.store_stock.start + number
            tables.amounts["initial"][column] = store.stock
            tables.add("prices", column=column, value=store.holding_cost / tables.ticks_per_unit)
            lead = tables.stream(store.lead_time) if store.lead_time and store.reorders else NONE
            sizes = {"initial": store.stock, "level": store.reorder_level, "order": store.order}
            tables.add(
                "stores",
                lead=lead,
                slot=first_slot + number,
                **{key: min(size, LARGEST_STOCK) for key, size in sizes.items()},
            )
            orders += (store.reorder_level + jobs) // store.order + 1 if store.reorders else 0
        tables.settings["order_room"] = min(orders, MOST_ORDERS + jobs)
