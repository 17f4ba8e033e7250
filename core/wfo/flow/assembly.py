"""Building the kernel for one wake model and superposition."""

from __future__ import annotations

import functools
import re
from types import CellType, FunctionType
from typing import Any

from numba.core.errors import NumbaError, UnsupportedBytecodeError

from wfo.base.errors import PluginError
from wfo.compiling.cache import Compiled
from wfo.compiling.constants import Constants
from wfo.compiling.reach import is_library
from wfo.flow import kernel
from wfo.flow.bundles import Packing
from wfo.flow.functions import Source, functions_of
from wfo.flow.model import FlowModel
from wfo.lanes.vectorising import vectorised


class Kernel:
    """`kernel.sweep` with its first argument, the model, filled in."""

    def __init__(self, model: FlowModel, packing: Packing) -> None:
        wake = model.wake
        functions = functions_of(wake, model.superposition)
        functions["reach"] = wake.reach or _everywhere
        functions["turbulence_reach"] = wake.turbulence_reach or functions["reach"]
        functions["added_turbulence"] = wake.added_turbulence or _nothing
        copies: dict[Any, Any] = {}
        functions = {name: _snapshot(function, copies) for name, function in functions.items()}
        self.fields = 3 + len(wake.source(0.8, 0.1, 0.1))
        numbers = {
            "bundle": packing.bundle,
            "pack": packing.pack,
            "width": packing.bundle * packing.pack,
            "parts": tuple(range(packing.pack)),
            "fields": self.fields,
            "adds_turbulence": wake.added_turbulence is not None,
        }
        members = numbers | {name: vectorised(function) for name, function in functions.items()}
        self._constants = Constants(f"{model.digest}_{packing.bundle}x{packing.pack}", members)
        self._label = model.label
        self.sweep = Compiled(kernel.sweep, f"the kernel for {model.label}", *numbers.values(), *functions.values())

    def __call__(self, *arguments: Any) -> None:
        try:
            self.sweep(self._constants, *arguments)
        except (NumbaError, UnsupportedBytecodeError) as error:
            raise PluginError(
                f"numba cannot compile the {self._label}: {_gist(error)} Use only numbers, tuples, "
                "math or numpy functions of one number, and plain helper functions. Copy "
                "parameters out of `self` into local names first."
            ) from error


assemble = functools.cache(Kernel)


def _snapshot(value: Any, copies: dict[Any, Any]) -> Any:
    """A plugin's function, and its helpers, as new objects with today's constants.

    numba remembers what it compiled for each function object, so it would miss a constant or a
    helper that was redefined in a notebook.
    """
    value = getattr(value, "py_func", value)
    if not isinstance(value, FunctionType) or is_library(value.__module__) or value.__module__.startswith("wfo."):
        return value
    if value not in copies:
        namespace, cells = dict(value.__globals__), tuple(CellType() for _ in value.__closure__ or ())
        copies[value] = FunctionType(value.__code__, namespace, value.__name__, value.__defaults__, cells)
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _snapshot(original.cell_contents, copies)
        for name in namespace.keys() & set(value.__code__.co_names):
            namespace[name] = _snapshot(namespace[name], copies)
    return copies[value]


def _everywhere(source: Source) -> tuple[float, float]:
    return kernel.EVERYWHERE, 0.0


def _nothing(x: float, y: float, source: Source) -> float:
    return 0.0


def _gist(error: Exception) -> str:
    """The innermost cause in numba's many lines, with its place."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    causes = re.findall(r"(?:Untyped global name|Unknown attribute|Cannot |Use of unsupported|NRT )[^\n]*", text)
    places = [place for place in re.findall(r'File "([^"]+)", line (\d+)', text) if "kernel.py" not in place[0]]
    where = f" ({places[0][0]}, line {places[0][1]})" if places else ""
    return f"{causes[0].strip() if causes else 'it uses something that numba lacks'}{where}."
