"""A system's demand in its own unit. The methods count lost output in shares of the greatest demand."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.model import Model, System


def greatest_demand(model: Model) -> float:
    """The most that is ever demanded; 0 for a model with no demand."""
    return (model.demand or 0.0) if isinstance(model, System) else 0.0


def demanded(model: Model, edges: ArrayLike) -> NDArray[np.float64]:
    """The amount that is demanded from each of these times to the next."""
    return greatest_demand(model) * np.diff(np.asarray(edges, dtype=float))
