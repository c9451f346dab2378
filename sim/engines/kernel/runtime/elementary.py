"""Logarithm, exponential and sine, good to a few units in the last place.

Unlike the C library's they have no branches, so a loop over a block of them becomes vector instructions, and they give
the same bits on every processor. The arguments are reduced as in Cody and Waite, Software Manual for the Elementary
Functions (1980).
"""

import math

from sim.engines.kernel.runtime.native import as_bits, as_float, inline

LN2_HIGH, LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first has few digits, so its multiples are exact
ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
ONE_BITS = 0x3FF0000000000000
MANTISSA = (1 << 52) - 1
SHIFTER = 1.5 * 2.0**52  # adding it rounds to a whole number, which then stands in the sum's low bits
SHIFTER_BITS = 0x4338000000000000

ATANH = tuple(2 / (2 * n + 1) for n in range(10))
EXP = tuple(1 / math.factorial(n) for n in range(14))
SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(10))
COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(10))


@inline
def _ten_terms(c: tuple[float, ...], x: float) -> float:
    """A power series by Estrin's scheme, whose products do not wait for one another."""
    x2 = x * x
    x4 = x2 * x2
    low = (c[0] + c[1] * x) + (c[2] + c[3] * x) * x2
    middle = (c[4] + c[5] * x) + (c[6] + c[7] * x) * x2
    return low + (middle + (c[8] + c[9] * x) * x4) * x4


@inline
def log(x: float) -> float:
    """log(m 2^e) = e log 2 + 2 atanh((m - 1) / (m + 1)), with m from √½ to √2. x is a positive, normal float."""
    bits = as_bits(x) + (ONE_BITS - ROOT_HALF_BITS)
    e = as_float(((bits >> 52) & 0x7FF) + SHIFTER_BITS) - (SHIFTER + 1023)
    m = as_float((bits & MANTISSA) + ROOT_HALF_BITS)
    s = (m - 1) / (m + 1)
    return e * LN2_HIGH + (s * _ten_terms(ATANH, s * s) + e * LN2_LOW)


@inline
def exp(x: float) -> float:
    """exp(n log 2 + r) = 2^n exp(r). Beyond ±700, where a time is as good as zero or never, it goes no further."""
    x = 700.0 if x > 700 else -700.0 if x < -700 else x
    shifted = x * (1 / math.log(2)) + SHIFTER
    n = shifted - SHIFTER
    r = (x - n * LN2_HIGH) - n * LN2_LOW
    r2 = r * r
    r4 = r2 * r2
    tail = ((EXP[10] + EXP[11] * r) + (EXP[12] + EXP[13] * r) * r2) * (r4 * r4 * r2)
    return (_ten_terms(EXP, r) + tail) * as_float((as_bits(shifted) + 1023) << 52)


@inline
def on_circle(u: float) -> tuple[float, float]:
    """The cosine and sine of the angle 2π(u - 1/2), from those of its quarter."""
    angle = (u - 0.5) * (math.pi / 2)
    c, s = _ten_terms(COSINE, angle * angle), angle * _ten_terms(SINE, angle * angle)
    c, s = (c - s) * (c + s), 2 * s * c
    return (c - s) * (c + s), 2 * s * c
