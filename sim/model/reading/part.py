"""What every piece of a model shares: it is checked when built, is immutable, and remembers how it was written."""

import math
import re
from collections.abc import Hashable, Mapping
from contextvars import ContextVar
from decimal import Decimal
from functools import cache
from inspect import Parameter, Signature
from keyword import iskeyword
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from sim.model.errors import KeyPath, ModelError, listed, shown, unknown
from sim.model.expressions.arithmetic import UnknownParameter
from sim.model.limits import MAX_NESTING
from sim.model.reading.fields import SCOPE
from sim.model.reading.scipy_objects import Unwritable, describe

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _Metaclass(ModelMetaclass):
    """Shows `help`, and editors, a part's keys rather than its validators and pydantic's machinery."""

    def __init__(cls, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        own = _MEANING.findall(cls.__doc__ or "")
        if own:  # the keys that it inherits are listed too
            more = meanings(cls).items() - set(own)
            cls.__doc__ = "\n    ".join([str(cls.__doc__).rstrip(), *(f"{key}: {text}" for key, text in sorted(more))])

    @property
    def __signature__(cls) -> Signature:
        defaults = {f"{key}_" if iskeyword(key) else key: value for key, value in _keys_of(cls).items()}
        return Signature([Parameter(key, Parameter.KEYWORD_ONLY, default=value) for key, value in defaults.items()])

    @__signature__.setter
    def __signature__(cls, derived: object) -> None:
        """Pydantic derives one from the fields, which hold resolved values only."""

    def __dir__(cls) -> list[str]:
        return [name for name in super().__dir__() if not name.startswith("_") and name not in vars(BaseModel)]


_MEANING = re.compile(r"^ *([a-z][a-z_]*): ([A-Z].*)$", re.MULTILINE)

_put = object.__setattr__

# True while an enclosing part is being built: it has already copied the description.
_NESTED: ContextVar[bool] = ContextVar("nested", default=False)


def meanings(kind: Any) -> dict[str, str]:
    """What each key of a part means: the lines "key: meaning" in the docstrings of its class and its bases."""
    found = {key: text for base in reversed(kind.__mro__) for key, text in _MEANING.findall(base.__doc__ or "")}
    return {key: text for key, text in found.items() if key not in kind.__class_vars__}


class Part(BaseModel, metaclass=_Metaclass):
    """A piece of a model, built from the file's keys as keywords.

    A part that names a parameter, such as `Exponential(rate="lam")`, gets its numbers from the model that it joins.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Spellings for keys that Python reserves, such as `from`.
    _synonyms: ClassVar[Mapping[str, str]] = {}

    def __init__(self, /, *positional: Any, **keys: Any) -> None:
        if positional:
            raise ModelError(f"{type(self).__name__} takes keywords only: {listed(_keys_of(type(self)))}")
        nested = _NESTED.get()
        given = {self._synonyms.get(key, key): value for key, value in keys.items()}
        if len(given) < len(keys):
            raise ModelError(f"one key is given under two spellings among {listed(keys)}; remove one")
        if not nested:
            given = plain(given)
        token = _NESTED.set(True)
        try:
            self._build(given)
        except UnknownParameter as error:
            if nested or not self._can_wait():
                raise
            self._wait(error)
        finally:
            _NESTED.reset(token)
        self.__dict__["_given"] = given

    @classmethod
    def _read(cls, value: object) -> Self:
        """Build from a nested entry of a description."""
        if not isinstance(value, Mapping):
            raise ModelError(f"expected a map with keys among {listed(_keys_of(cls))}, but found {shown(value)}")
        return cls(**{str(key): item for key, item in value.items()})

    @classmethod
    def _unchecked(cls, fields: dict[str, Any]) -> Self:
        """Build from the values of all the fields, which the caller has already made sure of."""
        part = object.__new__(cls)
        _put(part, "__dict__", fields)
        _put(part, "__pydantic_fields_set__", _field_names(cls))
        _put(part, "__pydantic_extra__", None)
        _put(part, "__pydantic_private__", None)
        return part

    def _build(self, given: dict[str, Any]) -> None:
        known = _keys_of(type(self))
        for key in given:
            if key not in known:
                raise ModelError(self._unknown_key(key), path=(key,))
        try:
            BaseModel.__init__(self, **{key: value for key, value in given.items() if not self._absent(key, value)})
        except ValidationError as error:
            raise _translated(error) from None
        self._check()

    def _absent(self, key: str, value: object) -> bool:
        """None stands for a key left out, except where that would quietly turn a blank into a number."""
        return value is None and not isinstance(_keys_of(type(self))[key], int | float)

    def _unknown_key(self, key: str) -> str:
        if ":" in key or "=" in key:
            return f"unknown key {shown(key)}; write 'key: value', with a space after the colon"
        return unknown("key", key, _keys_of(type(self)))

    def _check(self) -> None:
        """Check the keys against one another, and fill in the defaults that depend on other keys."""

    def _words(self) -> dict[str, KeyPath]:
        """Features that are written as a word rather than as a key, each with its place."""
        return {}

    def _resolve(self, **values: object) -> None:
        self.__dict__.update(values)

    def _can_wait(self) -> bool:
        return SCOPE.get() is None

    def _wait(self, error: ModelError) -> None:
        self.__setstate__({"__dict__": {"_waiting": str(error)}, "__pydantic_fields_set__": set()})

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if "_waiting" in self.__dict__ and name in type(self).model_fields:
                raise ModelError(f"{self.__dict__['_waiting']} under the `parameters` of a model that holds this part")
            return super().__getattr__(name)

    def __setattr__(self, name: str, value: object) -> None:
        raise ModelError(f"{type(self).__name__} cannot be changed; build a new one, or use the model's with_values")

    def _description(self) -> dict[str, Any]:
        if "_given" not in self.__dict__:  # it was built unchecked
            return {field.alias or name: self.__dict__[name] for name, field in type(self).model_fields.items()}
        return self.__dict__["_given"]

    def to_dict(self) -> dict[str, Any]:
        """The description as it was given, expressions included, in plain values that JSON can hold."""
        return plain(self._description(), portable=True)

    def _in_numbers(self) -> dict[str, Any]:
        """The description with each expression replaced by its value."""

        def resolved(value: Any) -> Any:
            if isinstance(value, tuple):
                return [resolved(item) for item in value]
            return value._in_numbers() if isinstance(value, Part) else value

        fields = type(self).model_fields
        given = self._description().items()
        return {key: resolved(getattr(self, key)) if key in fields else value for key, value in given}

    def _identity(self) -> Hashable:
        if "_waiting" in self.__dict__:
            return _hashable(self._description())
        return tuple(_hashable(self.__dict__[field]) for field in type(self).model_fields)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Part) and type(self) is type(other) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((type(self), self._identity()))

    def __repr_args__(self) -> list[tuple[str, Any]]:
        if "_waiting" in self.__dict__:
            return list(self.__dict__["_given"].items())
        return [(field, self.__dict__[field]) for field in type(self).model_fields if field in self.model_fields_set]


def in_numbers(part: Part) -> dict[str, Any]:
    """A distribution, or another part without named children, as a file with no parameters would have it."""
    return plain(part._in_numbers(), portable=True)


@cache
def _keys_of(kind: Any) -> dict[str, object]:
    """A part's keys, with their defaults."""
    return {
        field.alias or name: Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)
        for name, field in kind.model_fields.items()
    }


