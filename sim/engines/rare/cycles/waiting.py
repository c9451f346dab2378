"""Adds to a reduced model the phase in which a lone crew stands idle while every job is still in its wait.

The waits then make the window, and the first to end begins a repair. While the crew works they hardly matter.
"""

from dataclasses import replace

from sim.engines.rare.cycles.reduced_model import END, Event, Job, Move, ReducedModel, Window

IDLE_CREW = 1 << 60  # added to the key of a node in this phase


def with_idle_crew(reduced: ReducedModel) -> ReducedModel:
    """Each node gets a twin, `size` places on. The reduced model's jobs are (repair,) or (repair, wait)."""
    size = len(reduced.down)
    windows = [_repairs(window) for window in reduced.windows] + [_waits(window.jobs) for window in reduced.windows]

    def while_idle(move: Move, keeps: bool) -> Move:
        if not move.jobs:
            return move._replace(node=move.node + size) if keeps else move
        if all(len(job) > 1 for job in move.jobs):
            return Move(move.chance, move.node + size, _waits(move.jobs), keeps)
        return Move(move.chance, move.node, _repairs(Window(move.jobs)))

    def after_repair(move: Move) -> list[Move]:
        """The other jobs may or may not have reached the queue."""
        twin = move.node + size
        if move.node == END or not windows[twin].jobs:
            return [move._replace(opens=_repairs(move.opens))]
        return [Move(0.7, move.node, windows[move.node]), Move(0.3, twin, windows[twin])]

    events = []
    for event in reduced.events:
        if not event.rate:
            events.append(event._replace(moves=after_repair(event.moves[0])))
            begin = Move(1, event.node, _repairs(Window(event.moves[0].jobs)))
            events.append(Event(event.node + size, [begin], share=event.share, label=event.label))
        elif reduced.windows[event.node].jobs:
            events.append(event._replace(moves=[move._replace(opens=_repairs(move.opens)) for move in event.moves]))
            events.append(event._replace(node=event.node + size, moves=[while_idle(m, True) for m in event.moves]))
        else:
            events.append(event._replace(moves=[while_idle(move, False) for move in event.moves]))
    keys = [*reduced.keys, *(key + IDLE_CREW for key in reduced.keys)]
    return replace(reduced, down=reduced.down * 2, windows=windows, events=events, keys=keys)


def _repairs(window: Window) -> Window:
    return Window(tuple(job[:1] for job in window.jobs))


def _waits(jobs: tuple[Job, ...]) -> Window:
    return Window(tuple(job[1:] for job in jobs if len(job) > 1))
