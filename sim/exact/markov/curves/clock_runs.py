"""One run of a general clock, in the Laplace domain: where it runs out, and the time spent in each state meanwhile.

These are ∫ exp(-sx) exp(Qx) dF(x) and ∫ exp(-sx) exp(Qx) P(T > x) dx, for the rates Q that keep it (German, 2000).
"""

import math

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from sim.exact.markov.curves.markov import MOST_SQUARING
from sim.exact.markov.curves.piecewise import Panels
from sim.exact.markov.curves.stepping import Flow, squaring_work
from sim.exact.markov.elimination import resolvent
from sim.exact.markov.graphs import matrix_of
from sim.exact.markov.laplace import Complexes
from sim.exact.space import Flags, Floats, Ints, OutOfReach, Space

_MOST_NUMBERS = 4e7
_MOST_TICKS = 5000


class ClockRun:
    """The transforms are given for pairs of a state in which the clock starts, `entry`, and a later `state`."""

    entry: Ints
    state: Ints
    work: float  # arithmetic operations for each s

    def __init__(self, space: Space, index: int, fresh: Flags, earliest: float, latest: float) -> None:
        self._states = states = np.flatnonzero(space.clock == index)
        self._entries = np.flatnonzero(fresh[states])
        rates = space.rates
        moving = rates.keeps & (rates.source != rates.target)
        self._inside = matrix_of(rates.where(moving), space.size)[states][:, states]
        self._exits = matrix_of(rates.where(~rates.keeps), space.size).sum(axis=1)[states]
        self._leaving = self._inside.sum(axis=1) + self._exits
        self._paused = space.paused[states]
        self._speed = max(float(self._leaving[~self._paused].max(initial=0)), 1 / latest)
        self.panels = Panels(space.clocks[index], latest, min(earliest, 1 / self._speed), self._widest)
        self._prepare()

    def _widest(self, x: float) -> float:
        """After k ticks nothing is sharper than a Poisson front, and k states cannot keep a front for longer."""
        return max(4 / self._speed, 3 * math.sqrt(x / self._speed), x * min(1, 3 / math.sqrt(len(self._states))))

    def _refuse_beyond(self, numbers: float, work: float = 0) -> None:
        if numbers > _MOST_NUMBERS or work > MOST_SQUARING / 4:
            raise OutOfReach(
                f"One general time runs through {len(self._states):,} states, "
                "and exact curves for it would take too long; simulate instead."
            )

    def _prepare(self) -> None:
        size, nodes = len(self._states), self.panels.nodes
        rows = len(nodes) * len(self._entries)
        self._refuse_beyond(rows * size, squaring_work(size, rows, self._speed * self.panels.end))
        # Leaving the run is one more state, so that rows sum to 1.
        rates = sparse.vstack([sparse.hstack([self._inside, self._exits[:, None]]), sparse.csr_array((1, size + 1))])
        flow = Flow(sparse.csr_array(rates), np.zeros((size + 1, 0)), self._speed)
        chances = flow.after(np.eye(size + 1)[self._entries], nodes)[0][:, :, :size]
        self._pairs = np.nonzero(chances.any(axis=0))
        self.entry, self.state = self._states[self._entries[self._pairs[0]]], self._states[self._pairs[1]]
        self._chances = np.ascontiguousarray(chances[:, self._pairs[0], self._pairs[1]])
        self.work = len(nodes) * (8 * len(self.entry) + 400)

    def _by_atoms(self, s: Complexes) -> Flags:
        """Where the time spent follows from the firings by a subtraction that loses few digits."""
        panels = self.panels
        return panels.discrete & (np.abs(s) * (panels.masses @ panels.atoms) > 0.5) & (len(self._states) < 40)

    def quick_work(self, s: complex) -> float:
        """The work for each s, at this one and beyond."""
        if self._by_atoms(np.array([s]))[0]:
            return len(self.panels.atoms) * (4 * len(self.entry) + 400) + 30 * len(self._states) ** 3
        return self.work

    def transforms(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """The firings and the time, for each s and pair."""
        fired, spent = np.empty((2, len(s), len(self.entry)), complex)
        quick = self._by_atoms(s)
        if quick.any():
            fired[quick], spent[quick] = self._from_atoms(s[quick])
        slow = np.flatnonzero(~quick)
        for places in np.array_split(slow, 1 + len(slow) * len(self.panels.nodes) // 300_000):
            if len(places):
                fired[places], spent[places] = (_product(w, self._chances) for w in self.panels.weights(s[places]))
        return fired, spent

    def _from_atoms(self, s: Complexes) -> tuple[Complexes, Complexes]:
        size = len(self._states)
        fired = _product(self.panels.atom_weights(s), self._chances[-len(self.panels.atoms) :])
        unfired = np.tile(np.eye(size, dtype=complex)[self._entries], (len(s), 1, 1))
        unfired[:, self._pairs[0], self._pairs[1]] -= fired
        inside = np.broadcast_to(self._inside.toarray(), (len(s), size, size))
        return fired, (unfired @ resolvent(inside, s[:, None] + self._exits))[:, self._pairs[0], self._pairs[1]]


class PausingClockRun(ClockRun):
    """A pause takes no time on the clock, so it is a jump whose weight depends on s. The jumps are uniformised."""

    def _prepare(self) -> None:
        size, means = len(self._states), self._speed * self.panels.nodes[:, None]
        ticks = self._speed * self.panels.end
        counts = int(ticks + 9 * math.sqrt(ticks) + 25)
        if counts > _MOST_TICKS:
            raise OutOfReach(
                "A general time that can be paused lasts for too many other events for exact curves; simulate instead."
            )
        self._refuse_beyond(max(counts * len(means), 10 * size * size))
        steps = np.arange(counts)
        self._chances = np.exp(xlogy(steps, means) - means - gammaln(steps + 1))
        self.entry, self.state = np.repeat(self._states[self._entries], size), np.tile(self._states, len(self._entries))
        self.work = len(means) * (8 * counts + 400) + counts * (8 * size * len(self.entry) + 2000)

    def quick_work(self, s: complex) -> float:
        """The work for each s, which is the same for all."""
        return self.work

    def transforms(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """The firings and the time, for each s and pair, as series in the uniformised jump."""
        batches = np.array_split(s, min(len(s), 1 + len(s) * len(self.panels.nodes) // 300_000))
        fired, spent = zip(*map(self._batch, batches), strict=True)
        return np.concatenate(fired), np.concatenate(spent)

    def _batch(self, s: Complexes) -> tuple[Complexes, Complexes]:
        held, running = np.flatnonzero(self._paused), np.flatnonzero(~self._paused)
        inside, starts = self._inside.toarray(), np.eye(len(self._states))[self._entries]
        pausing, resuming = inside[np.ix_(running, held)], inside[np.ix_(held, running)]
        among = np.broadcast_to(inside[np.ix_(held, held)], (len(s), len(held), len(held)))
        pause = resolvent(among, s[:, None] + self._exits[held] + resuming.sum(axis=1))
        staying = np.diag(self._speed - self._leaving[running])
        jump = (inside[np.ix_(running, running)] + staying + pausing @ pause @ resuming) / self._speed
        rows = starts[:, running] + starts[:, held] @ pause @ resuming
        weights = np.array([_product(part, self._chances) for part in self.panels.weights(s)])
        sums = np.zeros((2, *rows.shape), complex)
        for step in range(weights.shape[2]):
            sums += weights[:, :, step, None, None] * rows
            rows = rows @ jump
            if np.abs(rows).max(initial=0) < 1e-30:
                break
        fired, spent = np.zeros((2, len(s), *starts.shape), complex)
        fired[:, :, running], spent[:, :, running] = sums
        spent[:, :, held] = (starts[:, held] + sums[1] @ pausing) @ pause
        return fired.reshape(len(s), -1), spent.reshape(len(s), -1)


def _product(weights: Complexes, values: Floats) -> Complexes:
    parts = np.vstack([weights.real, weights.imag]) @ values
    return parts[: len(weights)] + 1j * parts[len(weights) :]
