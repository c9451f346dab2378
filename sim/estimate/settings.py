"""The options of a run, checked and with their defaults."""

import os
import secrets
from dataclasses import dataclass

from sim.model import ModelError
from sim.results.requests import positive, whole

PRECISION = {"fast": 0.01, "simpy": 0.05}
MAX_EVENTS = {"fast": 300_000_000, "simpy": 1_000_000}


@dataclass(frozen=True)
class Settings:
    """With no `precision`, exactly `replications` are run; with both, `replications` is the most."""

    engine: str
    seed: int
    confidence: float
    precision: float | None
    replications: int | None
    max_events: int  # the work limit of each experiment
    limit_given: bool
    workers: int

    @property
    def tail(self) -> float:
        """The probability beyond each end of an interval."""
        return (1 - self.confidence) / 2


def settings(
    *,
    engine: str,
    seed: int | None,
    confidence: float,
    precision: float | None,
    replications: int | None,
    max_events: int | None,
    workers: int | None,
) -> Settings:
    """Check the options of a run, and fill in the engine's defaults."""
    if engine not in PRECISION:
        raise ModelError(f"engine: there is no engine {engine!r}; choose 'fast' or 'simpy'")
    if precision is None and replications is None:
        precision = PRECISION[engine]
    return Settings(
        engine=engine,
        seed=choose_seed(seed),
        confidence=_fraction("confidence", confidence, "0.95 for 95%"),
        precision=None if precision is None else _fraction("precision", precision, "0.01 for 1%"),
        replications=None if replications is None else whole("replications", replications),
        max_events=MAX_EVENTS[engine] if max_events is None else whole("max_events", max_events),
        limit_given=max_events is not None,
        workers=cores() if workers is None else whole("workers", workers, most=4096),
    )


def choose_seed(seed: int | None) -> int:
    """The seed once it is checked, or a random one."""
    return secrets.randbits(32) if seed is None else whole("seed", seed, least=0, most=2**128)


def _fraction(option: str, value: float, example: str) -> float:
    if positive(option, value) >= 1:
        raise ModelError(f"{option}: {value!r} is not between 0 and 1; write {example}")
    return float(value)


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
