"""An event log cut into regenerative cycles, with what each cycle says of each rate and time.

A system with exponential lives is as new whenever no unit is failed, so the stretches between such moments are
independent and alike. This is a shortcut: it knows how units age, and so handles only the features that it names.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.contract import DOWN, EVENTS, NORMAL, Floats, LogRow, unit_name
from sim.model import CONDITIONS, Gate, Model, System
from sim.model.analysis.index import Timer, model_index
from sim.model.analysis.production import production
from sim.model.distributions import Distribution, Erlang, Exponential, Gamma, Lognormal, Weibull
from sim.model.features import Scope

SCOPE = Scope(
    System="components structure crews policy fails_in economics demand",
    Component="count need run failure repair wait crew priority repair_cost standby switch_success degrades fails_in "
    "capacity",
    Crew="size policy cost",
    Economics="revenue degraded_revenue idle_revenue service_cost down_cost crew_cost repair_cost",
)
# What a cycle yields: its length, its time down, its lost output, its time until it ends or the system fails, and 1 if
# the system fails in it.
AMOUNTS = LENGTH, DOWN_TIME, LOST, SURVIVED, FAILED = range(5)

Indices = NDArray[np.intp]
Steps = tuple[Indices, NDArray[Any]]  # the rows at which a value changes, from -1 on, and its value after each
_FAILURE, _NO_START, _WAIT_END, _BEGUN, _REPAIRED = map(
    EVENTS.index, ("failure", "switch_failure", "wait_end", "repair_start", "repair_end")
)


def applies(model: Model) -> bool:
    """Whether the model regenerates, and its log shows each job's time whole and each outage."""
    if not isinstance(model, System) or not SCOPE.covers(model):
        return False
    lives = [life for each in model_index(model).lives.values() for life in each if not life.time.never]
    return (
        bool(lives)
        and all(life.time.exponential_rate and life.job and not life.job.work.cdf(0) for life in lives)
        and not any((pool.policy or model.policy).startswith("preempt") for pool in model.pools.values())
    )


def has_score(timer: Timer) -> bool:
    """Whether a stretch of this time changes only the likelihood of a history, and not which ones are possible."""
    return isinstance(timer.time, Exponential | Erlang | Gamma | Weibull | Lognormal) and not timer.time.shift


def rate_when_new(system: System, name: str) -> float:
    """The rate at which a component loses a unit while it has lost none."""
    return float(_rate(system, name, np.zeros(1, np.intp))[0])


