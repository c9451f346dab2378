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
    bag,
    detail,
    domain,
    group,
    heap_entry,
    hit,
    slot,
    source,
)
from sim.engines.kernel.runtime.native import Record, inline, routine
from sim.engines.kernel.runtime.sampling import exponential, uniform
from sim.engines.rare.cycles.jobs import current_window, draw_clocks, locate
from sim.engines.rare.cycles.memory import distribution, label, node, odds, option, part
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
def _offer_events(k: Record, inessentials: int) -> None:
    """Those that have rates. The subject is a clock's number, or -1 less that of a component."""
    k.n_options = 0
    for number in range(k.n_components):
        units, more = group(k, number), detail(k, number)
        if part(k, number).inessential == inessentials and units.bag != NONE and runs(k, bag(k, units.bag).mask):
            running = more.running if units.standby else units.working
            offer(k, -1 - number, more.rate * (running + (units.working - running) * more.speed), 0.0)
    for number in range(0 if inessentials else k.n_domains):
        home = domain(k, number)
        for position in range(home.base, home.base + home.size * runs(k, home.mask)):
            entry = heap_entry(k, position)
            if is_undrawn(entry.deadline):
                offer(k, entry.clock, distribution(k, stream_of(entry.deadline)).rate, 0.0)


@routine
def _set_importances(k: Record, place: int) -> None:
    here = node(k, k.node)
    for number in range(k.n_options):
        row = option(k, number)
        owner = -1 - row.subject if row.subject < 0 else slot(k, row.subject >> 1).group
        wanted = 2 * part(k, owner).leader + (row.subject >= 0 and row.subject & 1 != 0)
        low, high = here.events, here.events_end
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if label(k, middle).value < wanted else (low, middle)
        known = low < here.events_end and label(k, low).value == wanted
        row.importance = importance_after(k, low, place) if known else importance_here(k, place)


@routine
def _fail_unit(k: Record, number: int, share: float) -> None:
    """One of a component's units fails, and the switch to a spare fails more often than it would."""
    units, more = group(k, number), detail(k, number)
    running = more.running if units.standby else units.working
    wanted = RUNNING if uniform(k) * (running + (units.working - running) * more.speed) <= running else SPARE
    unit = more.first + int(uniform(k) * more.count)
    while slot(k, unit).state != wanted:
        unit = more.first + int(uniform(k) * more.count)
    switch, lost = more.switch, source(k, number).count + 1
    doubtful = units.standby and wanted == RUNNING and 0 < switch < 1
    if doubtful and follows(k, share):
        more.switch = uniform(k)
    fire(k, 2 * unit)
    more.switch = switch
    if doubtful:
        weigh_trials(k, share, 1 - switch, int(source(k, number).count - lost), more.running + 1 - running)


@inline
def _is_uncertain(k: Record, victims: Record, log_miss: float) -> bool:
    """Units lost to a failed switch could not be told from those that were hit."""
    return log_miss > -math.inf and detail(k, victims.group).switch == 1


@routine
def _strike(k: Record, number: int, share: float) -> None:
    """A shock strikes, and hits any number of each component's units."""
    more = detail(k, slot(k, number >> 1).group)
    for position in range(more.hits, more.hits_end):
        victims, usual = hit(k, position), odds(k, position)
        usual.log_miss, usual.working = victims.log_miss, group(k, victims.group).working
        if _is_uncertain(k, victims, usual.log_miss) and follows(k, share):
            victims.log_miss = math.log(uniform(k))
    lay_out_hits(k, more)
    fire(k, number)
    for position in range(more.hits, more.hits_end):
        victims, usual = hit(k, position), odds(k, position)
        victims.log_miss, left = usual.log_miss, group(k, victims.group).working
        if _is_uncertain(k, victims, usual.log_miss):
            weigh_trials(k, share, -math.expm1(usual.log_miss), usual.working - left, left)


@routine
def _fire_by_rate(k: Record, window: float) -> None:
    place = column(k, window)
    if k.node != NONE:
        _set_importances(k, place)
    share = biased_share(k, importance_here(k, place))
    subject = choose(k, k.defence / 2)
    if subject < 0:
        _fail_unit(k, -1 - subject, share * min(3 * k.defence, 0.5))
        return
    stop_clock(k, subject)
    if not subject & 1 and slot(k, subject >> 1).kind == SHOCK:
        _strike(k, subject, share * 0.7)
    else:
        fire(k, subject)


@routine
def _next_event(k: Record, wait: float, where: int) -> None:
    window, closing = current_window(k)
    if k.condition == DOWN:
        closing += window * k.per_down_time
    intrudes = False
    if k.inessentials:
        _offer_events(k, 1)
        intrusion = np.floor(exponential(k) / total_offered(k))
        intrudes, wait = intrusion < wait, min(intrusion, wait)
    _offer_events(k, 0)
    resting = k.key == 0 and wait < math.inf  # only the duty cycle and inessential components are active
    time = race(k, total_offered(k), wait if resting else window, wait, -1.0 if resting else closing)
    age_clocks(k, min(time, wait))
    if time == math.inf and not intrudes:
        domain(k, where).time = domain(k, where).top  # rounding may have left the clock a little short
    if k.now > REBASE_AT or k.now % 1:
        rebase(k)
    if time == math.inf and intrudes:
        _offer_events(k, 1)
        _fail_unit(k, -1 - choose(k, 0.0), 0.0)
    elif time == math.inf:
        fire_round(k, NONE)
    else:
        _fire_by_rate(k, window - time if window < math.inf else window)


@routine
def step_system(k: Record) -> None:
    """Go on to the next round of events, and fire it."""
    locate(k)
    draw_clocks(k)
    if soonest(k)[0] > 0 and k.n_unsettled:
        choose_jobs(k)
        draw_clocks(k)
    wait, where, _ = soonest(k)
    if wait > 0:
        _next_event(k, math.inf if is_undrawn(wait) else wait, where)
    else:
        k.same_instant += 1
        fire_round(k, NONE)
    queue_raised(k)
    settle(k)
