"""Queues of spares, jobs or sources. Each is a ring of links, one of which stands for the queue itself."""

from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.memory import NONE, link
from sim.engines.kernel.runtime.native import inline


@inline
def clear(run: Header, queue: int) -> None:
    """Make a queue empty."""
    link(run, queue).earlier = link(run, queue).later = queue


@inline
def put_before(run: Header, number: int, later: int) -> None:
    """Put a link before another. Before a queue's own link is the end of that queue."""
    earlier = link(run, later).earlier
    link(run, number).earlier, link(run, number).later = earlier, later
    link(run, earlier).later = link(run, later).earlier = number


@inline
def unlink(run: Header, number: int) -> None:
    """Take a link out of its queue."""
    earlier, later = link(run, number).earlier, link(run, number).later
    link(run, earlier).later, link(run, later).earlier = later, earlier


@inline
def first_in(run: Header, queue: int) -> int:
    """The slot at the front of a queue, or none."""
    return NONE if link(run, queue).later == queue else link(run, queue).later >> 1


@inline
def last_in(run: Header, queue: int) -> int:
    """The slot at the end of a queue, or none."""
    return NONE if link(run, queue).earlier == queue else link(run, queue).earlier >> 1
