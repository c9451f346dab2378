"""Independent times that begin together, and the time of one of them given that it ends first, or last.

Time i ends first with chance p = ∫ Π R_j(u) dF_i(u) over the others j, and its cdf is then that integral up to t, over
p. These are the kernel of a semi-Markov process (Çinlar, 1975, chapter 10).
"""

import math
from functools import cached_property

import numpy as np

from sim.exact.integrals.quadrature import edges_of, mean_of, variance_of
from sim.exact.markov.curves.discontinuities import TIE, distinct
from sim.exact.space import Floats
from sim.model.distributions import Distribution, Time
from sim.model.distributions.base import Atoms, endless_chance, has_density
from sim.model.distributions.integration import Indices, stieltjes

_BATCH = 4096
_ROUNDING = 2e-13


class Race(Distribution):
    """The time of `parts[chosen]`, given that it ends first, or else `last`. Ties end in the order of the parts."""

    parts: tuple[Time, ...]
    chosen: int
    last: bool = False

    @property
    def chance(self) -> float:
        """That the chosen part takes that place, in a finite time. It may be zero, and this is then no distribution."""
        return float(self._table[1][-1])

    @cached_property
    def rounding(self) -> float:
        """The absolute error of its chances near its bounds, where they are found as differences."""
        own, (low, high) = self.parts[self.chosen], self._bounds
        inside = np.array([x for x in (low * 1.001, high / 1.001) if 0 < x < math.inf])
        levels = np.minimum(own.cdf(inside), own.sf(inside)) * self._others(inside)
        return (_ROUNDING * float(levels.sum()) + self._inherited) / self.chance

    @cached_property
    def _inherited(self) -> float:
        """The rounding of parts that are themselves differences, as what is left of a life is."""
        return sum(getattr(part, "rounding", 0.0) for part in self.parts)

    def _others(self, times: Floats, before: Floats | None = None, after: Floats | None = None) -> Floats:
        """The chance that the others leave the place to a time of this length.

        Those with steps are judged `after` it if they win a tie, and otherwise `before` it.
        """
        before = np.where(times > 0, times * (1 - TIE), -1) if before is None else before
        after = times * (1 + TIE) if after is None else after
        chance = np.ones(times.shape)
        for place, part in enumerate(self.parts):
            if place != self.chosen:
                at = times if has_density(part) else after if place < self.chosen else before
                chance *= part.cdf(at) if self.last else part.sf(at)
        return chance

    def _between(self, low: Floats, high: Floats, known: Floats) -> Floats:
        """Add to what is `known` the integral over each stretch, which lies between two neighbouring edges."""
        if len(low) > _BATCH:
            batches = np.array_split(np.arange(len(low)), 1 + len(low) // _BATCH)
            return np.concatenate([self._between(low[x], high[x], known[x]) for x in batches])
        own, edges = self.parts[self.chosen], np.append(self._edges, math.inf)
        at = np.searchsorted(edges, low, side="right")
        first, last = edges[at - 1, None] * (1 + TIE), edges[at, None] * (1 - TIE)

        def integrand(times: Floats, owner: Indices) -> tuple[Floats, Floats]:
            late, measure = own.cdf(times[:, 0]) > 0.5, np.empty(times.shape)
            measure[late], measure[~late] = -own.sf(times[late]), own.cdf(times[~late])
            # A time with a density never ties, so the others' steps at the edges need not be searched for.
            inside = np.clip(times, first[owner], last[owner]) if has_density(own) else None
            return self._others(times, inside, inside), measure

        # Over a short stretch, differences of the cdf are mostly rounding. An amount is lent to the integral, so that
        # its relative tolerance does not ask for less error than that.
        ends, measure = integrand(np.column_stack([low, high]), np.arange(len(low)))
        lent = 0.1 * np.abs(measure[:, 0] * (ends[:, 1] - ends[:, 0])) * (high - low < 0.1 * high)
        lent += 0.1 * self._inherited / _ROUNDING * (np.ptp(ends, axis=1) + np.ptp(measure, axis=1))
        return np.maximum(stieltjes(integrand, low, high, np.arange(len(low)), known + lent) - lent, 0)

    @cached_property
    def _edges(self) -> Floats:
        edges, ratios = edges_of(self.parts), 4.0 ** np.arange(1, 31)
        return distinct(np.concatenate([edges, edges[1] / ratios, edges[-1] * ratios]))

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """Times, and the integral up to each and beyond it."""
        own = self.parts[self.chosen]
        if (atoms := own._atoms()) is not None:
            edges, places = np.unique(np.append(0.0, atoms.values), return_inverse=True)
            masses: Floats = np.bincount(places[1:], atoms.chances * self._others(atoms.values)).astype(float)
        else:
            edges = self._edges
            masses = self._between(edges[:-1], edges[1:], np.zeros(len(edges) - 1))
            masses = np.append(own.cdf(0.0) * self._others(edges[:1]), masses)
        return edges, masses.cumsum(), np.append(masses[:0:-1].cumsum()[::-1], 0)

    def _cdf(self, x: Floats) -> Floats:
        edges, below, _ = self._table
        at = np.searchsorted(edges, x, side="right") - 1
        return (below[at] if self._stepped else self._between(edges[at], x, below[at])) / self.chance

    def _sf(self, x: Floats) -> Floats:
        edges, _, above = self._table
        at = np.searchsorted(edges, x, side="right") - 1
        after = np.minimum(at + 1, len(edges) - 1)
        rest = above[at] if self._stepped else self._between(x, np.maximum(edges[after], x), above[after])
        return rest / self.chance

    @cached_property
    def _stepped(self) -> bool:
        return self.parts[self.chosen]._atoms() is not None

    def _atoms(self) -> Atoms | None:
        if (atoms := self.parts[self.chosen]._atoms()) is None or not self.chance:
            return atoms
        chances = atoms.chances * self._others(atoms.values) / self.chance
        return Atoms(atoms.values[chances > 0], chances[chances > 0])

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        if (atoms := self._atoms()) is not None:
            return float(atoms.values.min()), float(atoms.values.max())
        lows, highs = zip(*(part.support() for part in self.parts), strict=True)
        return (max(lows), highs[self.chosen]) if self.last else (lows[self.chosen], min(highs))

    @cached_property
    def _mean(self) -> float:
        atoms = self._atoms()
        return mean_of(self.sf, edges_of(self.parts)) if atoms is None else float(atoms.values @ atoms.chances)

    def _expectation(self) -> float:
        return self._mean

    @cached_property
    def _spread(self) -> float:
        return variance_of(self.cdf, self.sf, self._mean, edges_of(self.parts))

    def _variance(self) -> float:
        return self._spread

    def _typical(self) -> float:
        """About the median of the times above zero."""
        edges, below, _ = self._table
        middle = edges[np.searchsorted(below, (below[0] + below[-1]) / 2)]
        return float(min(middle, self._bounds[1]) or (self._bounds[1] and self.parts[self.chosen].typical()))


# Named only here, since a class that is born with a name becomes a family that model files can use.
Race.dist = "conditional"


def surely_ends(times: list[Distribution]) -> bool:
    """Whether one of these times at least is certain to end."""
    return not all(map(endless_chance, times))
