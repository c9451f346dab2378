"""Spaces written out by hand."""

import numpy as np

from sim.exact.space import NO_CLOCK, Arcs, Space


def arcs(rows):
    """From (source, target, weight), with a fourth item if the arc keeps the clock."""
    source, target = (np.array([row[i] for row in rows], dtype=np.int64) for i in (0, 1))
    return Arcs(source, target, np.array([row[2] for row in rows], float), np.array([len(r) > 3 for r in rows], bool))


def space(size, rates=(), firings=(), clocks=(), clock=None, paused=(), start=0):
    """`clock` maps states to their clocks; `start` is a state or the states' chances."""
    return Space(
        start=flags(size, start).astype(float) if isinstance(start, int) else np.array(start, float),
        clock=np.array([(clock or {}).get(state, NO_CLOCK) for state in range(size)]),
        paused=flags(size, *paused),
        clocks=tuple(clocks),
        rates=arcs(rates),
        firings=arcs(firings),
    )


def flags(size, *states):
    return np.isin(np.arange(size), states)


def one_crew(failure_rates, repair):
    """State k has k units failed, and the next fails at the kth rate."""
    last = len(failure_rates)
    rates = [(k, k + 1, rate, "keeps") if k else (0, 1, rate) for k, rate in enumerate(failure_rates)]
    busy = range(1, last + 1)
    return space(last + 1, rates, [(k, k - 1, 1) for k in busy], [repair], dict.fromkeys(busy, 0))
