"""Compiling with numba on first use, into a disk cache that is never stale.

numba's own cache notices an edit to a function's file, but not to the helpers it calls. Here
the cache entry is named after a digest of everything that the function calls or reads.
"""

from __future__ import annotations

import contextlib
import contextvars
import functools
import gc
import logging
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any, ClassVar

from wfo.base.locks import file_lock
from wfo.compiling import numba_support
from wfo.compiling.reach import Reach, is_built_in, options_for

log = logging.getLogger("wfo")
compiler_lock = threading.RLock()
# True in a thread that loads kernels for later. No search waits for it, so its time is not added to any budget.
in_background = contextvars.ContextVar("in background", default=False)
LONGEST_COMPILE_S = 120  # A process that holds a compile lock for longer than this is taken to be stuck.


class TakenError(BaseException):
    """Another process is already compiling this function.

    It is a `BaseException`, so that a plugin's `except Exception` does not catch it.
    """


class Compiled:
    """A function that is compiled, or fetched from the cache, when it is first called."""

    seconds_spent = 0.0  # Time spent compiling or fetching all functions, which a search's budget leaves out.

    on_miss: ClassVar[Callable[[], None] | None] = None  # Called whenever a function is not in the cache.
    waits = True  # Whether to wait for another process that is compiling the same function, or else raise `TakenError`.
    has_missed = False  # Whether any function has had to be compiled.

    @classmethod
    def announce(cls, label: str) -> None:
        if not cls.has_missed:
            cls.has_missed = True
            log.info("Compiling %s, and whatever else is new (once; it is kept for next time)", label)
        if cls.on_miss is not None:
            cls.on_miss()

    def __init__(
        self, function: Callable[..., Any], label: str, *also_reaches: object, has_address: bool = False
    ) -> None:
        self._function: Any = function
        self._label = label
        self._also_reaches = also_reaches
        self._has_address = has_address
        self._dispatcher: Any = None
        functools.update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher or self._ready(arguments))(*arguments)

    def address(self, *arguments: Any) -> int:
        """Where C code can call the function with numbers of these types. It must be made with `has_address`."""
        from numba.core.types import CompileResultWAP

        (result,) = self._ready(arguments).overloads.values()
        return int(CompileResultWAP(result).__wrapper_address__())

    def _ready(self, arguments: tuple[Any, ...]) -> Any:
        with compiler_lock:
            if self._dispatcher is None:
                began = time.perf_counter()
                self._dispatcher = self._compile(arguments)
                Compiled.seconds_spent += 0.0 if in_background.get() else time.perf_counter() - began
        return self._dispatcher

    def _compile(self, arguments: tuple[Any, ...]) -> Any:
        numba_support.require_numba()
        import numba

        function = self._function
        reach = Reach(function, *self._also_reaches)
        reach.register_helpers()
        renamed = FunctionType(
            function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
        )
        renamed.__qualname__ = f"{function.__name__}_{reach.digest}"
        signature = tuple(numba.typeof(argument) for argument in arguments)
        options = options_for(function, is_helper=False) | {"no_cfunc_wrapper": not self._has_address}
        # Try the cache as it is, then again with the damaged entry deleted, and finally compile without a cache.
        for cache in (True, True, False):
            try:
                dispatcher = numba.njit(renamed, cache=cache, nogil=True, **options)
            except RuntimeError:  # Neither the install folder nor the user's cache folder is writable.
                continue
            if cache and numba_support.is_tested() and all(map(is_built_in, reach.functions)):
                _fetch_without_compiler(dispatcher)
            folder = Path(dispatcher.stats.cache_path or "")
            is_missing = cache and not any(folder.glob(f"*{renamed.__qualname__}*.nbc"))
            with _turn(folder / f"{reach.digest}.lock" if is_missing else None), _no_collecting():
                if self._is_ready(dispatcher, signature, cache, reach):
                    break
            for entry in folder.glob(f"*{renamed.__qualname__}*"):
                with contextlib.suppress(OSError):
                    entry.unlink()
        return dispatcher

    def _is_ready(self, dispatcher: Any, signature: tuple[Any, ...], cache: bool, reach: Reach) -> bool:
        """Fetch the function from the cache, or compile it. Returns False if its cache entry cannot be read."""
        from numba.core import event

        label, compiling = self._label, []

        class Announcer(event.Listener):
            def on_start(self, started: Any) -> None:
                if started.data["dispatcher"] is dispatcher:
                    compiling.append(label)
                    Compiled.announce(label)

            def on_end(self, ended: Any) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            try:
                dispatcher.compile(signature)
            except Exception as error:  # A truncated cache file can raise many kinds of error.
                if dispatcher.signatures:  # A full disk loses the cache entry, not the compiled code.
                    return True
                if cache and not compiling:
                    return False
                # If the loop includes a third party's code, that code is a likelier cause than an untested numba. The
                # error is then passed on, and the caller names the plugin.
                if numba_support.is_tested() or not all(map(is_built_in, reach.functions)):
                    raise
                raise numba_support.unusable(error) from error
        return True


def _fetch_without_compiler(dispatcher: Any) -> None:
    """Have numba fetch a cached function without first loading its whole compiler, which takes half a second.

    This uses numba's internals. wfo's own loops need only its runtime, but a plugin's might call anything.
    """
    from numba.core.runtime import rtsys

    cache = dispatcher._cache

    def load_overload(signature: Any, target: Any) -> Any:
        rtsys.initialize(target)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, target)

    cache.load_overload = load_overload


def working_clock() -> float:
    """A time in seconds that leaves out compilation, which does not count against a budget."""
    return time.perf_counter() - Compiled.seconds_spent


@contextlib.contextmanager
def _turn(lock: Path | None) -> Iterator[None]:
    """Hold a lock file, so that two processes do not compile the same function. Where locking fails, both do."""
    with file_lock(lock, LONGEST_COMPILE_S * Compiled.waits) if lock else contextlib.nullcontext(True) as is_free:
        if not (is_free or Compiled.waits):
            raise TakenError
        yield


@contextlib.contextmanager
def _no_collecting() -> Iterator[None]:
    """Pause the garbage collector. numba makes millions of objects, and scanning them takes a fifth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def compiled(label: str) -> Callable[[Callable[..., Any]], Compiled]:
    """Mark a loop to be compiled on first use, cached on disk, and run without the GIL.

    The plain functions it calls are compiled with it. None of them may create an array: the
    caller passes in outputs and scratch space. `label` completes the message "Compiling ...".
    """
    return lambda function: Compiled(function, label)
