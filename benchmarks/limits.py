"""How soon input past each limit is refused, and how cost grows below the limits: python -m benchmarks.limits

Every command runs under a 2 GB cap on its address space. Name `refusals` or `growth` to run that part only.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import sim
from sim.files.models.yaml_document import MAX_YAML_CHARACTERS, MAX_YAML_VALUES
from sim.files.text import MAX_FILE_BYTES
from sim.model import limits

MEMORY = 2 * 10**9
PATIENCE = 2.0  # seconds
SIZES = (1_000, 10_000)
UNIT = "components:\n  a: {failure: {rate: 1}, repair: {mean: 1}}\n"


def series(size: int) -> str:
    return "components:\n" + "".join(
        f"  c{n}: {{failure: {{mean: {1000 * size + n}}}, repair: {{mean: 1}}}}\n" for n in range(size)
    )


def pairs(size: int) -> str:
    return series(size) + "structure: " + " and ".join(f"(c{n} or c{n + 1})" for n in range(0, size, 2))


def ring(size: int) -> str:
    states = "".join(f"  s{n}: {'down' if n % 10 == 9 else 'normal'}\n" for n in range(size))
    moves = "".join(f"  - {{from: s{n}, to: s{(n + 1) % size}, rate: {1 + n % 3}}}\n" for n in range(size))
    return f"states:\n{states}transitions:\n{moves}"


def _states(size: int, key: str) -> str:
    return json.dumps({"states": {f"s{n}": "normal" for n in range(size)}, key: []}, indent=1)


def _json_system(size: int, last: dict[str, object]) -> str:
    parts = {f"c{n}": {"failure": {"rate": 1}} for n in range(size - 1)}
    return json.dumps({"components": {**parts, "last": {"failure": {"rate": 1}, **last}}}, indent=1)


def oversized() -> Iterator[tuple[str, str, str]]:
    """The limit, a file just past it, and words of the refusal."""
    most = limits.MAX_COMPONENTS
    doubling = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
    yield "file size", "#" * (MAX_FILE_BYTES + 1), "larger than"
    yield "YAML characters", "#" * (MAX_YAML_CHARACTERS + 1), "characters"
    yield "YAML values", "a: [" + "1, " * MAX_YAML_VALUES + "]", "keys and values"
    yield "YAML values, all maps", "a: [" + "{}, " * MAX_YAML_VALUES + "]", "keys and values"
    yield "JSON values", "[" + "1," * limits.MAX_VALUES + "1]", "values"
    yield "aliases", doubling, "aliases expand"
    yield "nesting, YAML", "a: " + "[" * 1_000_000, "nested"
    yield "nesting, JSON", "[" * 1_000_000, "nested"
    yield "nesting, structure", UNIT + "structure: " + "(" * 1_000_000, "nested"
    yield "expression", UNIT + "crews: " + "1+" * 1_000_000 + "1", "characters"
    yield "expression, last of 100,000 components", _json_system(most, {"count": "1+" * 600 + "1"}), "characters"
    yield "structure", UNIT + "structure: " + "a or " * 500_000 + "a", "characters"
    yield "units", UNIT.replace("{failure", "{count: 1e12, failure"), "units"
    yield "units, in 100,000 components", _json_system(most, {"count": limits.MAX_UNITS}), "units"
    yield "components", _json_system(most + 1, {}), "more than"
    yield "states of a diagram", _states(limits.MAX_STATES + 1, "transitions"), "give from"
    yield "states of a chain", _states(limits.MAX_CHAIN_STATES + 1, "inspection"), "a chain may"


def _capped(*arguments: object) -> tuple[float, subprocess.CompletedProcess[str]]:
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "sim", *map(str, arguments)],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
    )
    return time.perf_counter() - began, done


def _used_by_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _expect(label: str, status: int, words: str, *arguments: object) -> bool:
    before = _used_by_children()
    seconds, done = _capped(*arguments)
    fault = "" if done.returncode == status and words in done.stderr else f"WRONG: {done.stderr[-200:]}"
    fault = fault or ("SLOW" if status and seconds > PATIENCE else "")
    print(f"{label:44} {seconds:8.2f} {_used_by_children() - before:9.2f}  {fault}".rstrip(), flush=True)
    return not fault


def refusals(file: Path) -> bool:
    print(f"{'Refusal under the cap, whole process':44} {'seconds':>8} {'processor':>9}")
    held = []
    for label, text, words in oversized():
        file.write_text(text)
        held.append(_expect(label, 2, words, "run", file))
    file.write_text(UNIT)
    held.append(_expect("time points", 2, "points", "run", file, "--times", "0:1e12:1"))
    held += [_expect(f"a sound model: {command}", 0, "", command, file) for command in ("run", "solve", "check")]
    return all(held)


def _seconds(step: Callable[[], object]) -> float:
    began = time.process_time()
    step()
    return time.process_time() - began


def _costs(file: Path, text: str) -> dict[str, float]:
    """The run has a fixed, small amount of work, so that its cost is that of setting up and of summing up."""
    file.write_text(text)
    model = sim.load(file)
    return {
        "load": _seconds(lambda: sim.load(file)),
        "run": _seconds(lambda: sim.simulate(model, seed=1, replications=10, max_events=10_000, workers=1)),
        "solve": _seconds(lambda: _solve(model)),
    }


def _solve(model: sim.System | sim.Diagram | sim.InspectionChain) -> object:
    try:
        return sim.solve(model, measures=["availability", "mtsf"])
    except sim.OutOfReach as refusal:  # which must come soon as well
        return refusal


def growth(file: Path) -> bool:
    print(f"{'Processor seconds by size':30} {SIZES[0]:8,} {SIZES[1]:8,} {'ratio':>6}")
    for shape in (series, pairs, ring):
        _costs(file, shape(10))  # imports and compiles
        small, large = (_costs(file, shape(size)) for size in SIZES)
        for step in small:
            label = f"{shape.__name__}: {step}"
            print(f"{label:30} {small[step]:8.2f} {large[step]:8.2f} {large[step] / small[step]:6.1f}", flush=True)
    return True


def main() -> int:
    parts = [part for part in (refusals, growth) if part.__name__ in sys.argv[1:]] or [refusals, growth]
    with tempfile.TemporaryDirectory() as folder:
        held = [part(Path(folder) / "model.yaml") for part in parts]
    return not all(held)


if __name__ == "__main__":
    sys.exit(main())
