"""The draws of the uncertain inputs, and the model that each stands for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.engines.contract import Floats
from sim.model import Model, ModelError
from sim.model.errors import KeyPath, listed
from sim.model.schema.kinds import _written, edited
from sim.model.schema.quantities import Quantity, at, size_of
from sim.studies.stretching import stretched

TRIAL, MAIN, PILOT = range(3)  # the streams of random numbers


@dataclass(frozen=True)
class Inputs:
    """A model, and its quantities that are drawn."""

    model: Model
    quantities: tuple[Quantity, ...]

    def scores(self, seed: int, stream: int, count: int) -> Floats:
        """Independent standard normal scores, a row for each draw. More draws begin with the same rows."""
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
        return rng.standard_normal((count, len(self.quantities)))

    def values(self, scores: Floats) -> Floats:
        """The quantities at these scores."""
        columns = zip(self.quantities, scores.T, strict=True)
        return np.column_stack([one.known.values(column, one.nominal) for one, column in columns])

    def model_at(self, values: Floats) -> Model:
        """Numbers are replaced first, and times are then stretched, so that an error factor acts on what is drawn."""
        drawn = list(zip(self.quantities, values.tolist(), strict=True))
        try:
            numbers = {one.path: self._number(one, x) for one, x in drawn if one.kind == "number"}
            model = edited(self.model, numbers) if numbers else self.model
            times = {one.path: _time(model, one, x) for one, x in drawn if one.kind != "number"}
            return edited(model, times) if times else model
        except ModelError as error:
            near = [(one, x) for one, x in drawn if one.path[: len(error.path)] == error.path] or drawn
            draw = listed((f"{one.name}={x:.4g}" for one, x in near), most=6)
            raise ModelError(
                f"uncertain: the draw {draw} is no valid model ({error}). Give that input a distribution that keeps to "
                "its range, such as beta for a probability, or uniform or triangular"
            ) from None

    def _number(self, one: Quantity, value: float) -> float | str:
        written = self._text(one.path) if one.known.is_relative and len(self.quantities) > 1 else None
        return f"({written})*{value / one.nominal!r}" if written else value

    def _text(self, path: KeyPath) -> str | None:
        """The arithmetic at this place, if it has any, which may use other inputs."""
        node: Any = self.model._description()
        for step in path:
            key = _written(node, step)
            node = node.get(key) if isinstance(node, dict) else node[key]
        return node if isinstance(node, str) and any(name in node for name in self.model.parameters) else None


def _time(model: Model, one: Quantity, value: float) -> dict[str, Any]:
    time = at(model, one.path)
    ratio = value / (one.nominal if one.known.is_relative else size_of(time, one.kind))
    if not 0 < ratio < np.inf:
        raise ModelError(f"a time cannot be stretched to the {one.kind} {value:g}", path=one.path)
    return stretched(time, 1 / ratio if one.kind == "rate" else ratio)
