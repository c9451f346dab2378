"""One step of a history, which lasts until the next job's clock runs out, unless a life ends first.

Life i would gather the hazard c_i in the whole step. A steered step adds a failure to the model's own: it picks a
life by its favour π_i, and ends it once it has gathered the share u of c_i, drawn from a density g. If life i is the
first to end, the steered density over the model's is π_i g(u_i) / c_i + Σ π_j P(u > u_j). If none ends, it is 0.
"""

import math

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.rounds import choose_jobs, settle
from sim.engines.kernel.rules.crews import queue_raised
from sim.engines.kernel.runtime.clocks import soonest, time_left
from sim.engines.kernel.runtime.memory import ALWAYS, DELAYED, NO_JOB, NONE, SERVED, domain, slot
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.sampling import uniform
from sim.engines.rare.forcing.importance import assess, pick, share_out
from sim.engines.rare.forcing.jobs import draw_jobs
from sim.engines.rare.forcing.lives import age_lives, first_to_end, follow_units, level_at, time_to_use
from sim.engines.rare.forcing.memory import job_time, life, part
from sim.engines.rare.forcing.weights import review_launches, steers, weigh

LIKELY = 40.0  # no life outlasts this much hazard
MATTERS = 0.1  # the share of the stake from which a component's repairs set the horizon


@routine
def finish_instant(k: Record) -> None:
    """After a round of events: settle the condition, have the crews choose, and draw the times of new jobs."""
    queue_raised(k)
    settle(k)
    stake = k.stake
    assess(k)
    review_launches(k, stake)
    draw_jobs(k)
    if k.n_unsettled and soonest(k)[0] > 0:
        choose_jobs(k)
        draw_jobs(k)
    follow_units(k)


@routine
def _horizon(k: Record, wait: float) -> float:
    """Roughly the time until a repair that matters ends."""
    horizon = math.inf
    for number in range(k.n_lives):
        row = life(k, number)
        job = slot(k, row.slot)
        if job.job != NO_JOB and part(k, row.group).stake > MATTERS * k.stake:
            left = time_left(k, 2 * row.slot + 1) if job.job in (SERVED, DELAYED) else wait
            horizon = min(horizon, left if job.job == SERVED else left + job_time(k, 2 * job.task).mean)
    return horizon if horizon < math.inf else wait


@routine
def _plan(k: Record, wait: float) -> None:
    """Set `forcing`, the share of such steps that are steered, and how early their failures come."""
    for number in range(k.n_lives):
        row = life(k, number)
        gathered = level_at(k, row, row.age + row.speed * wait) - row.level if row.speed else 0.0
        row.chance = row.reach = min(max(gathered, 0.0), LIKELY)
    if not share_out(k):
        return
    for number in range(k.n_lives):
        life(k, number).aim = life(k, number).favour
    depth, portion = max(k.depth, 1.0), wait / _horizon(k, wait)
    k.steepness = 1 + (depth - 0.5) * portion  # early failures leave time for those that must follow
    k.forcing = (1 - 0.4 / (1 + depth)) * (1.0 if portion >= 1 else 0.9 * (1 - (1 - portion) ** depth))
    if k.condition == DOWN:
        k.forcing, k.steepness = 0.05, 1.0


@inline
def _early(k: Record) -> float:
    """The density g is s (1 - u)^(s - 1), for the steepness s, in this share, and otherwise flat."""
    return 1 - 0.4 / k.steepness


@routine
def draw_step(k: Record) -> tuple[float, int]:
    """The length of the next step, and the life that ends it, if one does."""
    wait, k.forcing = domain(k, ALWAYS).top - domain(k, ALWAYS).time, 0.0
    if wait <= 0:
        return 0.0, NONE
    if k.n_launches and wait < math.inf:
        _plan(k, wait)
    time, first = first_to_end(k, k.forcing > 0)
    if steers(k, k.forcing):
        forced, used = pick(k), uniform(k)
        if uniform(k) < _early(k):
            used = 1 - used ** (1 / k.steepness)
        sooner = min(time_to_use(k, life(k, forced), used * life(k, forced).reach), wait)
        if sooner < time:
            time, first = sooner, forced
    return (np.ceil(time), first) if time <= wait else (wait, NONE)


@routine
def weigh_step(k: Record, first: int) -> None:
    """Allow for the step that has just passed, and that this life, or none, is about to end."""
    ratio, early = 0.0, _early(k)
    for number in range(k.n_lives * (first != NONE)):
        row = life(k, number)
        if row.reach > 0:
            left = min(max(1 - row.gathered / row.reach, 0.0), 1.0)
            steep = left ** (k.steepness - 1)
            ratio += row.aim * left * (1 - early + early * steep)
            if number == first:
                ratio += row.aim * (1 - early + early * k.steepness * steep) / row.reach
    weigh(k, k.forcing, ratio)


@inline
def pass_step(k: Record, time: float) -> None:
    """Let the step's time pass."""
    home = domain(k, ALWAYS)
    whole = time >= home.top - home.time
    instants = k.same_instant
    age_lives(k, time)
    if not time:
        k.same_instant = instants + 1
    if whole:
        home.time = home.top  # rounding may have left the clock a little short
