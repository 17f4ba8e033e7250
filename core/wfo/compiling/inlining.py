"""Shortening numba's compile time by skipping work that wfo's loops do not need.

This relies on numba's internals, so it is used only with the tested version of numba.

By default, numba optimises each helper function and turns it into machine code, and does both again for every function
that calls it. Here only the outermost loop gets that treatment. numba also compiles a helper once for each set of
compiler flags among its callers, compares those flags one by one at each call, and runs passes for constructs that no
loop of wfo contains. Those steps are skipped too.
"""

from __future__ import annotations

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.targetconfig import ConfigStack
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

UNUSED_PASSES = (InlineClosureLikes, NopythonRewrites)  # These handle inner functions, and arithmetic on whole arrays.


class _Unloaded:
    """A stand-in for numba's code generator, for a library that is never loaded into memory."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _ForLinking(JITCodeLibrary):
    """A helper's LLVM code, which is only linked into its callers and gets no machine code of its own."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _CallersFlags(Flags):
    """Compiler flags that are compared by identity, which is quicker than comparing each flag."""

    __eq__, __hash__ = object.__eq__, object.__hash__


_CALLERS_FLAGS = _CallersFlags()
_CALLERS_FLAGS.nrt, _CALLERS_FLAGS.error_model, _CALLERS_FLAGS.forceinline = False, "numpy", True


class LoopCompiler(Compiler):
    """Compiles a loop so that every helper sees the same caller's flags, and is therefore compiled only once."""

    def define_pipelines(self) -> Any:
        (passes,) = super().define_pipelines()
        passes.passes = [entry for entry in passes.passes if entry[0] not in UNUSED_PASSES]
        run = passes.run

        def run_as_any_caller(state: Any) -> None:
            with ConfigStack().enter(_CALLERS_FLAGS):
                run(state)

        passes.run = run_as_any_caller
        return [passes]


class InlinedCompiler(LoopCompiler):
    """Compiles a helper only as far as is needed to inline it into its callers."""

    def __init__(self, typing_context: Any, target_context: Any, _: Any, *rest: Any) -> None:
        library = _ForLinking(_Unloaded(target_context.codegen()), "helper")
        super().__init__(typing_context, target_context, library, *rest)
