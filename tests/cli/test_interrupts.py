"""A real SIGINT, sent to a real process when it says that it has reached a given point."""

import signal
import subprocess
import sys

import pandas as pd
import pytest

import sim

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="SIGINT cannot be sent to one process there")

ENDLESS = "unit.yaml --seed 1 --precision 1e-7 --max-events 1e15"
PRELUDE = """
import ctypes, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
import sim.cli
def ready():
    print("ready", file=sys.stderr, flush=True)
def stuck(*_, **__):
    "A library call that is deaf to signals, as a compiler is."
    mutex, libc = ctypes.create_string_buffer(128), ctypes.CDLL(None)
    libc.pthread_mutex_lock(mutex)
    ready()
    libc.pthread_mutex_lock(mutex)
"""
AT_WORK = """
from sim.estimate.running import stopping
record, rounds = stopping._record, iter(range(10**9))
stopping._record = lambda *a, **k: (record(*a, **k), next(rounds) == 4 and ready())
"""


def interrupted(line, setup):
    code = f"{PRELUDE}\n{setup}\nsys.exit(sim.cli.launch())"
    pipe = subprocess.PIPE
    process = subprocess.Popen([sys.executable, "-c", code, *line.split()], stdout=pipe, stderr=pipe, text=True)
    try:
        assert "ready\n" in iter(process.stderr.readline, "")
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == 130 and "Traceback" not in err
    return out


def test_the_kernel_gives_its_estimates_so_far():
    assert "PARTIAL" in interrupted(f"run {ENDLESS} --out a.json", AT_WORK)
    result = sim.load_result("a.json")
    assert result.run["partial"] and 0 < result.measures["availability"].value < 1


def test_every_row_of_a_partial_table_says_so(repairsim):
    assert "PARTIAL" in interrupted(f"run {ENDLESS} --engine simpy --out a.csv", AT_WORK)
    assert set(pd.read_csv("a.csv")["partial"]) == {True}
    repairsim("solve diagram.yaml --out b.csv")
    assert "partial" not in pd.read_csv("b.csv")


@pytest.mark.parametrize(
    ("line", "setup"),
    [
        ("--help", "sys.addaudithook(lambda event, what: event == 'import' and what[0] == 'typer' and stuck())"),
        ("solve unit.yaml", "sim.solve = stuck"),
        ("check unit.yaml", "sim.check = lambda *_, progress, **__: stuck(progress('a', 0), progress('compiling', 0))"),
        ("solve diagram.yaml --out a.json", "import pathlib; pathlib.Path.replace = stuck"),
    ],
    ids=["start-up", "solving", "compiling", "saving"],
)
def test_with_nothing_to_keep_it_leaves_at_once_and_leaves_no_file(line, setup, folder):
    before = set(folder.iterdir())
    interrupted(line, setup)
    assert set(folder.iterdir()) == before
