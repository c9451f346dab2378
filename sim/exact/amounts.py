"""The named amounts that a state holds or a transition counts, and the price of each."""

from typing import NamedTuple

from sim.model import Diagram, Model, System

Key = tuple[str, str]  # what is measured, and of which store, pool, kind of job or measure
Amounts = tuple[tuple[Key, float], ...]

REPAIRS: Key = ("repairs", "")  # finished repairs and overhauls
NEW_OUTAGE: Key = ("outages", "")  # a planned outage that begins in the instant in which another ends
OUT: Key = ("out", "")  # units out of service; only where there is a demand
LOSS: Key = ("loss", "")  # 1 - output
LOSS_WHILE_UP: Key = ("loss", "while up")


class Price(NamedTuple):
    """What one unit of an amount costs, and the kind of cost that it counts as."""

    kind: str
    per_unit: float


def running_prices(model: Model) -> dict[Key, Price]:
    """The kind of cost and the price of what is charged neither by the condition nor as a job's or transition's cost.

    Revenue that is lost to a low output is no payment, and has no kind.
    """
    prices: dict[Key, tuple[str, float]] = {}
    if isinstance(model, Diagram):
        prices = {("measure", name): (name, measure.cost) for name, measure in model.measures.items()}
    elif isinstance(model, System):
        prices = {("stock", name): ("holding", store.holding_cost) for name, store in model.stores.items()}
        prices |= {("paid", name): ("crew", model.crew_cost(name)) for name, pool in model.pools.items() if pool.hours}
        if model.demand and model.economics:
            prices[LOSS_WHILE_UP] = ("", model.economics.revenue)
    return {key: Price(kind, price) for key, (kind, price) in prices.items() if price}
