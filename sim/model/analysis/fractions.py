"""The fraction that a user meant by a floating-point number."""

import math
from fractions import Fraction


def simple_fraction(number: float, *, largest_denominator: int = 10**6, tolerance: float = 1e-15) -> Fraction | None:
    """The nearest fraction, such as a twelfth for 1 / 12, if it is the number to within the relative `tolerance`."""
    nearest = Fraction(float(number)).limit_denominator(largest_denominator)
    return nearest if math.isclose(nearest, number, rel_tol=tolerance) else None
