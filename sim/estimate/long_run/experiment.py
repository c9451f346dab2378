"""The long-run experiment: regenerative cycles where the model returns to new often enough, else checked windows."""

from collections.abc import Iterator

from sim.estimate.experiments.experiment import LOOSER, Experiment, Findings, Goal, Question, relative
from sim.estimate.long_run import measures as long_run_measures
from sim.estimate.long_run.designs import Cycles, Windows
from sim.estimate.long_run.goals import long_run_goals
from sim.estimate.long_run.measures import AT_THE_END, Reader
from sim.estimate.long_run.sums import LongRunSums
from sim.estimate.long_run.warm_up import Levels
from sim.estimate.long_run.window_checks import WindowChecks
from sim.estimate.long_run.window_length import FEWEST_WINDOWS, Choice, WindowLength
from sim.measures import COSTS, OUTAGES, PRODUCTION, SHARES, STORES
from sim.model import Diagram, System
from sim.model.analysis.scales import period
from sim.model.errors import listed
from sim.results.requests import UNLIMITED

LONGEST_CYCLE = 10_000  # events; if one of the first cycles takes more than this, windows serve better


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
        self.window_length = WindowLength(question, self.min_events)
        self.trial = True  # whether the round to come only tests the method
        self.levels = Levels(layout)
        if properties.may_regenerate:
            model = question.model
            starts_down = isinstance(model, Diagram) and model.states[model.start] == "down"
            self.design = Cycles(self.ratios, self.min_events, starts_down)
            self.method = "regenerative cycles"
            self.allowance = min(self.min_events + LONGEST_CYCLE, max(question.settings.max_events // 12, 1))
        else:
            self._use_windows(self.window_length.first())

    def review(self, events: int, replications: int, spare: int) -> bool:
        """Change to windows if cycles are too long, and to longer windows if they drift; True if so."""
        trial, self.trial = self.trial, False
        self.allowance = UNLIMITED if self.open_ended else self.question.settings.max_events
        if isinstance(self.design, Cycles):
            if self.unfinished and spare > self.question.settings.max_events / 2:
                return self._use_windows(self.window_length.first())
            self.needed = not (self.n and self.question.properties.deterministic)
            return False
        self.allowance = UNLIMITED
        if trial:
            return self._use_windows(self.window_length.after_pilot(self._checks(), events, self.unfinished, spare))
        longer = self.window_length.after_round(self._checks(), events, replications, spare)
        return longer is not None and self._use_windows(longer)

    def follow(self, other: "LongRun") -> bool:
        """Take the design that a like model has settled on; False if this model's description speaks against it."""
        self.trial, self.window_length.awaits_minor = False, other.window_length.awaits_minor
        if isinstance(other.design, Cycles):
            return isinstance(self.design, Cycles)
        self.design = Windows(self.ratios, self.levels, other.design.length, other.design.period)
        self.least = FEWEST_WINDOWS
        return self.window_length.first().length <= 2 * max(other.design.length, other.window_length.first().length)

    def findings(self) -> Findings:
        """The long-run measures, with a notice if the warm-up may be too short."""
        exact = self.question.properties.deterministic and isinstance(self.design, Cycles)
        seen = self._checks()
        drift, minor = seen.drift(), [] if self.window_length.awaits_minor else seen.slow(minor=True)
        measured = self.n and not (self.trial and isinstance(self.design, Windows))
        if measured:
            lost = self.unfinished if isinstance(self.design, Cycles) else 0
            bias = drift + seen.most_waiting(minor)
            found = Reader(self.question, self.ratios, self.sums, exact=exact, drift=bias, lost=lost).findings()
        else:
            found = long_run_measures.unknown(self.ratios)
            if self.needed and self.open_ended and not self.question.properties.ends_down:
                text = "The long run was not reached: it begins only after a loss that is seldom seen."
                found.warn("no_estimate", self.names, text)
        long_run_measures.with_proofs(self.question, found, exact=exact)
        if measured and ((sign := self._sign_of_start(seen)) or self.window_length.cramped or drift):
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
        properties, failures = self.question.properties, self.sums["outages"].numerators[0]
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

    def _use_windows(self, choice: Choice) -> bool:
        """Begin again with these windows. A pilot gets a small part of the work."""
        if choice.is_pilot:
            self.trial, self.allowance = True, self.window_length.pilot_events
        whole = period(self.question.model, choice.length / 10)
        length = 2 * whole * round(choice.length / (2 * whole)) if whole else choice.length
        self.design = Windows(self.ratios, self.levels, length, whole)
        self.least = choice.least
        self.method = f"independent windows of {length:.3g}, each after a checked warm-up"
        self.sums, self.n, self.unfinished = {}, 0, 0.0
        return True

    def _checks(self) -> WindowChecks:
        if isinstance(self.design, Cycles):
            return WindowChecks(self.question, self.levels, {})
        return WindowChecks(self.question, self.levels, self.sums, self.design.length, self.n, self.least)

    def _stock_measures(self) -> list[str]:
        """The measures asked for that depend on the level of a stock, however seldom it is drawn on."""
        model = self.question.model
        paid = isinstance(model, System) and any(store.holding_cost for store in model.stores.values())
        return [name for name in self.names if name in STORES or (paid and name in ("profit_rate", *COSTS))]

    def _sign_of_start(self, seen: WindowChecks) -> str:
        """A sentence on what still carries the start into the windows; empty if nothing is seen to."""
        if slowest := self.window_length.slowest(seen):
            return f"The windows were too short for {slowest.subject}. "
        return f"Within the windows, {drifting} was still changing. " if (drifting := seen.drifting()) else ""
