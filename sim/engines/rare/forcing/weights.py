"""The weight of a history, by the balance heuristic of multiple importance sampling (Veach and Guibas, 1995).

Any failure in a history could have been the launch of a steered copy. Each such launch is kept for as long as its copy
would run, with the ratio of the density of the history under that copy to its density under the model. What happens
meanwhile has the weight 1 / (1 + the sum of those ratios), whether it happens in a copy or in the plain history.
"""

from sim.engines.contract import DOWN
from sim.engines.kernel.runtime.memory import ALWAYS, NO_JOB, NONE, domain, slot
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.sampling import uniform
from sim.engines.rare.forcing.memory import launch

NOTABLE = 1.5  # a change in the stake by this factor


@inline
def weight(k: Record) -> float:
    """That of the history so far."""
    total = 1.0
    for number in range(k.n_launches):
        total += launch(k, number).ratio
    return 1 / total


@routine
def steers(k: Record, share: float) -> bool:
    """Draw whether a choice is steered. A copy steers this share of them at first, and fewer after each setback."""
    return k.own != NONE and uniform(k) < share * launch(k, k.own).vigour


@routine
def weigh(k: Record, share: float, ratio: float) -> None:
    """Allow for a choice, whose steered density over the model's is `ratio`."""
    for number in range(k.n_launches):
        row = launch(k, number)
        row.ratio *= 1 + share * row.vigour * (ratio - 1)


@inline
def add_launch(k: Record, life_slot: int, ratio: float) -> None:
    """This slot's life is about to end."""
    row = launch(k, k.n_launches)
    row.ratio, row.vigour, row.setbacks, row.stake, row.slot = ratio, 1.0, 0, k.stake, life_slot
    k.n_launches += 1


@routine
def review_launches(k: Record, stake_before: float) -> None:
    """A copy runs until the system is up, its first failure is repaired, and no more is at stake than before that."""
    kept, own, has_jobs = 0, NONE, domain(k, ALWAYS).size + k.n_unsettled > 0
    fade = 1.5 if k.has_failed else 4.5 / max(k.depth, 3.0)  # it compounds over the failures that are still needed
    for number in range(k.n_launches):
        row = launch(k, number)
        raised = has_jobs and k.stake > NOTABLE * row.stake
        if k.condition == DOWN or raised or slot(k, row.slot).job != NO_JOB:
            setbacks, to = row.setbacks + (NOTABLE * k.stake < stake_before), launch(k, kept)
            to.ratio, to.stake, to.slot, to.setbacks = row.ratio, row.stake, row.slot, setbacks
            to.vigour = (1.0 + setbacks) ** -fade
            own = kept if number == k.own else own
            kept += 1
    k.n_launches, k.own = kept, own
