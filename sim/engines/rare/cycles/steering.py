"""The biased random choices. Each is a defensive mixture (Hesterberg, Technometrics 37, 1995), so none is ruled out.

An option of chance p and importance I is drawn with q = (1 - s) p + s p I / Σ p I, for the biased share s. `k.ratio` is
the product of q / p over the cycle so far. It is kept for plain cycles too, whose choices all follow the model.
"""

import math

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.runtime.memory import NONE, spell
from sim.engines.kernel.runtime.native import Record, call_python, inline, int64, routine
from sim.engines.kernel.runtime.sampling import exponential, uniform
from sim.engines.rare.cycles.memory import (
    UNDRAWN,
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
def column(k: Record, window: float) -> int:
    """The column of the grid that holds a window."""
    if window == math.inf:
        return k.n_columns - 1
    return min(int64(math.ceil(math.log(max(window / k.grid_start, 1.0)) * k.grid_scale)), k.n_columns - 2)


@inline
def edge(k: Record, place: int) -> float:
    """The longest window of a column."""
    return k.grid_start * math.exp(place / k.grid_scale)


@inline
def importance_at(k: Record, number: int, place: int) -> float:
    """The importance of a node in a column, or 0 for no node."""
    return node_importance(k, number * k.n_columns + place).importance if number != NONE else 0.0


@inline
def importance_here(k: Record, place: int) -> float:
    """The importance of the present node in a column."""
    return importance_at(k, k.node, place)


@inline
def importance_after(k: Record, row: int, place: int) -> float:
    """The importance just after an event or a move, in a column."""
    return outcome(k, row * k.n_columns + place).value


@routine
def biased_share(k: Record, importance: float) -> float:
    """The share of a choice that is biased. It falls as the importance shrinks beside the cycle's reward so far."""
    earned = k.failures * k.per_failure + spell(k, DOWN).value * k.per_down_time + NEGLIGIBLE * k.ratio
    return (1 - k.defence) * importance / (importance + earned) if importance > 0 else 0.0


@inline
def follows(k: Record, share: float) -> bool:
    """Draw whether this choice is a biased one; in a plain cycle it never is."""
    return k.steered != 0 and uniform(k) < share


@routine
def offer(k: Record, subject: int, chance: float, importance: float) -> None:
    """Add a possible option to the next choice."""
    if chance > 0:
        row = option(k, k.n_options)
        row.subject, row.chance, row.importance = subject, chance, importance
        k.n_options += 1


@routine
def total_offered(k: Record) -> float:
    """The sum of the options' chances, or rates."""
    total = 0.0
    for number in range(k.n_options):
        total += option(k, number).chance
    return total


@routine
def choose(k: Record, balance: float) -> int:
    """One of the options. The share `balance` of the biased choices is spread evenly, in case a way was missed."""
    count, total, importance = k.n_options, 0.0, 0.0
    if count == 1:
        return option(k, 0).subject
    for number in range(count):
        total += option(k, number).chance
        importance += option(k, number).chance * option(k, number).importance
    share = biased_share(k, importance / total)
    by_importance, evenly = (1 - balance) / importance if share else 0.0, balance / count
    biased = follows(k, share)
    point, row = uniform(k), option(k, 0)
    for number in range(count):
        row = option(k, number)
        point -= row.chance * row.importance * by_importance + evenly if biased else row.chance / total
        if point < 0:
            break
    k.ratio *= 1 - share + share * (row.importance * by_importance + evenly / row.chance) * total
    return row.subject


@routine
def offer_times(k: Record, number: int, window: float, delay: float) -> float:
    """Offer the columns of a time that, after a delay, may shorten the window. Return their mean importance."""
    row, limit, mean = distribution(k, number), column(k, window), 0.0
    k.n_options = 0
    for place in range(row.first, row.last + 1):
        index = number * k.n_columns + place
        end = column(k, delay + edge(k, place)) if delay else place
        importance = importance_here(k, min(end, limit))
        offer(k, index, stratum(k, index).chance, importance)
        mean += stratum(k, index).chance * importance
    return mean


@routine
def draw_time(k: Record, number: int) -> float:
    """A time from the columns on offer."""
    block = stratum(k, choose(k, 0.0))
    if block.next == block.end:
        call_python(k.stratifier, number)
    block.next += 1
    return drawn_time(k, block.next - 1).value


@routine
def race(k: Record, rate: float, window: float, wait: float, closing: float) -> float:
    """The time until an event of this total rate, or infinity if the clock that is due after `wait` comes first.

    An event is forced into the window in proportion to its importance. With d more needed it comes like the least
    of d, on the scale on which its own distribution is uniform. `closing` is the importance of letting the window end.
    """
    if wait == math.inf:  # nothing depends on this time, so its mean will do
        k.spread += 1 / rate**2
        return 1 / rate
    if rate == 0 or window == math.inf or k.node == NONE:
        time = exponential(k) / rate
        return np.floor(time) if time < wait else math.inf
    row = node_importance(k, k.node * k.n_columns + column(k, window))
    inside, outside = -math.expm1(-rate * window), math.exp(-rate * window)
    early, late = inside * row.mean, outside * closing
    if closing < 0:  # the importance function knows nothing of what follows this window
        early = late = node(k, k.node).fresh
    share = biased_share(k, early + late)
    # Only in a diagram can it be the clock, by outlasting a quick repair, that leads to failure.
    spared = min(late / (early + late), 1.0 if k.diagram else outside, 1 - k.defence / 4) if share else outside
    reach = min(-math.expm1(-rate * wait) / inside, 1.0)
    if follows(k, share):
        point = uniform(k) if uniform(k) < row.flat else -math.expm1(-exponential(k) / row.power)
        point = math.inf if uniform(k) < spared else point
    else:
        point = uniform(k) / inside
    if point >= reach:
        unforced = spared + (1 - spared) * (row.flat * (1 - reach) + (1 - row.flat) * (1 - reach) ** row.power)
        k.ratio *= 1 - share + share * unforced / max(math.exp(-rate * wait), 1e-300)
        return math.inf
    density = row.flat + (1 - row.flat) * row.power * (1 - point) ** (row.power - 1)
    k.ratio *= 1 - share + share * (1 - spared) * density / inside
    return min(np.floor(-math.log1p(-point * inside) / rate), wait * (1 - 2.0**-52))


@routine
def weigh_trials(k: Record, share: float, chance: float, hits: int, misses: int) -> None:
    """Account for like trials whose chance p was, with probability `share`, replaced by a uniform one.

    Under a uniform chance, h hits and m misses have the likelihood h! m! / (h + m + 1)!, against p^h (1 - p)^m.
    """
    odds = 1.0 / (hits + misses + 1)
    for number in range(1, hits + 1):
        odds *= number / ((misses + number) * chance)
    k.ratio *= 1 - share + share * min(odds / max((1 - chance) ** float(misses), 1e-300), 1e150)
