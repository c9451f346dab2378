"""A quick look at a description's size, so that a file past a limit is refused before its parts are built."""

from typing import Any

from sim.model.errors import KeyPath, ModelError
from sim.model.limits import MAX_EXPRESSION_LENGTH, MAX_NAME_LENGTH, MAX_NESTING
from sim.model.schema.diagram import check_states
from sim.model.schema.structure import check_length
from sim.model.schema.system import check_units

_LONGEST = max(MAX_EXPRESSION_LENGTH, MAX_NAME_LENGTH)
_NUMBERS = {int, float}


def check_sizes(description: Any) -> None:
    """Whatever is malformed is passed over: building the model will say what is wrong with it."""
    if not isinstance(description, dict):
        return
    check_states(description.get("states"), chain="inspection" in description)
    check_units(description.get("components"), description.get("shocks"))
    _walk(description, ())


def _walk(node: dict[str, Any] | list[Any], path: KeyPath) -> None:
    if len(path) >= MAX_NESTING:
        raise ModelError(f"nested more than {MAX_NESTING} deep; check the brackets", path=path[:3])
    if isinstance(node, list) and set(map(type, node)) <= _NUMBERS:
        return
    for key, item in node.items() if isinstance(node, dict) else enumerate(node):
        kind = type(item)
        if kind is dict or kind is list:
            _walk(item, (*path, key))
        elif kind is str and len(item) > _LONGEST and (key in ("structure", "standby_for") or path == ("blocks",)):
            check_length(item, (*path, key))
        elif kind is str and len(item) > _LONGEST:
            cause = f"this is over {_LONGEST:,} characters long; shorten a name, or split an expression into parameters"
            raise ModelError(cause, path=(*path, key))