class Cycles:
    """The whole cycles of one log. `amounts[cycle]` holds what each of them yields."""

    def __init__(self, system: System, log: Sequence[LogRow]) -> None:
        self.system = system
        self._read(log)
        self.change = np.isin(self.event, (_FAILURE, _NO_START)).astype(np.intp) - (self.event == _REPAIRED)
        ends = (self.change < 0) & (self.change.cumsum() == 0)
        self.count = int(ends.sum())
        self.cycle = ends.cumsum() - ends
        order = np.argsort(self.part, kind="stable")
        order = order[self.cycle[order] < self.count]
        cuts = np.searchsorted(self.part[order], np.arange(1, len(system.components)))
        self.rows = dict(zip(system.components, np.split(order, cuts), strict=True))
        # The time that leads up to each row, and the condition in that time.
        self.span, self.before = np.diff(self.time, prepend=0), np.append(NORMAL, self.condition)[:-1]
        self._clocks: dict[tuple[str, ...], tuple[Floats, Floats]] = {}
        self.amounts = self._amounts()

    def exposure(self, name: str) -> Floats:
        """The time in each cycle for which the system's condition lets a component age."""
        return self._clock(name)[1]

    def touched(self, name: str) -> Indices:
        """The cycles in which a unit of the component fails, some of them more than once."""
        return self.cycle[self.rows[name]]

    def score(self, timer: Timer) -> tuple[Indices, Floats]:
        """Terms of the derivative of a cycle's log-likelihood by the logarithm of a time's scale, with their cycles.

        For a life it is by the rate: the failures, less the integral of the failure rate. Of that integral, the part
        `rate_when_new` times `exposure` is left to the caller, as every cycle has one.
        """
        if timer.role == "life":
            rows, out = self._out_of_service(timer.owner)
            spared = rate_when_new(self.system, timer.owner) - _rate(self.system, timer.owner, out)
            age = self._clock(timer.owner)[0][rows]
            return self.cycle[rows], (self.event[rows] == _FAILURE) + spared * np.diff(age, append=age[-1:])
        rows = self.rows[timer.owner]
        rows = rows[np.argsort(self.unit[rows], kind="stable")]
        first, last = ((_FAILURE, _NO_START), _WAIT_END) if timer.role == "wait" else ((_BEGUN,), _REPAIRED)
        begun, ended = rows[np.isin(self.event[rows], first)], rows[self.event[rows] == last]
        return self.cycle[begun], _scale_score(timer.time, self.time[ended] - self.time[begun])

    def _read(self, log: Sequence[LogRow]) -> None:
        parts = self.system.components
        units = [unit_name(name, part.count, index) for name, part in parts.items() for index in range(part.count)]

        def coded(column: int, names: Sequence[str]) -> Indices:
            codes = {name: code for code, name in enumerate(names)}
            return np.array([codes[row[column]] for row in log], np.intp)  # type: ignore[index]

        self.time = np.array([row[0] for row in log], float)
        self.unit, self.event, self.condition = coded(1, units), coded(2, EVENTS), coded(4, CONDITIONS)
        self.part = np.repeat(np.arange(len(parts)), [part.count for part in parts.values()])[self.unit]

    def _total(self, values: NDArray[Any]) -> Floats:
        return np.bincount(self.cycle, values, self.count + 1)[: self.count].astype(float)

    def _amounts(self) -> Floats:
        down = self.condition == DOWN
        earlier = down.cumsum() - down
        sound = earlier == earlier[np.searchsorted(self.cycle, self.cycle)]
        totals = (self.span * share for share in (1, self.before == DOWN, self._shortfall(), sound))
        return np.stack([*map(self._total, totals), self._total(down) > 0], axis=1)

    def _clock(self, name: str) -> tuple[Floats, Floats]:
        """The time for which a component could age: up to each row, and in each cycle."""
        conditions = model_index(self.system).lives[name][0].runs_in
        if conditions not in self._clocks:
            passed = self.span * np.isin(self.before, [CONDITIONS.index(one) for one in conditions])
            self._clocks[conditions] = passed.cumsum(), self._total(passed)
        return self._clocks[conditions]

    def _out_of_service(self, name: str) -> tuple[Indices, Indices]:
        rows = self.rows[name][self.change[self.rows[name]] != 0]
        return rows, self.change[rows].cumsum()

    def _shortfall(self) -> Floats | float:
        """One less the output, in the time that leads up to each row."""
        if not self.system.demand:
            return 0.0
        carried = _at(self._carried(self.system.gate), np.arange(len(self.time)) - 1)
        return 1 - carried / production(self.system).whole

    def _carried(self, node: Gate | str) -> Steps:
        """What works carries something, so 0 stands for not working too."""
        whole = production(self.system).whole
        if isinstance(node, str):
            part, (rows, out) = self.system.components[node], self._out_of_service(node)
            working = part.count - np.append(0, out)
            each = production(self.system).capacity[node]
            return np.append(-1, rows), np.minimum(working * each, whole) * (working >= part.need)
        inputs = [self._carried(item) for item in node.inputs]
        if not node.adds:
            return _combined(inputs, np.minimum)
        working_inputs = _combined([(rows, np.sign(values)) for rows, values in inputs], np.add)
        return _combined(
            [_combined(inputs, np.add), working_inputs], lambda total, up: np.minimum(total, whole) * (up >= node.need)
        )


def _rate(system: System, name: str, out: Indices) -> Floats:
    part = system.components[name]
    working = part.count - out
    speed = np.minimum(working, part.running) + part.spare_speed * np.maximum(working - part.running, 0)
    return (part.failure.exponential_rate or 0.0) * speed


def _scale_score(time: Distribution, drawn: Floats) -> Floats:
    """The derivative of log f(x/s)/s by log s, at s = 1."""
    if isinstance(time, Lognormal):
        mu, sigma = time.log_parameters
        return (np.log(np.maximum(drawn, np.exp(mu - 8 * sigma))) - mu) / sigma**2  # a time can be rounded to 0
    shape, scale = time.shape_and_scale  # type: ignore[attr-defined]
    return shape * ((drawn / scale) ** shape - 1) if isinstance(time, Weibull) else drawn / scale - shape


def _at(steps: Steps, rows: Indices) -> NDArray[Any]:
    return steps[1][np.searchsorted(steps[0], rows, "right") - 1]


def _combined(inputs: list[Steps], operation: Callable[[Any, Any], Any]) -> Steps:
    """By halves, so that the work grows with the logarithm of the number of inputs."""
    if len(inputs) == 1:
        return inputs[0]
    left, right = (_combined(half, operation) for half in (inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :]))
    rows = np.sort(np.append(left[0], right[0]), kind="stable")
    values = operation(_at(left, rows), _at(right, rows))
    changed = np.append(True, values[1:] != values[:-1])
    return rows[changed], values[changed]
