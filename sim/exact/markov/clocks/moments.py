"""The integrals that are wanted of a clock T, and how those of mixtures and sums follow from their parts'.

With Q the generator of the rates that keep the clock, `moments[kind, p]` is
    FIRING:  E[T^p exp(QT)]
    TIME:    E[∫ t^p exp(Qt) dt], over 0 < t < T
    CENTRED: E[(T - centre)^p exp(QT)], only at order 2
over the finite values of T, and for p up to the order.
"""

import math
from typing import Protocol

import numpy as np

from sim.exact.markov.clocks.rule import Rule, rule
from sim.exact.space import Floats
from sim.model.distributions import Distribution, Mixture, Sum
from sim.model.distributions.base import endless_chance

FIRING, TIME, CENTRED = range(3)


class Integrator(Protocol):
    """One way to write functions of Q."""

    order: int
    speed: float
    sharpness: float

    def integrate(self, times: Rule, centre: float) -> Floats:
        """The moments of a time that is given as a quadrature rule."""

    def multiply(self, first: Floats, second: Floats) -> Floats:
        """The product of two functions of Q."""


def centre_of(time: Distribution) -> float:
    """The value about which the CENTRED moments are taken: the mean, or 0 if that is infinite."""
    centre = time.expectation() if time.fixed_value is None else time.fixed_value
    return centre if centre < math.inf else 0.0


def firing_weights(times: Rule, centre: float, order: int) -> Floats:
    """The weight of each time in each moment. Those of TIME are left at zero."""
    weights = np.zeros((3 if order == 2 else 2, order + 1, len(times.times)))
    for power in range(order + 1):
        weights[FIRING, power] = times.chances * times.times**power
        if order == 2:
            weights[CENTRED, power] = times.chances * (times.times - centre) ** power
    return weights


def moments(time: Distribution, method: Integrator, centre: float, offset: float = 0.0) -> Floats:
    """Of `time` + `offset`."""
    if isinstance(time, Mixture) and time._atoms() is None:
        parts = [(weight, part) for weight, part in time._possible if not part.never]
        return np.sum([weight * moments(part, method, centre, offset + time.shift) for weight, part in parts], axis=0)
    if isinstance(time, Sum) and time._atoms() is None:
        first, *others = time.parts
        total = moments(first, method, centre - sum(map(centre_of, others)), offset + time.shift)
        for part in others:
            total = _in_turn(total, moments(part, method, centre_of(part)), 1 - endless_chance(part), method)
        return total
    return method.integrate(rule(time, offset, method.speed, method.sharpness), centre)


def _in_turn(first: Floats, second: Floats, second_ends: float, method: Integrator) -> Floats:
    total = np.zeros(first.shape)
    total[TIME] = first[TIME] * second_ends
    for kind, power in np.ndindex(first.shape[:2]):
        before = first[FIRING if kind == TIME else kind]
        for i in range(power + 1):
            total[kind, power] += math.comb(power, i) * method.multiply(before[i], second[kind, power - i])
    return total
