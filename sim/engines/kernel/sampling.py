"""Random times, drawn a block at a time so that taking one costs a load and a comparison."""

import math

import numpy as np

from sim.engines.kernel.memory import generator, stream, value
from sim.engines.kernel.native import Record, call_python, inline, routine

# Families. The first two are not times, and are neither scaled nor rounded; FOREIGN ones are drawn by NumPy or SciPy.
STANDARD_EXPONENTIAL, STANDARD_UNIFORM, FIXED, EXPONENTIAL, LOGNORMAL, WEIBULL, UNIFORM, FOREIGN = range(8)


@inline
def draw(k: Record, number: int) -> float:
    row = stream(k, number)
    if row.next == row.end:
        refill(k, number)
    row.next += 1
    return value(k, row.next - 1).value


@inline
def uniform(k: Record) -> float:
    return draw(k, STANDARD_UNIFORM)


@inline
def exponential(k: Record) -> float:
    return draw(k, STANDARD_EXPONENTIAL)


@inline
def _next_uniform(g: Record) -> float:
    """Strictly between 0 and 1, from Doty-Humphrey's SFC64."""
    bits = g.a + g.b + g.d
    g.d += np.uint64(1)
    g.a = g.b ^ (g.b >> np.uint64(11))
    g.b = g.c + (g.c << np.uint64(3))
    g.c = ((g.c << np.uint64(24)) | (g.c >> np.uint64(40))) + bits
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@routine
def refill(k: Record, number: int) -> None:
    row = stream(k, number)
    row.next = row.start
    if row.family == FOREIGN:
        call_python(k.sampler, number)
        return
    g = generator(k, 0)
    for i in range(row.start, row.end):
        x = _next_uniform(g)
        if row.family == STANDARD_EXPONENTIAL:
            x = -math.log(x)
        elif row.family != STANDARD_UNIFORM:
            if row.family == FIXED:
                x = row.a
            elif row.family == EXPONENTIAL:
                x = -row.a * math.log(x)
            elif row.family == LOGNORMAL:
                x = math.exp(row.a + row.b * math.sqrt(-2 * math.log(x)) * math.cos(2 * math.pi * _next_uniform(g)))
            elif row.family == WEIBULL:
                x = row.a * (-math.log(x)) ** row.b
            else:
                x = row.a + row.b * x
            x = np.rint((x + row.shift) * k.ticks_per_unit)
        value(k, i).value = x
