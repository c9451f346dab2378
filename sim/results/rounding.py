"""Estimates in short, for the first page of a report: at most three digits, and none that the interval cannot bear."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import NamedTuple

from sim.results.digits import ROUNDING_NOISE, Estimate, ends, magnitude, printed, scaled, to_place

DIGITS = 3
WIDE = 0.5  # an interval that reaches this share of its value away from it is too lopsided for a ±


class Rounded(NamedTuple):
    """A value as text, and its interval: "± 2", or both ends where it is wide, or empty if there is none."""

    value: str
    interval: str = ""

    def __str__(self) -> str:
        return f"{self.value} ({self.interval})" if " to " in self.interval else f"{self.value} {self.interval}".strip()


def last_place(estimates: Iterable[Estimate], digits: int = DIGITS) -> int:
    """The power of ten of the last digit to show, in a column of these."""
    known = [one for one in estimates if one.value is not None and math.isfinite(one.value)]
    margin = max((margin for one in known if math.isfinite(margin := _margin(one))), default=0)
    size = magnitude(max((abs(float(one)) for one in known), default=0) or margin or 1)
    return min(size, max(size - digits + 1, magnitude(margin) if margin else size - digits))


def rounded(estimate: Estimate, place: int | None = None) -> Rounded:
    """The estimate, to the power of ten `place` if that is given. One that is only a bound says so."""
    if estimate.value is None or not math.isfinite(estimate.value + _margin(estimate)):
        return Rounded(printed(estimate).cell())
    place = last_place([estimate]) if place is None else place
    value, margin = _text(_to(estimate.value, place)), _margin(estimate)
    if not margin:
        return Rounded(value if estimate.value else "0")
    if margin < WIDE * abs(estimate.value):
        return Rounded(value, f"± {_text(_to(margin, place, ROUND_CEILING))}")
    return Rounded(value, " to ".join(map(_text, _outwards(estimate, place))))


def rest_in_per_cent(loss: Estimate, place: int | None = None) -> Rounded:
    """What is left of 100% by a share that is lost. The digits are those of the loss."""
    loss = scaled(loss, 100)
    if loss.value is None:
        most = ends(loss).high
        return Rounded(
            f"at least {_rest(_to(most, magnitude(most) - 1, ROUND_CEILING))}%" if 0 < most < 100 else "unknown"
        )
    if place is None:
        place = min(last_place([loss]), last_place([Estimate(100 - loss.value)]) + 2)
    value, interval = f"{_rest(_to(loss.value, place))}%", rounded(loss, place).interval
    if interval and math.isfinite(_margin(loss)) and _margin(loss) >= WIDE * min(loss.value, 100 - loss.value):
        return Rounded(value, " to ".join(f"{_rest(end)}%" for end in reversed(_outwards(loss, place))))
    return Rounded(value, interval and f"{interval}%")


def _outwards(estimate: Estimate, place: int) -> tuple[Decimal, Decimal]:
    low, high = ends(estimate)
    return _to(low, place, ROUND_FLOOR), _to(high, place, ROUND_CEILING)


def _rest(loss: Decimal) -> str:
    return "100" if not loss else f"(100 − {_text(loss)})" if loss < 1e-7 else f"{100 - loss:f}"


def _margin(estimate: Estimate) -> float:
    (low, high), value = ends(estimate), float(estimate)
    margin = max(value - low, high - value)
    return margin if margin > ROUNDING_NOISE * abs(value) else 0.0


def _to(value: float, place: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return to_place(Decimal(f"{value:.13g}"), place, rounding)


def _text(value: Decimal) -> str:
    if not value or 1e-5 <= abs(value) < 1e15:
        return f"{value:,f}" if value or value.adjusted() > -6 else "0"
    return f"{value:e}"
