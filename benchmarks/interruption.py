"""How soon each command answers a real Ctrl-C: python -m benchmarks.interruption"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.startup import SCENARIOS

PATIENCE = 1.0  # seconds
WARM_UP = 4.0  # long enough for a command to be at work
MODEL = str(SCENARIOS / "pump_station.yaml")
RARE = "components:\n  a: {count: 4, need: 1, failure: {rate: 0.001}, repair: {dist: gamma, shape: 2.5, mean: 1}}\n"
LARGE = "crews: 2\ncomponents:\n" + "".join(
    f"  c{n}: {{count: 3, need: 1, failure: {{rate: 0.0{n + 1}}}, repair: {{mean: 1}}}}\n" for n in range(4)
)
ENDLESS = ("--precision", "1e-6", "--max-events", "1e15")


def interrupt(label: str, delay: float, *arguments: object, keeps: bool = False, **environment: str) -> bool:
    """`keeps` says that the command must print the estimates so far."""
    command = [sys.executable, "-m", "sim", *map(str, arguments)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, env=os.environ | environment) as process:
        time.sleep(delay)
        process.send_signal(signal.SIGINT)
        began = time.perf_counter()
        out, err = process.communicate()
    seconds = time.perf_counter() - began
    faults = {
        f"status {process.returncode}": process.returncode != 130,
        "traceback": "Traceback" in err,
        "no estimates": keeps and "PARTIAL" not in out,
        "slow": seconds > PATIENCE,
    }
    found = [fault for fault, present in faults.items() if present]
    print(f"{label:24} {seconds:8.2f}  {', '.join(found).upper()}".rstrip(), flush=True)
    return not found


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        rare, large = Path(folder, "rare.yaml"), Path(folder, "large.yaml")
        rare.write_text(RARE)
        large.write_text(LARGE)
        for arguments in ((MODEL,), (str(rare), "--rare")):  # fills the usual cache
            subprocess.run([sys.executable, "-m", "sim", "run", *arguments], check=True, capture_output=True)
        print(f"{'From Ctrl-C to exit':24} {'seconds':>8}")
        held = [
            *(interrupt(f"start-up, at {delay} s", delay, "run", MODEL, *ENDLESS) for delay in (0.15, 0.3, 0.6)),
            interrupt("compilation", WARM_UP, "run", MODEL, NUMBA_CACHE_DIR=folder),
            interrupt("kernel", WARM_UP, "run", MODEL, *ENDLESS, keeps=True),
            interrupt("SimPy", WARM_UP, "run", MODEL, "--engine", "simpy", *ENDLESS, keeps=True),
            interrupt("--rare", WARM_UP, "run", rare, "--rare", *ENDLESS, keeps=True),
            interrupt("check", WARM_UP, "check", MODEL, *ENDLESS, keeps=True),
            interrupt("solve", WARM_UP, "solve", large, "--times", "0:1e5:100"),
            interrupt("sweep", WARM_UP, "sweep", rare, "--vary", "a.repair.mean=1:9:0.01", keeps=True),
            interrupt("importance", WARM_UP, "importance", large),
        ]
    return not all(held)


if __name__ == "__main__":
    sys.exit(main())
