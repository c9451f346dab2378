"""Whether the maintenance whose interval a sweep varies pays at all."""

from collections.abc import Callable
from typing import Any

from sim.exact.space import OutOfReach
from sim.model import Model, ModelError
from sim.model.analysis.index import model_index
from sim.model.errors import listed
from sim.model.schema.kinds import edited
from sim.studies.evaluate import Evaluation
from sim.studies.sweep.optimum import Objective


def maintained(first: Model, last: Model) -> list[str]:
    """The components whose maintenance interval or age differs between two models."""
    before, after = (
        {name: [task.interval for task, _ in model_index(model).tasks(name)] for name in list(model_index(model).jobs)}
        for model in (first, last)
    )
    return [name for name in before if before[name] and before[name] != after.get(name)]


def against_none(
    model: Model, names: list[str], aim: Objective, best: Evaluation, answer: Callable[[Model], Evaluation]
) -> tuple[str, dict[str, Any]]:
    """The best plan beside no maintenance of these components, in words and in numbers.

    Nothing is said where the model would have no sound long run without it.
    """
    try:
        without = answer(edited(model, {("components", name, "maintenance"): None for name in names}))
    except (ModelError, OutOfReach):
        return "", {}
    if without.measures[aim.measure].value is None or any(notice.code != "work_limit" for notice in without.notices):
        return "", {}
    amount, parts = aim.amount(without, model.time_unit), listed(names)
    pays: bool | None = False
    if aim.beats(best, without):
        pays, words = True, f"Maintenance pays: without that of {parts}, the {aim.measure} is {amount}."
    elif all(_gains_nothing(model, name) for name in names):
        words = (
            f"Maintenance cannot pay: the failure rate of {parts} is constant, so a used unit is as good as a new one. "
            f"Without it, the {aim.measure} is {amount}."
        )
    elif aim.beats(without, best) or {best.methods[aim.measure], without.methods[aim.measure]} == {"exact"}:
        words = f"Maintenance does not pay: no interval in the sweep beats the {amount} of none for {parts}."
    else:
        pays, words = None, f"Maintenance is not shown to pay: without that of {parts}, the {aim.measure} is {amount}."
    return words, {"without_maintenance": vars(without.measures[aim.measure]), "maintenance_pays": pays}


def _gains_nothing(model: Model, name: str) -> bool:
    """Maintenance also mends a failure that is hidden, or has no repair, so it can pay then even at a constant rate."""
    lives = model_index(model).lives[name]
    return all(life.time.exponential_rate is not None and life.job and not life.test for life in lives)
