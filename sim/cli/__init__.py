"""The `repairsim` command."""

import gc
from collections.abc import Sequence

from sim.cli import interrupts

__all__ = ["launch", "main"]


def launch() -> int:
    """The command as a process of its own.

    Nearly all the objects that it makes are imported code. Searching them for garbage, while they load and again at
    the exit, would take a sixth of a short run.
    """
    gc.set_threshold(100_000)
    try:
        return interrupts.guarded(main)
    finally:
        gc.freeze()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    from sim.cli.commands import dispatch  # only now, so that Ctrl-C during the imports is handled too

    return dispatch(arguments)
