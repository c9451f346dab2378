"""Curves and mission measures, as rewards earned in a state space."""

import math

import numpy as np

from sim.exact.builders import Generated
from sim.exact.long_run import Values
from sim.exact.space import Floats
from sim.model import CONDITIONS, Model, System
from sim.model.measures import MISSION, Request, limited_crews


def curves(model: Model, generated: Generated, request: Request) -> tuple[Values, Floats]:
    """All but reliability, and the error at each time, the horizon last if it is needed."""
    from sim.exact.transient import transient

    points = len(request.times) if request.curves else 0
    times = np.array([*request.times[:points], *([request.horizon] if request.among(MISSION) else [])])
    utilisation = np.zeros(generated.space.size)
    if isinstance(model, System) and (crews := limited_crews(model)):
        utilisation = generated.busy @ [math.isfinite(pool.size) / crews for pool in model.pools.values()]
    rewards = np.column_stack([generated.condition[:, None] == np.arange(len(CONDITIONS)), utilisation])
    point, cumulative, error = transient(generated.space, times, rewards, np.zeros_like(rewards))
    average = np.divide(cumulative, times[:, None], out=point.copy(), where=times[:, None] > 0).clip(0, 1)
    normal, degraded, idle, down, _ = point.clip(0, 1).T
    up = 1 - average[:, CONDITIONS.index("down")]
    found = {
        "availability": 1 - down,
        "normal": normal,
        "degraded": degraded,
        "idle": idle,
        "interval_availability": up,
    }
    if model.economics:
        found["profit"] = times * (model.economics.revenue * up - model.economics.service_cost)
    values = Values(curves={name: curve[:points] for name, curve in found.items() if points})
    if len(times) > points:
        values.measures = {"mission_availability": up[-1], "mission_crew_utilisation": average[-1, -1]}
    return values, error


def reliability(generated: Generated, request: Request) -> tuple[Values, Floats]:
    from sim.exact.transient import transient

    down = generated.down[:, None].astype(float)
    point, _, error = transient(generated.absorbing(), np.array(request.times), down, np.zeros_like(down))
    return Values(curves={"reliability": 1 - point[:, 0].clip(0, 1)}), error
