"""The things to which a system's failures, down time and lost production can be due."""

from sim.model import System


def sources_of(system: System) -> list[tuple[str, str]]:
    """Each as its owner and its mode. A component with modes is a source itself only for a task with no name."""
    found = []
    for name, part in system.components.items():
        found += [(name, mode) for mode in part.all_modes]
        found += [(name, task.name) for task in part.tasks if task.name]
        if part.modes and not all(task.name for task in part.tasks):
            found.append((name, ""))
    return found + [(name, "") for name in system.shocks]


def source_name(source: tuple[str, str]) -> str:
    """Such as "pump.seal" for a mode, and the plain name for any other source."""
    return ".".join(filter(None, source))
