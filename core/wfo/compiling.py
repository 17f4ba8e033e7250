"""Compiling with numba on first use, into a disk cache that is never stale.

numba's own cache notices an edit to a function's file, but not to the helpers it calls. Here
the cache entry is named after a digest of everything that the function reaches.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from wfo import numba_support

log = logging.getLogger("wfo")
_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_lock = threading.RLock()
_registered: set[FunctionType] = set()


class Compiled:
    """A function that is compiled, or fetched from the cache, when it is first called."""

    seconds_spent = 0.0  # By all of them together: a search's budget leaves it out.

    def __init__(self, function: Callable[..., Any], label: str, *also_reaches: object) -> None:
        self._function: Any = function
        self._label = label
        self._also_reaches = also_reaches
        self._dispatcher: Any = None
        functools.update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        if self._dispatcher is None:
            with _lock:
                if self._dispatcher is None:
                    began = time.perf_counter()
                    self._dispatcher = self._compile(arguments)
                    Compiled.seconds_spent += time.perf_counter() - began
        return self._dispatcher(*arguments)

    def _compile(self, arguments: tuple[Any, ...]) -> Any:
        numba_support.require_numba()
        import numba

        function = self._function
        reach = Reach(function, *self._also_reaches)
        reach.register_helpers()
        renamed = rebound(function, function.__globals__)
        renamed.__qualname__ = f"{function.__name__}_{reach.digest}"
        signature = tuple(numba.typeof(argument) for argument in arguments)
        for cache in (True, True, False):  # As it is; once what is damaged is gone; and doing without.
            try:
                dispatcher = numba.njit(renamed, cache=cache, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
            except RuntimeError:  # Neither the install folder nor the user's cache folder is writable.
                continue
            if self._is_ready(dispatcher, signature, cache):
                break
            for entry in Path(dispatcher.stats.cache_path).glob(f"*{renamed.__qualname__}*"):
                with contextlib.suppress(OSError):
                    entry.unlink()
        return dispatcher

    def _is_ready(self, dispatcher: Any, signature: tuple[Any, ...], cache: bool) -> bool:
        """Fetch or compile. False if the cache's entry cannot be read."""
        from numba.core import event

        label, compiling = self._label, []

        class Announcer(event.Listener):
            def on_start(self, started: Any) -> None:
                if started.data["dispatcher"] is dispatcher:
                    compiling.append(label)
                    log.info("Compiling %s (once; it is kept for next time)", label)

            def on_end(self, ended: Any) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            try:
                dispatcher.compile(signature)
            except Exception as error:  # A cut-off pickle raises many kinds.
                if dispatcher.signatures:  # A full disk loses the cache entry, not the compiled code.
                    return True
                if cache and not compiling:
                    return False
                if numba_support.is_tested():
                    raise
                raise numba_support.unusable(error) from error
        return True


def compiled(label: str) -> Callable[[Callable[..., Any]], Compiled]:
    """Mark a loop to be compiled on first use, cached on disk, and run without the GIL.

    The plain functions it calls are compiled with it. None of them may create an array: the
    caller passes in outputs and scratch space. `label` completes the message "Compiling ...".
    """
    return lambda function: Compiled(function, label)


def rebound(function: Any, namespace: dict[str, Any]) -> FunctionType:
    """A copy of a function that looks up its global names in `namespace`."""
    return FunctionType(function.__code__, namespace, function.__name__, function.__defaults__, function.__closure__)


class Reach:
    """The functions and constants that some functions use, directly or not, and their digest."""

    def __init__(self, *roots: object) -> None:
        self.functions: list[FunctionType] = []
        self._hash = hashlib.sha256(_lanes_source())
        for root in roots:
            self._visit(root)
        self.digest = self._hash.hexdigest()[:20]

    def register_helpers(self) -> None:
        from numba.extending import register_jitable

        for function in self.functions:
            if function not in _registered:
                _registered.add(function)
                register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(function)

    def _note(self, *facts: object) -> None:
        self._hash.update(repr(facts).encode())

    def _visit(self, value: object) -> None:
        if isinstance(getattr(value, "py_func", None), FunctionType):  # Someone's own numba.njit.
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


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


@functools.cache
def _lanes_source() -> bytes:
    """Lanes emit their code directly, where `Reach` cannot follow."""
    return b"".join(path.read_bytes() for path in sorted(Path(__file__).with_name("lanes").glob("*.py")))
