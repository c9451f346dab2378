"""Frozen scipy.stats objects as the entries of a description."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np


@dataclass(frozen=True)
class Unwritable:
    """A Python object that a description can hold, but a file cannot."""

    value: Any
    placeholder: ClassVar[str] = "custom"


def scipy_families() -> dict[str, Any]:
    """The distributions of scipy.stats, by name."""
    import scipy.stats

    kinds = (scipy.stats.rv_continuous, scipy.stats.rv_discrete)
    return {name: family for name, family in vars(scipy.stats).items() if isinstance(family, kinds)}


def describe(frozen: Any) -> dict[str, Any]:
    """A SciPy distribution as a model file gives it. One without a name in scipy.stats cannot be written down."""
    family: Any = getattr(frozen, "dist", None)
    name = getattr(family, "name", "")
    named = scipy_families().get(name)
    if named is not None and type(named) is type(family) and (named.a, named.b) == (family.a, family.b):
        keys = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        arguments = {**dict(zip(keys, frozen.args, strict=False)), **frozen.kwds}
        if all(np.ndim(value) == 0 and np.isfinite(value) for value in arguments.values()):
            return {"dist": "scipy", "family": name, "arguments": {key: float(x) for key, x in arguments.items()}}
    return {"dist": "scipy", "family": Unwritable(frozen)}
