"""Random times, drawn a block at a time so that taking one costs a load and a comparison."""

import math

import numpy as np

from sim.engines.kernel.runtime.elementary import ONE_BITS, exp, log, on_circle
from sim.engines.kernel.runtime.memory import alias, generator, stream, value
from sim.engines.kernel.runtime.native import Record, as_float, bulk, call_python, inline, int64, routine

# Families. The first three are not times, and are neither scaled nor rounded; FOREIGN ones are drawn by NumPy or SciPy.
# The first four are also the numbers of streams: that of EXPONENTIAL has the times between the bags' candidates.
STANDARD_EXPONENTIAL, STANDARD_UNIFORM, PLACES, EXPONENTIAL, FIXED, LOGNORMAL, WEIBULL, UNIFORM, FOREIGN = range(9)
CANDIDATES = EXPONENTIAL


@inline
def draw(k: Record, number: int) -> float:
    """The next value of a stream; a time is in whole ticks."""
    row = stream(k, number)
    if row.next == row.end:
        refill(k, number)
    row.next += 1
    return value(k, row.next - 1).value


@routine
def call_draw(k: Record, number: int) -> float:
    """`draw`, as a call, which keeps the code of rarer events small."""
    return draw(k, number)


@inline
def happens(k: Record, chance: float) -> bool:
    """True with this chance."""
    return chance >= 1 or draw(k, STANDARD_UNIFORM) < chance


@inline
def uniform(k: Record) -> float:
    """A uniform number strictly between 0 and 1."""
    return draw(k, STANDARD_UNIFORM)


@inline
def exponential(k: Record) -> float:
    """An exponential number of mean 1."""
    return draw(k, STANDARD_EXPONENTIAL)


@inline
def _fill_uniform(k: Record, start: int, end: int) -> None:
    """Numbers strictly between 0 and 1, from Doty-Humphrey's SFC64."""
    g = generator(k, 0)
    a, b, c, counter = g.a, g.b, g.c, g.d
    for i in range(start, end):
        bits = a + b + counter
        counter += np.uint64(1)
        a = b ^ (b >> np.uint64(11))
        b = c + (c << np.uint64(3))
        c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
        value(k, i).value = as_float(int64(bits >> np.uint64(12)) | ONE_BITS) - (1 - 2.0**-53)
    g.a, g.b, g.c, g.d = a, b, c, counter


@inline
def _find_places(k: Record, start: int, end: int) -> None:
    """Turn uniform numbers into places in the bags, by Walker's aliases (ACM Trans. Math. Software 3, 1977)."""
    columns = k.n_bags
    for i in range(start, end):
        point = value(k, i).value * columns
        column = min(int64(point), columns - 1)
        point -= column
        side = alias(k, 2 * column + (point >= alias(k, 2 * column + 1).start))
        value(k, i).value = side.base + min((point - side.start) * side.scale, side.last)


@bulk
def refill(k: Record, number: int) -> None:
    """Each step is a loop of its own over the block, simple enough to become vector instructions."""
    row = stream(k, number)
    row.next = row.start
    family, a, b, shift, ticks = row.family, row.a, row.b, row.shift, k.ticks_per_unit
    start, end = int64(row.start), int64(row.end)
    if family == FOREIGN:
        call_python(k.sampler, number)
        return
    if family != FIXED:
        _fill_uniform(k, start, end)
    half = (end - start) >> 1
    if family in (STANDARD_EXPONENTIAL, EXPONENTIAL, LOGNORMAL, WEIBULL):
        for i in range(start, start + half if family == LOGNORMAL else end):
            value(k, i).value = -log(value(k, i).value)
    if family == PLACES:
        _find_places(k, start, end)
    if family <= PLACES:
        return
    if family == LOGNORMAL:  # Box and Muller's pairs
        for i in range(start, start + half):
            radius = math.sqrt(2 * value(k, i).value)
            cosine, sine = on_circle(value(k, i + half).value)
            value(k, i).value, value(k, i + half).value = radius * cosine, radius * sine
    elif family == WEIBULL:
        for i in range(start, end):
            value(k, i).value = log(value(k, i).value)
    if family in (LOGNORMAL, WEIBULL):
        for i in range(start, end):
            value(k, i).value = exp(a + b * value(k, i).value)
        a, b = 0.0, 1.0
    for i in range(start, end):
        value(k, i).value = np.rint((a + b * value(k, i).value + shift) * ticks) if b else np.rint(a * ticks)
