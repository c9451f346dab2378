"""A structure of independent components as a decision diagram, for its chances at many times at once.

Each node is a pivotal decomposition, P = p P(high) + (1 - p) P(low), and the chance of failing is summed apart in the
same way, so nothing is subtracted. One pass backwards gives each component's importance ∂P/∂p (Birnbaum, 1969).
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from sim.exact.space import Floats, OutOfReach
from sim.exact.structure.reliability_polynomial import Chance
from sim.model import Gate

MOST_NODES = 100_000
_MOST_VALUES = 4_000_000  # nodes times moments in one pass
FAILS, WORKS = 0, 1


class DecisionDiagram:
    """Works while the `gate` and all of `also` do. Its nodes are FAILS, WORKS, the `names`, and then the decisions."""

    def __init__(self, gate: Gate, also: Sequence[str] = ()) -> None:
        self.names = list(dict.fromkeys([*gate.leaves(), *also]))
        self._number = {name: number for number, name in enumerate(self.names, 2)}
        self._decisions: list[tuple[int, int, int]] = []  # the pivot, and the nodes if it works and if it does not
        self._leaves = cache(lambda item: frozenset([item] if isinstance(item, str) else item.leaves()))
        self._steps = 0
        self._root = self._node(Gate(1 + len(also), (gate, *also)), {})

    @property
    def size(self) -> int:
        """The number of nodes."""
        return 2 + len(self.names) + len(self._decisions)

    def chance(self, parts: Mapping[str, Chance]) -> Chance:
        """The chance that it works at each moment, from those of the components."""
        return Chance(*self._in_batches(parts, False))

    def importances(self, parts: Mapping[str, Chance]) -> dict[str, Floats]:
        """For each component, the chance at each moment that the structure works if and only if it does."""
        return dict(zip(self.names, self._in_batches(parts, True), strict=True))

    def _in_batches(self, parts: Mapping[str, Chance], backwards: bool) -> Floats:
        given = np.array(np.broadcast_arrays(*(x for name in self.names for x in parts[name][:2])), dtype=float)
        flat = given.reshape(len(given), -1)
        batches = np.array_split(flat, 1 + flat.shape[1] * self.size // _MOST_VALUES, axis=1)
        found = np.hstack([self._pass(batch, backwards) for batch in batches])
        return found.reshape(len(found), *given.shape[1:])

    def _pass(self, given: Floats, backwards: bool) -> Floats:
        first = 2 + len(self.names)
        both = np.zeros((self.size, 2, given.shape[1]))  # of working, and of not working
        both[WORKS, 0] = both[FAILS, 1] = 1
        both[2:first] = given.reshape(len(self.names), 2, -1)
        for node, (pivot, high, low) in enumerate(self._decisions, first):
            both[node] = both[pivot, 0] * both[high] + both[pivot, 1] * both[low]
        if not backwards:
            return np.minimum(both[self._root], 1)
        slopes = np.zeros((self.size, given.shape[1]))
        slopes[self._root] = 1
        for node, (pivot, high, low) in reversed(list(enumerate(self._decisions, first))):
            gain = both[high] - both[low]
            slopes[pivot] += slopes[node] * np.where(both[low, 0] < 0.5, gain[0], -gain[1])
            slopes[high] += slopes[node] * both[pivot, 0]
            slopes[low] += slopes[node] * both[pivot, 1]
        return slopes[2:first]

    def _node(self, item: Gate | str, fixed: dict[str, int]) -> int:
        if isinstance(item, str):
            return fixed.get(item, self._number[item])
        uses = Counter(name for part in item.inputs for name in self._leaves(part) if name not in fixed)
        return self._split(item, sorted(name for name, count in uses.items() if count > 1), fixed)

    def _split(self, gate: Gate, shared: list[str], fixed: dict[str, int]) -> int:
        """A name in two inputs makes them dependent, so its two cases are taken apart."""
        self._require(2 ** min(len(shared), 30))
        if not shared:
            return self._at_least(gate.need, [self._node(part, fixed) for part in gate.inputs])
        high, low = (self._split(gate, shared[1:], fixed | {shared[0]: case}) for case in (WORKS, FAILS))
        return self._decide(self._number[shared[0]], high, low)

    def _at_least(self, need: int, inputs: list[int]) -> int:
        reached = {0: WORKS}  # for each number that can still matter, whether so many of the inputs so far work
        for done, pivot in enumerate(inputs, 1):
            counts = range(max(1, need - len(inputs) + done), min(need, done) + 1)
            reached = {0: WORKS} | {k: self._decide(pivot, reached[k - 1], reached.get(k, FAILS)) for k in counts}
        return reached[need]

    def _decide(self, pivot: int, high: int, low: int) -> int:
        self._steps += 1
        self._require(0)
        if pivot in (WORKS, FAILS) or high == low:
            return high if pivot == WORKS else low
        if (high, low) == (WORKS, FAILS):
            return pivot
        self._decisions.append((pivot, high, low))
        return self.size - 1

    def _require(self, steps: int) -> None:
        if self._steps + steps > MOST_NODES:
            raise OutOfReach("The structure is too large, or repeats too many names, to be followed through time.")


def at_least(need: int, count: int, unit: Chance) -> Chance:
    """The chance that `need` of `count` independent, like units work: a tail of the binomial distribution."""
    from scipy.special import betainc

    if count == 1:
        return unit
    return Chance(betainc(need, count - need + 1, unit.yes), betainc(count - need + 1, need, unit.no))


def birnbaum_importance(need: int, count: int, unit: Chance) -> Floats:
    """The slope of `at_least`, summed over the units: `count` times the chance that just `need` - 1 others work."""
    from scipy.special import betaln, xlogy

    return np.exp(xlogy(need - 1, unit.yes) + xlogy(count - need, unit.no) - betaln(need, count - need + 1))
