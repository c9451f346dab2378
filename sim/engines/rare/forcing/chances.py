"""Fires a failure or a shock. Half the steered ones have more hits, and more spares that do not start."""

import math

from sim.engines.kernel.loops.rounds import fire
from sim.engines.kernel.rules.shocks import lay_out_hits
from sim.engines.kernel.runtime.memory import RUNNING, detail, group, hit, slot
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.rare.forcing.memory import blow, part
from sim.engines.rare.forcing.weights import steers, weigh


@routine
def _set_chances(k: Record, owner: int, raised: bool) -> None:
    """Where a shock's hits could not be told from failed starts, both keep the model's chances."""
    for number in range(k.n_components):
        own = part(k, number)
        detail(k, number).switch = own.raised if raised and not (own.struck and owner >= k.n_components) else own.switch
    more = detail(k, owner)
    for position in range(more.hits, more.hits_end):
        row = blow(k, position)
        hit(k, position).log_miss = math.log1p(-(row.raised if raised else row.chance))
    lay_out_hits(k, more)


@inline
def _odds(usual: float, raised: float, happened: int, missed: int) -> float:
    if usual == raised:
        return 0.0
    return happened * math.log(raised / usual) + missed * math.log((1 - raised) / (1 - usual))


@routine
def _log_ratio(k: Record, owner: int, was_running: bool) -> float:
    """Of the trials in the event just fired, under the raised chances and the usual."""
    total = 0.0
    for number in range(k.n_components):
        own, same = part(k, number), number == owner
        if not (own.struck and owner >= k.n_components):
            started = detail(k, number).running - own.running + (same and was_running)
            total += _odds(own.switch, own.raised, started, own.working - group(k, number).working - same)
    for position in range(detail(k, owner).hits, detail(k, owner).hits_end):
        row, number = blow(k, position), hit(k, position).group
        left = group(k, number).working
        total += _odds(row.chance, row.raised, part(k, number).working - left, left)
    return total


@routine
def end_life(k: Record, row: Record) -> None:
    """Have the kernel act on the end of a life."""
    was_running = slot(k, slot(k, row.slot).unit).state == RUNNING
    if k.has_chances:
        for number in range(k.n_components):
            part(k, number).working, part(k, number).running = group(k, number).working, detail(k, number).running
        _set_chances(k, row.group, steers(k, 0.5))
    fire(k, 2 * row.slot)
    if k.has_chances:
        _set_chances(k, row.group, False)
        weigh(k, 0.5, math.exp(min(_log_ratio(k, row.group, was_running), 300.0)))
