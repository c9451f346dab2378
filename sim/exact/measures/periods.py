"""The means of each period and the net present value, from the rewards that are earned up to the periods' edges."""

from collections.abc import Callable

import numpy as np

from sim.exact.space import Floats
from sim.model import CONDITIONS, Economics, Model
from sim.model.analysis.demand import demanded, greatest_demand
from sim.model.analysis.prices import discount_factors, incomes, standing_cost

JUST_BEFORE = 1 - 1e-11  # far enough from an edge not to be taken for it, as a rounding error would be
EVENTS = ("failures", "cost")  # the rewards to which a single instant can add
NOISE = 1e-12  # of a total: a difference of totals below this share is a rounding error

Totals = Callable[[Floats], dict[str, Floats]]  # each reward up to some of the `times_of` the edges


def times_of(edges: tuple[float, ...]) -> list[float]:
    """A period does not include its end, so times are added up to each edge, and events up to just before it."""
    return [*edges[1:], *(JUST_BEFORE * edge for edge in edges[1:])]


def means(model: Model, edges: tuple[float, ...], totals: Totals, failed_at_start: float = 0) -> dict[str, Floats]:
    """The columns of the table by period that these rewards give."""
    ends, lengths = np.array(edges[1:]), np.diff(edges)
    before = totals(JUST_BEFORE * ends)
    within = {name: _steps(before[name] if name in EVENTS else total) for name, total in totals(ends).items()}
    down = within["down"].clip(0, lengths)
    income = np.column_stack([within[name] for name in CONDITIONS]) @ incomes(model)
    found = {
        "availability": 1 - down / lengths,
        "down_time": down,
        "cost": within["cost"] + standing_cost(model) * lengths + (model.economics or Economics()).down_cost * down,
        "profit": income - within["cost"] - within.get("unearned", 0),
    }
    if "planned" in within:
        found["planned_down_time"] = within["planned"].clip(0, down)
    if "failures" in within:
        found["failures"] = within["failures"].clip(0) + failed_at_start * (np.arange(len(ends)) == 0)
    if "loss" in within:
        lost = greatest_demand(model) * within["loss"].clip(0)
        loss = np.minimum(lost / np.maximum(demanded(model, edges), 1e-300), 1)
        found |= {"lost_amount": lost, "production_loss": loss, "production_availability": 1 - loss}
    return found


def present_value(model: Model, years: tuple[float, ...], totals: Totals) -> float:
    """Each year's profit, discounted from its end, less the capital."""
    profits = means(model, years, totals)["profit"]
    return float(profits @ discount_factors(model, years)) - (model.economics or Economics()).capital


def _steps(totals: Floats) -> Floats:
    steps = np.diff(totals, prepend=0)
    return np.where(abs(steps) > NOISE * abs(totals), steps, 0)
