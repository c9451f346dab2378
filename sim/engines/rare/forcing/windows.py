"""How long a history must run before its ages have forgotten the start, and how long it is then observed."""

import math
from typing import NamedTuple

import numpy as np

from sim.model import Component, Shock, System
from sim.model.analysis.index import Life, model_index
from sim.model.analysis.scales import job_time, length_biased, size
from sim.model.distributions import Distribution

MEMORIES = 8  # in the warm-up
TAIL = 1e-3  # the share of the long run that a life may spend at ages beyond the warm-up
OBSERVED = 3  # warm-ups in a window
FEWEST = 30  # failures of units in a window


class Windows(NamedTuple):
    """The course of a replication. `slowest` owns the life or job with the longest `memory`."""

    memory: float
    slowest: str
    warm_up: float
    window: float
    rate: float  # roughly, of all the failures of units and all the shocks
    lives: int

    @property
    def failures(self) -> float:
        """Roughly how many lives end in a replication."""
        return (self.warm_up + self.window) * self.rate

    @property
    def work(self) -> float:
        """Roughly what a replication costs, in events. Every step looks at each life."""
        return self.failures * (10 + self.lives)


def windows(system: System) -> Windows:
    """The warm-up is infinite if a life wears, but does not age while all is in service."""
    parts = model_index(system)
    lives = [life for own in parts.lives.values() for life in own if not life.time.never]
    jobs = [(job_time(system, job), name) for name, own in parts.jobs.items() for job in own]
    memories, tails = [*jobs, (0.0, "")], [0.0]
    lingering = _lingering(system)
    for life in lives:
        if life.time.exponential_rate is None or life.owner in lingering:
            speed = _mixing_speed(system, life)
            memory = _memory(life.time, life.copies if life.owner in lingering else 1)
            memories.append((memory / speed if speed else math.inf, life.owner))
            tails.append(_tail_end(life.time) / speed if speed else math.inf)
    rate = sum(_ageing(system, life) / size(life.time) for life in lives) or 1 / max(size(x.time) for x in lives)
    memory, slowest = max(memories)
    warm_up = max(MEMORIES * memory, *tails)
    return Windows(memory, slowest, warm_up, max(OBSERVED * warm_up, FEWEST / rate), rate, sum(x.copies for x in lives))


def _lingering(system: System) -> set[str]:
    """A unit with no job stays failed until it is renewed, so the system remembers even the exponential lives of its
    component, and of what hits or renews that.
    """
    lives = model_index(system).lives
    jobless = {name for name in system.components if any(life.job is None for life in lives[name])}
    hitting = {name for name, shock in system.shocks.items() if jobless & set(shock.hits)}
    parts: dict[str, Component | Shock] = {**system.components, **system.shocks}
    return jobless | hitting | {name for name, part in parts.items() if jobless & set(part.renews)}


def _mixing_speed(system: System, life: Life) -> float:
    """That of the average unit. Cold spares with one mode are always new, so there only the running units count."""
    part = system.components.get(life.owner)
    always_new = part and not part.spare_speed and not part.modes
    return _speed(system, life) if always_new else _ageing(system, life) / life.copies


def _speed(system: System, life: Life) -> float:
    """That of a component's fastest unit, while all is in service."""
    part = system.components.get(life.owner)
    speed = part.load_factor(0) * (1 if part.standby_for is None else part.spare_speed) if part else 1
    return speed * ("normal" in life.runs_in)


def _ageing(system: System, life: Life) -> float:
    """The sum of the speeds of a component's units, while all is in service."""
    part = system.components.get(life.owner)
    if part and part.standby_for is None:
        return _speed(system, life) * (part.running + (part.count - part.running) * part.spare_speed)
    return _speed(system, life) * life.copies


def _memory(time: Distribution, in_turn: int) -> float:
    """Nearly fixed lives end in step for long: the swing in their rate fades as exp(-2π² variance t / mean³)."""
    mean = size(time)
    return max(in_turn * mean, length_biased(time) / 2, in_turn**2 * mean**3 / (2 * math.pi**2 * time.variance()))


def _tail_end(time: Distribution) -> float:
    """The age beyond which a life spends the share `TAIL` of its time. Renewals settle no sooner."""
    ages = size(time) * 2.0 ** np.arange(0, 60, 0.25)
    beyond = np.cumsum((time.sf(ages[:-1]) * np.diff(ages))[::-1])[::-1]
    return float(ages[np.count_nonzero(beyond > TAIL * size(time))])
