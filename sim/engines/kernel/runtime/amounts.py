"""The columns of the tally that only some models have: counts, and integrals of numbers that rise and fall."""

from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import amount, domain
from sim.engines.kernel.runtime.native import inline


@inline
def count(run: Header, column: int, increase: float) -> None:
    """Add to a column."""
    amount(run, column).total += increase


@inline
def shift(run: Header, column: int, step: float) -> None:
    """Change, from now on, the number whose integral the column holds. A step of 0 brings the column up to date."""
    row = amount(run, column)
    now = domain(run, row.domain).time
    row.total += row.value * (now - row.since)
    row.since = now
    row.value += step
