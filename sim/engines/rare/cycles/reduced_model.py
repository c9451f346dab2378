"""A simplified model, whose state is a node and a window: the time until the next general clock runs out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from sim.model import Diagram, Transition
from sim.model.distributions import Distribution

END = -1  # where a move leads that ends the cycle

Job = tuple[Distribution, ...]  # it lasts the sum of these stages


class Window(NamedTuple):
    """The time until the next general clock runs out: the least of `copies` jobs, each any of `jobs`."""

    jobs: tuple[Job, ...] = ()
    copies: int = 1


class Move(NamedTuple):
    """One outcome of an event. The new window is the least of `opens` and, if it `keeps` that, the rest of the old."""

    chance: float
    node: int
    opens: Window = Window()
    keeps: bool = False
    jobs: tuple[Job, ...] = ()  # that a system's event raises or ends


class Event(NamedTuple):
    """It happens at a constant `rate`; or, at rate 0, it has this `share` of the ends of the node's window."""

    node: int
    moves: list[Move]
    rate: float = 0.0
    share: float = 0.0
    label: int = 0


@dataclass
class ReducedModel:
    """The nodes, numbered from 0, and the events that lead between them."""

    start: int = 0
    down: list[bool] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)  # of each node, when all its clocks are fresh
    events: list[Event] = field(default_factory=list)
    crews: bool = False  # whether several of a system's jobs can be under way at once
    depth: int = 1  # the events on a likely way to failure
    keys: list[int] = field(default_factory=list)  # by which the compiled code finds a system's node
    doubts: list[str] = field(default_factory=list)  # ways to fail that the reduced model may have missed


def reduce_diagram(diagram: Diagram) -> ReducedModel:
    """The nodes, events and moves are the kernel's states, arrows and targets, in the same order."""
    number = {name: index for index, name in enumerate(diagram.states)}
    order = {name: index for index, name in enumerate(diagram.clocks)}
    exits: dict[str, list[Transition]] = {name: [] for name in number}
    for transition in sorted(diagram.transitions, key=lambda t: order[t.clock] if t.clock else -1):
        if transition.clock or transition.rate:
            exits[transition.source].append(transition)
    general = {name for name, time in diagram.clocks.items() if time.exponential_rate is None}
    running = {name: [t.clock for t in exits[name] if t.clock and t.clock in general] for name in number}

    def window(clocks: Iterable[str]) -> Window:
        jobs = tuple((diagram.clocks[name],) for name in clocks)
        return Window(jobs, len(jobs) or 1)

    def move(transition: Transition, target: str, chance: float) -> Move:
        kept = set(running[transition.source]) & set(running[target]) - {transition.clock, *transition.restart}
        if target == diagram.start and not kept:
            return Move(chance, END)
        keeps = bool(kept) and transition.clock not in general
        return Move(chance, number[target], window(c for c in running[target] if not (keeps and c in kept)), keeps)

    reduced = ReducedModel(start=number[diagram.start])
    for name, condition in diagram.states.items():
        reduced.down.append(condition == "down")
        reduced.windows.append(window(running[name]))
        for t in exits[name]:
            moves = [move(t, target, chance) for target, chance in t.targets.items() if chance > 0]
            rate = diagram.clocks[t.clock].exponential_rate if t.clock else t.rate
            share = 1 / len(running[name]) if t.clock in general else 0
            reduced.events.append(Event(number[name], moves, rate or 0, share))
    reduced.depth = _depth(reduced)
    if racing := [name for name, clocks in running.items() if len(clocks) > 1 and diagram.states[name] != "down"]:
        reduced.doubts.append(f"general clocks race one another in {racing[0]}, and a rare winner is not favoured")
    return reduced


def _depth(reduced: ReducedModel) -> int:
    """The fewest events that reach the farthest of the down states that can be the first."""
    arcs: list[set[int]] = [set() for _ in reduced.down]
    for event in reduced.events:
        arcs[event.node] |= {move.node for move in event.moves}
    seen, layer, steps, depth = {reduced.start, END}, {reduced.start}, 0, 1
    while layer:
        layer = {target for node in layer if not reduced.down[node] for target in arcs[node]} - seen
        seen |= layer
        steps += 1
        depth = steps if any(reduced.down[node] for node in layer) else depth
    return depth
