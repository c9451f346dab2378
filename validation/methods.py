"""The ways of answering that are compared with the papers: one column each."""

from collections.abc import Callable
from dataclasses import dataclass

import sim
from sim.result import Result
from validation.cases import Case


@dataclass(frozen=True)
class Method:
    """`answer(case, precision, confidence, seed)` computes every quantity that the case checks."""

    answer: Callable[[Case, float, float, int], Result]
    precision: float


def _simulate(engine: str, case: Case, precision: float, confidence: float, seed: int) -> Result:
    quantities = [check.quantity for check in case.checks]
    return sim.simulate(
        case.model,
        engine=engine,
        seed=seed,
        precision=precision,
        confidence=confidence,
        measures=sorted({quantity.name for quantity in quantities}),
        times=sorted({quantity.time for quantity in quantities if quantity.time is not None}) or None,
    )


def _kernel(case: Case, precision: float, confidence: float, seed: int) -> Result:
    return _simulate("fast", case, precision / case.sharpen, confidence, seed)


def _simpy(case: Case, precision: float, confidence: float, seed: int) -> Result:
    return _simulate("simpy", case, precision, confidence, seed)


METHODS = {
    "fast": Method(_kernel, precision=0.01),
    "simpy": Method(_simpy, precision=0.15),
}
