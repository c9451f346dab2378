"""The ages that units have at time 0."""

from typing import Annotated

from pydantic import BeforeValidator

from sim.model.distributions.base import Distribution, has_density
from sim.model.errors import KeyPath, ModelError
from sim.model.reading.fields import each, non_negative

# The kernel draws a fixed or listed life again until one outlasts the age, which must not take too long.
LEAST_SURVIVAL = 1e-6


def _read(value: object) -> float | tuple[float, ...]:
    return each(non_negative, value) if isinstance(value, list) else non_negative(value)


Ages = Annotated[float | tuple[float, ...], BeforeValidator(_read)]


def of_each_unit(ages: Ages, count: int) -> tuple[float, ...]:
    """An age for each of so many units; empty if all are new."""
    listed = ages if isinstance(ages, tuple) else (ages,) * count if ages else ()
    return listed if any(listed) else ()


def check_ages(ages: Ages, count: int, life: Distribution | None, path: KeyPath) -> None:
    """Refuse a list of the wrong length, and an age that this life does not outlast."""
    if isinstance(ages, tuple) and len(ages) != count:
        cause = f"the list has {len(ages):,} but `count` is {count:,}; give an age for each unit, or one number for all"
        raise ModelError(cause, path=path)
    oldest = max(ages) if isinstance(ages, tuple) else ages
    if not oldest or life is None or life.exponential_rate is not None:
        return
    if life.sf(oldest) == 0 or (not has_density(life) and life.sf(oldest * (1 + 1e-8)) < LEAST_SURVIVAL):
        cause = f"no life outlasts an age of {oldest:g}, or next to none: the mean life is {life.expectation():g}"
        raise ModelError(f"{cause}; lower the age, or lengthen the life", path=path)
