"""Which failures matter in the present state, judged by the likeliest cut sets. This affects only the precision."""

from sim.engines.kernel.runtime.memory import NONE, detail, group, hit
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.sampling import uniform
from sim.engines.kernel.runtime.system_rows import DetailRow
from sim.engines.rare.forcing.memory import CutRow, ForcingHeader, cut, cut_member, hit_chance, level, life, part

# The shares of a choice that go by failures to come, by down time to come, by the model's own chances, and evenly.
BY_FAILURES, BY_DOWN_TIME, BY_CHANCE, EVENLY = 0.4, 0.35, 0.1, 0.15


@inline
def _cut_chance(run: ForcingHeader, members: CutRow) -> float:
    chance = 1.0
    for position in range(members.members, members.members_end):
        chance *= part(run, cut_member(run, position).value).chance
    return chance


@routine
def _chance_after_shock(run: ForcingHeader, details: DetailRow) -> float:
    for position in range(details.hits, details.hits_end):
        number, combinations = hit(run, position).group, 1.0
        own = part(run, number)
        for lost in range(1, own.level - own.levels + 1):
            combinations *= hit_chance(run, position).chance * (group(run, number).working - lost + 1) / lost
            own.chance = min(own.chance + combinations * level(run, own.level - lost).after, 1.0)
    total = 0.0
    for number in range(run.n_cuts):
        total += _cut_chance(run, cut(run, number))
    for position in range(details.hits, details.hits_end):
        own = part(run, hit(run, position).group)
        own.chance = level(run, own.level).chance
    return total


@routine
def assess(run: ForcingHeader) -> None:
    """Find each part's `gain`, the rough chance of a system failure once it has lost a unit, and how far off one is."""
    for number in range(run.n_components):
        own, units = part(run, number), group(run, number)
        own.level = own.levels + max(units.working - units.need + 1, 0)
        own.chance, own.gain, own.importance = level(run, own.level).chance, 0, 0
    total = depth = power = 0.0
    for number in range(run.n_cuts):
        members = cut(run, number)
        chance = _cut_chance(run, members)
        total += chance
        for position in range(members.members, members.members_end):
            own = part(run, cut_member(run, position).value)
            own.importance += chance
            if own.level > own.levels:
                own.gain += chance / own.chance * level(run, own.level - 1).after
                depth += chance * level(run, own.level).depth
                power += chance * level(run, own.level).power
    run.importance = 1.0 if run.blockers else min(total, 1.0)
    up = total > 0 and not run.blockers
    run.depth, run.power = depth / total if up else 0.0, power / total if up else 0.0
    for number in range(run.n_components, run.n_groups):
        details = detail(run, number)
        part(run, number).gain = 1.0 if details.holds else max(_chance_after_shock(run, details) - total, 0.0)


@routine
def share_out(run: ForcingHeader) -> bool:
    """Give each life with a `chance` its `biasing_probability`. Say whether there is one."""
    failures = down_time = chances = portions = 0.0
    for number in range(run.n_lives):
        row = life(run, number)
        row.biasing_probability = row.chance * part(run, row.group).gain
        failures += row.biasing_probability
        down_time += row.biasing_probability * row.lasts
        chances += row.chance
        portions += row.portion * (row.chance > 0)
    total = 0.0
    for number in range(run.n_lives):
        row = life(run, number)
        if row.chance > 0:
            aimed = row.biasing_probability / failures * BY_FAILURES if failures > 0 else 0.0
            aimed += row.biasing_probability * row.lasts / down_time * BY_DOWN_TIME if down_time > 0 else 0.0
            row.biasing_probability = aimed + BY_CHANCE * row.chance / chances + EVENLY * row.portion / portions
            total += row.biasing_probability
    for number in range(run.n_lives * (total > 0)):
        life(run, number).biasing_probability /= total
    return total > 0


@routine
def pick(run: ForcingHeader) -> int:
    """Draw a life by its `biasing_probability`."""
    point, chosen = uniform(run), NONE
    for number in range(run.n_lives):
        if point > 0 and life(run, number).biasing_probability > 0:
            point, chosen = point - life(run, number).biasing_probability, number
    return chosen
