"""Lines of spares, jobs or sources. Each is a ring of links, one of which stands for the line itself."""

from sim.engines.kernel.runtime.memory import NONE, link
from sim.engines.kernel.runtime.native import Record, inline


@inline
def clear(k: Record, line: int) -> None:
    """Make a line empty."""
    link(k, line).earlier = link(k, line).later = line


@inline
def put_before(k: Record, number: int, later: int) -> None:
    """Put a link before another. Before a line's own link is the end of that line."""
    earlier = link(k, later).earlier
    link(k, number).earlier, link(k, number).later = earlier, later
    link(k, earlier).later = link(k, later).earlier = number


@inline
def unlink(k: Record, number: int) -> None:
    """Take a link out of its line."""
    earlier, later = link(k, number).earlier, link(k, number).later
    link(k, earlier).later, link(k, later).earlier = later, earlier


@inline
def first_in(k: Record, line: int) -> int:
    """The slot at the front of a line, or none."""
    return NONE if link(k, line).later == line else link(k, line).later >> 1


@inline
def last_in(k: Record, line: int) -> int:
    """The slot at the end of a line, or none."""
    return NONE if link(k, line).earlier == line else link(k, line).earlier >> 1
