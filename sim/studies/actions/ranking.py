"""The gains of a system's actions. All get a first short run, and only those that may be among the best get more."""

import math
from dataclasses import replace
from typing import NamedTuple

from sim.estimate.running.stopping import Progress
from sim.exact.space import OutOfReach
from sim.model import Model, ModelError, System
from sim.model.expressions.time_units import size_of
from sim.model.schema.kinds import edited
from sim.results.digits import ends, scaled
from sim.results.notices import Notice
from sim.results.result import Estimate
from sim.studies.actions.changes import Change, changes
from sim.studies.differences import sign
from sim.studies.evaluate import step
from sim.studies.gains import Gain, Gains, gain_of
from sim.studies.options import Options
from sim.studies.paired.pairing import Gap

BEST = 5  # the number of actions that are to be told from the rest


class Action(NamedTuple):
    """What one change gains. Unless it `is_priced`, its gain in profit is the most that it is worth paying for."""

    part: str
    change: str
    gain: Estimate  # in production availability, or in availability without a demand
    profit: Estimate | None  # for each unit of time; None without economics
    yearly: Estimate | None  # the same for a year; None too without a known time unit
    is_priced: bool
    method: str

    @property
    def merit(self) -> Estimate:
        """What it is ranked by."""
        return self.profit or self.gain


class Ranking(NamedTuple):
    """All the actions, the best first, and the notices of their runs."""

    actions: list[Action]
    notices: list[Notice]

    @property
    def best(self) -> list[Action]:
        """The first five of those that are shown to gain anything."""
        return [action for action in self.actions if sign(action.merit) > 0][:BEST]


def action_measures(system: System) -> list[str]:
    """The loss that actions are to lessen, and then profit if the system has economics."""
    return ["production_loss" if system.demand else "unavailability", *["profit_rate"] * bool(system.economics)]


def ranked_actions(model: Model, how: Options, report: Progress, gains: Gains | None = None) -> Ranking:
    """The actions of a system in the long run; any other model has none. `gains` lends a study's runs of the model."""
    if not isinstance(model, System):
        return Ranking([], [])
    measures, share = action_measures(model), "production_loss_share" if model.demand else "down_time_share"
    gains = gains or Gains(model, [*measures, share], replace(how, named=False), report)
    if gains.base.measures[measures[0]].value is None:
        return Ranking([], gains.notices)
    candidates: list[tuple[Change, Model]] = []
    found: list[Action] = []
    possible = list(changes(model, gains.base.breakdowns[share]))
    for number, change in enumerate(possible):
        within, case = step(report, "trying each action", number, len(possible)), f"{change.part}, {change.words}"
        try:
            changed = edited(model, change.edits)
            found.append(_action(model, change, gains.of(changed, measures, lambda gap: math.inf, case, within)))
            candidates.append((change, changed))
        except (ModelError, OutOfReach) as error:
            gains.note(Notice("left_out", f"There is no gain for {case}: {str(error).rstrip('.')}."))

    def allowed(gap: Gap) -> float:
        """An action is in doubt while it may gain something and may be among the best."""
        lows = sorted((ends(action.merit).low for action in found), reverse=True)
        in_doubt = gap.name == measures[-1] and ends(gain_of(gap)).high > max([0, *lows[BEST - 1 : BEST]])
        return gains.pairing.resolved(1)(gap) if in_doubt else math.inf

    for number, place in enumerate(sorted(range(len(found)), key=lambda place: _rank(found[place]))):
        (change, changed), within = candidates[place], step(report, "ranking the actions", number, len(found))
        if len(closer := gains.paired(changed, measures, allowed, within)) == len(measures):
            found[place] = _action(model, change, closer)
        gains.pairing.forget(changed)
    return Ranking(sorted(found, key=_rank), gains.notices)


def _rank(action: Action) -> float:
    return math.inf if action.merit.value is None else -action.merit.value


def _action(system: System, change: Change, found: dict[str, Gain]) -> Action:
    gain, year = found[action_measures(system)[0]], size_of("year", system.time_unit)
    profit = found["profit_rate"].estimate if system.economics else None
    yearly = scaled(profit, float(year)) if profit and year else None
    method = "+".join(sorted({method for one in found.values() for method in one.method.split("+")}))
    return Action(change.part, change.words, gain.estimate, profit, yearly, change.is_priced, method)
