"""A progress bar for long work in a notebook."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from typing import Any

from sim.estimate.running.stopping import Progress

QUIET = 1.0  # seconds of work before the bar appears
REDRAW = 0.2  # seconds between two drawings

_SHOWN: ContextVar[bool] = ContextVar("shown", default=False)


@contextmanager
def progress_or_bar(progress: Progress | None) -> Iterator[Progress]:
    """The caller's callback if there is one. Otherwise the outermost work in a notebook gets a bar while it lasts."""
    ipython: Any = sys.modules.get("IPython")
    draws = not (progress or _SHOWN.get()) and ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    due, handle = time.monotonic() + QUIET, None

    def draw(stage: str, fraction: float | None) -> None:
        nonlocal due, handle
        if draws and (time.monotonic() >= due or stage == "compiling"):
            due, value = time.monotonic() + REDRAW, "" if fraction is None else f' value="{fraction:.3f}"'
            handle = handle or ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
            handle.update({"text/html": f"<progress{value}></progress> {escape(stage)}", "text/plain": stage}, raw=True)

    token = _SHOWN.set(True)
    try:
        yield progress or draw
    finally:
        _SHOWN.reset(token)
        if handle:
            handle.update({"text/plain": ""}, raw=True)
