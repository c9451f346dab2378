"""All that the kernel takes from Numba's private parts. It only saves time: where it fails, Numba goes its own way."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import types

try:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler
    from numba.core.cpu import CPUTargetOptions
except ImportError:
    JITCodeLibrary = Compiler = CPUTargetOptions = object


def private_options(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options of `njit` that this version of Numba knows."""
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def widened(kind: Any) -> Any:
    """A Numba type with no constant attached, and 64 bits wide if it is an integer."""
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


class _Unfinished(JITCodeLibrary):
    """Code that is only ever linked into a caller.

    Numba would link each function with all that it calls, optimise that, and make machine code of it: many times the
    work of doing so once, for the entry point.
    """

    attributes: tuple[str, ...] = ()  # LLVM's, for the functions
    callees: tuple[Any, ...] = ()

    def add_linking_library(self, library: Any) -> None:
        self.callees += (library,)

    def _get_module_for_linking(self) -> Any:
        """Only an entry point asks, and it gets this function with all that it needs. Callers go in before callees."""
        order: dict[Any, None] = {}

        def visit(library: Any) -> None:
            if library not in order:
                for callee in getattr(library, "callees", ()):
                    visit(callee)
                order[library] = None

        visit(self)
        whole, *others = (JITCodeLibrary._get_module_for_linking(library) for library in reversed(order))
        whole = whole.clone()
        own = {function.name for function in whole.functions if not function.is_declaration}
        for module in others:
            whole.link_in(module, preserve=True)
        # Once it knows every caller, LLVM drops the status and the exception that Numba passes back from each call.
        for function in whole.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = "internal"
        return whole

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


class _Arguments(tuple):
    """A function's argument types. Numba describes them at every pass, and the header's description is long."""

    def __repr__(self) -> str:
        return "(...)"


def linked_only(function: Any, attributes: tuple[str, ...], usable: Callable[[], bool], **options: Any) -> Any:
    """Compile a function that only compiled code calls: with the hooks, if they are `usable` when the time comes."""

    class Pipeline(Compiler):
        def __init__(self, *arguments: Any, **keywords: Any) -> None:
            super().__init__(*arguments, **keywords)
            if usable():
                self.state.library = _Unfinished(self.state.targetctx.codegen(), "kernel")
                self.state.library.attributes = attributes
                self.state.args = _Arguments(self.state.args)

    def call_template(*arguments: Any, **keywords: Any) -> Any:
        # Left alone, Numba compiles a function again for each width of integer, and each constant, that it is given.
        if usable():
            arguments = ([*map(widened, arguments[0])], *arguments[1:])
        return template(*arguments, **keywords)

    options |= private_options(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    compiled = numba.njit(**options, **({} if Compiler is object else {"pipeline_class": Pipeline}))(function)
    with suppress(AttributeError):
        template, compiled.get_call_template = compiled.get_call_template, call_template
    return compiled


@cache
def hooks_work() -> bool:
    """Try the hooks on a tiny function. This is asked only when there is something to compile."""
    try:
        inner = linked_only(lambda number: number + 1, ("noinline",), lambda: True)
        successor = linked_only(lambda number: inner(number), ("noinline",), lambda: True)
        return numba.njit(lambda number: successor(number))(1) == 2
    except Exception:
        return False


def guard_cache(compiled: Any) -> None:
    """Have a function compiled afresh if its cache files are damaged, and go on if they cannot be written."""
    try:
        files = compiled._cache
        load, save, forget = files.load_overload, files.save_overload, files.flush
    except AttributeError:
        return

    def attempt(*actions: Callable[[], Any]) -> Any:
        for action in (*actions, forget):  # a damaged index would stop the next save, so it is emptied
            with suppress(Exception):
                return action()
        return None

    # Before it reads its cache, Numba imports all that it can compile. This code needs none of it, and it is a fifth of
    # the time to start.
    files.load_overload = lambda *a, **k: attempt(lambda: load(a[0], _Unrefreshed(a[1])), lambda: load(*a, **k))
    files.save_overload = lambda *a, **k: attempt(lambda: save(*a, **k))


class _Unrefreshed:
    def __init__(self, context: Any) -> None:
        self.context = context

    def refresh(self) -> None:
        """Compiling does this itself, if the cache has nothing."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self.context, name)
