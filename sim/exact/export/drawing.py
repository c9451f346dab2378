"""States and labelled arrows as Graphviz or Mermaid source. Names stay text in both."""

from collections.abc import Container, Iterable, Mapping

from sim.results.saving import printable

Arrows = Iterable[tuple[str, str, str]]

# Tints of the Okabe-Ito colours. Each label names its condition too.
FILLS = {"normal": "#c2e8dd", "degraded": "#f9e8c2", "idle": "#d6ecf9", "down": "#f5d0b8", "planned": "#f0dae7"}


def graphviz(states: Mapping[str, str], start: Container[str], arrows: Arrows) -> str:
    """Source in the DOT language. `states` maps names to conditions, and those in `start` get a heavy border."""

    def quoted(text: str) -> str:
        return printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")

    number = {name: number for number, name in enumerate(states)}
    lines = [
        'node [shape=box, style="rounded,filled", fontname="Helvetica"]',
        'edge [fontname="Helvetica", fontsize=11]',
    ]
    for name, condition in states.items():
        label = "\\n".join([f"S{number[name]} ({condition})", *map(quoted, name.split("; "))])
        border = ", penwidth=2.5" if name in start else ""
        lines.append(f'S{number[name]} [label="{label}", fillcolor="{FILLS[condition]}"{border}]')
    lines += [f'S{number[a]} -> S{number[b]} [label=" {quoted(label)} "]' for a, b, label in arrows]
    return "digraph states {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def mermaid(states: Mapping[str, str], start: Container[str], arrows: Arrows) -> str:
    """The same drawing as a Mermaid flowchart."""

    def quoted(text: str) -> str:
        return "".join(c if c.isalnum() or c in " .,=()-_" else f"#{ord(c)};" for c in printable(text))

    number = {name: number for number, name in enumerate(states)}
    lines = [f"classDef {condition} fill:{fill},color:#000" for condition, fill in FILLS.items()]
    for name, condition in states.items():
        label = "<br>".join([f"S{number[name]} ({condition})", *map(quoted, name.split("; "))])
        lines.append(f'S{number[name]}("{label}"):::{condition}')
        if name in start:
            lines.append(f"style S{number[name]} stroke-width:3px")
    lines += [f'S{number[a]} -->|"{quoted(label)}"| S{number[b]}' for a, b, label in arrows]
    return "flowchart TB\n" + "".join(f"  {line}\n" for line in lines)
