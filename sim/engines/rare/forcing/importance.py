"""Which failures matter in the present state, judged by the likeliest cut sets. This affects only the precision."""

from sim.engines.kernel.runtime.memory import NONE, detail, group, hit
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.sampling import uniform
from sim.engines.rare.forcing.memory import blow, cut, cut_member, life, part, rung

# The shares of a choice that go by failures to come, by down time to come, by the model's own chances, and evenly.
BY_FAILURES, BY_DOWN_TIME, BY_CHANCE, EVENLY = 0.4, 0.35, 0.1, 0.15


@inline
def _cut_chance(k: Record, members: Record) -> float:
    chance = 1.0
    for position in range(members.members, members.members_end):
        chance *= part(k, cut_member(k, position).value).chance
    return chance


@routine
def _chance_after_shock(k: Record, more: Record) -> float:
    for position in range(more.hits, more.hits_end):
        number, ways = hit(k, position).group, 1.0
        own = part(k, number)
        for lost in range(1, own.rung - own.rungs + 1):
            ways *= blow(k, position).chance * (group(k, number).working - lost + 1) / lost
            own.chance = min(own.chance + ways * rung(k, own.rung - lost).after, 1.0)
    total = 0.0
    for number in range(k.n_cuts):
        total += _cut_chance(k, cut(k, number))
    for position in range(more.hits, more.hits_end):
        own = part(k, hit(k, position).group)
        own.chance = rung(k, own.rung).chance
    return total


@routine
def assess(k: Record) -> None:
    """Find each part's `gain`, the rough chance of a system failure once it has lost a unit, and how far off one is."""
    for number in range(k.n_components):
        own, units = part(k, number), group(k, number)
        own.rung = own.rungs + max(units.working - units.need + 1, 0)
        own.chance, own.gain, own.stake = rung(k, own.rung).chance, 0, 0
    total = depth = power = 0.0
    for number in range(k.n_cuts):
        members = cut(k, number)
        chance = _cut_chance(k, members)
        total += chance
        for position in range(members.members, members.members_end):
            own = part(k, cut_member(k, position).value)
            own.stake += chance
            if own.rung > own.rungs:
                own.gain += chance / own.chance * rung(k, own.rung - 1).after
                depth += chance * rung(k, own.rung).depth
                power += chance * rung(k, own.rung).power
    k.stake = 1.0 if k.blockers else min(total, 1.0)
    up = total > 0 and not k.blockers
    k.depth, k.power = depth / total if up else 0.0, power / total if up else 0.0
    for number in range(k.n_components, k.n_groups):
        more = detail(k, number)
        part(k, number).gain = 1.0 if more.holds else max(_chance_after_shock(k, more) - total, 0.0)


@routine
def share_out(k: Record) -> bool:
    """Give each life with a `chance` its `favour`, the chance that steering picks it. Say whether there is one."""
    failures = down_time = chances = portions = 0.0
    for number in range(k.n_lives):
        row = life(k, number)
        row.favour = row.chance * part(k, row.group).gain
        failures += row.favour
        down_time += row.favour * row.lasts
        chances += row.chance
        portions += row.portion * (row.chance > 0)
    total = 0.0
    for number in range(k.n_lives):
        row = life(k, number)
        if row.chance > 0:
            aimed = row.favour / failures * BY_FAILURES if failures > 0 else 0.0
            aimed += row.favour * row.lasts / down_time * BY_DOWN_TIME if down_time > 0 else 0.0
            row.favour = aimed + BY_CHANCE * row.chance / chances + EVENLY * row.portion / portions
            total += row.favour
    for number in range(k.n_lives * (total > 0)):
        life(k, number).favour /= total
    return total > 0


@routine
def pick(k: Record) -> int:
    """Draw a life by its `favour`."""
    point, chosen = uniform(k), NONE
    for number in range(k.n_lives):
        if point > 0 and life(k, number).favour > 0:
            point, chosen = point - life(k, number).favour, number
    return chosen
