"""The few pieces of Numba plumbing that let the kernel be written as small functions over tables.

Every function takes one argument for all its state, the record `k`, which holds the tables' addresses. Passing the
arrays themselves would copy and reference-count each of them at every call.
"""

import hashlib
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import intrinsic

Record = Any  # a row of a table, by reference
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _Unfinished(JITCodeLibrary):
    """Code that is only ever linked into a caller.

    Numba would optimise each function, with all that it calls, and make machine code of it: eight times the work of
    doing so once, for the entry point. Should Numba rename these two steps, compiling is only slower.
    """

    attributes: tuple[str, ...] = ()  # LLVM's, for the functions

    def _optimize_final_module(self) -> None:
        """Left to the entry point."""

    def _finalize_final_module(self) -> None:
        # Numba goes on to store each function's Python environment in a global, so those alone must exist.
        holder = self.codegen.create_library("environments")
        module = holder.create_ir_module("environments")
        for variable in self._final_module.global_variables:
            if "NumbaEnv" in variable.name:
                pointer = ir.GlobalVariable(module, ir.IntType(8).as_pointer(), variable.name)
                pointer.linkage, pointer.initializer = "common", pointer.value_type(None)
        holder.add_ir_module(module)
        holder.finalize()
        self._finalized = True

    def add_ir_module(self, module: ir.Module) -> None:
        for function in module.functions:
            for attribute in () if function.is_declaration else self.attributes:
                function.attributes.add(attribute)
        super().add_ir_module(module)


def _compiler(*attributes: str, **options: bool) -> Callable[[Function], Function]:
    class Pipeline(Compiler):
        def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any) -> None:
            library = _Unfinished(target_context.codegen(), "kernel")
            library.attributes = attributes
            super().__init__(typing_context, target_context, library, *rest)

    def decorate(function: Function) -> Function:
        compiled = numba.njit(pipeline_class=Pipeline, **_INTERNAL, **options)(function)
        # Left alone, Numba compiles a function again for each width of integer, and each constant, that it is given.
        template = compiled.get_call_template
        compiled.get_call_template = lambda arguments, keywords: template([*map(_widened, arguments)], keywords)
        return cast(Function, compiled)

    return decorate


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


inline = _compiler(forceinline=True)  # compiled into its callers
# Called. Its loops are over a few domains, bags or gates, and unrolling them would cost more than it saves.
routine = _compiler("noinline", "optsize", forceinline=False)
bulk = _compiler("noinline", forceinline=False)  # called, and with long loops that gain from vector instructions


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk wherever that is possible."""
    # Numba's cache notices changes to the function's own file only, so the name carries those of the others.
    folder = Path(__file__).parent
    sources = sorted([*folder.glob("*.py"), folder.parent / "contract.py"])
    function.__qualname__ += "_" + hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install folder nor the user's cache folder can be written to
        return numba.njit(nogil=True, **_OPTIONS)(function)
    # Before it reads its cache, Numba imports all that it can compile. This code needs none of it, and it is a fifth of
    # the time to start.
    cache = compiled._cache
    load = cache.load_overload
    cache.load_overload = lambda signature, context: load(signature, _Unrefreshed(context))
    return compiled


class _Unrefreshed:
    def __init__(self, context: Any) -> None:
        self.context = context

    def refresh(self) -> None:
        """Compiling does this itself, if the cache has nothing."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self.context, name)


def load_or_compile(entry_point: Any, header: np.dtype, announce: Callable[[], None]) -> None:
    """Make an entry point ready, by a call for no replications. `announce` is called if it must be compiled."""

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


def table(field: str, dtype: np.dtype) -> Callable[[Record, int], Record]:
    """Make `row(k, index)`, which gives a row of the table whose address is in that field of `k`."""
    row_type = numba.from_dtype(dtype)

    def row(typing_context: Any, k: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            byte_pointer = ir.IntType(8).as_pointer()
            start = builder.bitcast(arguments[0], byte_pointer)
            holder = builder.gep(start, [ir.IntType(64)(k.offset(field))])
            base = builder.load(builder.bitcast(holder, byte_pointer.as_pointer()))
            base.set_metadata("invariant.load", builder.module.add_metadata([]))  # tables never move during a run
            number = context.cast(builder, arguments[1], signature.args[1], types.int64)
            address = builder.gep(base, [builder.mul(number, ir.IntType(64)(dtype.itemsize))])
            return builder.bitcast(address, context.get_value_type(row_type))

        return row_type(k, types.int64), generate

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
    kind = _widened(chosen)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return kind(types.boolean, kind, kind), generate


select: Callable[[bool, Any, Any], Any] = intrinsic(_select)
