"""Fires a failure or a shock. Half the steered ones have more hits, and more spares that do not start."""

import math

from sim.engines.kernel.loops.rounds import fire
from sim.engines.kernel.rules.shocks import lay_out_hits
from sim.engines.kernel.runtime.memory import RUNNING, detail, group, hit, slot
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.rare.forcing.memory import ForcingHeader, LifeRow, hit_chance, part
from sim.engines.rare.forcing.weights import steers, weigh


@routine
def _set_chances(run: ForcingHeader, owner: int, raised: bool) -> None:
    """Where a shock's hits could not be told from failed starts, both keep the model's chances."""
    for number in range(run.n_components):
        own = part(run, number)
        detail(run, number).switch = (
            own.raised if raised and not (own.struck and owner >= run.n_components) else own.switch
        )
    details = detail(run, owner)
    for position in range(details.hits, details.hits_end):
        row = hit_chance(run, position)
        hit(run, position).log_miss = math.log1p(-(row.raised if raised else row.chance))
    lay_out_hits(run, details)


@inline
def _odds(usual: float, raised: float, happened: int, missed: int) -> float:
    if usual == raised:
        return 0.0
    return happened * math.log(raised / usual) + missed * math.log((1 - raised) / (1 - usual))


@routine
def _log_ratio(run: ForcingHeader, owner: int, was_running: bool) -> float:
    """Of the trials in the event just fired, under the raised chances and the usual."""
    total = 0.0
    for number in range(run.n_components):
        own, same = part(run, number), number == owner
        if not (own.struck and owner >= run.n_components):
            started = detail(run, number).running - own.running + (same and was_running)
            total += _odds(own.switch, own.raised, started, own.working - group(run, number).working - same)
    for position in range(detail(run, owner).hits, detail(run, owner).hits_end):
        row, number = hit_chance(run, position), hit(run, position).group
        left = group(run, number).working
        total += _odds(row.chance, row.raised, part(run, number).working - left, left)
    return total


@routine
def end_life(run: ForcingHeader, row: LifeRow) -> None:
    """Have the kernel act on the end of a life."""
    was_running = slot(run, slot(run, row.slot).unit).state == RUNNING
    if run.has_chances:
        for number in range(run.n_components):
            part(run, number).working, part(run, number).running = (
                group(run, number).working,
                detail(run, number).running,
            )
        _set_chances(run, row.group, steers(run, 0.5))
    fire(run, 2 * row.slot)
    if run.has_chances:
        _set_chances(run, row.group, False)
        weigh(run, 0.5, math.exp(min(_log_ratio(run, row.group, was_running), 300.0)))
