"""The few pieces of Numba plumbing that let the kernel be written as small functions over tables.

Every function takes one argument for all its state, the header `run`, which holds the tables' addresses. Passing the
arrays themselves would copy and reference-count each of them at every call.
"""

import hashlib
import inspect
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import event
from numba.extending import intrinsic

from sim.engines.kernel.runtime.header import Header
from sim.engines.kernel.runtime.numba_hooks import guard_cache, hooks_work, linked_only, private_options, widened
from sim.engines.kernel.runtime.records import record
from sim.model import ModelError

Row = TypeVar("Row")
Function = TypeVar("Function", bound=Callable[..., Any])


def _compiler(*attributes: str, forceinline: bool) -> Callable[[Function], Function]:
    return lambda function: linked_only(function, attributes, hooks_work, error_model="numpy", forceinline=forceinline)


inline = _compiler(forceinline=True)  # compiled into its callers
# Called. Its loops are over a few domains, rate classes or gates, and unrolling them would cost more than it saves.
routine = _compiler("noinline", "optsize", forceinline=False)
bulk = _compiler("noinline", forceinline=False)  # called, and with long loops that gain from vector instructions


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk wherever that is possible."""
    # Numba's cache notices changes to the function's own file only, so the name carries those of the others.
    kernel, own = Path(__file__).parents[1], Path(inspect.getfile(function)).parent
    found = {*kernel.rglob("*.py"), *own.glob("*.py"), *own.parent.glob("*.py"), kernel.parent / "contract.py"}
    sources = sorted(path for path in found if path.stem.isidentifier())  # not an editor's `.#loop.py`
    function.__qualname__ += "_" + hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    options = {"nogil": True, "error_model": "numpy", **private_options(_nrt=False)}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install folder nor the user's cache folder can be written to
        return numba.njit(**options)(function)
    guard_cache(compiled)
    return compiled


def load_or_compile(entry_point: Any, header: np.dtype, announce: Callable[[], None]) -> None:
    """Make an entry point ready, by a call for no replications. `announce` is called if it must be compiled."""
    if numba.config.DISABLE_JIT:
        raise ModelError("NUMBA_DISABLE_JIT is set, but this engine must be compiled; unset it, or use --engine simpy")

    class Listener(event.Listener):
        heard = False

        def on_start(self, _: Any) -> None:
            if not self.heard:
                self.heard = True
                announce()

        def on_end(self, _: Any) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", Listener()), warnings.catch_warnings():
        # A header that extends the kernel's may use code that was compiled for the kernel's; Numba remarks on that.
        warnings.simplefilter("ignore", numba.NumbaExperimentalFeatureWarning)
        entry_point(np.zeros(1, header))


def table(tables: dict[str, np.dtype], field: str, declared: type[Row]) -> Callable[[Header, int], Row]:
    """Add a table to `tables`, and make `row(run, index)`, which finds a row by the address in that field."""
    dtype = tables[field] = record(declared)
    row_type = numba.from_dtype(dtype)

    def row(typing_context: Any, run: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            byte_pointer = ir.IntType(8).as_pointer()
            start = builder.bitcast(arguments[0], byte_pointer)
            holder = builder.gep(start, [ir.IntType(64)(run.offset(field))])
            base = builder.load(builder.bitcast(holder, byte_pointer.as_pointer()))
            base.set_metadata("invariant.load", builder.module.add_metadata([]))  # tables never move during a run
            number = context.cast(builder, arguments[1], signature.args[1], types.int64)
            address = builder.gep(base, [builder.mul(number, ir.IntType(64)(dtype.itemsize))])
            return builder.bitcast(address, context.get_value_type(row_type))

        return row_type(run, types.int64), generate

    return intrinsic(row)


def _call_python(typing_context: Any, address: Any, argument: Any) -> Any:
    """Call a ctypes callback of one integer, given its address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callback = ir.FunctionType(ir.VoidType(), [ir.IntType(64)])
        builder.call(builder.inttoptr(arguments[0], callback.as_pointer()), [arguments[1]])
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), generate


call_python: Callable[[int, int], None] = intrinsic(_call_python)


def _reinterpretation(before: Any, after: Any) -> Any:
    def typed(typing_context: Any, number: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(after))

        return after(before), generate

    return intrinsic(typed)


int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
as_bits: Callable[[float], int] = _reinterpretation(types.float64, types.int64)
as_float: Callable[[int], float] = _reinterpretation(types.int64, types.float64)


def _select(typing_context: Any, condition: Any, chosen: Any, other: Any) -> Any:
    """`chosen if condition else other`, for a condition that no branch predictor could learn."""
    kind = widened(chosen)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return kind(types.boolean, kind, kind), generate


select: Callable[[bool, Any, Any], Any] = intrinsic(_select)
