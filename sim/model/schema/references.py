"""The checks that a system's parts name only components, modes, pools and stores that it has."""

from collections.abc import Collection, Iterator, Mapping

from sim.model.errors import KeyPath, ModelError, listed, unknown
from sim.model.reading.part import Part
from sim.model.schema.components import Component, Shock, raises_job


def check_links(name: str, part: Component | Shock, components: Mapping[str, Component]) -> None:
    """Check the components that a part hits or renews."""
    if isinstance(part, Shock):
        if name in components:
            raise ModelError("a component has this name too, and results are listed by name; rename one")
        for target in part.hits:
            if target not in components:
                raise ModelError(unknown("component", target, components), path=("hits", target))
            if part.mode is not None and (modes := components[target].modes) and part.mode not in modes:
                raise ModelError(f"{target} has an {unknown('mode', part.mode, modes)}", path=("mode",))
        if part.mode is not None and not any(components[target].modes for target in part.hits):
            raise ModelError("this shock hits no component that has `modes`; remove `mode`", path=("mode",))
    for index, target in enumerate(part.renews):
        if target not in components:
            raise ModelError(unknown("component", target, components), path=("renews", index))
        if target == name:
            cause = "a component cannot renew itself; to renew all its units in one job, use `overhaul`"
            raise ModelError(cause, path=("renews", index))


def check_jobs(part: Component | Shock, pools: Collection[str], named: bool, stores: Collection[str]) -> None:
    """Check the pool and the store of each of a part's jobs. `named` says whether the pools have names."""
    for path, spec, has_job in _job_specs(part):
        crew, store = getattr(spec, "crew", None), getattr(spec, "part", None)
        if crew is not None and crew not in pools:
            cause = f"unknown crew {crew!r}; name the pools first, as in crews: {{{crew}: 1}}"
            raise ModelError(unknown("crew", crew, pools) if named else cause, path=(*path, "crew"))
        if has_job and crew is None and part.crew is None and len(pools) > 1:
            cause = f"there are several pools; add `crew` with one of {listed(pools)}"
            raise ModelError(cause, path=path if hasattr(spec, "crew") else ())
        if store is not None and store not in stores:
            cause = f"unknown part {store!r}; give it a store, as in stores: {{{store}: {{stock: 2}}}}"
            raise ModelError(unknown("part", store, stores) if stores else cause, path=(*path, "part"))


def _job_specs(part: Component | Shock) -> Iterator[tuple[KeyPath, Part, bool]]:
    """Each place that describes a job, and whether it raises one."""
    yield (), part, raises_job(part) and not getattr(part, "modes", None)
    if isinstance(part, Component):
        for name, mode in part.modes.items():
            yield ("modes", name), mode, raises_job(part if mode.repair is None else mode)
        if part.overhaul:
            yield ("overhaul",), part.overhaul, raises_job(part.overhaul)
        yield from ((path, task, True) for path, task in part.placed_tasks.items())
