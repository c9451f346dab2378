"""Put plausible bugs into a copy of the project, one at a time, and show which test catches each.

Run it with `make mutations`. It fails if a bug survives or no longer fits the code, or if the tests fail without any.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
COPIED = ("sim", "tests", "scenarios")
PATIENCE = 900  # seconds for one run of the tests
TESTS_FAILED = 1  # pytest's exit status; the others mean that it could not run them

ENGINE_TESTS = (
    "tests/engines/test_timelines.py",
    "tests/engines/test_plant_timelines.py",
    "tests/engines/test_maintenance_timelines.py",
    "tests/agreement/test_fixed_times.py",
)
SOLVER_TESTS = ("tests/exact/test_solve.py", "tests/agreement/test_random_times.py")


class Bug(NamedTuple):
    """`right` occurs once in the file at `path`, and is replaced by `wrong`."""

    description: str
    path: str
    right: str
    wrong: str

    @property
    def tests(self) -> tuple[str, ...]:
        return SOLVER_TESTS if self.path.startswith("sim/exact/") else ENGINE_TESTS


BUGS = (
    Bug(
        "a warm spare that steps in keeps its slow ageing",
        "sim/engines/kernel/rules/ageing.py",
        "np.rint(stop_clock(run, number) * before)",
        "stop_clock(run, number)",
    ),
    Bug(
        "an interrupted job loses its place in the queue",
        "sim/engines/processes/crews.py",
        "self._break_off(job)\n                    self._enqueue(job)",
        "self._break_off(job); job.rank = (job.rank[0], next(self._tickets)); self._enqueue(job)",
    ),
    Bug(
        "the newest job is served first",
        "sim/exact/builders/queues.py",
        "(number, UNBEGUN, count), first=False)",
        "(number, UNBEGUN, count), first=True)",
    ),
    Bug(
        "a job dropped during its wait still joins the queue",
        "sim/engines/kernel/rules/jobs.py",
        "    queue_raised(run)\n    stop_clock(run, 2 * number + 1)\n",
        "    queue_raised(run)\n    if job.job != DELAYED:\n        stop_clock(run, 2 * number + 1)\n",
    ),
    Bug(
        "the spare that has waited least steps in",
        "sim/engines/processes/units.py",
        "next(iter(self.spares))",
        "next(reversed(self.spares))",
    ),
    Bug(
        "a spare always starts, whatever its switch",
        "sim/exact/builders/step.py",
        "success = group.spec.switch_success",
        "success = 1.0",
    ),
    Bug(
        "a diagram's tied clocks fire in reverse order",
        "sim/engines/kernel/loops/diagram.py",
        "clock.round < round_number",
        "clock.round <= round_number",
    ),
    Bug(
        "a repair under way at the horizon is not crew time",
        "sim/engines/processes/crews.py",
        "= pool.busy.take(now)",
        "= pool.busy.take(now) - sum(job.work - job.repair.left for job in pool.under_way)",
    ),
    Bug(
        "a deferred job interrupts one that is as urgent",
        "sim/engines/processes/crews.py",
        "least_urgent.spec.priority <= self.queue[first][1].spec.priority",
        "least_urgent.rank < self.queue[first][0]",
    ),
    Bug(
        "a dropped job keeps its part",
        "sim/engines/processes/stores.py",
        "self.stock.add(1, self.world.env.now)",
        "pass",
    ),
    Bug(
        "a repair of one mode resets the age for maintenance",
        "sim/engines/processes/units.py",
        "len(self.modes) == mode.job.spec.restores == 1",
        "mode.job.spec.restores == 1",
    ),
    Bug(
        "a diagram's `restart` is ignored",
        "sim/exact/builders/diagram.py",
        "not in (transition.clock, *transition.restart)",
        "!= transition.clock",
    ),
    Bug(
        "a move from one down state to another counts as a failure",
        "sim/exact/measures/long_run.py",
        "flow[down[arcs.target] & ~down[arcs.source]]",
        "flow[down[arcs.target]]",
    ),
)


def mutated(source: str, bug: Bug) -> str:
    if (count := source.count(bug.right)) != 1:
        raise SystemExit(f"'{bug.description}' fits {bug.path} in {count} places, not one; bring it up to date.")
    return source.replace(bug.right, bug.wrong)


def first_failure(copy: Path, tests: tuple[str, ...]) -> str | None:
    """The first test that fails in the copy, or None if all pass."""
    # Python would take stale bytecode for a file of the same size written in the same second.
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", "-rf", "-p", "no:cacheprovider", *tests]
    try:
        run = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        raise SystemExit(f"{' '.join(tests)} gave no verdict in {PATIENCE} s.") from None
    if not run.returncode:
        return None
    failed = re.search(r"^FAILED (\S+)", run.stdout, re.MULTILINE)
    if run.returncode != TESTS_FAILED or not failed:
        raise SystemExit(f"The tests could not be run:\n{run.stdout}{run.stderr}")
    return failed[1]


def catcher(copy: Path, bug: Bug) -> str | None:
    path = copy / bug.path
    source = path.read_text(encoding="utf-8")
    path.write_text(mutated(source, bug), encoding="utf-8")
    try:
        return first_failure(copy, bug.tests)
    finally:
        path.write_text(source, encoding="utf-8")


def copy_project(copy: Path) -> None:
    for folder in COPIED:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "pyproject.toml", copy)


def main() -> int:
    for bug in BUGS:
        mutated((ROOT / bug.path).read_text(encoding="utf-8"), bug)
    with tempfile.TemporaryDirectory(prefix="repairsim-mutations-") as folder:
        copy = Path(folder)
        copy_project(copy)
        print("Running the tests without a bug.", file=sys.stderr)
        if failed := first_failure(copy, (*ENGINE_TESTS, *SOLVER_TESTS)):
            raise SystemExit(f"{failed} fails without any bug, so a failure would prove nothing.")
        print("| bug | place | caught by |\n| --- | --- | --- |")
        survivors = 0
        for bug in BUGS:
            test = catcher(copy, bug)
            survivors += test is None
            print(f"| {bug.description} | `{bug.path}` | {f'`{test}`' if test else 'SURVIVED'} |", flush=True)
    print(f"\nThe tests caught {len(BUGS) - survivors} of {len(BUGS)} bugs.")
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main())
