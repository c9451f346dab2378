"""A system's state in words."""

from sim.exact.builders.layout import Group, StateLayout
from sim.exact.builders.state import BEFORE, HOLDING, UNBEGUN, Jobs, State, Units, length
from sim.exact.builders.step import DUTY_LABELS


def state_name(layout: StateLayout, state: State) -> str:
    """What has failed, the jobs in each line, the stores, the phases and the date."""
    groups = layout.groups
    lost = [_times(groups[number].name, units.failed) for number, units in state.units if units.failed]
    out = [_times(groups[number].name, units.maintained) for number, units in state.units if units.maintained]
    struck = [shock.name for shock, phase in zip(layout.shocks, state.shocks, strict=True) if phase == HOLDING]
    unattended = [
        _times(layout.sources[groups[number].modes[mode].source] + _which(groups[number], kept), count)
        for number, units in state.units
        for kept, mode, count in units.unattended
    ]
    parts = [
        f"{', '.join(lost)} failed" if lost else "" if struck or out else "all working",
        out and f"{', '.join(out)} out for maintenance",
        struck and f"struck by {', '.join(struck)}",
        state.planned and "planned stop",
        state.idle and "idle",
        unattended and f"undiscovered: {', '.join(unattended)}",
        _jobs(layout, "delayed", (state.delayed,), "wait"),
        _jobs(layout, "repairing", state.served, "repair"),
        _jobs(layout, "queue", state.queued, "repair"),
        *_stores(layout, state),
        *_phases(layout, state),
        _date(layout, state),
    ]
    return "; ".join(part for part in parts if isinstance(part, str) and part)


def _date(layout: StateLayout, state: State) -> str:
    if not layout.timetable:
        return ""
    begins, ends = (float(layout.timetable.tick * (max(state.date, 0) + x)) for x in (0, state.gap))
    return "at the start" if state.date == BEFORE else f"from {begins:.10g} to {ends:.10g} in the calendar"


def _stores(layout: StateLayout, state: State) -> list[str]:
    names = []
    for store, (stock, orders, waiting) in zip(layout.stores, state.stores, strict=True):
        names.append(f"{store.name}: {stock} in stock")
        if orders:
            names[-1] += f", {store.spec.order * length(orders)} on order"
        if store.lead and len(store.lead.steps) > 1 and orders:
            names[-1] += f" ({', '.join(_times(f'phase {phase + 1}', count) for phase, count in orders)})"
        names.append(_jobs(layout, f"waiting for {store.name}", (tuple((t, UNBEGUN, n) for t, n in waiting),), "wait"))
    return names


def _phases(layout: StateLayout, state: State) -> list[str]:
    changed = dict(state.units)
    names = [_ages(group, changed.get(number, group.home)) for number, group in enumerate(layout.groups)]
    for shock, phase in zip(layout.shocks, state.shocks, strict=True):
        if len(shock.phases.steps) > 1 and phase != HOLDING:
            names.append(f"{shock.name} in phase {phase + 1}")
    if layout.duty and len(layout.duty[state.idle].steps) > 1:
        names.append(f"{DUTY_LABELS[state.idle]} in phase {state.duty + 1}")
    for pool, phase in state.calls:
        label, phases, _ = layout.callouts[pool]
        names.append(label + (f" in phase {phase + 1}" if phases and len(phases.steps) > 1 else ""))
    return names


def _jobs(layout: StateLayout, heading: str, lines: tuple[Jobs, ...], stage: str) -> str:
    names = []
    for number, phase, count in (run for line in lines for run in line):
        task = layout.tasks[number]
        note = "" if phase == UNBEGUN else " (begun)" if heading == "queue" else ""
        if phase != UNBEGUN and len(getattr(task, stage).steps) > 1:
            note = f" (phase {phase + 1})"
        elif phase > 0 and layout.timetable:
            note = f" ({float((phase - 1) * layout.timetable.tick):.10g} to go)"
        which = (
            _which(layout.groups[task.owner], task.kept)
            if task.kind in ("repair", "maintenance") and task.owner < len(layout.groups)
            else ""
        )
        names.append(_times(task.name + which, count) + note)
    return f"{heading}: {', '.join(names)}" if names else ""


def _which(group: Group, phase: int) -> str:
    return f" (unit {group.lives.unit(phase) + 1})" if group.lives.units > 1 else ""


def _times(name: str, count: int) -> str:
    return name if count == 1 else f"{count} x {name}"


def _ages(group: Group, units: Units) -> str:
    lives = group.lives
    if lives.width == 1 or units.out == group.spec.count:
        spares = [str(lives.unit(phase) + 1) for phase, _ in units.spares] if lives.units > 1 else []
        return f"spare units of {group.name}: {', '.join(spares)}" if spares else ""

    def stage(phase: int) -> str:
        own = phase % lives.width
        words = (
            ("to fail before its maintenance", "to last until its maintenance", "overdue")[own]
            if lives.age
            else f"phase {own + 1}"
        )
        return words + _which(group, phase)

    running = [_times(stage(phase), count) for phase, count in enumerate(units.running) if count]
    within = "" if lives.age else "in "
    spares = [_times(f"spare {within}{stage(phase)}", count) for phase, count in units.spares if phase >= 0]
    return f"{group.name} {within}{', '.join(running + spares)}" if running or spares else ""
