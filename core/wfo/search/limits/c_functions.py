"""A limit's test of one move, as a C function that any compiled loop can call by its address.

Its arguments are the layout's address, the number of turbines, one turbine, its new x and y, and the address and size
of the test's own data.
"""

from __future__ import annotations

import ctypes
import functools
import math
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError, PluginError
from wfo.case.site.site import DECIMALS
from wfo.compiling.cache import Compiled
from wfo.compiling.pointers import floats_at
from wfo.scoring.limits import Limits
from wfo.search.move_test import MoveTest

_EXAMPLE = (0, 0, 0, 0.0, 0.0, 0, 0)  # One value for each argument, to fix its type.
_SIGNATURE = ctypes.CFUNCTYPE(
    ctypes.c_double, *(ctypes.c_double if isinstance(value, float) else ctypes.c_int64 for value in _EXAMPLE)
)
function: Any = None  # A placeholder: `_compiled` puts a limit's own function here, in a copy of these globals.


class CompiledTest:
    """A limit's own `move_test`. It has an `address` and its `data`."""

    def __init__(self, limits: Limits, limit: Any) -> None:
        test = guard.call("limit", limit, "move_test", limits.case)
        if not isinstance(test, MoveTest):
            raise PluginError(f"The limit '{limit.name}' must return a MoveTest from move_test().")
        try:
            self.address, self.data = _compiled(test.function).address(*_EXAMPLE), floats(test.data).ravel()
        except InputError:
            raise
        except Exception as error:
            raise PluginError(f"The move_test() of the limit '{limit.name}' cannot be compiled: {error}") from error

    def __call__(self, layout: Array, turbine: int, x: float, y: float) -> float:
        layout, data = floats(layout), self.data.copy()
        move = layout.ctypes.data, len(layout), turbine, x, y, data.ctypes.data, len(data)
        return float(_SIGNATURE(self.address)(*move))


def _entry(layout: int, turbines: int, turbine: int, x: float, y: float, data: int, size: int) -> float:
    return float(function(floats_at(layout, (turbines, 2)), turbine, x, y, floats_at(data, (size,))))


@functools.cache
def _compiled(test: Callable[..., float]) -> Compiled:
    """A copy of `_entry` that calls `test`. The cache keeps its machine code alive."""
    return Compiled(FunctionType(_entry.__code__, globals() | {"function": test}), "a limit's test", has_address=True)


class PythonTest:
    """The exact test of some limits, called back from compiled code. It returns the whole layout's breach.

    An exception cannot pass through compiled code, so it is kept in `error`, and all further moves are forbidden.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits, self._callback = limits, _SIGNATURE(self._breach)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        self.error: BaseException | None = None

    def _breach(self, layout: int, turbines: int, turbine: int, x: float, y: float, *_: int) -> float:
        if self.error is None:
            try:
                trial = np.frombuffer(bytearray(ctypes.string_at(layout, 16 * turbines))).reshape(1, turbines, 2)
                trial[0, turbine] = x, y
                return float(self._limits.breach(trial.round(DECIMALS))[0])
            except BaseException as error:
                self.error = error
        return math.inf
