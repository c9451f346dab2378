"""Turns an amount for each cause into the shares by component, by mode and by area."""

import math

from sim.exact.builders.sources import source_name, sources_of
from sim.exact.space import Floats
from sim.measures import NO_AREA
from sim.model import Model, System
from sim.model.analysis.index import model_index


def shares(model: Model, name: str, amounts: Floats) -> dict[str, dict[str, float]]:
    """The breakdown `name` and its variants, from an amount for each source or state; none if all are zero."""
    if not (total := math.fsum(amounts)):
        return {}
    if not isinstance(model, System):
        states = zip(model.states.items(), amounts, strict=True)
        return {name: {state: amount / total for (state, condition), amount in states if condition == "down"}}
    sources, areas = sources_of(model), model_index(model).areas
    titles = {
        name: [owner for owner, _ in sources],
        f"{name}_by_mode": [source_name(source) for source in sources],
        f"{name}_by_area": [areas.get(source, NO_AREA) for source in sources],
    }
    found = {breakdown: dict.fromkeys(own, 0.0) for breakdown, own in titles.items()}
    for breakdown, own in titles.items():
        for title, amount in zip(own, amounts.tolist(), strict=True):
            found[breakdown][title] += amount / total
    return found
