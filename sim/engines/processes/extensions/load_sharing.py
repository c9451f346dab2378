"""Units that age faster while others of their component are out of service."""

from sim.engines.processes.core.units import Component


def share_load(component: Component) -> None:
    """Have the component's units follow its `load_sharing`."""
    spec = component.spec

    def follow() -> None:
        if component.load != spec.load_factor(component.out):
            component.load = spec.load_factor(component.out)
            for unit in component.units:
                if unit.working:
                    unit.set_speed(component.load * spec.spare_speed if unit in component.spares else component.load)

    component.load = spec.load_factor(0)
    component.on_count.append(follow)
