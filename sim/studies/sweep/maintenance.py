"""Whether the maintenance whose interval a sweep varies pays at all."""

from collections.abc import Callable
from typing import Any

from sim.exact.space import OutOfReach
from sim.model import Model, ModelError, System
from sim.model.analysis.index import model_index
from sim.model.errors import KeyPath, listed
from sim.model.reading.part import plain
from sim.model.schema.kinds import edited
from sim.studies.evaluate import Evaluation
from sim.studies.sweep.optimum import Objective


def maintained(first: Model, last: Model) -> dict[str, list[int]]:
    """For each component, the numbers of the tasks whose interval or age differs between two models."""
    if not (isinstance(first, System) and isinstance(last, System)):
        return {}
    found: dict[str, list[int]] = {}
    for name, part in first.components.items():
        for number, (one, other) in enumerate(zip(part.tasks, last.components[name].tasks, strict=True)):
            if one.interval != other.interval:
                found.setdefault(name, []).append(number)
    return found


def against_none(
    model: Model, tasks: dict[str, list[int]], aim: Objective, best: Evaluation, answer: Callable[[Model], Evaluation]
) -> tuple[str, dict[str, Any]]:
    """The best plan beside none of these tasks, in words and in numbers.

    Nothing is said where the model would have no sound long run without it.
    """
    assert isinstance(model, System)
    edits: dict[KeyPath, Any] = {}
    names = []
    for name, numbers in tasks.items():
        own = model.components[name].tasks
        kept = [plain(task) for number, task in enumerate(own) if number not in numbers]
        edits["components", name, "maintenance"] = kept or None
        names += [f"{name}.{own[n].name or f'maintenance[{n}]'}" for n in numbers] if kept else [name]
    try:
        without = answer(edited(model, edits))
    except (ModelError, OutOfReach):
        return "", {}
    if without.measures[aim.measure].value is None or any(notice.code != "work_limit" for notice in without.notices):
        return "", {}
    amount, parts = aim.amount(without, model.time_unit), listed(names)
    pays: bool | None = False
    if aim.beats(best, without):
        pays, words = True, f"Maintenance pays: without that of {parts}, the {aim.measure} is {amount}."
    elif all(_gains_nothing(model, name) for name in tasks):
        words = (
            f"Maintenance cannot pay: the failure rate of {listed(tasks)} is constant, so a used unit is as good as a "
            f"new one. Without it, the {aim.measure} is {amount}."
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
