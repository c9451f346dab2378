"""What the precision requires of each long-run measure."""

from collections.abc import Iterator

from sim.estimate.experiments.experiment import LOOSER, Findings, Goal, Question, relative
from sim.estimate.long_run.measures import OF_DOWN_TIME
from sim.estimate.statistics.intervals import complement
from sim.measures import CALLS, OUTAGES, PRODUCTION, SHARES, SHORTFALLS, STORES
from sim.model.analysis.prices import turnover

# These breakdowns always have goals. The others, and measures of second interest, have them only if asked for by name.
USUAL_BREAKDOWNS = ("down_time_share", "state_probability", "production_loss_share", "first_failure_share")
OF_STOPS = (*SHARES[:2], *OUTAGES, *OF_DOWN_TIME)


def long_run_goals(question: Question, name: str, found: Findings, precision: float) -> Iterator[Goal]:
    """The goals for one name. Those of unavailability and of lost production stand for their complements too."""
    request, estimate = question.request, found.measures.get(name)
    if name in OF_STOPS and question.ignores_stops(found.measures["unavailability"], found.measures.get(PRODUCTION[1])):
        return
    if estimate is None:
        if name in USUAL_BREAKDOWNS or request.chosen:
            yield from _parts(name, found, precision)
    elif name in PRODUCTION:
        loss = estimate if name == "production_loss" else complement(estimate)
        if loss.value or question.properties.possible("down"):
            yield relative("production_loss", loss, precision)
    elif name in SHARES[:2]:
        second = bool(request.among(PRODUCTION))
        yield relative("unavailability", found.measures["unavailability"], precision * (LOOSER if second else 1))
    elif name in OUTAGES or (estimate.value and name in request.among(SHORTFALLS) and not request.chosen):
        yield relative(name, estimate, LOOSER * precision)
    elif name in (*SHARES, "crew_utilisation"):
        yield relative(name, estimate, LOOSER * precision, 0.01)
    elif name == "profit_rate":
        yield relative(name, estimate, precision, turnover(question.model) / 20)
    elif estimate.value and (
        request.chosen or name in getattr(question.model, "measures", ())
    ):  # what was never seen may never happen
        yield relative(name, estimate, precision * (LOOSER if name in (*CALLS, "planned_down") else 1))


def _parts(name: str, found: Findings, precision: float) -> Iterator[Goal]:
    parts = found.breakdowns.get(name, {})
    whole = sum(abs(part.value or 0) for part in parts.values()) if name == "cost_by_kind" else 1
    for part, estimate in parts.items():
        if name not in (*STORES[1:], "mean_level") and estimate.value is not None and whole:
            yield relative(f"the {name} of {part}", estimate, precision, whole)
        elif estimate.value:
            yield relative(f"the {name} of {part}", estimate, LOOSER * precision)
