"""Units that are not new at time 0."""

from sim.engines.processes.core.units import Component
from sim.engines.processes.extensions.maintenance import Maintenance


def set_initial_ages(component: Component) -> None:
    """Give each mode its age, and each task by age the component's, before the units are put in service."""
    plant, spec = component.plant, component.spec
    for number, life in enumerate(plant.index.lives[component.name]):
        for unit, age in zip(component.units, life.ages, strict=False):
            unit.modes[number].life.begin_at(plant.sampler.fixed(age))
    for unit, age in zip(component.units, spec.initial_ages(spec), strict=False):
        for task in unit.activities:
            if isinstance(task, Maintenance) and task.plan.age:
                task.age.begin_at(plant.sampler.fixed(age))
                task.overdue = plant.sampler.fixed(age) >= max(plant.sampler.fixed(task.plan.age), 1)
