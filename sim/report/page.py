"""`report`: from a model and options to the finished page."""

import json
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from os import PathLike
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from sim.estimate.running.stopping import Progress
from sim.estimate.settings import choose_seed
from sim.model import Model, System
from sim.report import assumptions, causes, charts, findings, parts, summary, words
from sim.report.blocks import block_diagram
from sim.report.drawing import Drawing
from sim.report.evidence import Evidence, gather
from sim.report.states import state_diagram
from sim.report.timeline import timeline
from sim.results import requests, saving
from sim.results.notices import Notice
from sim.version import __version__

SUFFIXES = (".html", ".htm")
WIDE, NARROW = 900, 380  # pixels at which a block diagram wraps


@dataclass(frozen=True)
class Report:
    """A finished page. It shows itself in Jupyter."""

    html: str = field(repr=False)
    seed: int
    command: str
    warnings: tuple[str, ...]
    notices: tuple[Notice, ...] = ()

    def save(self, path: str | PathLike[str]) -> None:
        """Write an .html file, whole or not at all."""
        with saving.replacing(saving.check_path(path, SUFFIXES)) as draft:
            draft.write_bytes(self.html.encode("utf-8", "replace"))

    def _repr_html_(self) -> str:
        style = "width:100%;height:80vh;border:0"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{escape(self.html)}"></iframe>'


def report(
    model: Model,
    *,
    out: str | PathLike[str] | None = None,
    seed: int | None = None,
    start: str | None = None,
    times: Iterable[float | str] | str | None = None,
    horizon: float | str | None = None,
    precision: float | None = None,
    confidence: float = 0.95,
    max_events: int | None = None,
    max_states: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Report:
    """One self-contained HTML page about a model, saved to `out` if that is given.

    The options are those of `simulate` and `solve`, with lower limits so that a page takes seconds: 60 million events
    for each experiment, and 2,000 states. The same seed gives the same page. Without a `horizon`, the mission is a
    year if the model names its unit of time.
    """
    if out is not None:
        saving.check_path(out, SUFFIXES)
    page = compose(
        model,
        seed=seed,
        start=start,
        times=times,
        horizon=horizon,
        precision=precision,
        confidence=confidence,
        max_events=max_events,
        max_states=max_states,
        workers=workers,
        progress=progress,
    )
    if out is not None:
        page.save(out)
    return page


def compose(model: Model, *, source: Sequence[str] = (), start: str | None = None, **options: Any) -> Report:
    """`source` is the model's file and its --set options, as typed; it is empty for a model that came from Python."""
    model = requests.starting(model, start)
    options["seed"] = choose_seed(options["seed"])
    asked = requests.request(model, None, () if options["times"] is None else options["times"], options["horizon"])
    options |= {"times": asked.times or None, "horizon": asked.horizon}
    evidence = gather(model, **options)
    command = _command(source or ["model.json"], {"start": start, **options})
    html = _render(evidence, command, bool(source))
    return Report(html, options["seed"], command, evidence.warnings, tuple(evidence.notices))


def _command(source: Sequence[str], options: dict[str, Any]) -> str:
    line = ["repairsim", "report", *source]
    for name in ("start", "seed", "times", "horizon", "precision", "confidence", "max_events", "max_states"):
        value = options[name]
        if value is None or (name, value) == ("confidence", 0.95):
            continue
        if name in ("times", "horizon", "precision", "confidence"):
            value = ",".join(repr(float(x)).removesuffix(".0") for x in (value if name == "times" else [value]))
        line += [f"--{name.replace('_', '-')}", value if isinstance(value, str) else str(int(value))]
    return shlex.join([*line, "--out", "report.html"])


def _plain(value: Any) -> Any:
    return saving.printable(value) if type(value) is str else value


def _render(evidence: Evidence, command: str, from_file: bool) -> str:
    model = evidence.model
    drawings: dict[str, Drawing | None]
    if isinstance(model, System):
        drawings = {"wide": block_diagram(model, WIDE), "narrow": block_diagram(model, NARROW)}
    else:
        drawings = {"any": state_diagram(model)}
    pages = Environment(
        loader=PackageLoader("sim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_plain,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return pages.get_template("page.html").render(
        evidence=evidence,
        model=model,
        run=evidence.simulated.run,
        is_system=isinstance(model, System),
        verdict=summary.verdict(evidence),
        headlines=summary.headlines(evidence),
        years=summary.years(evidence),
        warnings=summary.warnings(evidence),
        pareto=causes.pareto(evidence),
        areas=causes.areas(evidence),
        leading=assumptions.leading(model),
        spread=charts.spread(evidence),
        time_and_money=causes.time_and_money(evidence),
        resources=list(findings.resources(evidence)),
        overview=words.overview(model),
        assumptions=assumptions.further(model),
        parts=parts.tables(model),
        drawings={screen: drawing for screen, drawing in drawings.items() if drawing},
        measures=findings.measures(evidence),
        curves=charts.over_time(evidence),
        causes=list(causes.further(evidence)),
        timeline=timeline(model, evidence.log),
        convergence=list(charts.convergence(evidence)),
        work=findings.work(evidence),
        command=command,
        from_file=from_file,
        description=json.dumps(saving.strict(model.to_dict()), indent=1).splitlines(),
        version=__version__,
    )
