"""What the points of a sweep tell one another, so that the solver's refusal and a pilot run are paid for once."""

import math
from collections.abc import Hashable

from sim.model import Model, System
from sim.model.analysis.index import timers
from sim.model.features import features
from sim.studies.evaluate import Evaluation, MethodHint

SMALL = 4096  # combinations of failed units; the solver takes or refuses such a system at once, so it is always asked


class MethodHints:
    """Remembers how the first system of each outline was answered."""

    def __init__(self) -> None:
        self.refused: dict[Hashable, frozenset[str]] = {}
        self.often_fails: set[Hashable] = set()

    def note(self, model: Model, found: Evaluation) -> None:
        """Learn from one model's answer."""
        if isinstance(model, System) and found.method_hint.refused:
            if sum(math.log(part.count + 1) for part in model.components.values()) > math.log(SMALL):
                self.refused.setdefault(_outline(model), found.method_hint.refused)
            if not found.method_hint.rare:
                self.often_fails.add(_means(model))

    def of(self, model: Model) -> MethodHint:
        """What earlier models have shown of this one."""
        if not isinstance(model, System) or not (self.refused or self.often_fails):
            return MethodHint()
        return MethodHint(
            self.refused.get(_outline(model), frozenset()), False if _means(model) in self.often_fails else None
        )


def _outline(system: System) -> Hashable:
    """What the solver's reach depends on: the keys, the counts and the kinds of time, but no rate, mean or price.

    A pool with a crew for every unit needs no queue, and one with a single crew has one general time under way at most.
    """
    times = timers(system)
    units = sum(part.count for part in system.components.values())
    general = any(timer.role == "repair" and timer.time.exponential_rate is None for timer in times)
    return (
        frozenset(features(system)) - {"System.crews", "Crew.size"},
        system.gate,
        tuple((t.path, t.time.dist, getattr(t.time, "k", 0), t.time.exponential_rate is None) for t in times),
        tuple((part.count, part.need, part.running) for part in system.components.values()),
        tuple(store.stock for store in system.stores.values()),
        tuple((p.policy, p.size >= units, min(p.size, 1 + general)) for p in system.pools.values()),
        system.policy,
    )


def _means(system: System) -> Hashable:
    """What mostly decides how often a system fails."""
    counts = tuple((part.count, part.need) for part in system.components.values())
    return system.gate, counts, tuple(timer.time.expectation() for timer in timers(system))
