"""How much the shape of the repair times matters, their means being held."""

from collections.abc import Iterable, Iterator
from functools import partial

import pandas as pd

from sim.estimate.running.stopping import Progress
from sim.model import Diagram, Model
from sim.results import labels
from sim.results.digits import printed
from sim.results.notices import Notice, about_model
from sim.results.result import Estimate
from sim.results.text_tables import Table
from sim.studies.compare import variants, wording
from sim.studies.compare.plots import plot_shapes
from sim.studies.compare.variants import EXPONENTIAL, GIVEN, Shape
from sim.studies.differences import ends, relative_error
from sim.studies.evaluate import Evaluation, evaluate, independent, notice_places, step
from sim.studies.measures import percentile_note
from sim.studies.options import Options
from sim.studies.study import About, Study, in_words, study

COLUMNS = ("shape", "cv", "measure", "value", "low", "high", "error", "error_low", "error_high", "method")

Errors = dict[str, dict[Shape, Estimate]]


def compare_shapes(
    model: Model,
    measures: list[str],
    cv: Iterable[float] | float | None,
    only: Iterable[str] | str | None,
    how: Options,
    progress: Progress,
) -> Study:
    """The study of each measure under each shape of repair, and of the error in assuming exponential ones."""
    shapes = variants.shapes(cv)
    repairs, kept = variants.repairs(model, only)
    warnings = [*about_model(model), *(Notice("left_out", text) for text in kept)]
    owners = list(dict.fromkeys(str(repair.path[1]) for repair in repairs))
    if isinstance(model, Diagram) and only is None and len(owners) > 1:
        text = f"Every clock was reshaped ({', '.join(owners)}). If some are not repairs, use --only."
        warnings.append(Notice("all_clocks_reshaped", text))
    exponential = all(repair.time.exponential_rate is not None for repair in repairs)
    models = {shape: variants.reshaped(model, repairs, shape) for shape in shapes}
    if exponential:
        models[EXPONENTIAL] = model
    found = _evaluated(models, measures, how, progress)
    errors = {name: {shape: _error(found, shape, name) for shape in found} for name in measures}
    rows = pd.DataFrame(
        [
            (shape.family, shape.cv, name, *ends(one.measures[name]), *ends(errors[name][shape]), one.methods[name])
            for name in measures
            for shape, one in found.items()
        ],
        columns=COLUMNS,
    )
    shown, methods = wording.headline(measures), set(rows["method"])
    interrupted, simulated = len(found) < len(shapes), methods != {"exact"}
    verdict = wording.exponential_verdict({name: errors[name] for name in shown}, exponential, how.confidence)
    title = f"{model.name}: repair shapes at equal means" if model.name else "Repair shapes at equal means"
    note = f"Bars are {100 * how.confidence:.10g}% intervals." if simulated else "Exact values."
    about = About(
        kind="compare",
        title=title,
        summary=[] if interrupted else [verdict],
        method=in_words(list(methods)),
        draw=partial(plot_shapes, rows.copy(), shown, title, note, model.time_unit),
        tables=list(_tables(found, errors, shown, model.time_unit, how.confidence)),
        warnings=[*warnings, *_warnings(found)],
        seed=how.seed if simulated else None,
        confidence=how.confidence if simulated else None,
        partial=interrupted,
        details={"reshaped": owners},
    )
    return study(rows, about)


def _evaluated(
    models: dict[Shape, Model], measures: list[str], how: Options, progress: Progress
) -> dict[Shape, Evaluation]:
    """Equal models share one answer; the others get independent random numbers. Ctrl-C keeps what is finished.

    Exponential repairs are the easiest to solve, so what the solver refuses with those is not asked of it again.
    """
    answers: dict[Model, Evaluation] = {}
    try:
        for number, shape in enumerate(dict.fromkeys([EXPONENTIAL, GIVEN, *models])):
            within = step(progress, str(shape), number, len(models))
            if models[shape] not in answers:
                hint = answers[models[EXPONENTIAL]].method_hint if answers else None
                answers[models[shape]] = evaluate(models[shape], measures, independent(how, number), within, hint)
    except KeyboardInterrupt:
        if not answers:
            raise
    return {shape: answers[model] for shape, model in models.items() if model in answers}


def _error(found: dict[Shape, Evaluation], shape: Shape, name: str) -> Estimate:
    """By what share the exponential's value is off, if `shape` is the truth."""
    assumed, true = found[EXPONENTIAL], found[shape]
    if assumed is true:
        return Estimate(0.0)
    return relative_error(assumed.measures[name], true.measures[name])


def _tables(
    found: dict[Shape, Evaluation], errors: Errors, shown: list[str], time_unit: str | None, confidence: float
) -> Iterator[Table]:
    for name in shown:
        rows = []
        for shape, one in found.items():
            value, interval, _ = printed(one.measures[name], probability=name in labels.PROBABILITIES)
            beside = ""
            if name == "unavailability" and "availability" in one.measures:
                beside = printed(one.measures["availability"], probability=True, complement=one.measures[name]).value
            error = "" if shape is EXPONENTIAL else wording.percent(errors[name][shape])
            rows.append((str(shape), value, interval, beside, error, one.methods[name]))
        heading = labels.with_unit(name, labels.unit(name, time_unit))
        interval = f"{100 * confidence:.10g}% interval"
        yield Table(
            ("repair", heading, interval, "availability", "exponential's error", "method"),
            rows,
            percentile_note([name]),
        )


def _warnings(found: dict[Shape, Evaluation]) -> list[Notice]:
    """Each once, with the shapes that it concerns."""
    places = notice_places(found).items()
    return [notice.at("" if len(shapes) == len(found) else ", ".join(map(str, shapes))) for notice, shapes in places]
