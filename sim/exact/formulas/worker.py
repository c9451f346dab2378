"""Derives a model's formulas one by one. It runs as a process of its own, so that a time limit can end it."""

import faulthandler
import math
import pickle
import random
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import sympy

from sim.exact.formulas.derivation import Derivation, Transforms
from sim.exact.formulas.field import Field, Ratio, TooLong
from sim.exact.formulas.outcome import SHORTEN, Formula, Refusal
from sim.exact.formulas.parameters import Parameters
from sim.exact.formulas.printing import Printer
from sim.exact.formulas.process import Process, Reader, State, of_diagram
from sim.exact.formulas.run import UNKNOWN_CLASS
from sim.exact.formulas.symbols import laplace_variable, number_of
from sim.exact.formulas.systems import of_system
from sim.exact.formulas.verification import TRANSFORMS, agree, numerical
from sim.exact.space import OutOfReach
from sim.model import Diagram, Model, System
from sim.model.expressions.arithmetic import NAME


def derive(parameters: Parameters, names: Sequence[str]) -> Iterator[Formula | Refusal]:
    """Each formula once it has been held against the solver, or the reasons why there is none."""
    algebra = _Algebra(parameters)
    for name in names:
        try:
            yield algebra.formula(name)
        except OutOfReach as refusal:
            yield Refusal(name, (*refusal.reasons, *([SHORTEN] if isinstance(refusal, TooLong) else [])))


class _Algebra:
    """The states are found at values that have nothing special about them: in the file a chance may be 0 or 1."""

    def __init__(self, parameters: Parameters) -> None:
        self.model = parameters.model
        names = [name for name in parameters.variable if name not in parameters.structural]
        self.generic = parameters.elsewhere(names, random.Random(1), 0.5, near_one=True)
        free = [name for name in names if self.generic.parameters[name] != self.model.parameters[name]]
        self.held = {name: x for name, x in self.model.parameters.items() if parameters.behind([name]).isdisjoint(free)}
        self.read, self.field, self.s = Reader(parameters, free), Field(), laplace_variable(self.model)
        for name in (self.s, *free):  # terms are written in this order
            self.field.of(sympy.Symbol(name))
        self.transforms = Transforms(self.field)
        self.process = cache(self._process)
        self.derivation = cache(self._derivation)
        self.measure: Callable[[str], Ratio | None] = cache(self._measure)

    def _process(self, until_failure: bool) -> Process:
        if isinstance(self.generic, System):
            return of_system(self.generic, self.read, until_failure)
        assert isinstance(self.generic, Diagram)
        return of_diagram(self.generic, self.read, until_failure)

    def _derivation(self, until_failure: bool, discounted: bool) -> Derivation:
        discount = self.field.of(sympy.Symbol(self.s)) if discounted else None
        return Derivation(self.process(until_failure), self.transforms, discount)

    def _measure(self, name: str) -> Ratio | None:
        """None stands for infinity."""
        field = self.field

        def share(holds: Callable[[State], bool]) -> Callable[[State], Ratio]:
            return lambda state: field.one if holds(state) else field.zero

        up, unfailed = share(lambda state: state.up), share(lambda state: not state.failed)
        if name == "mtsf":
            return self.derivation(True, False).until_absorbed(unfailed)
        if name in TRANSFORMS:
            is_reliability = name == "reliability_transform"
            return self.derivation(is_reliability, True).discounted(unfailed if is_reliability else up)
        whole = self.derivation(False, False)
        if name in ("availability", "unavailability"):
            return whole.long_run(up if name == "availability" else share(lambda state: not state.up))
        if name == "failure_frequency":
            return whole.long_run(None, lambda state, arc: not state.failed and whole.states[arc.target].failed)
        if name in ("mean_up_time", "mean_down_time"):
            if not (failures := self.measure("failure_frequency")):
                raise OutOfReach("In the long run the model has no failures, and so no times between them.")
            return whole.long_run(up if name == "mean_up_time" else share(lambda state: state.failed)) / failures
        assert isinstance(self.model, Diagram)
        if (events := self.model.measures[name].count) is not None:
            return whole.long_run(None, lambda state, arc: arc.name in events)
        return whole.long_run(lambda state: field.of(state.levels[name]))

    def formula(self, name: str) -> Formula:
        if (ratio := self.measure(name)) is None:
            raise OutOfReach("The model may never fail, so its mean time to failure is infinite.")
        text, latex = Printer(self.field).written(ratio)
        self._verified(name, text, self.generic, needed=True)
        value = self._verified(name, text, self.model, needed=False)
        words = set(NAME.findall(re.sub(r"[0-9.]+e[+-]?[0-9]+\b", "", text)))
        words |= {re.sub(r"^d[0-9]*(?=g)", "", word) for word in words}
        symbols = {symbol: meaning for symbol, meaning in self.transforms.meanings.items() if symbol in words}
        if name in TRANSFORMS:
            symbols[self.s], value = "the variable of the Laplace transform", None
        return Formula(name=name, text=text, latex=latex, value=value, symbols=symbols, held=self.held)

    def _verified(self, name: str, text: str, model: Model, *, needed: bool) -> float | None:
        """The formula's value. At the file's own values the measure may be undefined, or out of the solver's reach."""
        s = 0.37 if needed else 0.037
        try:
            solved, derived = numerical(model, name, s), number_of(text, model, self.held, **{self.s: s})
        except OutOfReach as refusal:
            if needed:
                raise OutOfReach(["The formula cannot be held against the solver.", *refusal.reasons]) from None
            return None
        if not needed and (solved is None or math.isinf(solved)):
            return solved
        if solved is None or not agree(name, derived, solved):
            values = ", ".join(f"{key}={x:g}" for key, x in model.parameters.items())
            raise OutOfReach(
                f"At {values or 'these values'} the formula for {name} gives {derived:.10g} and the solver "
                f"{solved}, so it is withheld. If a rate or a chance there is 0 or 1, give it its value with --fix."
            )
        return derived


def main() -> None:
    """Read the question from standard input, and write each answer to standard output as soon as it is known."""
    try:
        parameters, names, seconds = pickle.load(sys.stdin.buffer)
    except (AttributeError, ImportError) as error:
        print(error, file=sys.stderr)
        sys.exit(UNKNOWN_CLASS)
    faulthandler.dump_traceback_later(seconds + 5, exit=True)  # in case the caller is no longer there to end it
    for answer in derive(parameters, names):
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
