"""How a repair's trouble can last far longer than the job itself, which a run that never meets it cannot show."""

import math
from typing import NamedTuple

import numpy as np

from sim.model import System
from sim.model.analysis.index import Job, Life, model_index
from sim.model.analysis.scales import job_time, size

LARGEST = 1e100  # for a factor that would overflow


class Cascade(NamedTuple):
    """Roughly how long a backlog lasts, and the share of all time that such backlogs take."""

    length: float
    share: float


def cascade(system: System, life: Life) -> Cascade | None:
    """The backlog in which shared load makes the units fail faster than they are repaired, if there can be one.

    The failed units are taken as a birth-death process, in which a fall from k takes P(k or more) / (P(k) μ(k))
    on average. Only a backlog beyond a level at which the crews keep up counts, since a run soon meets any other.
    """
    part = system.components.get(life.owner)
    if not (part and part.load_sharing and life.job) or part.overhaul or life.time.never:
        return None
    crews, work = system.pools[life.job.pool].size, job_time(system, life.job)
    if not (crews and 0 < (load := work / (size(life.time) or 1e-300)) < math.inf):
        return None
    pauses = "down" not in life.runs_in and not system.gate.works_without({life.owner})
    failed = np.arange(part.count - part.need + 1 if pauses else part.count)
    speeds = np.array([part.load_factor(k) for k in range(len(failed))])
    births = load * np.minimum(part.running, part.count - failed) * speeds
    deaths = np.minimum(failed + 1, crews)
    grows = births > deaths
    if not (backlog := grows & np.logical_or.accumulate(~grows)).any():
        return None
    chances = np.log(np.maximum(births / deaths, 1 / LARGEST)).cumsum()  # log P(k + 1) / P(0), like the next
    tails, first = np.logaddexp.accumulate(chances[::-1])[::-1], backlog.argmax()
    length = work / deaths[first - 1] * math.exp(min(tails[first - 1] - chances[first - 1], math.log(LARGEST)))
    return Cascade(length, math.exp(tails[first] - np.logaddexp(0, tails[0])))


def restart_time(system: System, job: Job) -> float:
    """Roughly the work that a lone crew loses by beginning this job afresh after each more urgent failure.

    Work of length w that is restarted at the rate λ takes (exp(λ w) - 1) / λ in all.
    """
    pool = system.pools[job.pool]
    if pool.policy != "preempt_restart" or pool.size != 1 or job.work.exponential_rate is not None:
        return 0.0
    lives = (life for lives in model_index(system).lives.values() for life in lives if not life.time.never)
    urgent = [x for x in lives if x.job and x.job.pool == job.pool and x.job.priority < job.priority]
    rate, work = sum(life.copies / (size(life.time) or math.inf) for life in urgent), size(job.work)
    return max(math.expm1(min(rate * work, math.log(LARGEST))) / rate - work, 0) if rate else 0.0
