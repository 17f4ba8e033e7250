"""Sparing numba work that wfo's loops do not need. It leans on numba's internals, so it is for the tested version.

numba would optimise each helper and turn it into machine code, and do both again for each function
above it. This leaves that to the outermost one. It would also compile a helper once for each set of
flags that its callers have, compare those flags one by one at each call, and look for code that no loop has.
"""

from __future__ import annotations

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.targetconfig import ConfigStack
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

UNUSED_PASSES = (InlineClosureLikes, NopythonRewrites)  # For inner functions, and for sums of whole arrays.


class _Unloaded:
    """numba's code generator, for a library that has no place in memory."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _ForLinking(JITCodeLibrary):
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
    __eq__, __hash__ = object.__eq__, object.__hash__


_CALLERS_FLAGS = _CallersFlags()
_CALLERS_FLAGS.nrt, _CALLERS_FLAGS.error_model, _CALLERS_FLAGS.forceinline = False, "numpy", True


class LoopCompiler(Compiler):
    """Whatever it calls sees one and the same set of flags."""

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
    def __init__(self, typing_context: Any, target_context: Any, _: Any, *rest: Any) -> None:
        library = _ForLinking(_Unloaded(target_context.codegen()), "helper")
        super().__init__(typing_context, target_context, library, *rest)
