"""Choosing the best of simulated values by their paired differences.

Each value is run against the best so far, only until one of the two is shown to be better or their difference is known
to be slight. That is ranking and selection with an indifference zone: see Kim and Nelson (2001), A fully sequential
procedure for indifference-zone selection in simulation, ACM TOMACS 11, 251-273.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from sim.estimate.running.stopping import Progress
from sim.model import Model
from sim.studies.differences import among, sign
from sim.studies.evaluate import independent
from sim.studies.measures import COMPLEMENTS
from sim.studies.options import Options
from sim.studies.paired.pairing import Gap, Pairing
from sim.studies.sweep.optimum import Search

LOOKS = 5  # about how often a difference is looked at; its interval is widened so that all the looks hold together


class Selection(Search):
    """A search in which a value takes the lead only by beating the leader, and not by a lucky run."""

    def __init__(self, plain: Search, model_at: Callable[[float], Model], how: Options, report: Progress) -> None:
        super().__init__(plain.aim, plain.name, plain.tried, plain.at, plain.allows)
        self.model_at, self.how, self.report = cache(model_at), how, report
        self.measure = COMPLEMENTS.get(self.aim.measure, self.aim.measure)
        self.leader = super()._best()
        # The grid's runs chose the first leader, so it is tested on other random numbers.
        own = replace(independent(how, 0), named=True)
        self.pairing = Pairing([*map(self.model_at, self.tried)], [self.measure], own, report)
        self.verdicts: dict[tuple[float, float], int] = {}

    def _is_exact(self, value: float) -> bool:
        return False

    def _probes(self) -> Iterator[float]:
        """Not an interval that drifts so slowly against other calendars that it would need far longer windows."""
        optional = not self.whole and self.pairing.suits(self.model_at(self.leader))
        return (value for value in super()._probes() if not optional or self.pairing.suits(self.model_at(value)))

    def _best(self) -> float:
        led = {self.leader}
        while better := [x for x in self.tried if x not in led and self._verdict(self.leader, x) > 0]:
            self.leader = better[0]
            led.add(self.leader)
        return self.leader

    def _level(self) -> list[float]:
        best = self._best()
        return [value for value in self.tried if value == best or self._verdict(best, value) >= 0]

    def _verdict(self, leader: float, value: float) -> int:
        """1 if the value is shown to be better than the leader, -1 if worse, and 0 if they cannot be told apart."""
        if (leader, value) not in self.verdicts:
            models = self.model_at(leader), self.model_at(value)
            gap = self.pairing.gaps(*models, [self.measure], self._allowed, self.report).get(self.measure)
            if gap:
                rising = self.aim.maximise != (self.aim.measure in COMPLEMENTS)
                self.verdicts[leader, value] = self._sign(gap) * (1 if rising else -1)
            else:
                one, other = self.at(leader), self.at(value)
                worse = self.aim.beats(one, other) or self.aim.loss(other).value is None
                self.verdicts[leader, value] = -1 if worse else int(self.aim.beats(other, one))
            self.notices = self.pairing.notices
        return self.verdicts[leader, value]

    def _sign(self, gap: Gap) -> int:
        return sign(among(gap.difference, LOOKS, self.how.confidence))

    def _allowed(self, gap: Gap) -> float:
        return math.inf if self._sign(gap) else gap.tolerance
