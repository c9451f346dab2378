"""Availability, reliability and mean time to system failure of repairable systems.

Read a model with `load`, or build a `System`, `Diagram` or `InspectionChain`, and pass it to `simulate`,
to `solve` for exact answers, or to `check` for both side by side.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from sim.version import __version__

__all__ = [
    "Component",
    "Diagram",
    "Estimate",
    "InspectionChain",
    "ModelError",
    "OutOfReach",
    "Result",
    "Shock",
    "System",
    "__version__",
    "check",
    "compare",
    "distributions",
    "fit",
    "importance",
    "load",
    "load_result",
    "report",
    "simulate",
    "solve",
    "states",
    "sweep",
    "trace",
]

# Names are imported on first use, so that `repairsim --help` does not wait for NumPy, pydantic or Numba.
_HOMES = {
    "Component": "sim.model",
    "Diagram": "sim.model",
    "Estimate": "sim.result",
    "InspectionChain": "sim.model",
    "ModelError": "sim.model",
    "OutOfReach": "sim.exact.space",
    "Result": "sim.result",
    "Shock": "sim.model",
    "System": "sim.model",
    "check": "sim.studies",
    "compare": "sim.studies.contrast",
    "fit": "sim.studies.fitting",
    "importance": "sim.studies.sensitivity",
    "load": "sim.files",
    "load_result": "sim.result",
    "report": "sim.report",
    "simulate": "sim.estimate",
    "solve": "sim.exact",
    "states": "sim.exact",
    "sweep": "sim.studies.sweeping",
    "trace": "sim.estimate",
}

if TYPE_CHECKING:
    from sim.estimate import simulate, trace
    from sim.exact import solve, states
    from sim.exact.space import OutOfReach
    from sim.files import load
    from sim.model import Component, Diagram, InspectionChain, ModelError, Shock, System, distributions
    from sim.report import report
    from sim.result import Estimate, Result, load_result
    from sim.studies import check
    from sim.studies.contrast import compare
    from sim.studies.fitting import fit
    from sim.studies.sensitivity import importance
    from sim.studies.sweeping import sweep
else:  # hidden from type checkers, which would otherwise accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "distributions":
            return import_module("sim.model.distributions")
        if name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        raise AttributeError(f"module 'sim' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)

    class _Package(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            # Importing the sub-package sim.report would otherwise bind it here, in place of the function.
            if not (name in _HOMES and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

    sys.modules[__name__].__class__ = _Package
