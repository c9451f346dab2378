"""The biased random choices. Each is a defensive mixture (Hesterberg, Technometrics 37, 1995), so none is ruled out.

An option of chance p and importance I is drawn with q = (1 - s) p + s p I / Σ p I, for the biased share s. `run.ratio`
is the product of q / p over the cycle so far. It is kept for plain cycles too, whose choices all follow the model.
"""

import math

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.runtime.memory import NONE, condition_time
from sim.engines.kernel.runtime.native import call_python, inline, int64, routine
from sim.engines.kernel.runtime.sampling import exponential, uniform
from sim.engines.rare.cycles.memory import (
    UNDRAWN,
    CyclesHeader,
    distribution,
    drawn_time,
    node,
    node_importance,
    option,
    outcome,
    stratum,
)

NEGLIGIBLE = 1e-4  # of a cycle's importance: steering fades out below this, which lets every cycle end


@inline
def is_undrawn(time: float) -> bool:
    """Whether this is the mark of a clock that has started, but has no time yet."""
    return UNDRAWN / 2 < time < math.inf


@inline
def stream_of(time: float) -> int:
    """The stream whose time an undrawn clock awaits."""
    return int64(time / UNDRAWN + 0.5)


@routine
def column(run: CyclesHeader, window: float) -> int:
    """The column of the grid that holds a window."""
    if window == math.inf:
        return run.n_columns - 1
    return min(int64(math.ceil(math.log(max(window / run.grid_start, 1.0)) * run.grid_scale)), run.n_columns - 2)


@inline
def edge(run: CyclesHeader, place: int) -> float:
    """The longest window of a column."""
    return run.grid_start * math.exp(place / run.grid_scale)


@inline
def importance_at(run: CyclesHeader, number: int, place: int) -> float:
    """The importance of a node in a column, or 0 for no node."""
    return node_importance(run, number * run.n_columns + place).importance if number != NONE else 0.0


@inline
def importance_here(run: CyclesHeader, place: int) -> float:
    """The importance of the present node in a column."""
    return importance_at(run, run.node, place)


@inline
def importance_after(run: CyclesHeader, row: int, place: int) -> float:
    """The importance just after an event or a move, in a column."""
    return outcome(run, row * run.n_columns + place).value


@routine
def biased_share(run: CyclesHeader, importance: float) -> float:
    """The share of a choice that is biased. It falls as the importance shrinks beside the cycle's reward so far."""
    earned = (
        run.failures * run.per_failure + condition_time(run, DOWN).value * run.per_down_time + NEGLIGIBLE * run.ratio
    )
    return (1 - run.defence) * importance / (importance + earned) if importance > 0 else 0.0


@inline
def follows(run: CyclesHeader, share: float) -> bool:
    """Draw whether this choice is a biased one; in a plain cycle it never is."""
    return run.steered != 0 and uniform(run) < share


@routine
def offer(run: CyclesHeader, subject: int, chance: float, importance: float) -> None:
    """Add a possible option to the next choice."""
    if chance > 0:
        row = option(run, run.n_options)
        row.subject, row.chance, row.importance = subject, chance, importance
        run.n_options += 1


@routine
def total_offered(run: CyclesHeader) -> float:
    """The sum of the options' chances, or rates."""
    total = 0.0
    for number in range(run.n_options):
        total += option(run, number).chance
    return total


@routine
def choose(run: CyclesHeader, balance: float) -> int:
    """One of the options. The share `balance` of the biased choices is spread evenly, in case a way was missed."""
    count, total, importance = run.n_options, 0.0, 0.0
    if count == 1:
        return option(run, 0).subject
    for number in range(count):
        total += option(run, number).chance
        importance += option(run, number).chance * option(run, number).importance
    share = biased_share(run, importance / total)
    by_importance, evenly = (1 - balance) / importance if share else 0.0, balance / count
    biased = follows(run, share)
    point, row = uniform(run), option(run, 0)
    for number in range(count):
        row = option(run, number)
        point -= row.chance * row.importance * by_importance + evenly if biased else row.chance / total
        if point < 0:
            break
    run.ratio *= 1 - share + share * (row.importance * by_importance + evenly / row.chance) * total
    return row.subject


@routine
def offer_times(run: CyclesHeader, number: int, window: float, delay: float) -> float:
    """Offer the columns of a time that, after a delay, may shorten the window. Return their mean importance."""
    row, limit, mean = distribution(run, number), column(run, window), 0.0
    run.n_options = 0
    for place in range(row.first, row.last + 1):
        index = number * run.n_columns + place
        end = column(run, delay + edge(run, place)) if delay else place
        importance = importance_here(run, min(end, limit))
        offer(run, index, stratum(run, index).chance, importance)
        mean += stratum(run, index).chance * importance
    return mean


@routine
def draw_time(run: CyclesHeader, number: int) -> float:
    """A time from the columns on offer."""
    block = stratum(run, choose(run, 0.0))
    if block.next == block.end:
        call_python(run.stratifier, number)
    block.next += 1
    return drawn_time(run, block.next - 1).value


@routine
def race(run: CyclesHeader, rate: float, window: float, wait: float, closing: float) -> float:
    """The time until an event of this total rate, or infinity if the clock that is due after `wait` comes first.

    An event is forced into the window in proportion to its importance. With d more needed it comes like the least
    of d, on the scale on which its own distribution is uniform. `closing` is the importance of letting the window end.
    """
    if wait == math.inf:  # nothing depends on this time, so its mean will do
        run.spread += 1 / rate**2
        return 1 / rate
    if rate == 0 or window == math.inf or run.node == NONE:
        time = exponential(run) / rate
        return np.floor(time) if time < wait else math.inf
    row = node_importance(run, run.node * run.n_columns + column(run, window))
    inside, outside = -math.expm1(-rate * window), math.exp(-rate * window)
    early, late = inside * row.mean, outside * closing
    if closing < 0:  # the importance function knows nothing of what follows this window
        early = late = node(run, run.node).fresh
    share = biased_share(run, early + late)
    # Only in a diagram can it be the clock, by outlasting a quick repair, that leads to failure.
    spared = min(late / (early + late), 1.0 if run.diagram else outside, 1 - run.defence / 4) if share else outside
    reach = min(-math.expm1(-rate * wait) / inside, 1.0)
    if follows(run, share):
        point = uniform(run) if uniform(run) < row.flat else -math.expm1(-exponential(run) / row.power)
        point = math.inf if uniform(run) < spared else point
    else:
        point = uniform(run) / inside
    if point >= reach:
        unforced = spared + (1 - spared) * (row.flat * (1 - reach) + (1 - row.flat) * (1 - reach) ** row.power)
        run.ratio *= 1 - share + share * unforced / max(math.exp(-rate * wait), 1e-300)
        return math.inf
    density = row.flat + (1 - row.flat) * row.power * (1 - point) ** (row.power - 1)
    run.ratio *= 1 - share + share * (1 - spared) * density / inside
    return min(np.floor(-math.log1p(-point * inside) / rate), wait * (1 - 2.0**-52))


@routine
def weigh_trials(run: CyclesHeader, share: float, chance: float, hits: int, misses: int) -> None:
    """Account for like trials whose chance p was, with probability `share`, replaced by a uniform one.

    Under a uniform chance, h hits and m misses have the likelihood h! m! / (h + m + 1)!, against p^h (1 - p)^m.
    """
    odds = 1.0 / (hits + misses + 1)
    for number in range(1, hits + 1):
        odds *= number / ((misses + number) * chance)
    run.ratio *= 1 - share + share * min(odds / max((1 - chance) ** float(misses), 1e-300), 1e150)
