"""A system's tanks, and a demand that varies, as the kernel's tables."""

import numpy as np

from sim.engines.kernel.runtime.memory import ALWAYS, FEED, NONE, TANK
from sim.engines.kernel.tables.builder import Tables
from sim.engines.kernel.tables.slots import Slot, SlotTables
from sim.engines.kernel.tables.structure import Feeds, add_gates
from sim.model import System
from sim.model.analysis.index import model_index
from sim.model.analysis.production import production


def add_tanks(tables: Tables, system: System, fault_feeds: Feeds) -> None:
    """Add a row for each tank, but for its `flow`."""
    names, has_planned_work = tables.layout.tanks, model_index(system).has_planned_work
    for name in names:
        line, (volume, level) = system.lines[name], production(system).contents(name, tables.fixed)
        tables.add(
            "tanks",
            volume=volume,
            first_level=level,
            fault_gate=add_gates(tables, line.gate, FEED, fault_feeds) if has_planned_work else NONE,
            feeds=names.index(line.feeds) if line.feeds else NONE,
            **production(system).flow_limits[name]._asdict(),
        )
    tables.settings["n_tanks"] = len(names)


def claim_tank_slots(tables: Tables, slots: SlotTables) -> None:
    """Each tank has a slot, and one more waits for the demand's next step."""
    sources = list(tables.layout.tank_source.values())
    tables.settings["tank_slots"] = len(slots.slots)
    for source in sources + sources[:1]:
        slots.claim(1, [Slot(TANK, slots.mode(source), domain=ALWAYS)], group=0)


def add_demand(tables: Tables, system: System, slots: SlotTables) -> None:
    """Add the steps of a demand that varies, and have the output lost in a time of its own."""
    if not (steps := system.varying_demand):
        return
    amounts, rows = production(system), tables.reserve("demands", len(steps.values))
    rows["value"] = amounts.demands
    rows["before"][1:] = np.cumsum(amounts.demands[:-1])
    for number, (name, part) in enumerate(system.components.items()):
        if name in amounts.impacts:
            tables.add("impacts", group=number, floor=amounts.part(1 - part.impact))
    domain = slots.still_domain()
    for columns in tables.layout.losses:
        tables.amounts["domain"][columns] = domain
    tables.settings |= {"n_demands": len(rows), "n_impacts": tables.size("impacts"), "loss_domain": domain}
    tables.settings |= {"demand_step": max(tables.fixed(steps.step), 1), "least_demand": amounts.least_demand}
