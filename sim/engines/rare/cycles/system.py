"""One steered step of a system. The kernel's rules act on each event; only the random choices are made here."""

import math

import numpy as np

from sim.engines.contract import DOWN
from sim.engines.kernel.loops.rebasing import REBASE_AT, rebase
from sim.engines.kernel.loops.rounds import choose_jobs, fire, fire_round, settle
from sim.engines.kernel.loops.system import age_clocks
from sim.engines.kernel.rules.crews import queue_raised
from sim.engines.kernel.rules.shocks import lay_out_hits
from sim.engines.kernel.runtime.clocks import runs, soonest, stop_clock
from sim.engines.kernel.runtime.memory import (
    NONE,
    RUNNING,
    SHOCK,
    SPARE,
    detail,
    domain,
    group,
    heap_entry,
    hit,
    rate_class,
    slot,
    source,
)
from sim.engines.kernel.runtime.native import inline, routine
from sim.engines.kernel.runtime.sampling import exponential, uniform
from sim.engines.kernel.runtime.system_rows import HitRow
from sim.engines.rare.cycles.jobs import current_window, draw_clocks, locate
from sim.engines.rare.cycles.memory import CyclesHeader, distribution, label, node, odds, option, part
from sim.engines.rare.cycles.steering import (
    biased_share,
    choose,
    column,
    follows,
    importance_after,
    importance_here,
    is_undrawn,
    offer,
    race,
    stream_of,
    total_offered,
    weigh_trials,
)


@routine
def _offer_events(run: CyclesHeader, inessentials: int) -> None:
    """Those that have rates. The subject is a clock's number, or -1 less that of a component."""
    run.n_options = 0
    for number in range(run.n_components):
        units, details = group(run, number), detail(run, number)
        if (
            part(run, number).inessential == inessentials
            and units.rate_class != NONE
            and runs(run, rate_class(run, units.rate_class).mask)
        ):
            running = details.running if units.standby else units.working
            offer(run, -1 - number, details.rate * (running + (units.working - running) * details.speed), 0.0)
    for number in range(0 if inessentials else run.n_domains):
        heap = domain(run, number)
        for position in range(heap.base, heap.base + heap.size * runs(run, heap.mask)):
            entry = heap_entry(run, position)
            if is_undrawn(entry.deadline):
                offer(run, entry.clock, distribution(run, stream_of(entry.deadline)).rate, 0.0)


@routine
def _set_importances(run: CyclesHeader, place: int) -> None:
    here = node(run, run.node)
    for number in range(run.n_options):
        row = option(run, number)
        owner = -1 - row.subject if row.subject < 0 else slot(run, row.subject >> 1).group
        wanted = 2 * part(run, owner).leader + (row.subject >= 0 and row.subject & 1 != 0)
        low, high = here.events, here.events_end
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if label(run, middle).value < wanted else (low, middle)
        known = low < here.events_end and label(run, low).value == wanted
        row.importance = importance_after(run, low, place) if known else importance_here(run, place)


@routine
def _fail_unit(run: CyclesHeader, number: int, share: float) -> None:
    """One of a component's units fails, and the switch to a spare fails more often than it would."""
    units, details = group(run, number), detail(run, number)
    running = details.running if units.standby else units.working
    wanted = RUNNING if uniform(run) * (running + (units.working - running) * details.speed) <= running else SPARE
    unit = details.first + int(uniform(run) * details.count)
    while slot(run, unit).state != wanted:
        unit = details.first + int(uniform(run) * details.count)
    switch, lost = details.switch, source(run, number).count + 1
    doubtful = units.standby and wanted == RUNNING and 0 < switch < 1
    if doubtful and follows(run, share):
        details.switch = uniform(run)
    fire(run, 2 * unit)
    details.switch = switch
    if doubtful:
        weigh_trials(run, share, 1 - switch, int(source(run, number).count - lost), details.running + 1 - running)


@inline
def _is_uncertain(run: CyclesHeader, victims: HitRow, log_miss: float) -> bool:
    """Units lost to a failed switch could not be told from those that were hit."""
    return log_miss > -math.inf and detail(run, victims.group).switch == 1


@routine
def _strike(run: CyclesHeader, number: int, share: float) -> None:
    """A shock strikes, and hits any number of each component's units."""
    details = detail(run, slot(run, number >> 1).group)
    for position in range(details.hits, details.hits_end):
        victims, usual = hit(run, position), odds(run, position)
        usual.log_miss, usual.working = victims.log_miss, group(run, victims.group).working
        if _is_uncertain(run, victims, usual.log_miss) and follows(run, share):
            victims.log_miss = math.log(uniform(run))
    lay_out_hits(run, details)
    fire(run, number)
    for position in range(details.hits, details.hits_end):
        victims, usual = hit(run, position), odds(run, position)
        victims.log_miss, left = usual.log_miss, group(run, victims.group).working
        if _is_uncertain(run, victims, usual.log_miss):
            weigh_trials(run, share, -math.expm1(usual.log_miss), usual.working - left, left)


@routine
def _fire_by_rate(run: CyclesHeader, window: float) -> None:
    place = column(run, window)
    if run.node != NONE:
        _set_importances(run, place)
    share = biased_share(run, importance_here(run, place))
    subject = choose(run, run.defence / 2)
    if subject < 0:
        _fail_unit(run, -1 - subject, share * min(3 * run.defence, 0.5))
        return
    stop_clock(run, subject)
    if not subject & 1 and slot(run, subject >> 1).kind == SHOCK:
        _strike(run, subject, share * 0.7)
    else:
        fire(run, subject)


@routine
def _next_event(run: CyclesHeader, wait: float, where: int) -> None:
    window, closing = current_window(run)
    if run.condition == DOWN:
        closing += window * run.per_down_time
    intrudes = False
    if run.inessentials:
        _offer_events(run, 1)
        intrusion = np.floor(exponential(run) / total_offered(run))
        intrudes, wait = intrusion < wait, min(intrusion, wait)
    _offer_events(run, 0)
    resting = run.key == 0 and wait < math.inf  # only the duty cycle and inessential components are active
    time = race(run, total_offered(run), wait if resting else window, wait, -1.0 if resting else closing)
    age_clocks(run, min(time, wait))
    if time == math.inf and not intrudes:
        domain(run, where).time = domain(run, where).top  # rounding may have left the clock a little short
    if run.now > REBASE_AT or run.now % 1:
        rebase(run)
    if time == math.inf and intrudes:
        _offer_events(run, 1)
        _fail_unit(run, -1 - choose(run, 0.0), 0.0)
    elif time == math.inf:
        fire_round(run, NONE)
    else:
        _fire_by_rate(run, window - time if window < math.inf else window)


@routine
def step_system(run: CyclesHeader) -> None:
    """Go on to the next round of events, and fire it."""
    locate(run)
    draw_clocks(run)
    if soonest(run).wait > 0 and run.n_unsettled:
        choose_jobs(run)
        draw_clocks(run)
    wait, where, _ = soonest(run)
    if wait > 0:
        _next_event(run, math.inf if is_undrawn(wait) else wait, where)
    else:
        run.same_instant += 1
        fire_round(run, NONE)
    queue_raised(run)
    settle(run)
