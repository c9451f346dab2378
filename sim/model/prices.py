"""A model's economics, reduced to an income in each condition and a cost for each job or transition."""

from sim.model import Component, Diagram, Economics, Model, Overhaul, Shock, System

Incomes = tuple[float, float, float, float]


def incomes(model: Model) -> Incomes:
    """What is earned for each unit of time in each condition, less everything that is paid by the unit of time."""
    prices = model.economics or Economics()
    fixed = prices.service_cost + wages(model)
    degraded, idle = (prices.revenue if own is None else own for own in (prices.degraded_revenue, prices.idle_revenue))
    return prices.revenue - fixed, degraded - fixed, idle - fixed, -prices.down_cost - fixed


def wages(model: Model) -> float:
    """What the crews cost for each unit of time, busy or not."""
    if not isinstance(model, System):
        return 0.0
    return sum(pool.size * cost for name, pool in model.pools.items() if (cost := model.crew_cost(name)))


def job_cost(system: System, owner: Component | Shock, job: Component | Shock | Overhaul) -> float:
    """What is paid when this job is finished."""
    default = system.economics.repair_cost if system.economics else 0.0
    return next(cost for cost in (job.repair_cost, owner.repair_cost, default) if cost is not None)


def dearest(model: Model) -> float:
    """The largest cost of one job or transition."""
    if isinstance(model, Diagram):
        return max((transition.cost for transition in model.transitions), default=0.0)
    if not isinstance(model, System):
        return 0.0
    parts: list[Component | Shock] = [*model.components.values(), *model.shocks.values()]
    return max(job_cost(model, part, job) for part in parts for job in (part, getattr(part, "overhaul", None) or part))


def turnover(model: Model) -> float:
    """The size of the sums that flow in a unit of time, beside which a profit near zero is judged."""
    rates = incomes(model)
    return max(*map(abs, rates), max(rates) - min(rates))
