"""One step of a history, which lasts until the next job's clock runs out, unless a life ends first.

Life i would gather the hazard c_i in the whole step. A steered step adds a failure to the model's own: it picks a life
by its biasing probability π_i, and ends it once it has gathered the share u of c_i, drawn from a density g. If life i
is the first to end, the steered density over the model's is π_i g(u_i) / c_i + Σ π_j P(u > u_j). If none ends, it is 0.
"""

import math

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.rounds import choose_jobs, settle
from sim.engines.kernel.rules.crews import queue_raised
from sim.engines.kernel.runtime.clocks import soonest, time_left
from sim.engines.kernel.runtime.memory import ALWAYS, DELAYED, NO_JOB, NONE, SERVED, domain, slot
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.sampling import uniform
from sim.engines.rare.forcing.importance import assess, pick, share_out
from sim.engines.rare.forcing.jobs import draw_jobs
from sim.engines.rare.forcing.lives import age_lives, cumulative_hazard_at, first_to_end, follow_units, time_to_use
from sim.engines.rare.forcing.memory import ForcingHeader, job_time, life, part
from sim.engines.rare.forcing.weights import review_launches, steers, weigh

LIKELY = 40.0  # no life outlasts this much hazard
MATTERS = 0.1  # the share of the importance from which a component's repairs set the horizon


@routine
def finish_instant(run: ForcingHeader) -> None:
    """After a round of events: settle the condition, have the crews choose, and draw the times of new jobs."""
    queue_raised(run)
    settle(run)
    importance = run.importance
    assess(run)
    review_launches(run, importance)
    draw_jobs(run)
    if run.n_unsettled and soonest(run).wait > 0:
        choose_jobs(run)
        draw_jobs(run)
    follow_units(run)


@routine
def _horizon(run: ForcingHeader, wait: float) -> float:
    """Roughly the time until a repair that matters ends."""
    horizon = math.inf
    for number in range(run.n_lives):
        row = life(run, number)
        job = slot(run, row.slot)
        if job.job != NO_JOB and part(run, row.group).importance > MATTERS * run.importance:
            left = time_left(run, 2 * row.slot + 1) if job.job in (SERVED, DELAYED) else wait
            horizon = min(horizon, left if job.job == SERVED else left + job_time(run, 2 * job.task).mean)
    return horizon if horizon < math.inf else wait


@routine
def _plan(run: ForcingHeader, wait: float) -> None:
    """Set `forcing`, the share of such steps that are steered, and how early their failures come."""
    for number in range(run.n_lives):
        row = life(run, number)
        gathered = (
            cumulative_hazard_at(run, row, row.age + row.speed * wait) - row.cumulative_hazard if row.speed else 0.0
        )
        row.chance = row.reach = min(max(gathered, 0.0), LIKELY)
    if not share_out(run):
        return
    for number in range(run.n_lives):
        life(run, number).aim = life(run, number).biasing_probability
    depth, portion = max(run.depth, 1.0), wait / _horizon(run, wait)
    run.steepness = 1 + (depth - 0.5) * portion  # early failures leave time for those that must follow
    run.forcing = (1 - 0.4 / (1 + depth)) * (1.0 if portion >= 1 else 0.9 * (1 - (1 - portion) ** depth))
    if run.condition == DOWN:
        run.forcing, run.steepness = 0.05, 1.0


@inline
def _early(run: ForcingHeader) -> float:
    """The density g is s (1 - u)^(s - 1), for the steepness s, in this share, and otherwise flat."""
    return 1 - 0.4 / run.steepness


@routine
def draw_step(run: ForcingHeader) -> tuple[float, int]:
    """The length of the next step, and the life that ends it, if one does."""
    wait, run.forcing = domain(run, ALWAYS).top - domain(run, ALWAYS).time, 0.0
    if wait <= 0:
        return 0.0, NONE
    if run.n_launches and wait < math.inf:
        _plan(run, wait)
    time, first = first_to_end(run, run.forcing > 0)
    if steers(run, run.forcing):
        forced, used = pick(run), uniform(run)
        if uniform(run) < _early(run):
            used = 1 - used ** (1 / run.steepness)
        sooner = min(time_to_use(run, life(run, forced), used * life(run, forced).reach), wait)
        if sooner < time:
            time, first = sooner, forced
    return (np.ceil(time), first) if time <= wait else (wait, NONE)


@routine
def weigh_step(run: ForcingHeader, first: int) -> None:
    """Allow for the step that has just passed, and that this life, or none, is about to end."""
    ratio, early = 0.0, _early(run)
    for number in range(run.n_lives * (first != NONE)):
        row = life(run, number)
        if row.reach > 0:
            left = min(max(1 - row.gathered / row.reach, 0.0), 1.0)
            steep = left ** (run.steepness - 1)
            ratio += row.aim * left * (1 - early + early * steep)
            if number == first:
                ratio += row.aim * (1 - early + early * run.steepness * steep) / row.reach
    weigh(run, run.forcing, ratio)


@inline
def pass_step(run: ForcingHeader, time: float) -> None:
    """Let the step's time pass."""
    heap = domain(run, ALWAYS)
    whole = time >= heap.top - heap.time
    instants = run.same_instant
    age_lives(run, time)
    if not time:
        run.same_instant = instants + 1
    if whole:
        heap.time = heap.top  # rounding may have left the clock a little short
