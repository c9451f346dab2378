"""The measures that a sweep or a comparison reports: one number each."""

from collections.abc import Iterable

from sim import measures as names
from sim.model import Model, System
from sim.model.analysis.demand import steps_of
from sim.model.analysis.index import model_index
from sim.results import labels
from sim.results.requests import invests
from sim.studies.options import Options

# A share near 1 has lost the digits that its complement keeps.
COMPLEMENTS = {"availability": "unavailability", "production_availability": "production_loss"}


def further_defaults(model: Model, how: Options, *, money: bool) -> list[str]:
    """What is reported beside availability and MTSF, for a model that has it."""
    parts, produces = model_index(model), isinstance(model, System) and bool(model.demand)
    chosen = {
        "production_availability": produces,
        "shortfall": steps_of(model),
        "cost_rate": money and (parts.has_plan or parts.has_planned_work),
        "profit_rate": money,
        "mission_availability": how.horizon,
        "mission_production_loss_p90": how.horizon and produces and how.method != "exact",
        "period_production_loss_p90" if produces else "period_down_time_p90": how.by,
        "npv": money and how.horizon and invests(model),
    }
    return [*(name for name, applies in chosen.items() if applies), *getattr(model, "measures", ())]


def spelled(model: Model, measures: Iterable[str] | str) -> list[str]:
    """The names as results have them, each once. Only a model's own measures keep their letter case."""
    written = (str(name).strip() for name in (measures.split(",") if isinstance(measures, str) else measures))
    return list(dict.fromkeys(name if name in getattr(model, "measures", ()) else name.lower() for name in written))


def is_single(name: str, model: Model) -> bool:
    """Whether the measure is one number, and not only a curve or a breakdown."""
    return not names.is_breakdown(name, model) and (name not in names.CURVES or names.is_long_run(name))


def percentile_note(measures: Iterable[str]) -> str:
    """What a mission's percentile among the measures means, since some industries count from the other end."""
    return labels.PERCENTILES if any(names.percentile(name) and names.is_mission(name) for name in measures) else ""


def with_complements(measures: list[str]) -> list[str]:
    """The measures, and then the complements that hold their digits."""
    return list(dict.fromkeys([*measures, *(COMPLEMENTS[name] for name in measures if name in COMPLEMENTS)]))
