"""The picture of a state diagram or an inspection chain: a ring of a few states, or rows by distance from the start."""

import math
from collections import defaultdict
from itertools import permutations

from sim.model import Diagram, InspectionChain
from sim.model.analysis.index import dynamics
from sim.report.drawing import BOX_HEIGHT, Box, Drawing, Label, box_width, short, text_width
from sim.report.words import number

RING = 8
MOST_STATES, MOST_ARROWS, MOST_LABELS = 30, 90, 16
SAMPLES = 200

Arrows = dict[tuple[str, str], list[str]]


def state_diagram(model: Diagram | InspectionChain) -> Drawing | None:
    """None if there are too many states or arrows to read."""
    if len(model.states) > MOST_STATES or len(arrows := _arrows(model)) > MOST_ARROWS:
        return None
    details = {state: f"{kind}, start" if state == model.start else kind for state, kind in model.states.items()}
    widths = {state: box_width(state, detail) for state, detail in details.items()}
    widest = max(widths.values())
    places = _ring(_seating(list(widths), arrows), widest) if len(widths) <= RING else _rows(model, arrows, widest)
    boxes = {s: Box(p.real, p.imag, widths[s], s, details[s], model.states[s]) for s, p in places.items()}
    drawing = Drawing(boxes=list(boxes.values()))
    half = complex(0, BOX_HEIGHT / 2)
    extent = [p + side * (widths[s] / 2 + half) for s, p in places.items() for side in (-1, 1)]
    for (source, target), texts in arrows.items():
        path, middle = _loop(boxes[source]) if source == target else _arc(boxes[source], boxes[target])
        drawing.arrows.append(path)
        text = short(", ".join(texts)) if len(arrows) <= MOST_LABELS else ""
        drawing.labels += [Label(middle.real, middle.imag, text)] if text else []
        extent += [middle + side * complex(text_width(text, 12) / 2, 8) for side in (-1, 1)]
    drawing.left, drawing.top = min(p.real for p in extent) - 10, min(p.imag for p in extent) - 10
    drawing.width = max(p.real for p in extent) + 10 - drawing.left
    drawing.height = max(p.imag for p in extent) + 10 - drawing.top
    return drawing


def _arrows(model: Diagram | InspectionChain) -> Arrows:
    diagram = dynamics(model)
    assert isinstance(diagram, Diagram)
    arrows: Arrows = defaultdict(list)
    for move in diagram.transitions:
        for target, chance in move.targets.items():
            if not chance or move.rate == 0:
                continue
            if move.rate or isinstance(model, InspectionChain):
                text = number((move.rate or 1) * chance, 3)
            else:
                text = f"{move.clock}" + (f" ({number(chance, 3)})" if chance < 1 else "")
            arrows[move.source, target].append(text)
    return arrows


def _seating(states: list[str], arrows: Arrows) -> list[str]:
    """The order round the ring that keeps the arrows shortest, so that few of them cross."""

    def length(order: list[str]) -> int:
        gaps = (abs(order.index(source) - order.index(target)) for source, target in arrows)
        return sum(min(gap, len(order) - gap) for gap in gaps)

    return min(([states[0], *others] for others in permutations(states[1:])), key=length)


def _ring(states: list[str], widest: float) -> dict[str, complex]:
    across, down = (widest + 40) * max(1, len(states) / 4), 28 * len(states)
    angles = {state: 2 * math.pi * index / len(states) for index, state in enumerate(states)}
    return {state: complex(-across * math.cos(a), -down * math.sin(a)) for state, a in angles.items()}


def _rows(model: Diagram | InspectionChain, arrows: Arrows, widest: float) -> dict[str, complex]:
    rows, left = [[model.start]], [state for state in model.states if state != model.start]
    while left:
        reached = [state for source in rows[-1] for state in left if (source, state) in arrows]
        rows.append(list(dict.fromkeys(reached)) or left)
        left = [state for state in left if state not in rows[-1]]
    rows = [row[first : first + 6] for row in rows for first in range(0, len(row), 6)]
    return {
        state: complex((index - (len(row) - 1) / 2) * (widest + 36), 92 * depth)
        for depth, row in enumerate(rows)
        for index, state in enumerate(row)
    }


def _arc(source: Box, target: Box) -> tuple[str, complex]:
    """A curve from edge to edge, and its middle. It bends to its left, so that the way back has room."""
    start, end = complex(source.x, source.y), complex(target.x, target.y)
    control = (start + end) / 2 - 1j * (end - start) * max(0.16, 36 / abs(end - start))

    def blossom(s: float, t: float) -> complex:
        return (1 - s) * (1 - t) * start + (s + t - 2 * s * t) * control + s * t * end

    def outside(point: complex, box: Box) -> bool:
        return abs(point.real - box.x) > box.width / 2 + 2 or abs(point.imag - box.y) > BOX_HEIGHT / 2 + 2

    steps = [i / SAMPLES for i in range(SAMPLES + 1)]
    free = [t for t in steps if outside(blossom(t, t), source) and outside(blossom(t, t), target)] or steps
    first, last = free[0], free[-1]
    points = (_text(blossom(*pair)) for pair in ((first, first), (first, last), (last, last)))
    return "M{}Q{} {}".format(*points), blossom(0.5, 0.5)


def _loop(box: Box) -> tuple[str, complex]:
    edge = complex(box.x, box.y - BOX_HEIGHT / 2 - 1)
    points = (_text(edge + offset) for offset in (-10, -26 - 34j, 26 - 34j, 10))
    return "M{}C{} {} {}".format(*points), edge - 33j


def _text(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"
