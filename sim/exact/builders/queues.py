"""The jobs' part in a transition: raising them, their parts, dropping them, and the crews' choice."""

from collections.abc import Callable

from sim.exact.amounts import Amounts
from sim.exact.builders.chance import Options, Pick, binomial
from sim.exact.builders.layout import StateLayout, Task
from sim.exact.builders.phases import END, Phases
from sim.exact.builders.state import UNBEGUN, Jobs, Line, Shelf, State, length, merged, without
from sim.exact.space import OutOfReach


def job_label(task: Task, stage: str) -> str:
    """The name of the clock of a job's "wait" or "repair"."""
    work = f"repair of {task.name}" if task.kind == "repair" else task.name
    return work if stage == "repair" else f"wait for the {work}"


def lead_label(store: str) -> str:
    """The name of the clock of an order."""
    return f"lead time of {store}"


class Queues:
    """A working copy of a state's jobs and stores. Every random choice goes through `pick`."""

    def __init__(self, layout: StateLayout, state: State, pick: Pick) -> None:
        self.layout = layout
        self.pick = pick
        self.delayed, self.served, self.queued = state.delayed, list(state.served), list(state.queued)
        self.stores = list(state.stores)
        self.calls = dict(state.calls)
        self._away = {n for n in layout.callouts if not (state.served[n] or state.queued[n] or n in self.calls)}
        self.cost = 0.0
        self.date = state.date
        self.on_date = False  # whether this step is taken at a known tick of the calendar
        self.fresh: list[str] = []
        self.joins: list[int] = []
        self.counts: Amounts = ()
        self._touched: set[int] = set()  # pools
        self._instant: str | None = None  # a clock just started that may run out before the crews choose

    def wait(self, place: int, to: int) -> None:
        """A delayed job moves on, and asks for its part or joins its queue at the END."""
        task, _, _ = self.delayed[place]
        self.delayed = merged(sorted([*without(self.delayed, place), (task, to, int(to != END))]))
        if to == END:
            self._ask(task, 1)

    def deliver(self, store: int, place: int, to: int) -> None:
        """An order moves on, and is delivered at the END."""
        shelf = self.stores[store]
        self.stores[store] = shelf._replace(
            orders=merged(sorted([*without(shelf.orders, place), (to, int(to != END))]))
        )
        if to == END:
            self._stock(store, self.layout.stores[store].spec.order)

    def travel(self, pool: int, to: int) -> None:
        """A call-out moves on, and the crews come at the END."""
        self.calls[pool] = to
        if to == END:
            del self.calls[pool]
            self._touched.add(pool)

    # Clocks.

    def _set(self, label: str, may_be_zero: bool) -> None:
        self.fresh.append(label)
        if may_be_zero:
            self._instant = label

    def _start(self, phases: Phases, label: str, count: int, before_crews: bool = True) -> list[tuple[int, int]]:
        """How many of `count` new clocks start in each phase."""
        if phases.ticks is not None and (self.on_date or (before_crews and not phases.ticks)):
            return [(phases.ticks + 1, count)]
        if phases.clock is not None:
            self._set(label, phases.may_be_zero and before_crews)
        return self._spread(phases.starts, count)

    def _spread(self, starts: Options, count: int) -> list[tuple[int, int]]:
        if count <= 1 or len(starts) == 1:
            return [(self.pick(starts), count)] if count else []
        shares = []
        for place, (phase, chance) in enumerate(starts):
            rest = sum(later for _, later in starts[place + 1 :])
            shares.append((phase, self.pick(binomial(count, chance / (chance + rest), rest / (chance + rest)))))
            count -= shares[-1][1]
        return shares

    # The way to the queue.

    def _raise(self, number: int | None, count: int) -> None:
        if number is None or not count:
            return
        task = self.layout.tasks[number]
        if task.wait is None:
            self._ask(number, count)
        else:
            more = [(number, *share) for share in self._start(task.wait, job_label(task, "wait"), count)]
            self.delayed = merged(sorted([*self.delayed, *more]))

    def _ask(self, number: int, count: int) -> None:
        if (store := self.layout.tasks[number].store) is None:
            self._join(number, count)
            return
        shelf, name = self.stores[store], self.layout.stores[store].name
        self.counts += (("asked", name), count), (("short", name), max(count - shelf.stock, 0))
        self.stores[store] = shelf._replace(waiting=merged([*shelf.waiting, (number, count)]))
        self._stock(store, 0)

    def _stock(self, store: int, more: int) -> None:
        """Put parts on the shelf, hand them to the jobs that wait, and order what is due."""
        (stock, orders, waiting), (name, spec, lead) = self.stores[store], self.layout.stores[store]
        stock += more
        while stock and waiting:
            self._join(waiting[0][0], 1)
            stock, waiting = stock - 1, without(waiting, 0)
        lacking = spec.reorder_level + 1 - (stock + spec.order * length(orders) - length(waiting))
        if lead and lacking > 0:
            orders = merged(sorted([*orders, *self._start(lead, lead_label(name), -(-lacking // spec.order))]))
        self.stores[store] = Shelf(stock, orders, waiting)

    def _join(self, number: int, count: int) -> None:
        pool = self.layout.tasks[number].pool
        self.queued[pool] = self._inserted(self.queued[pool], (number, UNBEGUN, count), first=False)
        self.joins += [pool] * count
        self._touched.add(pool)
        if pool in self._away:
            self._call_out(pool)

    def _call_out(self, pool: int) -> None:
        label, phases, cost = self.layout.callouts[pool]
        self._away.remove(pool)
        self.cost += cost
        self.counts += ((("cost", "callout"), cost),)
        if phases:
            ((self.calls[pool], _),) = self._start(phases, label, 1)

    def _inserted(self, line: Jobs, run: tuple[int, int, int], first: bool) -> Jobs:
        """The line with this run first or last among those of its priority."""
        tasks, place = self.layout.tasks, len(line)
        task, _, _ = run
        level = tasks[task].level
        while place and (
            tasks[line[place - 1][0]].level > level or (first and tasks[line[place - 1][0]].level == level)
        ):
            place -= 1
        return (*line[:place], run, *line[place:])

    def _drop(self, dropped: Callable[[Task], bool]) -> None:
        """Jobs that had their parts put them back."""
        tasks = self.layout.tasks

        def others(line: Line) -> Line:
            return tuple((task, *rest) for task, *rest in line if not dropped(tasks[task]))

        supplied = [(task, n) for line in (*self.served, *self.queued) for task, _, n in line if dropped(tasks[task])]
        self.delayed = others(self.delayed)
        self.served, self.queued = [*map(others, self.served)], [*map(others, self.queued)]
        self._touched.update(range(len(self.served)))
        for store, shelf in enumerate(self.stores):
            self.stores[store] = shelf._replace(waiting=merged(others(shelf.waiting)))
            self._stock(store, sum(count for task, count in supplied if tasks[task].store == store))

    # The crews' choice.

    def _let_crews_choose(self) -> None:
        while self._touched:
            self._touched.remove(pool := min(self._touched))
            self._choose(pool)

    def _next_job(self, pool: int) -> int | None:
        """The place in the pool's queue of the job that is next in turn."""
        return 0 if self.queued[pool] else None

    def _take_up(self, pool: int, number: int, phase: int, count: int) -> None:
        task = self.layout.tasks[number]
        begun = self._start(task.repair, job_label(task, "repair"), count, False) if phase < 0 else [(phase, 1)]
        for start, share in begun:
            self.served[pool] = self._inserted(self.served[pool], (number, start, share), first=False)

    def _interrupt(self, pool: int) -> None:
        (victim, done, _), self.served[pool] = self.served[pool][-1], self.served[pool][:-1]
        phases = self.layout.tasks[victim].repair
        remembers = self.layout.pools[pool].resumes and (len(phases.steps) > 1 or phases.clock is not None)
        run = victim, self._off_calendar(phases, done) if remembers else UNBEGUN, 1
        self.queued[pool] = self._inserted(self.queued[pool], run, first=True)

    def _off_calendar(self, phases: Phases, phase: int) -> int:
        """A fixed time that stops or goes on between two dates ends off the ticks, and needs its general clock."""
        return 0 if phase > 0 and phases.ticks is not None and not self.on_date else phase

    def _choose(self, number: int) -> None:
        pool, tasks = self.layout.pools[number], self.layout.tasks
        while number not in self.calls and (place := self._next_job(number)) is not None:
            served, (task, phase, waiting) = self.served[number], self.queued[number][place]
            if not (free := pool.size - length(served)):
                if not (pool.preempts and served and tasks[served[-1][0]].level > tasks[task].level):
                    break
                self._interrupt(number)  # whose place in the queue is after this job's
            if self._instant:
                raise OutOfReach(f"The {self._instant} can be zero at a moment when a crew chooses a job.")
            count, queued = 1 if pool.preempts else int(min(free, waiting)), self.queued[number]
            rest = ((task, phase, waiting - count),) if waiting > count else ()
            self.queued[number] = queued[:place] + rest + queued[place + 1 :]
            self._take_up(number, task, self._off_calendar(tasks[task].repair, phase), count)
        # Only interruption makes the order of the jobs under repair matter.
        if not pool.preempts and len(self.served[number]) > 1:
            self.served[number] = merged(sorted(self.served[number]))
        self.queued[number] = merged(self.queued[number])
