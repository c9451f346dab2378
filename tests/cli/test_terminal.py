import io
import os
import shlex
import subprocess
import sys
from pathlib import Path

import sim
from sim.cli import terminal

QUICK_RUN = [
    sys.executable,
    *shlex.split("-m sim run unit.yaml --engine simpy --measures mtsf --seed 1 --precision 0.2"),
]


class Screen(io.StringIO):
    def isatty(self):
        return True


def test_version(repairsim):
    assert repairsim("--version").out == f"repairsim {sim.__version__}\n"


def test_no_command_gets_the_help(repairsim):
    assert repairsim("").out == repairsim("--help").out


def test_a_terminal_without_unicode_gets_escapes():
    done = subprocess.run(QUICK_RUN, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert rb"S\xfcd" in done.stdout and b"mtsf" in done.stdout


def test_a_closed_pipe_does_not_lose_the_result():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*QUICK_RUN, "--out", "a.json"], stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0
    assert "mtsf" in sim.load_result(Path("a.json")).measures


def test_off_a_terminal_only_compilation_is_announced(capsys):
    with terminal.progress() as report:
        for stage, fraction in [("compiling", None), ("compiling", None), ("long run", 0.5)]:
            report(stage, fraction)
    assert capsys.readouterr() == ("", f"{terminal.COMPILING}\n")


def test_a_terminal_gets_a_bar(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    with terminal.progress() as report:
        report("long run", 0.42)
    assert "long run" in screen.getvalue() and "42%" in screen.getvalue()


def test_a_message_clears_the_bar_from_its_line(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    with terminal.progress() as report:
        report("compiling", None)
    assert f"\x1b[2K{terminal.COMPILING}\n" in screen.getvalue()
