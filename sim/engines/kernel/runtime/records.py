"""Records are declared as classes, so that mypy knows their fields. Compiled code sees only their NumPy types.

A field of type `float` or `int` has 64 bits. No such class is ever instantiated.
"""

import inspect
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np

Int32 = Annotated[int, "i4"]
Int8 = Annotated[int, "i1"]  # a flag, or one of a few codes
Bits = Annotated[Any, "u8"]  # unsigned, for arithmetic that wraps around

_KINDS = {float: "f8", Bits: "u8", int: "i8", Int32: "i4", Int8: "i1"}  # in their order in memory


def record(declared: type, tables: Iterable[str] = (), *, after: np.dtype | None = None) -> np.dtype:
    """The NumPy type of the fields that a class itself declares, the widest first.

    A header also has the address of each of its `tables`, and may follow the fields of another header.
    """
    fields = dict.fromkeys(tables, int) | inspect.get_annotations(declared)
    order = list(_KINDS)
    own = [(name, _KINDS[fields[name]]) for name in sorted(fields, key=lambda name: order.index(fields[name]))]
    inherited = [] if after is None else [(name, after[name]) for name in after.names or ()]
    return np.dtype([*inherited, *own], align=True)


class Number:
    """A row that is one float."""

    value: float


class Index:
    """A row that is the number of another row."""

    value: Int32


class Word:
    """A row that is 64 bits."""

    value: int
