"""How a time passes in a state space: through exponential phases (Neuts, 1981), or as a general clock."""

from typing import NamedTuple

from sim.model.distributions import Distribution, Erlang, Gamma, Mixture, PhaseType, Sum

END = -1
MOST_PHASES = 1000


class Phases(NamedTuple):
    """A general clock has the one phase 0, no steps, and its number in `clock`.

    A fixed time of so many `ticks` of a calendar also has the phases 1 + the ticks that are left.
    """

    starts: tuple[tuple[int, float], ...]  # phase, probability
    steps: tuple[tuple[tuple[int, float], ...], ...]  # for each phase: the next phase or END, and the rate
    clock: int | None = None
    may_be_zero: bool = False
    ticks: int | None = None


class PhaseTable:
    """The phases of each distribution. Without `expand`, only exponential times are phases."""

    def __init__(self, expand: bool) -> None:
        self.expand = expand
        self.clocks: list[Distribution] = []
        self._known: dict[Distribution, Phases] = {}

    def __call__(self, time: Distribution) -> Phases:
        if time not in self._known:
            count = phase_count(time)
            if count == 1 or (count and self.expand):
                self._known[time] = _phases(time)
            else:
                may_be_zero = bool(time.support()[0] == 0 and time.fixed_times() and time.cdf(0) > 0)
                self._known[time] = Phases(((0, 1.0),), ((),), len(self.clocks), may_be_zero)
                self.clocks.append(time)
        return self._known[time]


def phase_count(time: Distribution) -> int:
    """The number of exponential phases that make up this time exactly; 0 if there are none, or too many."""
    if time.exponential_rate is not None:
        return 1
    count = 0
    if time.shift:
        return 0
    if isinstance(time, Erlang | Gamma) and float(time.shape_and_scale[0]).is_integer():
        count = int(time.shape_and_scale[0])
    elif isinstance(time, PhaseType):
        count = len(time.start)
    elif isinstance(time, Mixture | Sum) and all(counts := [phase_count(part) for part in time.parts]):
        count = sum(counts)
    return count if count <= MOST_PHASES else 0


def _phases(time: Distribution) -> Phases:
    if (rate := time.exponential_rate) is not None:
        return Phases(((0, 1.0),), (((END, rate),) if rate else (),))
    if isinstance(time, Erlang | Gamma):
        shape, scale = time.shape_and_scale
        return Phases(((0, 1.0),), tuple(((phase, 1 / scale),) for phase in (*range(1, int(shape)), END)))
    if isinstance(time, PhaseType):
        steps = [
            [*((to, rate) for to, rate in enumerate(row) if to != phase), (END, float(leaving))]
            for phase, (row, leaving) in enumerate(zip(time.generator, time.exit_rates, strict=True))
        ]
        return _possible(list(enumerate(time.start)), steps)
    assert isinstance(time, Mixture | Sum)
    return _joined([_phases(part) for part in time.parts], time.weights if isinstance(time, Mixture) else None)


def _joined(parts: list[Phases], weights: tuple[float, ...] | None) -> Phases:
    """Parts side by side with these weights, or with none one after another."""
    offsets = [sum(len(part.steps) for part in parts[:number]) for number in range(len(parts))]
    entries = [[(offset + phase, p) for phase, p in part.starts] for part, offset in zip(parts, offsets, strict=True)]
    steps = []
    for number, (part, offset) in enumerate(zip(parts, offsets, strict=True)):
        after = entries[number + 1] if weights is None and number + 1 < len(parts) else [(END, 1.0)]
        for phase in part.steps:
            inside = [(offset + to, rate) for to, rate in phase if to != END]
            steps.append(inside + [(to, rate * p) for end, rate in phase if end == END for to, p in after])
    if weights is None:
        return _possible(entries[0], steps)
    return _possible([(phase, p * w) for entry, w in zip(entries, weights, strict=True) for phase, p in entry], steps)


def _possible(starts: list[tuple[int, float]], steps: list[list[tuple[int, float]]]) -> Phases:
    return Phases(
        tuple((phase, chance) for phase, chance in starts if chance > 0),
        tuple(tuple((to, rate) for to, rate in phase if rate > 0) for phase in steps),
    )
