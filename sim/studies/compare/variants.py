"""The same model with the mean of each repair held and its shape changed."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

from sim.model import InspectionChain, Model, ModelError, System
from sim.model.analysis.index import Timer, timers
from sim.model.errors import dotted, unknown
from sim.model.reading.fields import name as canonical
from sim.model.schema.kinds import edited

CVS = (0.5, 1.0, 1.5, 2.0)
CV_RANGE = (0.01, 10.0)
MOST_CVS = 50
MOST_PHASES = 16


class Shape(NamedTuple):
    """A family of distributions and a coefficient of variation, which a mean completes."""

    family: str
    cv: float  # NaN for "as given", where each repair has its own

    def __str__(self) -> str:
        if self.family == "Erlang":
            return f"Erlang k={self._phases}"
        return f"{self.family} cv={self.cv:g}" if self.family in ("Weibull", "lognormal") else self.family

    def with_mean(self, mean: float) -> dict[str, Any]:
        """The description of the time that has this shape and this mean."""
        if self.family == "fixed":
            return {"dist": "deterministic", "value": mean}
        if self.family == "Erlang":
            return {"dist": "erlang", "k": self._phases, "mean": mean}
        if self.family == "exponential":
            return {"mean": mean}
        return {"dist": self.family.lower(), "mean": mean, "cv": self.cv}

    @property
    def _phases(self) -> int:
        return round(self.cv**-2)


GIVEN, FIXED, EXPONENTIAL = Shape("as given", math.nan), Shape("fixed", 0.0), Shape("exponential", 1.0)


def shapes(cv: Iterable[float] | float | None) -> list[Shape]:
    """Erlang takes only the values 1/√k, so it gets the nearest. Weibull with cv 1 is the exponential."""
    given = CVS if cv is None else list(cv) if isinstance(cv, Iterable) and not isinstance(cv, str) else [cv]
    if not 0 < len(given) <= MOST_CVS:
        raise ModelError(f"cv: there are {len(given):,} values; give from 1 to {MOST_CVS}")
    least, most = CV_RANGE
    for value in given:
        if isinstance(value, bool) or not isinstance(value, Real) or not (value == 0 or least <= float(value) <= most):
            raise ModelError(f"cv: {value!r} is not a coefficient of variation from {least:g} to {most:g}, or 0")
    cvs = sorted({float(value) for value in given} - {0})
    phases = {2, *(k for value in cvs if 2 <= (k := round(value**-2)) <= MOST_PHASES)}
    return [
        GIVEN,
        FIXED,
        *(Shape("Erlang", k**-0.5) for k in sorted(phases, reverse=True)),
        EXPONENTIAL,
        *(Shape("Weibull", value) for value in cvs if value != 1),
        *(Shape("lognormal", value) for value in cvs),
    ]


def repairs(model: Model, only: Iterable[str] | str | None) -> tuple[list[Timer], list[str]]:
    """The times to reshape, and warnings. A time that is always zero, or has no finite mean, has no other shape."""
    found = [] if isinstance(model, InspectionChain) else timers(model)
    found = [timer for timer in found if timer.role in ("repair", "clock") and timer.time.expectation() > 0]
    if only is not None:
        chosen = [canonical(name) for name in (only.split(",") if isinstance(only, str) else only)]
        owners = dict.fromkeys(repair.owner for repair in found)
        for name in chosen:
            if owners and name not in owners:
                raise ModelError(f"only: {unknown('repair' if isinstance(model, System) else 'clock', name, owners)}")
        found = [repair for repair in found if repair.owner in chosen]
    warnings = [
        f"{dotted(repair.path[1:])} has no finite mean to hold, so it keeps its shape in every row."
        for repair in found
        if math.isinf(repair.time.expectation())
    ]
    found = [repair for repair in found if math.isfinite(repair.time.expectation())]
    if not found:
        raise ModelError(
            "there is no repair time with a finite mean to reshape; give a component a `repair`, or write a "
            "diagram's repair as a clock instead of a rate. To compare two designs, give two models"
        )
    return found, warnings


def reshaped(model: Model, chosen: Iterable[Timer], shape: Shape) -> Model:
    """The model with each of these times in the given shape, and its mean held."""
    if shape is GIVEN:
        return model
    return edited(model, {repair.path: shape.with_mean(repair.time.expectation()) for repair in chosen})
