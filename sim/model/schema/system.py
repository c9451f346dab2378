"""A system of components."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated

from pydantic import BeforeValidator, Field

from sim.model.distributions.base import Delay
from sim.model.errors import ModelError, listed
from sim.model.limits import MAX_COMPONENTS, MAX_UNITS
from sim.model.reading.fields import ByName, Conditions, Label, Positive, named
from sim.model.schema.base import ModelBase
from sim.model.schema.components import Component, Crew, Duty, Expression, Policy, Shock, crew_size
from sim.model.schema.maintenance import Store
from sim.model.schema.references import check_jobs, check_links
from sim.model.schema.structure import Blocks, Gate

_UNNAMED_POOL = "crew"


def _crews(value: object) -> int | float | dict[str, Crew]:
    if not isinstance(value, Mapping):
        return crew_size(value)
    if not value:
        raise ModelError("no pool is named; name one, or write crews: 0")
    if "size" in value and not isinstance(value["size"], Mapping):
        raise ModelError("a pool needs a name, as in {mech: {size: 2}}; for one pool, write crews: 2")
    pools = {}
    for name, pool in named(value).items():
        try:
            pools[name] = Crew._read(pool)
        except ModelError as error:
            raise error.under(name) from None
    return pools


def check_units(components: object, shocks: object) -> None:
    """Refuse too many parts or units as they are written, before the work of building each."""
    for key, parts in (("components", components), ("shocks", shocks)):
        if isinstance(parts, Mapping) and len(parts) > MAX_COMPONENTS:
            cause = f"there are more than {MAX_COMPONENTS:,}; group identical units with `count`"
            raise ModelError(cause, path=(key,))
    if isinstance(components, Mapping):
        counts = (part.get("count", 1) for part in components.values() if isinstance(part, dict))
        # A count that is wrong by itself gets an error of its own, which names its component.
        _check_total(sum(count for count in counts if isinstance(count, int) and count <= MAX_UNITS))


def _check_total(units: int) -> None:
    if units > MAX_UNITS:
        raise ModelError(f"{units:,} units are too many; the limit is {MAX_UNITS:,}", path=("components",))


class System(ModelBase):
    """Components in a `structure`, served by repair `crews`, under `shocks` and a `duty` cycle.

    components: Groups of identical units, by name. Required.
    shocks: Outside events that stop the system or fail units, by name.
    structure: When the system works: names with and, or, brackets and atleast(k, a, b); by default all in series.
    crews: How many jobs can be under way at once: a number (by default 1), unlimited, or named pools.
    policy: How a crew chooses its next job: fcfs (the default), priority, preempt_resume or preempt_restart.
    fails_in: The conditions in which units age, by default normal and degraded. In any other their clocks pause.
    duty: Intermittent use: periods of work alternate with idle periods.
    blocks: Names for parts of the structure, as in {train_a: motor_a and compressor_a}.
    demand: What the system should carry. With it, results include production.
    stores: Stocks of spare parts, by name.
    demand_unit: The label of the demand in tables and plots, such as t/day or MW.
    startup: The time for which the system stays down after a stop, once nothing else holds it down.
    """

    components: Annotated[dict[str, Annotated[Component, BeforeValidator(Component._read)]], ByName]
    shocks: Annotated[dict[str, Annotated[Shock, BeforeValidator(Shock._read)]], ByName] = Field(default_factory=dict)
    structure: Expression | None = None
    crews: Annotated[int | float | dict[str, Crew], BeforeValidator(_crews)] = 1
    policy: Policy = "fcfs"
    fails_in: Conditions = ("normal", "degraded")
    duty: Annotated[Duty, BeforeValidator(Duty._read)] | None = None
    blocks: Annotated[dict[str, Expression], ByName] = Field(default_factory=dict)
    demand: Positive | None = None
    stores: Annotated[dict[str, Annotated[Store, BeforeValidator(Store._read)]], ByName] = Field(default_factory=dict)
    demand_unit: Label = None
    startup: Delay | None = None

    @property
    def gate(self) -> Gate:
        """The parsed `structure`."""
        return self.__dict__["_gate"]

    @property
    def standby_gates(self) -> dict[str, Gate]:
        """The parsed `standby_for` of each component that has one."""
        return self.__dict__["_standby_gates"]

    @cached_property
    def pools(self) -> dict[str, Crew]:
        """Every pool of crews by name, with its policy filled in."""
        if not isinstance(self.crews, dict):
            return {_UNNAMED_POOL: Crew(size=self.crews, policy=self.policy)}
        return {
            name: pool.model_copy(update={"policy": pool.policy or self.policy}) for name, pool in self.crews.items()
        }

    def crew_cost(self, pool: str) -> float:
        """What one crew of this pool costs for each unit of time."""
        own = self.pools[pool].cost
        return own if own is not None else self.economics.crew_cost if self.economics else 0.0

    def pool_of(self, part: Component | Shock | str) -> str:
        """The name of the pool that serves a component or shock; the first pool for one that raises no job."""
        if isinstance(part, str):
            part = self.components[part] if part in self.components else self.shocks[part]
        return part.crew or next(iter(self.pools))

    def _build(self, given: dict) -> None:
        check_units(given.get("components"), given.get("shocks"))
        super()._build(given)

    def _check(self) -> None:
        if not self.components:
            raise ModelError("there are none; add one, such as pump: {failure: {rate: 0.01}}", path=("components",))
        _check_total(sum(component.count for component in self.components.values()))
        for section, name, part in self._parts():
            try:
                check_links(name, part, self.components)
                check_jobs(part, self.pools, isinstance(self.crews, dict), self.stores)
            except ModelError as error:
                raise error.under(section, name) from None
        for name, pool in self.pools.items():
            if pool.size == math.inf and self.crew_cost(name):
                cause = "unlimited crews would cost without limit; give their number, or a repair_cost instead"
                raise ModelError(cause, path=("crews",))
        if self.startup and self.startup.never:
            raise ModelError("the system would never start again; give a time that ends", path=("startup",))
        self._parse_gates()
        if self.demand is not None:
            self._check_production()
        for name, store in self.stores.items():
            if store.reorder_level < -(len(self.shocks) + sum(part.count for part in self.components.values())):
                cause = "so many jobs can never wait at once, so nothing would be ordered; raise reorder_at"
                raise ModelError(cause, path=("stores", name, "reorder_at"))

    def _parts(self) -> Iterator[tuple[str, str, Component | Shock]]:
        yield from (("components", name, part) for name, part in self.components.items())
        yield from (("shocks", name, part) for name, part in self.shocks.items())

    def _parse_gates(self) -> None:
        blocks = Blocks(self.components, self.blocks, self.structure or "")
        for name in self.blocks:
            if name in self.components:
                raise ModelError("a component has this name too; rename one", path=("blocks", name))
            blocks.gate(name)
        gate = Gate(len(self.components), tuple(self.components))
        if self.structure is not None:
            gate = blocks.parse(self.structure, ("structure",))
        if not gate.inputs:
            raise ModelError("`others` stands for no component here; name the blocks to use", path=("structure",))
        standby = {
            name: blocks.parse(part.standby_for, ("components", name, "standby_for"))
            for name, part in self.components.items()
            if part.standby_for is not None
        }
        try:
            TopologicalSorter({name: set(main.leaves()) for name, main in standby.items()}).prepare()
        except CycleError as error:
            cause = f"these would stand by for one another, in a circle: {listed(error.args[1])}; let one of them lead"
            raise ModelError(cause, path=("components", error.args[1][0], "standby_for")) from None
        self._resolve(_gate=gate, _standby_gates=standby)

    def _check_production(self) -> None:
        if self.economics and self.economics.degraded_revenue is not None:
            cause = "with a `demand`, revenue follows the output; remove degraded_revenue"
            raise ModelError(cause, path=("economics", "degraded_revenue"))
        if twice := [name for name, count in Counter(self.gate.leaves()).items() if count > 1]:
            cause = (
                f"with a `demand`, a component may appear only once, or its capacity would count twice: {listed(twice)}"
            )
            raise ModelError(cause, path=("structure",))
