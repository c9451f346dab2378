"""The long-run experiment: regenerative cycles where the model returns to new often enough, else checked windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from sim.engines import contract
from sim.engines.contract import DOWN, NORMAL, Floats, Plan, Tallies
from sim.estimate.experiments.experiment import LOOSER, Experiment, Findings, Goal, Question, relative
from sim.estimate.long_run import measures as long_run_measures
from sim.estimate.long_run.goals import long_run_goals
from sim.estimate.long_run.measures import AT_THE_END, Reader
from sim.estimate.long_run.sums import LongRunSums
from sim.estimate.long_run.warm_up import Levels, Memory, Turnover
from sim.estimate.statistics.intervals import Ratios, poisson_high
from sim.measures import COSTS, OUTAGES, PRODUCTION, SHARES, STORES
from sim.model import Diagram, System
from sim.model.analysis.scales import memory_time, period
from sim.model.errors import listed
from sim.results.requests import UNLIMITED

LONGEST_CYCLE = 10_000  # events; if one of the first cycles takes more than this, windows serve better
WINDOW = 40  # the window's length, in multiples of the time for which the model remembers its start
LEAST_WINDOWS = 40
FEWEST_WINDOWS = 10  # where they are so large that this many hold ENOUGH events, and their means are nearly normal
ENOUGH = 4_000_000
DRIFT = 3.3  # standard errors, if they are known well
LONGEST_PILOT = 1e12  # times the described length; a model that has come to rest could be run for ever at no cost
HOPELESS = 8  # windows are not lengthened if the longest that can be afforded would be this many times too short
TESTED = 0.15  # the length of the last part of the warm-up, which is tested for drift, as a share of the window


@dataclass(frozen=True)
class Cycles:
    """A replication is as many whole cycles as it takes to see `min_events`: that needs no warm-up."""

    ratios: LongRunSums
    min_events: int
    starts_down: bool

    @property
    def cells(self) -> int:
        """The numbers tallied in one replication."""
        return 8 * self.ratios.layout.width(contract.Experiment.CYCLES)

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        """Replications that each end on a return to the start."""
        return Plan(contract.Experiment.CYCLES, replications, max_events, min_events=self.min_events)

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        """The sums for the long-run ratios."""
        rows = tallies.rows[:, 0].copy()
        # An engine counts a start in `down` as a failure, but the last cycle's return has counted that entry already.
        rows[:, contract.FAILURES] -= self.starts_down
        return self.ratios(rows)


@dataclass(frozen=True)
class Windows:
    """A replication is a warm-up and then a window of this length, each in two parts.

    The warm-up's length is random, so that a periodic model is caught at every phase. Where the calendars give a
    `period`, each part that is measured holds a whole number of them too.
    """

    ratios: LongRunSums
    levels: Levels
    length: float
    period: float = 0.0

    @property
    def cells(self) -> int:
        """The numbers tallied in one replication."""
        return 12 * self.ratios.layout.width(contract.Experiment.WINDOWS)

    def plan(self, replications: int, max_events: int, rng: np.random.Generator) -> Plan:
        """Replications that are tallied at the middle and the end of the warm-up and of the window."""
        warm_up = rng.triangular(0.2, 0.3, 0.4, (replications, 1))
        marks = (warm_up * [0.5, 1, 1, 1] + [0, 0, 0.5, 1]) * self.length
        if self.period and (whole := TESTED * self.length // self.period):
            marks[:, 0] = marks[:, 1] - whole * self.period
        return Plan(contract.Experiment.WINDOWS, replications, max_events, marks)

    def summarise(self, tallies: Tallies) -> dict[str, Any]:
        """The sums for the long-run ratios, and for the differences between stretches that show a drift."""
        _, warm_up, early, late = tallies.rows.transpose(1, 0, 2)
        window, lost = early + late, self.ratios.layout.lost

        def shares(rows: Floats) -> Floats:
            return rows[:, [NORMAL, DOWN, *range(lost.start, lost.stop)]] / rows[:, : DOWN + 1].sum(1, keepdims=True)

        drift = np.hstack([shares(warm_up) - shares(window), shares(early) - shares(late), shares(window)])
        return {
            **self.ratios(window),
            "drift": Ratios.of(drift, np.ones((len(drift), 1))),
            "levels": self.levels.sums(warm_up, early, late),
            "totals": window.sum(axis=0),
            "out": warm_up[:, self.ratios.layout.units_out].sum(axis=0),
        }


class LongRun(Experiment):
    """A long-run rate is E[reward in a cycle] / E[length of a cycle], by the renewal-reward theorem.

    See Crane and Iglehart (1975), Operations Research 23, 33-45. A model that seldom regenerates gets independent
    windows after a warm-up: the replication/deletion method of Law, Simulation Modeling and Analysis, chapter 9.
    """

    name = "long run"
    design: Cycles | Windows

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        properties, layout = question.properties, question.layout
        self.names = question.long_run
        self.ratios = LongRunSums(question.model, layout, question.request.names)
        self.min_events = 500 + 8 * (layout.units + len(layout.sources))
        known = properties.ends_down and set(self.names) <= AT_THE_END.keys()
        self.needed = not (properties.unsteady or properties.unproved or known)
        self.open_ended = not properties.reversible
        self.cramped = False  # whether the work limit keeps the windows shorter than they should be
        self.awaits_minor = True  # whether the windows are to be long enough even for the minor stocks
        self.trial = True  # whether the round to come only tests the method
        self.described = 0.0  # the length of the windows that the description suggests
        self.levels = Levels(layout)
        if properties.may_regenerate:
            model = question.model
            starts_down = isinstance(model, Diagram) and model.states[model.start] == "down"
            self.design = Cycles(self.ratios, self.min_events, starts_down)
            self.method = "regenerative cycles"
            self.allowance = min(self.min_events + LONGEST_CYCLE, max(question.settings.max_events // 12, 1))
        else:
            self._try_windows()

    def review(self, events: int, replications: int, spare: int) -> bool:
        """Change to windows if cycles are too long, and to longer windows if they drift; True if so."""
        trial, self.trial = self.trial, False
        self.allowance = UNLIMITED if self.open_ended else self.question.settings.max_events
        if isinstance(self.design, Cycles):
            if self.unfinished and spare > self.question.settings.max_events / 2:
                return self._try_windows()
            self.needed = not (self.n and self.question.properties.deterministic)
            return False
        self.allowance = UNLIMITED
        if trial:
            return self._size_windows(events, spare)
        if not self.cramped and (self._drift() or self._spells_are_long() or self._slowest() or self._drifting()):
            if 4 * self.least * events / max(replications, 1) < spare:
                return self._use_windows(4 * self.design.length, self.least)
            if self._give_up_minor():
                return self.review(events, replications, spare)
            self.cramped = True
        return False

    def findings(self) -> Findings:
        """The long-run measures, with a notice if the warm-up may be too short."""
        exact = self.question.properties.deterministic and isinstance(self.design, Cycles)
        drift, minor = self._drift(), [] if self.awaits_minor else self._slow(minor=True)
        measured = self.n and not (self.trial and isinstance(self.design, Windows))
        if measured:
            lost = self.unfinished if isinstance(self.design, Cycles) else 0
            bias = drift + self._most_waiting(minor)
            found = Reader(self.question, self.ratios, self.sums, exact=exact, drift=bias, lost=lost).findings()
        else:
            found = long_run_measures.unknown(self.ratios)
            if self.needed and self.open_ended and not self.question.properties.ends_down:
                text = "The long run was not reached: it begins only after a loss that is seldom seen."
                found.warn("no_estimate", self.names, text)
        long_run_measures.with_proofs(self.question, found, exact=exact)
        if measured and ((sign := self._sign_of_start()) or self.cramped or drift):
            found.warn(
                "slow_warm_up",
                self.names,
                "The model forgets its start too slowly for the work limit, so the long-run measures may be biased "
                f"by more than their intervals show. {sign}Raise --max-events, or use --horizon for a mission.",
            )
        elif measured and minor and (names := self._stock_measures()):
            stocks = listed(memory.subject for memory in minor)
            text = f"Too few parts were taken for {stocks} to settle, so {listed(names)} may be biased."
            found.warn("slow_warm_up", names, f"{text} The other measures allow for it. Use --horizon for a mission.")
        return found

    def goals(self, found: Findings, precision: float) -> Iterator[Goal]:
        """A goal for each measure asked for, unless no run could meet it."""
        properties, failures = self.question.properties, self.sums["spells"].numerators[0]
        if properties.infinite_mean or properties.ends_down:
            return
        if properties.deterministic and not failures:
            # More of the same will show no failure either, but will sharpen a loss that has been seen.
            for name in self.question.request.among((*SHARES[:2], *PRODUCTION)):
                yield from (goal for goal in long_run_goals(self.question, name, found, precision) if goal.scale)
            return
        for name in self.names:
            if name == "mean_queue_time":
                floor = long_run_measures.job_time(self.sums) / 10
                yield relative(name, found.measures[name], LOOSER * precision, floor)
            elif name not in OUTAGES or properties.reversible or failures:
                yield from long_run_goals(self.question, name, found, precision)

    def _try_windows(self) -> bool:
        self.described = self._described(stocks=True)
        return self._pilot(self.described)

    def _described(self, *, stocks: bool) -> float:
        question = self.question
        memory = memory_time(question.model, stocks=stocks)
        return WINDOW * max(memory, question.properties.loss_time, question.process_scale)

    def _pilot(self, length: float) -> bool:
        """Have the next round try windows of this length, with a small part of the work."""
        self.trial, self.allowance = True, self._pilot_events
        return self._use_windows(length)

    @property
    def _pilot_events(self) -> int:
        return max(self.question.settings.max_events // 100, 1)

    def _size_windows(self, events: int, spare: int) -> bool:
        """Choose the windows' length from a pilot, or run a longer pilot if something was seldom replaced in this one.

        They are lengthened until they hold enough events, and shortened until enough of them fit the limit.
        """
        assert isinstance(self.design, Windows)
        length = self.design.length
        rate, hopeless = max(events, 1) / (1.3 * length * self.n + self.unfinished), False
        if slowest := self._slowest():
            needed = WINDOW * slowest.time(self.n * length)
            longer = min(needed, WINDOW * length, self._pilot_events / (2 * rate))
            if 2 * length < longer < LONGEST_PILOT * self.described:
                return self._pilot(longer)
            hopeless = needed * rate > HOPELESS * spare / (2 * 1.3 * FEWEST_WINDOWS)
            length = self.described if hopeless else needed
        per_window = rate * length
        least = round(min(max(ENOUGH / per_window, FEWEST_WINDOWS), LEAST_WINDOWS))
        affordable = max(spare, 1) / (2 * 1.3 * least)
        if affordable * least < ENOUGH / 2:
            least, affordable = LEAST_WINDOWS, affordable * least / LEAST_WINDOWS
        factor = min(max(1, self.min_events / per_window), affordable / per_window)
        if hopeless or factor < 0.5:
            # The pilots count the parts that are taken, so the stocks that are not minor will still be waited for.
            before, self.described = self.described, self._described(stocks=False)
            if self._give_up_minor() or self.described < before:
                return self._pilot(self.described)
        self.cramped = hopeless or factor < 0.5
        return self._use_windows(length * factor, least)

    def _use_windows(self, length: float, least: int = LEAST_WINDOWS) -> bool:
        whole = period(self.question.model, length / 10)
        length = 2 * whole * round(length / (2 * whole)) if whole else length
        self.design = Windows(self.ratios, self.levels, length, whole)
        self.least = least
        self.method = f"independent windows of {length:.3g}, each after a checked warm-up"
        self.sums, self.n, self.unfinished = {}, 0, 0.0
        return True

    def _slowest(self) -> Memory | None:
        """The age or stock that was replaced most seldom, if the windows are less than half as long as it needs."""
        return next(iter(self._slow(minor=None if self.awaits_minor else False)), None)

    def _slow(self, *, minor: bool | None) -> list[Memory]:
        """All such ages and stocks, the slowest first: the minor ones, the others, or with None both."""
        if isinstance(self.design, Cycles) or not self.n:
            return []
        turnover = Turnover(self.question, self.sums["totals"], self.sums["out"], self.n)
        slow = turnover.slow(beyond=2 * self.design.length / WINDOW)
        return [memory for memory in slow if minor in (None, turnover.is_minor(memory))]

    def _give_up_minor(self) -> bool:
        """Stop waiting for the minor stocks; True if one was being waited for."""
        if waited := self.awaits_minor and bool(self._slow(minor=True)):
            self.awaits_minor = False
        return waited

    def _most_waiting(self, stocks: list[Memory]) -> float:
        """The share of time that the jobs could lose if these stores were always empty."""
        waits = sum(float(poisson_high(stock.seen, self.question.settings.tail)) * stock.wait for stock in stocks)
        return min(waits / self.sums["totals"][: DOWN + 1].sum(), 1) if stocks else 0.0

    def _stock_measures(self) -> list[str]:
        """The measures asked for that depend on the level of a stock, however seldom it is drawn on."""
        model = self.question.model
        paid = isinstance(model, System) and any(store.holding_cost for store in model.stores.values())
        return [name for name in self.names if name in STORES or (paid and name in ("profit_rate", *COSTS))]

    def _drifting(self) -> str | None:
        """What still builds up or runs down within the windows, if anything does."""
        if isinstance(self.design, Cycles) or self.n < min(self.least, LEAST_WINDOWS // 2):
            return None
        return self.levels.drifting(self.sums["levels"], self.n, DRIFT)

    def _sign_of_start(self) -> str:
        """A sentence on what still carries the start into the windows; empty if nothing is seen to."""
        if slowest := self._slowest():
            return f"The windows were too short for {slowest.subject}. "
        return f"Within the windows, {drifting} was still changing. " if (drifting := self._drifting()) else ""

    def _spells_are_long(self) -> bool:
        """A system that is nearly always down shows no drift, yet the cause of its first spell outlasts the warm-up."""
        assert isinstance(self.design, Windows)
        if self.n < min(self.least, LEAST_WINDOWS // 2) or not self.question.properties.reversible:
            return False
        if not self.sums["counts"].any():
            return False  # it has come to rest, and windows in which nothing happens could be lengthened for ever
        failures, _, down_time = self.sums["spells"].numerators
        return bool(down_time > failures * self.design.length / WINDOW)

    def _drift(self) -> float:
        """How much the shares of time still change after the warm-up, if that is beyond chance; else 0."""
        if isinstance(self.design, Cycles) or self.n < min(self.least, LEAST_WINDOWS // 2):
            return 0.0
        drift: Ratios = self.sums["drift"]
        tested = 2 * len(drift.numerators) // 3
        mean, variance = drift.numerators[:tested] / self.n, drift.residual_squares / (self.n - 1)
        # Short stretches often hold no failure, which would understate their spread; the whole window's gives a floor.
        floor = np.outer([1 + 1 / TESTED, 4], variance[tested:]).ravel() if self.question.properties.reversible else 0
        error = np.sqrt(np.maximum(variance[:tested], floor) / self.n)
        reach = DRIFT if self.least == LEAST_WINDOWS else special.stdtrit(self.n - 1, special.ndtr(DRIFT))
        return float(np.max(abs(mean), where=abs(mean) > reach * error + 1e-12, initial=0))
