"""Random times, drawn a block at a time so that taking one costs a load and a comparison."""

import math
from typing import Any

import numpy as np

from sim.engines.kernel.runtime.elementary import ONE_BITS, exp, log, on_circle
from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import alias, generator, stream, value
from sim.engines.kernel.runtime.native import as_float, bulk, call_python, inline, int64, routine

# Families. The first three are not times, and are neither scaled nor rounded; FOREIGN ones are drawn by NumPy or SciPy.
# The first four are also the numbers of streams: that of EXPONENTIAL has the times between candidate failures.
STANDARD_EXPONENTIAL, STANDARD_UNIFORM, PLACES, EXPONENTIAL, FIXED, LOGNORMAL, WEIBULL, UNIFORM, FOREIGN = range(9)
CANDIDATES = EXPONENTIAL


@inline
def draw(run: Header, number: int) -> float:
    """The next value of a stream; a time is in whole ticks."""
    row = stream(run, number)
    if row.next == row.end:
        refill(run, number)
    row.next += 1
    return value(run, row.next - 1).value


@routine
def call_draw(run: Header, number: int) -> float:
    """`draw`, as a call, which keeps the code of rarer events small."""
    return draw(run, number)


@inline
def uniform(run: Header) -> float:
    """A uniform number strictly between 0 and 1."""
    return draw(run, STANDARD_UNIFORM)


@inline
def exponential(run: Header) -> float:
    """An exponential number of mean 1."""
    return draw(run, STANDARD_EXPONENTIAL)


@inline
def as_uniform(bits: Any) -> float:
    """64 random bits as a number strictly between 0 and 1."""
    return as_float(int64(np.uint64(bits) >> np.uint64(12)) | ONE_BITS) - (1 - 2.0**-53)


@inline
def _fill_uniform(run: Header, start: int, end: int) -> None:
    """Numbers strictly between 0 and 1, from Doty-Humphrey's SFC64."""
    g = generator(run, 0)
    a, b, c, counter = g.a, g.b, g.c, g.d
    for i in range(start, end):
        bits = a + b + counter
        counter += np.uint64(1)
        a = b ^ (b >> np.uint64(11))
        b = c + (c << np.uint64(3))
        c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
        value(run, i).value = as_uniform(bits)
    g.a, g.b, g.c, g.d = a, b, c, counter


@inline
def _find_places(run: Header, start: int, end: int) -> None:
    """Turn uniform numbers into places in the rate classes, by Walker's aliases (ACM Trans. Math. Software 3, 1977)."""
    columns = run.n_rate_classes
    for i in range(start, end):
        point = value(run, i).value * columns
        column = min(int64(point), columns - 1)
        point -= column
        side = alias(run, 2 * column + (point >= alias(run, 2 * column + 1).start))
        value(run, i).value = side.base + min((point - side.start) * side.scale, side.last)


@bulk
def refill(run: Header, number: int) -> None:
    """Each step is a loop of its own over the block, simple enough to become vector instructions."""
    row = stream(run, number)
    row.next = row.start
    family, a, b, shift, ticks = row.family, row.a, row.b, row.shift, run.ticks_per_unit
    start, end = int64(row.start), int64(row.end)
    if family == FOREIGN:
        call_python(run.sampler, number)
        return
    if family != FIXED:
        _fill_uniform(run, start, end)
    half = (end - start) >> 1
    if family in (STANDARD_EXPONENTIAL, EXPONENTIAL, LOGNORMAL, WEIBULL):
        for i in range(start, start + half if family == LOGNORMAL else end):
            value(run, i).value = -log(value(run, i).value)
    if family == PLACES:
        _find_places(run, start, end)
    if family <= PLACES:
        return
    if family == LOGNORMAL:  # Box and Muller's pairs
        for i in range(start, start + half):
            radius = math.sqrt(2 * value(run, i).value)
            cosine, sine = on_circle(value(run, i + half).value)
            value(run, i).value, value(run, i + half).value = radius * cosine, radius * sine
    elif family == WEIBULL:
        for i in range(start, end):
            value(run, i).value = log(value(run, i).value)
    if family in (LOGNORMAL, WEIBULL):
        for i in range(start, end):
            value(run, i).value = exp(a + b * value(run, i).value)
        a, b = 0.0, 1.0
    for i in range(start, end):
        value(run, i).value = np.rint((a + b * value(run, i).value + shift) * ticks) if b else np.rint(a * ticks)
