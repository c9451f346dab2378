"""The columns of the tally that only some models have: counts, and integrals of numbers that rise and fall."""

from sim.engines.kernel.runtime.memory import amount, domain
from sim.engines.kernel.runtime.native import Record, inline, routine


@inline
def count(k: Record, column: int, more: float) -> None:
    """Add to a column."""
    amount(k, column).total += more


@routine
def shift(k: Record, column: int, step: float) -> None:
    """Change, from now on, the number whose integral the column holds. A step of 0 brings the column up to date."""
    row = amount(k, column)
    now = domain(k, row.domain).time
    row.total += row.value * (now - row.since)
    row.since = now
    row.value += step
