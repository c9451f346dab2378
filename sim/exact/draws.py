"""Many draws of a model's inputs, solved on one state space.

In most models each rate is a constant times whole powers of the inputs, as 2*lam or 1/mttr is. The powers are read off
a few spaces that are built in full, and the rule is used only if it gives the spaces of the most extreme draws too.
Small Markov chains are then solved for all the draws at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sim import measures as names
from sim.exact.builders import Generated, generate
from sim.exact.measures import first_failure, long_run
from sim.exact.space import NO_CLOCK, Floats, Occupancy, OutOfReach
from sim.model import Model, ModelError

MOST_DENSE = 120  # states, up to which all the draws are eliminated together
STEP = 1 - 2.0**-6  # the factor on an input that shows its power
# These need more than the rates of a draw: its prices, or the flows of its jobs.
_OF_THE_MODEL = ("profit_rate", "cost_rate", "mean_queue_time")


def is_served(measure: str) -> bool:
    """Whether the measure follows from a shared space."""
    return measure == "mtsf" or (names.is_long_run(measure) and measure not in _OF_THE_MODEL)


@dataclass(frozen=True)
class SharedSpace:
    """The space of `model`, whose inputs are `base`. `powers[input, arc]` says how each rate follows each input."""

    model: Model
    generated: Generated
    base: Floats
    powers: Floats

    @classmethod
    def of(cls, model_at: Callable[[Floats], Model], draws: Floats, max_states: int) -> "SharedSpace | None":
        """For inputs within the range of these draws, a row each. None if they change more than rates, by powers."""
        base = draws[0]
        if (draws <= 0).any():
            return None
        try:
            model = model_at(base)
            generated = replace(generate(model, max_states=max_states), name=str)
            powers = []
            for changed in np.where(np.eye(len(base)), base * STEP, base):
                if not _alike(other := generate(model_at(changed), max_states=max_states), generated):
                    return None
                powers.append(np.round(np.log(other.space.rates.weight / generated.space.rates.weight) / np.log(STEP)))
            shared = cls(model, generated, base, np.array(powers))
            for row in draws[np.unique([*draws.argmin(axis=0), *draws.argmax(axis=0)])]:
                other = generate(model_at(row), max_states=max_states)
                if not (
                    _alike(other, generated) and np.allclose(shared.rates(row), other.space.rates.weight, 1e-10, 0)
                ):
                    return None
        except (OutOfReach, ModelError):
            return None
        return shared

    def rates(self, draws: Floats) -> Floats:
        """The rate of each arc, in each draw."""
        factors = np.log(draws / self.base)
        return self.generated.space.rates.weight * np.exp(np.einsum("...i,ia->...a", factors, self.powers))

    def solve(self, draws: Floats, measures: Sequence[str]) -> Floats:
        """A row for each draw, and a column for each measure."""
        from sim.exact.markov.stationary import long_run as occupancy

        space, rates = self.generated.space, self.rates(draws)
        wants_long_run = any(name != "mtsf" for name in measures)
        dense = space.size <= MOST_DENSE and (space.clock == NO_CLOCK).all()
        times = _stationary(self._matrices(rates)) if dense and wants_long_run else None
        lives = self._mtsf(rates) if dense and "mtsf" in measures else None
        rows = []
        for number, weights in enumerate(rates):
            own = replace(self.generated, space=replace(space, rates=space.rates._replace(weight=weights)))
            found: dict[str, float] = {}
            if wants_long_run:
                shares = occupancy(own.space) if times is None else Occupancy(times[number], np.zeros(space.size))
                found = long_run.measures(self.model, long_run.totals(own, shares)).measures
            if "mtsf" in measures:
                found |= (
                    first_failure.first_failure(self.model, own, False).measures
                    if lives is None
                    else {"mtsf": lives[number]}
                )
            rows.append([found[name] for name in measures])
        return np.array(rows)

    def _matrices(self, rates: Floats) -> Floats:
        """The rates between the states: `matrices[from, to, draw]`."""
        space = self.generated.space
        matrices = np.zeros((space.size, space.size, len(rates)))
        np.add.at(matrices, (space.rates.source, space.rates.target), rates.T)
        return matrices

    def _mtsf(self, rates: Floats) -> Floats | None:
        """If each failure led back to the start at once, failures would come at the rate 1 / MTSF."""
        failed, start = self.generated.failed, self.generated.space.start
        if start[failed].any():
            return None
        from_up = self._matrices(rates)[~failed]
        failing = from_up[:, failed].sum(axis=1)
        times = _stationary(from_up[:, ~failed] + failing[:, None] * start[~failed, None])
        if times is None or not (frequency := (times * failing.T).sum(axis=1)).all():
            return None
        return 1 / frequency


def small_chain(model: Model, measures: Sequence[str]) -> list[float] | None:
    """For a draw that shares no space: its measures without the cost of sparse matrices. None unless it is small."""
    if not all(name == "mtsf" or names.is_long_run(name) for name in measures):
        return None
    try:
        generated = generate(model, max_states=MOST_DENSE)
        if (generated.space.clock != NO_CLOCK).any():
            return None
        alone = SharedSpace(model, generated, np.ones(1), np.zeros((1, len(generated.space.rates.weight))))
        return alone.solve(np.ones((1, 1)), measures)[0].tolist()
    except OutOfReach:
        return None


def _stationary(matrices: Floats) -> Floats | None:
    """Each draw's long-run shares, with no subtraction (Grassmann, Taksar and Heyman, 1985). It uses up `matrices`.

    None unless every state leads back to the first.
    """
    size = len(matrices)
    shares = np.ones(matrices.shape[1:])
    with np.errstate(all="ignore"):
        for last in range(size - 1, 0, -1):
            matrices[:last, last] /= matrices[last, :last].sum(axis=0)
            matrices[:last, :last] += matrices[:last, last, None] * matrices[last, None, :last]
        for state in range(1, size):
            shares[state] = (shares[:state] * matrices[:state, state]).sum(axis=0)
        shares /= shares.sum(axis=0)
    return shares.T if np.isfinite(shares).all() else None


def _alike(one: Generated, other: Generated) -> bool:
    """Whether two spaces differ in nothing but their rates and their costs."""

    def arrays(generated: Generated) -> list[np.ndarray]:
        space = generated.space
        arcs = [space.rates.source, space.rates.target, space.rates.keeps, *space.firings]
        states = [space.start, space.clock, space.paused, generated.condition, generated.planned, generated.busy]
        return [*arcs, *states, *generated.levels.values()]

    def others(generated: Generated) -> tuple[object, ...]:
        events = [[(key, x) for key, x in event if key[0] != "cost"] for event in generated.events]
        return generated.space.clocks, list(generated.levels), events

    return others(one) == others(other) and all(map(np.array_equal, arrays(one), arrays(other)))