@cache
def _field_names(kind: Any) -> frozenset[str]:
    return frozenset(kind.model_fields)


def _hashable(value: Any) -> Hashable:
    if isinstance(value, dict):
        return tuple((key, _hashable(item)) for key, item in value.items())
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _translated(error: ValidationError) -> ModelError:
    first = error.errors(include_url=False)[0]
    path = first["loc"]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, ModelError):
        return cause.under(*path)
    if first["type"] == "missing":
        return ModelError(f"the key {path[-1]!r} is missing or empty; give it a value", path=path[:-1])
    if first["type"] == "tuple_type":
        return ModelError(f"expected a list, but found {shown(first['input'])}; write [first, second, ...]", path=path)
    return ModelError(f"{first['msg'].lower()}, but found {shown(first['input'])}", path=path)


def plain(value: Any, *, portable: bool = False, depth: int = 0) -> Any:
    """A deep copy in dicts, lists and scalars. If `portable`, strict JSON can hold it."""
    if portable and type(value) is float and value == math.inf:
        return "unlimited"  # only a number of crews can be infinite
    if value is None or type(value) in (float, int, str, bool):
        return value
    if depth > MAX_NESTING:
        raise ModelError(f"the description is nested more than {MAX_NESTING} deep, or contains itself; flatten it")
    if isinstance(value, Unwritable):
        return value.placeholder if portable else value
    if isinstance(value, Part):
        value = value._description()
    if isinstance(value, Mapping):
        return {_plain_key(key): plain(item, portable=portable, depth=depth + 1) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple | range):
        return [plain(item, portable=portable, depth=depth + 1) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist(), portable=portable, depth=depth + 1)
    if isinstance(value, Real | Decimal):
        return float(value)
    if hasattr(value, "rvs"):
        return describe(value)
    return value


def _plain_key(key: Any) -> Any:
    return key.item() if hasattr(key, "item") else key
