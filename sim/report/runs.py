"""The runs behind a report. Work is limited by counts and never by the clock, so that a seed repeats the page."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sim import measures as names
from sim.estimate import simulate, trace
from sim.estimate.running.stopping import Round, recording
from sim.estimate.simulation import simulate_curves
from sim.estimate.statistics.intervals import half_width
from sim.exact import solve
from sim.exact.space import OutOfReach
from sim.model import InspectionChain, Model, ModelError, System
from sim.model.analysis.index import dynamics, timers
from sim.model.analysis.properties import Properties, properties
from sim.model.analysis.scales import settling_time
from sim.model.errors import listed
from sim.report.outcome import Pair, ReportResults, is_life
from sim.report.words import one
from sim.results import periods, requests
from sim.results.headlines import is_plant
from sim.results.leading import leading_loss
from sim.results.notices import DOUBTS, NARROW, Notice
from sim.results.result import Result
from sim.studies.actions import Ranking, ranked_actions
from sim.studies.options import Options, progress_of
from sim.studies.study import Study
from sim.studies.uncertainty.run import USUAL_LEAST, uncertainty

MAX_EVENTS = 60_000_000
MAX_STATES = 2_000
LIFE = 20  # years
FEWEST_LIVES = 10  # a plant that cannot afford so many gets a page about its long run
FIRST_LIVES, MARGIN = 100, 1.2  # so many show how many more the precision needs, with this margin
MOST_YEARS = 200  # a longer life is not cut into years
RANGE_PRECISION = 0.1  # of the percentiles over the uncertain inputs, which get two digits
STEPS = 50
TEETH = 2.5  # A(t) is followed for this many intervals between tests or maintenance
LIFETIMES = 3  # R(t) is followed for this many MTSFs, by when about 95% of systems have failed
FEWEST, MOST = 400, 40_000  # replications behind a curve
MOST_BESIDE_A_LIFE = 4_000  # the curves are of second interest there
SPARING = 3  # a curve aims at this many times less work than the limit, since its cost is only a guess
COST_SPARING = 20  # and the run for the costs may do this many times less
_SEEN = ("few_failures", "few_replications", "unvisited_states")  # doubts that the main run is the better judge of
# A fleet loses output but may never wholly stop, which one notice says in place of several.
_OF_NO_STOPS = ("few_failures", "few_missions", "lower_bound")
_NO_STOPS = Notice("lower_bound", "The plant was never wholly down, so the measures of stops are rough.", ("mtsf",))
_NOISY_RANGE = (
    "The noise of simulation may widen the range that the uncertain inputs give. "
    "`repairsim uncertainty` says by how much, and can run for longer."
)
LOGGED = 20_000  # events searched for a system failure to show


def gather(
    model: Model,
    *,
    times: Iterable[float] | None = None,
    horizon: float | None = None,
    precision: float | None = None,
    max_events: int | None = None,
    max_states: int | None = None,
    **options: Any,
) -> ReportResults:
    """Make every run that the page needs. The options are those of `report`, with the seed chosen."""
    request = requests.request(model, None, times, horizon)
    limit = requests.whole("max_states", MAX_STATES if max_states is None else max_states)
    runs = _Runs(model, limit, max_events=MAX_EVENTS if max_events is None else max_events, **options)
    facts = properties(dynamics(model))
    steady = not (facts.unsteady or facts.ends_down)
    # With no steady state, a run for the long run would only use up the work limit.
    first = request.where(names.is_first_failure)
    # A limit that is given would be used up on the first failure of a fleet that never wholly stops.
    own_limit = {"max_events": max_events} if request.among(names.PRODUCTION) else {}
    simulated, rounds, rare = runs.measures(first if facts.unsteady else None, precision=precision, **own_limit)
    if model.economics and steady:
        simulated = runs.with_costs(simulated)
    # Where wear only grows, events come ever faster, and a long log would overstate the work of a mission.
    logged = max(5 * settling_time(model), one("year", model) or 0) if facts.unsteady else 1e4 * settling_time(model)
    log = trace(model, seed=options["seed"], horizon=min(logged, 1e300), max_events=LOGGED)
    pace = _pace(log)
    mission = runs.life(horizon, simulated.run["precision"], pace) if is_plant(model) and not rare else None
    if not (lived := is_life(mission)):
        mission = runs.mission(horizon, precision) if horizon else runs.usual_mission(pace, needed=not steady)
    length = mission.run["horizon"] if mission and (lived or not steady) else horizon
    wanted = [*simulated.measures, *simulated.breakdowns]
    wanted += requests.request(model, None, (), length).among(names.MISSION)
    exact = runs.solve(measures=[name for name in wanted if name not in names.STAGE_SHARES], times=(), horizon=length)
    given = () if times is None else tuple(sorted(set(request.times)))
    runs.most = MOST_BESIDE_A_LIFE if lived else MOST
    early = reliability = Pair()
    if given or not (lived and periods.has_dates(model)):  # single times would land on the dates of planned work
        span = given or _early_times(model, length if facts.unsteady else horizon)
        early = runs.curves(request.among(["availability", "production_availability", "profit"]), span, pace)
    if given and not facts.never_fails:
        reliability = runs.curves(["reliability"], given, pace)
    elif not facts.never_fails and not (lived and simulated.measures["mtsf"].value is None):
        reliability = runs.reliability(Pair(simulated, exact), pace)
    shared = {**options, "max_events": max_events, "max_states": limit}
    actions = runs.actions(precision, shared) if is_plant(model) and steady else None
    study = runs.uncertainty(length if lived or not steady else None, shared) if model.uncertain else None
    shown = (simulated, mission, early.simulated, reliability.simulated, actions)
    found = [*_unsteady(facts), *(notice for one in shown if one for notice in one.notices), *runs.doubts]
    found = [notice._replace(text=_NOISY_RANGE) if notice.code == "noisy_draws" else notice for notice in found]
    losses = mission.measures if mission and lived else {}
    if losses and losses[runs.loss.mission].value and not losses["mission_down_time"].value:
        found = [*(notice for notice in found if notice.code not in _OF_NO_STOPS), _NO_STOPS]
    return ReportResults(
        model=model,
        simulated=simulated,
        exact=exact,
        rare=rare,
        never_fails=facts.never_fails,
        rounds=rounds,
        early=early,
        reliability=reliability,
        log=log,
        notices=[*{notice.text: notice for notice in found}.values()],
        mission=mission,
        mission_matters=bool(length),
        steady=steady,
        actions=actions,
        uncertainty=study,
    )


def _unsteady(facts: Properties) -> list[Notice]:
    text = f"The system has no steady state to measure: {listed(facts.unsteady, most=3)}. --horizon sets the mission."
    return [Notice("no_long_run", text)] if facts.unsteady else []


def _doubted(result: Result) -> bool:
    return any(notice.code in NARROW for notice in result.notices)


def _pace(log: Any) -> float:
    """Roughly, the events in a unit of time."""
    end = float(log["time"].iloc[-1]) if log.attrs["truncated"] and len(log) else 0.0
    return len(log) / (end or log.attrs["horizon"])


def _early_times(model: Model, horizon: float | None) -> tuple[float, ...]:
    """With tests or maintenance, the steps divide the longest interval, so that each tooth of A(t) is drawn alike."""
    intervals = (timer for timer in timers(model) if timer.role == "interval" and timer.path[0] == "components")
    end = horizon or TEETH * max((timer.time.expectation() for timer in intervals), default=0)
    return grid(model, end or settling_time(model), stop=bool(end))


def grid(model: Model, end: float, *, stop: bool = False) -> tuple[float, ...]:
    """Round times from 0 to about `end`, or just to it with `stop`. A chain is seen only at its inspections."""
    if isinstance(model, InspectionChain):
        inspections = math.ceil(end / model.inspection.interval)
        stride = math.ceil(inspections / STEPS)
        step = Decimal(repr(model.inspection.interval)) * stride
        steps = 2 * math.ceil(inspections / stride / 2)  # even, for the bars of the time to failure take two each
        return tuple(float(step * i) for i in range(steps + 1))
    step = Decimal(repr(end)) / STEPS if stop else Decimal(f"{end / STEPS:.1e}")
    return tuple(float(step * i) for i in range(STEPS + 1))


class _Runs:
    def __init__(self, model: Model, max_states: int, **options: Any) -> None:
        self.model = model
        self.loss = leading_loss(isinstance(model, System) and model.demand is not None)
        self.max_states = max_states
        self.options = {"confidence": 0.95, "workers": None, "progress": None, **options}
        self.most = MOST  # replications behind a curve
        self.doubts: list[Notice] = []

    def simulate(self, **question: Any) -> Result:
        result = simulate(self.model, **self.options | question)
        if result.run["partial"]:
            raise KeyboardInterrupt  # no seed would repeat such a page
        return result

    def solve(self, **question: Any) -> Result | None:
        if self.options["progress"]:
            self.options["progress"]("exact solution", None)
        try:
            result = solve(self.model, max_states=self.max_states, **question)
        except OutOfReach:
            return None
        self.doubts += [notice for notice in result.notices if notice.code != "out_of_reach"]
        return result

    def measures(self, wanted: list[str] | None, **options: Any) -> tuple[Result, list[Round], bool]:
        """A plain run, replaced by importance sampling where it advises that and the result is no less sound."""
        with recording() as rounds:
            plain = self.simulate(measures=wanted, times=(), **options)
        others = tuple(notice.text for notice in plain.notices if notice.code != "try_rare")
        if others == plain.warnings:
            return plain, rounds, False
        with recording() as weighted_rounds:
            weighted = self.simulate(measures=wanted, times=(), rare=True, **options)
        estimated = all(plain.measures[name].value for name in ("unavailability", "mtsf") if name in plain.measures)
        if estimated and _doubted(weighted) and not _doubted(plain):
            return replace(plain, warnings=others, notices=plain.notices if others else ()), rounds, False
        return weighted, weighted_rounds, True

    def with_costs(self, result: Result) -> Result:
        """Costs come only on request, and then with goals of their own, so a shorter run of their own gives them."""
        options = self.options | {"max_events": max(self.options["max_events"] // COST_SPARING, 1)}
        costs = self.simulate(measures=names.COSTS, precision=2 * result.run["precision"], **options)
        self.doubts += [notice for notice in costs.notices if notice.code in DOUBTS and notice.code not in _SEEN]
        return replace(
            result, measures=result.measures | costs.measures, breakdowns=result.breakdowns | costs.breakdowns
        )

    def mission(self, horizon: float, precision: float | None = None, replications: int | None = None) -> Result:
        """The measures of a mission, with their usual percentiles."""
        wanted = requests.request(self.model, None, (), horizon).where(names.is_mission)
        return self.simulate(measures=wanted, horizon=horizon, precision=precision, replications=replications)

    def life(self, horizon: float | None, precision: float, pace: float) -> Result | None:
        """A plant's life by period, with its profit; None without a year, or if the work limit is far too low."""
        year = one("year", self.model)
        if not year or not (horizon or self._affordable(pace, LIFE * year) >= FEWEST_LIVES):
            return None
        horizon = horizon or LIFE * year
        by = year if 2 <= horizon / year <= MOST_YEARS else periods.usual_length(self.model, horizon)
        request = requests.request(self.model, None, (), horizon, by=by)
        wanted = [*request.where(names.is_mission), *request.among(["profit"])]
        question = {"measures": wanted, "times": [horizon], "horizon": horizon, "by": by}
        # Only the mean loss sets the work. As goals, a fleet's stops or some percentiles would never be reached.
        first = self.simulate(replications=FIRST_LIVES, **question)
        loss = first.measures[self.loss.mission]
        shortfall = half_width(loss) / (precision * loss.value) if loss.value else math.inf if half_width(loss) else 0
        affordable = self.options["max_events"] / SPARING / max(first.run["events"], FIRST_LIVES)
        count = int(min(FIRST_LIVES * min(MARGIN * shortfall**2, affordable), MOST))
        return self.simulate(replications=count, **question) if count > MARGIN * FIRST_LIVES else first

    def actions(self, precision: float | None, options: dict[str, Any]) -> Ranking:
        """Those of `importance`."""
        how = Options.of(self.model, precision=precision, **options)
        return ranked_actions(self.model, how, progress_of({"progress": self.options["progress"]}))

    def uncertainty(self, horizon: float | None, options: dict[str, Any]) -> Study | None:
        """The leading loss over the uncertain inputs: in a mission if there is a `horizon`, or else in the long run."""
        measure = self.loss.mission if horizon else self.loss.long_run
        try:
            study = uncertainty(self.model, measures=measure, horizon=horizon, precision=RANGE_PRECISION, **options)
        except ModelError as error:
            self.doubts.append(Notice("left_out", f"There is no range for the uncertain inputs: {error}."))
            return None
        if (record := study.to_record())["partial"]:
            raise KeyboardInterrupt
        enough = record["draws"] >= USUAL_LEAST  # the precision was not the caller's, so missing it is then no news
        self.doubts += [notice for notice in study.notices if not (enough and notice.code == "work_limit")]
        return study

    def usual_mission(self, pace: float, *, needed: bool) -> Result | None:
        """A year, if the model has one and the work limit allows enough of them; or else a few failures' time."""
        year = one("year", self.model)
        if year and self._affordable(pace, year) >= FEWEST / 2:
            return self.mission(year, replications=self._replications(pace, year))
        usual = settling_time(self.model)
        return self.mission(usual, replications=self._replications(pace, usual)) if needed else None

    def _affordable(self, pace: float, time: float) -> float:
        units = sum(timer.copies for timer in timers(self.model) if timer.is_onset)  # each costs an event to start
        return self.options["max_events"] / (SPARING * (pace * time + units) + 100)

    def _replications(self, pace: float, time: float) -> int:
        return int(min(self.most, max(FEWEST, float(f"{self._affordable(pace, time):.1e}"))))

    def curves(self, wanted: list[str], times: Sequence[float], pace: float) -> Pair:
        """`pace` is the number of events in a unit of time."""
        replications = self._replications(pace, times[-1])
        simulated = simulate_curves(self.model, wanted, times, replications=replications, **self.options)
        return Pair(simulated, self.solve(measures=wanted, times=times))

    def reliability(self, measures: Pair, pace: float) -> Pair:
        """R(t) until most systems have failed: exactly alone, or not so far, if simulation cannot get there."""
        found = [result.measures["mtsf"].value for result in (measures.exact, measures.simulated) if result]
        mtsf = next((value for value in found if value is not None), None)
        usual = settling_time(self.model)
        reach = max(usual, self.options["max_events"] / (SPARING * FEWEST * pace)) if pace else math.inf
        if mtsf is None and pace:
            end = reach
        elif mtsf and mtsf < 1e300:
            end = LIFETIMES * mtsf
        else:
            end = 5 * usual
        if end > reach and (exact := self.solve(measures=["reliability"], times=grid(self.model, end))):
            return Pair(None, exact)
        return self.curves(["reliability"], grid(self.model, min(end, reach)), pace)
