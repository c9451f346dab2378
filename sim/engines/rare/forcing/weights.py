"""The weight of a history, by the balance heuristic of multiple importance sampling (Veach and Guibas, 1995).

Any failure in a history could have been the launch of a steered copy. Each such launch is kept for as long as its copy
would run, with the ratio of the density of the history under that copy to its density under the model. What happens
meanwhile has the weight 1 / (1 + the sum of those ratios), whether it happens in a copy or in the plain history.
"""

from sim.engines.contract import DOWN
from sim.engines.kernel.runtime.memory import ALWAYS, NO_JOB, NONE, domain, slot
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.sampling import uniform
from sim.engines.rare.forcing.memory import ForcingHeader, launch

NOTABLE = 1.5  # a change in the importance by this factor


@inline
def weight(run: ForcingHeader) -> float:
    """That of the history so far."""
    total = 1.0
    for number in range(run.n_launches):
        total += launch(run, number).ratio
    return 1 / total


@routine
def steers(run: ForcingHeader, share: float) -> bool:
    """Draw whether a choice is steered. A copy steers this share of them at first, and fewer after each setback."""
    return run.own != NONE and uniform(run) < share * launch(run, run.own).decay


@routine
def weigh(run: ForcingHeader, share: float, ratio: float) -> None:
    """Allow for a choice, whose steered density over the model's is `ratio`."""
    for number in range(run.n_launches):
        row = launch(run, number)
        row.ratio *= 1 + share * row.decay * (ratio - 1)


@inline
def add_launch(run: ForcingHeader, life_slot: int, ratio: float) -> None:
    """This slot's life is about to end."""
    row = launch(run, run.n_launches)
    row.ratio, row.decay, row.setbacks, row.importance, row.slot = ratio, 1.0, 0, run.importance, life_slot
    run.n_launches += 1


@routine
def review_launches(run: ForcingHeader, importance_before: float) -> None:
    """A copy runs until the system is up, its first failure is repaired, and the importance is back where it was."""
    kept, own, has_jobs = 0, NONE, domain(run, ALWAYS).size + run.n_unsettled > 0
    fade = 1.5 if run.has_failed else 4.5 / max(run.depth, 3.0)  # it compounds over the failures that are still needed
    for number in range(run.n_launches):
        row = launch(run, number)
        raised = has_jobs and run.importance > NOTABLE * row.importance
        if run.condition == DOWN or raised or slot(run, row.slot).job != NO_JOB:
            setbacks, to = row.setbacks + (NOTABLE * run.importance < importance_before), launch(run, kept)
            to.ratio, to.importance, to.slot, to.setbacks = row.ratio, row.importance, row.slot, setbacks
            to.decay = (1.0 + setbacks) ** -fade
            own = kept if number == run.own else own
            kept += 1
    run.n_launches, run.own = kept, own
