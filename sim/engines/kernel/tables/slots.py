"""A system's slots, with their clocks, heaps and links, as the kernel's tables."""

import hashlib
from collections.abc import Iterable
from itertools import accumulate, zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.kernel.runtime.memory import ALWAYS, NONE
from sim.engines.kernel.runtime.pairing import NAME, SEEDS
from sim.engines.kernel.tables.builder import Tables
from sim.model import CONDITIONS
from sim.model.schema.maintenance import Calendar


def mask_of(conditions: Iterable[str]) -> int:
    """A bit for each of these conditions."""
    return sum({1 << CONDITIONS.index(name) for name in conditions})


class Slot(NamedTuple):
    """A slot that each of a group's units has."""

    kind: int
    mode: int
    task: int = NONE
    domain: int = NONE  # of its first clock
    calendar: Calendar | None = None
    ages: tuple[float, ...] = ()  # of the units at time 0, if any has one
    name: tuple[object, ...] = ()  # among those of its kind, for its random numbers in a paired run


class SlotTables:
    """Collects slots in the order of the file, which is their order in a tie."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.domains: dict[int, int] = {}  # by mask
        self.slots: list[tuple[int, ...]] = []  # kind, mode, task, domain, group, unit
        self.names: list[tuple[object, ...]] = []
        self.first_dates: dict[int, float] = {}
        self.initial_ages: dict[int, float] = {}
        self.flow_heaps: dict[int, int] = {}  # the number of inputs of each flow that has a heap

    def domain(self, conditions: Iterable[str]) -> int:
        """The domain of lives that run in these conditions. It is never that of the jobs, whose heap stays small."""
        return self.domains.setdefault(mask_of(conditions), 1 + len(self.domains))

    def still_domain(self) -> int:
        """A domain whose time passes in no condition, and which no life shares."""
        return self.domains.setdefault(1 << len(CONDITIONS), 1 + len(self.domains))

    def mode(self, source: int, **fields: float) -> int:
        """Add the row that like slots share, and return its number."""
        absent = dict.fromkeys(("life", "hazard", "rate_class", "spare_class"), NONE)
        return self.tables.add("modes", source=source, **absent | fields)

    def period(self, calendar: Calendar) -> float:
        """The ticks from one date to the next."""
        assert calendar.every
        return max(self.tables.fixed(calendar.every), 1)

    def claim(self, count: int, slots: list[Slot], group: int | None = None) -> int:
        """These slots for each of so many units, by default of the group that will be added next. Return the first."""
        first, group = len(self.slots), self.tables.size("groups") if group is None else group
        units = range(first, first + count * len(slots), len(slots))
        shared = [(slot.kind, slot.mode, slot.task, slot.domain, group) for slot in slots]
        self.slots += [(*fields, unit) for unit in units for fields in shared]
        self.names += [(slot.kind, slot.name, index) for index in range(count) for slot in slots]
        for offset, slot in enumerate(slots):
            self.initial_ages |= {unit + offset: age for unit, age in zip(units, slot.ages, strict=False)}
            for index, unit in enumerate(units if slot.calendar else ()):
                self.first_dates[unit + offset] = slot.calendar.first_date(index, count)  # type: ignore[union-attr]
        return first

    def lay_out(self, levels: int, has_plan: bool) -> None:
        """Fill the tables of all the slots that were claimed, with queues for so many levels of priority."""
        tables, size = self.tables, len(self.slots)
        slots, clocks = tables.reserve("slots", size), tables.reserve("clocks", 2 * size + tables.size("flows"))
        slots["kind"], slots["mode"], slots["task"], domains, slots["group"], slots["unit"] = np.array(self.slots).T
        clocks["domain"][: 2 * size : 2] = domains
        self._add_heaps(clocks["domain"][: 2 * size])
        tables.reserve("extras", size)
        tables.reserve("wear", size * bool(tables.settings["has_wear"]))
        ages = tables.reserve("initial_ages", size * bool(self.initial_ages))["value"]
        ages[list(self.initial_ages)] = tables.ticks.exactly(list(self.initial_ages.values()))
        plans = tables.reserve("plans", size * has_plan)
        plans["first"][list(self.first_dates)] = tables.ticks.exactly(list(self.first_dates.values()))
        queues = 2 * size + len(tables.layout.sources)
        end = queues + 2 * levels
        tables.settings |= {"level_queues": queues, "out_queue": end, "hidden_queue": end + 1, "share_queue": end + 2}
        tables.settings |= {"n_slots": size, "n_links": len(tables.reserve("links", end + 3))}

    def add_seeds(self) -> None:
        """Give each slot generators of its own, which depend on its name and not on its place."""
        hashes = b"".join(hashlib.blake2b(ascii(name).encode(), digest_size=8).digest() for name in self.names)
        self.tables.reserve("seeds", SEEDS * len(self.names))["value"][NAME::SEEDS] = np.frombuffer(hashes, "<u8")
        self.tables.reserve("arrivals", len(self.names))

    def _add_heaps(self, domains: NDArray[np.int8]) -> None:
        """Make room for all the clocks of each domain, for all in one round, and for each `and`'s inputs."""
        tables, orders = self.tables, int(self.tables.settings["order_room"])
        room = np.bincount(domains[domains != NONE], minlength=1 + len(self.domains)).tolist()
        room[ALWAYS] += orders
        room.append(len(domains) + orders)
        for flow, inputs in self.flow_heaps.items():
            tables.row("flows", flow)["heap"] = len(room)
            room.append(inputs)
        masks = [mask_of(CONDITIONS), *self.domains]
        for mask, base in zip_longest(masks, accumulate(room[:-1], initial=0), fillvalue=0):
            tables.add("domains", mask=mask, base=base)
        tables.reserve("entries", sum(room) + 1)
