"""What changes to one model gain, each measure by the best method: the solver, paired runs, or independent runs."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.estimate.running.stopping import Progress
from sim.model import Model
from sim.model.analysis.index import timers
from sim.results.notices import Notice
from sim.results.result import Estimate
from sim.studies import evaluate
from sim.studies.differences import difference, negated
from sim.studies.evaluate import Evaluation, MethodHint, relabelled, step
from sim.studies.measures import COMPLEMENTS
from sim.studies.options import Options
from sim.studies.paired.pairing import Allowed, Gap, Pairing

ROUNDING = 1e-11  # relative; two exact answers this close are the same
SMALL = 12  # times in a model; one change can bring so small a model within the solver's reach, or make failures rare


class Gain(NamedTuple):
    """The fall in a loss, or the rise in any other measure, and the methods that gave it."""

    estimate: Estimate
    method: str


def gain_of(gap: Gap) -> Estimate:
    """What the second model gains over the first."""
    return negated(gap.difference) if gap.name in COMPLEMENTS.values() else gap.difference


def method_of(name: str, *runs: Evaluation) -> str:
    """The methods that gave a measure in these runs."""
    return "+".join(sorted({run.methods[name] for run in runs}))


class Gains:
    """Answers the model itself, as `base`, and then changes to it."""

    def __init__(self, model: Model, measures: list[str], how: Options, report: Progress) -> None:
        self.model, self.how, self.report = model, how, report
        self._seeds = np.random.default_rng(how.seed)
        self._notices: list[Notice] = []
        self.base = self.alone(model, measures, "", step(report, "finding the causes", 0, 1), MethodHint())

    @cached_property
    def pairing(self) -> Pairing:
        """The runs on common random numbers, for the measures to which plain simulation gave a value."""
        base, within = self.base, relabelled(self.report, "planning the runs")
        known = [
            name for name, x in base.measures.items() if base.methods[name] == "simulation" and x.value is not None
        ]
        return Pairing([self.model], known, self.reseeded(), within)

    @property
    def notices(self) -> list[Notice]:
        """Those of all the runs so far, each once."""
        return list(dict.fromkeys([*self._notices, *(self.pairing.notices if "pairing" in vars(self) else ())]))

    def note(self, notice: Notice) -> None:
        """Add a notice."""
        self._notices.append(notice)

    def reseeded(self) -> Options:
        """Each run has its own seed, so that the errors of two runs are independent and can be combined."""
        return replace(self.how, seed=int(self._seeds.integers(2**63)))

    def alone(self, model: Model, measures: list[str], case: str, report: Progress, known: MethodHint) -> Evaluation:
        """A model's answer, independent of any other. Its notices name the `case`."""
        found = evaluate.evaluate(model, measures, self.reseeded(), report, known)
        self._notices += [notice.at(case and f"With {case}") for notice in found.notices]
        return found

    def paired(self, changed: Model, measures: list[str], allowed: Allowed, report: Progress) -> dict[str, Gain]:
        """The gains that paired runs can give. Those that were made of this model before are used again."""
        gaps = self.pairing.gaps(self.model, changed, measures, allowed, report)
        return {name: Gain(gain_of(gap), "simulation") for name, gap in gaps.items()}

    def of(self, changed: Model, measures: list[str], allowed: Allowed, case: str, report: Progress) -> dict[str, Gain]:
        """The gain in every one of the measures."""
        found = self.paired(changed, measures, allowed, report)
        if rest := [name for name in measures if name not in found]:
            known = self.base.method_hint if len(timers(self.model)) > SMALL else MethodHint()
            after = self.alone(changed, rest, case, report, known)
            for name in rest:
                pair = (self.base, after) if name in COMPLEMENTS.values() else (after, self.base)
                gain = difference(*(side.measures[name] for side in pair), noise=ROUNDING)
                found[name] = Gain(gain, method_of(name, *pair))
        return found
