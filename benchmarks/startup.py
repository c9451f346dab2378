"""The time that whole processes take, from launch to exit: python -m benchmarks.startup"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import REPEATS

PAPERS = ("garg", "kumar_tyagi", "head_of_line", "govil_kumar", "kasumu")
SCENARIOS = Path(__file__).parents[1] / "scenarios"


def seconds(*arguments: str, **environment: str) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "sim", *arguments]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - began


def usual(*arguments: str) -> float:
    return statistics.median(seconds(*arguments) for _ in range(REPEATS))


def main() -> None:
    runs = {name: ("run", str(SCENARIOS / f"{name}.yaml"), "--seed", "1") for name in PAPERS}
    seconds(*runs[PAPERS[0]])  # fills the usual cache
    print(f"{'Start-up, whole process':42} {'seconds':>8}")
    print(f"{'--help':42} {usual('--help'):8.2f}")
    for name, arguments in runs.items():
        print(f"{f'run {name}, to 1%':42} {usual(*arguments):8.2f}", flush=True)
    with tempfile.TemporaryDirectory() as empty:
        cold = seconds(*runs[PAPERS[0]], NUMBA_CACHE_DIR=empty)
    print(f"{f'run {PAPERS[0]}, compiling into an empty cache':42} {cold:8.2f}")


if __name__ == "__main__":
    main()
