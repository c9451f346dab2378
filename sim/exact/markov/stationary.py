"""The long run: the share of time in each state, and how often clocks run out there.

In each recurrent class the embedded chain's visits solve v = vP, and the shares are vC / vC1 (Kulkarni, 1995).
"""

import numpy as np

from sim.exact.markov.elimination import Chain, Subchain
from sim.exact.markov.embedded import Process, embed, infinite_times, last_resort, process_of
from sim.exact.markov.graphs import closed_classes, groups, reachable
from sim.exact.space import Floats, Ints, Occupancy, OutOfReach, Space
from sim.model.distributions import Lomax


def long_run(space: Space) -> Occupancy:
    """Per unit of time, averaged over an ever longer run from the space's start."""
    process = process_of(space)
    chain = embed(process, reachable(process.links(), process.start > 0))
    steps, infinite = chain.steps[0], infinite_times(process, chain)
    reached = reachable(steps, process.start > 0)
    labels = np.where(reached, closed_classes(steps), -1)
    classes = groups(labels)
    arrivals = (labels >= 0) * 1.0  # the chance that each recurrent state is the first of them to be entered
    if len(classes) > 1:
        arrivals *= process.start + Subchain(steps, reached & (labels < 0)).visits(process.start) @ steps
    total = arrivals.sum()

    lengths, is_infinite = chain.time[0].sum(axis=1), np.diff(infinite.indptr) > 0
    frequency, time = np.zeros(process.size), np.zeros(process.size)
    for members in classes:
        chance = arrivals[members].sum() / total
        visits = Chain(steps[members][:, members]).balance() if len(members) > 1 else np.ones(1)
        if is_infinite[members].any():
            time += chance * _null_recurrent(process, members[is_infinite[members]], visits[is_infinite[members]])
        elif (cycle := visits @ lengths[members]) > 0:
            frequency[members] = chance * visits / cycle
        else:
            raise OutOfReach("The model can reach a loop of events that take no time, so it has no long run.")
    return process.gathered(time + frequency @ chain.time[0], frequency @ chain.firings)


def _null_recurrent(process: Process, entries: Ints, visits: Floats) -> Floats:
    """Periods of infinite mean take all the time in the end, shared by those with the heaviest tail."""
    frequency, time = np.zeros(process.size), np.zeros(process.size)
    frequency[entries] = visits
    for index, weight in _tail_weights(process, np.unique(process.clock[entries])).items():
        time += weight * last_resort(process, index, frequency)
    if not time.sum() > 1e-250:
        raise OutOfReach("A time of infinite mean runs its course too rarely to compute the long run.")
    return time / time.sum()


def _tail_weights(process: Process, indices: Ints) -> dict[int, float]:
    times = {int(index): process.clocks[index] for index in indices}
    if len(set(times.values())) == 1:
        return dict.fromkeys(times, 1.0)
    powers = {index: time for index, time in times.items() if isinstance(time, Lomax)}
    if len(powers) < len(times):
        raise OutOfReach("Several times of infinite mean compete for the long run, and their tails cannot be compared.")
    shape = min(time.shape for time in powers.values())
    return {index: time.scale**shape for index, time in powers.items() if time.shape == shape}
