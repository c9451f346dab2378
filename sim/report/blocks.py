"""The reliability block diagram of a system: series side by side, alternatives one above another."""

from sim.model import System
from sim.model.structure import Gate
from sim.report.drawing import BOX_HEIGHT, Box, Drawing, Label, box_width
from sim.report.words import leaves

MOST_BLOCKS = 60
GAP = 16
VOTE = 52  # room for "2 of 3" on the wire that leaves a group


def block_diagram(system: System, width: float) -> Drawing | None:
    """The outermost series wraps at `width`. None if there are too many blocks to read."""
    gate = system.gate
    if len(leaves(gate)) > MOST_BLOCKS:
        return None
    layout = _Layout(system)
    rows: list[list[Gate | str]] = [[]]
    for part in gate.inputs if _in_series(gate) else [gate]:
        if rows[-1] and layout.size(_series([*rows[-1], part]))[0] + 3 * GAP > width:
            rows.append([])
        rows[-1].append(part)
    drawing = layout.drawing
    for index, row in enumerate(rows):
        wide, high = layout.size(_series(row))
        top, middle, end = drawing.height, drawing.height + high / 2, wide + 2.5 * GAP
        drawing.wires.append(f"M4 {top - GAP / 2}V{middle}H{1.5 * GAP}" if index else f"M0 {middle}H{1.5 * GAP}")
        layout.place(_series(row), 1.5 * GAP, middle)
        onward = f"V{top + high + GAP / 2}H4" if index < len(rows) - 1 else ""
        drawing.wires.append(f"M{end - GAP} {middle}H{end}{onward}")
        drawing.width, drawing.height = max(drawing.width, end + 4), top + high + GAP
    drawing.top = -GAP / 2
    return drawing


def _series(parts: list[Gate | str]) -> Gate:
    return Gate(len(parts), tuple(parts))


def _in_series(gate: Gate) -> bool:
    return gate.need == len(gate.inputs)


class _Layout:
    def __init__(self, system: System) -> None:
        self.system = system
        self.drawing = Drawing()

    def detail(self, name: str) -> str:
        part = self.system.components[name]
        return f"{part.need:,} of {part.count:,} needed" if part.count > 1 else ""

    def size(self, part: Gate | str) -> tuple[float, float]:
        if isinstance(part, str):
            return box_width(part, self.detail(part)), BOX_HEIGHT
        widths, heights = zip(*map(self.size, part.inputs), strict=True)
        gaps = len(widths) - 1
        if _in_series(part):
            return sum(widths) + GAP * gaps, max(heights)
        return max(widths) + 2 * GAP + VOTE * (part.need > 1), sum(heights) + GAP / 2 * gaps

    def place(self, part: Gate | str, x: float, y: float) -> None:
        """Draw a part whose wire enters at (x, y)."""
        if isinstance(part, str):
            width = self.size(part)[0]
            self.drawing.boxes.append(Box(x + width / 2, y, width, part, self.detail(part), "block"))
        elif _in_series(part):
            for index, inner in enumerate(part.inputs):
                if index:
                    self.drawing.wires.append(f"M{x - GAP} {y}H{x}")
                self.place(inner, x, y)
                x += self.size(inner)[0] + GAP
        else:
            self._branch(part, x, y)

    def _branch(self, gate: Gate, x: float, y: float) -> None:
        width, height = self.size(gate)
        join, top = x + width - VOTE * (gate.need > 1), y - height / 2
        for inner in gate.inputs:
            wide, high = self.size(inner)
            left, middle = (x + join - wide) / 2, top + high / 2
            self.drawing.wires.append(f"M{x} {y}V{middle}H{left}M{left + wide} {middle}H{join}V{y}H{x + width}")
            self.place(inner, left, middle)
            top += high + GAP / 2
        if gate.need > 1:
            self.drawing.labels.append(Label(join + VOTE / 2, y - 10, f"{gate.need} of {len(gate.inputs)}"))
