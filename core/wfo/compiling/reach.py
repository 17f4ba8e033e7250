"""Everything that a compiled function calls or reads, and a digest of it."""

from __future__ import annotations

import functools
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np

from wfo.compiling.numba_support import is_tested

_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}
_registered: set[FunctionType] = set()


class Reach:
    """The functions and constants that some functions use, directly or not, and their digest."""

    def __init__(self, *roots: object) -> None:
        self.functions: list[FunctionType] = []
        self._hash = hashlib.sha256(_emitters_source())
        for root in roots:
            self._visit(root)
        self.digest = self._hash.hexdigest()[:20]

    def register_helpers(self) -> None:
        """Tell numba that it may compile and inline each of the functions that were found."""
        from numba.extending import register_jitable

        for function in self.functions:
            if function not in _registered:
                _registered.add(function)
                register_jitable(forceinline=True, no_cfunc_wrapper=True, **options_for(function, True))(function)

    def _note(self, *facts: object) -> None:
        self._hash.update(repr(facts).encode())

    def _visit(self, value: object) -> None:
        # A function that its author wrapped in numba.njit.
        if isinstance(getattr(value, "py_func", None), FunctionType):
            value = value.py_func  # type: ignore[attr-defined]
        if isinstance(value, FunctionType) and not is_library(value.__module__):
            self._visit_function(value)
        elif isinstance(value, CodeType):
            self._note(value.co_code, value.co_names, value.co_varnames, value.co_freevars)
            self._visit(value.co_consts)
        elif isinstance(value, (tuple, list)):
            self._note(len(value), getattr(value, "_fields", None))
            for item in value:
                self._visit(item)
        elif isinstance(value, np.ndarray):
            self._note(value.shape, value.dtype, value.tobytes())
        elif isinstance(value, (int, float, complex, str, bytes, np.generic)):
            self._note(value)
        else:
            self._note(getattr(value, "__name__", type(value).__name__), getattr(value, "_fields", None))

    def _visit_function(self, function: FunctionType) -> None:
        if function in self.functions:
            self._note(self.functions.index(function))
            return
        self.functions.append(function)
        self._visit((function.__code__, function.__defaults__))
        names = list(dict.fromkeys(_names(function.__code__)))
        used = [function.__globals__[name] for name in names if name in function.__globals__]
        used += [cell.cell_contents for cell in function.__closure__ or ()]
        for value in used:  # The list grows, so that `package.module.helper` is followed.
            self._visit(value)
            if isinstance(value, ModuleType) and not is_library(value.__name__):
                members = [vars(value)[name] for name in names if name in vars(value)]
                used += [m for m in members if not any(m is seen for seen in used)]


def options_for(function: FunctionType, is_helper: bool) -> dict[str, object]:
    """numba's options for compiling a function.

    Only wfo's own functions take the shortcuts of `inlining.py`, as those would break a function that prints.
    """
    options = {"error_model": "numpy", "_nrt": False}
    if not (is_tested() and is_built_in(function)):
        return options
    from wfo.compiling.inlining import InlinedCompiler, LoopCompiler

    return options | {"pipeline_class": InlinedCompiler if is_helper else LoopCompiler}


def is_built_in(function: FunctionType) -> bool:
    return str(function.__module__).startswith(("wfo.", "wfo_plugins."))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


@functools.cache
def _emitters_source() -> bytes:
    """The source text of `lanes`, `constants.py` and `pointers.py`, to include in every digest.

    Those modules generate LLVM code directly, so `Reach` cannot find it by following calls.
    """
    here = Path(__file__)
    paths = [here.with_name("constants.py"), here.with_name("pointers.py"), *sorted(here.parents[1].glob("lanes/*.py"))]
    return b"".join(path.read_bytes() for path in paths)
