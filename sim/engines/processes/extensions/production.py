"""What a system with a `demand` produces, and the causes of what it loses."""

import bisect
from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from sim.engines.processes.core.state import SystemState
from sim.engines.processes.core.units import Component
from sim.engines.processes.support.clocks import OperatingTime
from sim.engines.processes.support.events import DeferredAction, Step
from sim.engines.processes.support.replication import Level
from sim.model.analysis.production import Production, production
from sim.model.schema.structure import Gate


class Flow:
    """What a gate or a component carries, in whole numbers up to the demand. It carries 0 exactly when it is false."""

    def __init__(self, node: Gate | str, parent: "Flow | None", amounts: Production, leaves: dict[str, "Flow"]) -> None:
        self.parent = parent
        self.whole = amounts.whole
        if isinstance(node, str):
            leaves[node] = self
            self.carried = min(amounts.capacity[node] * amounts.system.components[node].count, self.whole)
            return
        inputs = [Flow(item, self, amounts, leaves).carried for item in node.inputs]
        self.adds, self.total, self.margin = node.adds, sum(inputs), len(inputs) - node.need
        self.short = [] if node.adds else sorted(amount for amount in inputs if amount < self.whole)
        self.carried = self._combined()

    def carry(self, amount: int) -> None:
        """Carry this much from now on. That is passed up only as far as it changes anything."""
        before, self.carried = self.carried, min(amount, self.whole)
        if self.parent and self.carried != before:
            self.parent._replace(before, self.carried)

    def _replace(self, before: int, after: int) -> None:
        if self.adds:
            self.total += after - before
            self.margin += bool(after) - bool(before)
        else:
            if before < self.whole:
                del self.short[bisect.bisect_left(self.short, before)]
            if after < self.whole:
                bisect.insort(self.short, after)
        self.carry(self._combined())

    def _combined(self) -> int:
        if self.adds:
            return min(self.total, self.whole) if self.margin >= 0 else 0
        return self.short[0] if self.short else self.whole


class Output:
    """The shortfall from the demand, and each source's standing share of it."""

    def __init__(self, plant: SystemState, components: Iterable[Component]) -> None:
        self.plant = plant
        self.amounts = production(plant.system)
        self.leaves: dict[str, Flow] = {}
        self.root = Flow(plant.system.gate, None, self.amounts, self.leaves)
        self.time = OperatingTime(plant, ("normal", "degraded", "down"))  # idle time is no loss
        self.shortfall = Level()
        self.shortfall.add(self.amounts.whole - self.root.carried, 0)  # what a new plant lacks is no source's share
        self.shares: dict[int, Level] = defaultdict(Level)
        self.standing: dict[int, None] = {}  # the sources that have a share, the one whose share grew last at the end
        self._levels = list(plant.layout.levels)
        self._source: int | None = None
        self._recording = DeferredAction(plant.env, Step.RECORD, 0, self._work_out)
        self._tallied_until: tuple[float, float] = (0, 0)
        plant.on_event.append(self._review)
        plant.on_tally.append(self._tally)
        for component in components:
            if component.name in self.leaves:
                component.on_count.append(partial(self._carry, component))

    def _review(self, source: int) -> None:
        """Work the output out again after the present event, which is of this source."""
        self._source = source
        self._recording.ask()

    def _carry(self, component: Component) -> None:
        units = component.spec.count - component.out if component.works else 0
        self.leaves[component.name].carry(units * self.amounts.capacity[component.name])
        self._recording.ask()

    def _tally(self) -> None:
        tally, layout, whole, now = self.plant.tally, self.plant.layout, self.amounts.whole, self.time.now
        self._tally_level()
        tally[layout.lost.start] = self.shortfall.take(now) / whole
        tally[layout.output.start] = 1 if self.plant.condition == "idle" else (whole - self.shortfall.value) / whole
        for source, share in self.shares.items():
            tally[layout.source_lost.start + source] = share.take(now) / whole

    def _work_out(self) -> None:
        source, self._source = self._source, None
        stopped = self.plant.holding or self.plant.needs_startup
        drop = self.amounts.whole - (0 if stopped else self.root.carried) - self.shortfall.value
        if not drop:
            return
        self._tally_level()
        self.shortfall.add(drop, self.time.now)
        if drop > 0:
            assert source is not None
            self.shares[source].add(drop, self.time.now)
            self.standing.pop(source, None)
            self.standing[source] = None
            return
        rise = -drop
        while rise:
            giver = source if source is not None and source in self.standing else next(reversed(self.standing))
            rise -= (taken := min(rise, self.shares[giver].value))
            self.shares[giver].add(-taken, self.time.now)
            if not self.shares[giver].value:
                del self.standing[giver]

    def _tally_level(self) -> None:
        tally, columns = self.plant.tally, self.plant.layout.level_time
        (then, operated), now = self._tallied_until, self.plant.env.now
        self._tallied_until = now, self.time.now
        level = bisect.bisect_right(self._levels, self.amounts.whole - self.shortfall.value) - 1
        tally[columns.start + level] += self.time.now - operated
        tally[columns.stop - 1] += now - then - (self.time.now - operated)  # idle, at the full output
