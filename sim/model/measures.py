"""The names of what can be asked about a model, and which of them apply to it."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar

from sim.model import Model, ModelError, System
from sim.model.scales import default_times

T = TypeVar("T")

MAX_TIMES = 10_000
UNLIMITED = 2**62

SHARES = ("availability", "unavailability", "normal", "degraded", "idle")
SPELLS = ("failure_frequency", "mean_up_time", "mean_down_time")
CREWS = ("crew_utilisation", "mean_queue_time")
LONG_RUN = (*SHARES, *SPELLS, *CREWS, "profit_rate", "down_time_share", "state_probability")
FIRST_FAILURE = ("mtsf", "tsf_variance", "first_failure_share")
FROM_EACH_STATE = ("mtsf_from", "tsf_variance_from")
BREAKDOWNS = ("first_failure_share", "down_time_share", "state_probability", *FROM_EACH_STATE)
MISSION = ("mission_availability", "mission_crew_utilisation")
CURVES = ("availability", "normal", "degraded", "idle", "reliability", "interval_availability", "profit")

# The order in which results list them.
NAMES = tuple(dict.fromkeys((*SHARES, *FIRST_FAILURE, *LONG_RUN, *FROM_EACH_STATE, *MISSION, *CURVES)))


@dataclass(frozen=True)
class Request:
    """What a caller wants to know. With no `times` there are no curves."""

    names: frozenset[str]
    times: tuple[float, ...]
    horizon: float | None

    def among(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self.names]

    def select(self, sections: Iterable[Mapping[str, T]]) -> dict[str, T]:
        """The wanted entries of these sections, in the standard order."""
        found = {name: entry for section in sections for name, entry in section.items()}
        return {name: found[name] for name in self.among(NAMES) if name in found}

    @property
    def curves(self) -> list[str]:
        return self.among(CURVES) if self.times else []


def request(
    model: Model,
    measures: Iterable[str] | str | None,
    times: Iterable[float] | float | None,
    horizon: float | None,
    *,
    exact: bool = False,
) -> Request:
    """Check a caller's choices and fill in the defaults."""
    if horizon is not None:
        horizon = positive("horizon", horizon)
    reasons = _inapplicable(model, horizon, exact)
    if measures is None:
        names = frozenset(NAMES) - reasons.keys()
    else:
        names = _chosen(measures.split(",") if isinstance(measures, str) else measures, reasons)
    if times is not None:
        return Request(names, _times(times), horizon)
    needs_times = names & (set(CURVES) - set(SHARES))
    return Request(names, default_times(model, horizon) if needs_times else (), horizon)


def starting(model: Model, start: str | None) -> Model:
    """The model, begun in the state `start` if one is named."""
    if start is None:
        return model
    if isinstance(model, System):
        raise ModelError("start: only a state diagram or an inspection chain has named states; a system starts new")
    return model.starting_at(start)


def positive(option: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise ModelError(f"{option}: {value!r} is not a positive, finite number")
    return float(value)


def whole(option: str, value: Any, least: int = 1, most: int = UNLIMITED) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and least <= value <= most and value == int(value):
        return int(value)
    limit = f"from {least} to {most:,}" if most < UNLIMITED else f"from {least} up"
    raise ModelError(f"{option}: {value!r} is not a whole number {limit}")


def _inapplicable(model: Model, horizon: float | None, exact: bool) -> dict[str, str]:
    reasons: dict[str, str] = {}
    if horizon is None:
        reasons |= dict.fromkeys(MISSION, "needs a horizon; give one with --horizon")
    if not exact:
        reasons |= dict.fromkeys(FROM_EACH_STATE, "comes from `solve`; to simulate from one state, use --start")
    if model.economics is None:
        reasons |= dict.fromkeys(("profit", "profit_rate"), "needs `economics` in the model")
    if isinstance(model, System):
        reasons |= dict.fromkeys(("state_probability", *FROM_EACH_STATE), "is for state diagrams and inspection chains")
        if not limited_crews(model) > 0:
            utilisation = ("crew_utilisation", "mission_crew_utilisation")
            reasons |= dict.fromkeys(utilisation, "needs a limited, non-zero number of crews")
    else:
        reasons |= dict.fromkeys((*CREWS, "mission_crew_utilisation"), "is for systems of components")
    return reasons


def limited_crews(system: System) -> float:
    """The number of crews in the pools that have a limit: what utilisation is a share of."""
    return sum(pool.size for pool in system.pools.values() if math.isfinite(pool.size))


def _chosen(measures: Iterable[str], reasons: dict[str, str]) -> frozenset[str]:
    names = [str(name).strip().lower() for name in measures if str(name).strip()]
    if not names:
        raise ModelError("measures: the list is empty; name at least one, or leave the option out for all")
    for name in names:
        if name not in NAMES:
            close = difflib.get_close_matches(name, NAMES, 1)
            remedy = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(NAMES)}"
            raise ModelError(f"measures: there is no measure {name!r}; {remedy}")
        if name in reasons:
            raise ModelError(f"measures: {name} {reasons[name]}")
    return frozenset(names)


def _times(times: Iterable[float] | float) -> tuple[float, ...]:
    chosen: list[float] = []
    for time in times if isinstance(times, Iterable) and not isinstance(times, str) else [times]:
        if isinstance(time, bool) or not isinstance(time, Real) or not 0 <= float(time) < math.inf:
            raise ModelError(f"times: {time!r} is not a finite number from 0 up")
        chosen.append(float(time))
        if len(chosen) > MAX_TIMES:
            raise ModelError(f"times: more than {MAX_TIMES:,} time points; use a wider step")
    return tuple(chosen)
