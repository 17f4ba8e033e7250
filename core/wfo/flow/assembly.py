"""Building the kernel for one wake model and superposition."""

from __future__ import annotations

import functools
from types import CellType, FunctionType
from typing import Any

from wfo.compiling import Compiled, is_library, rebound
from wfo.flow import kernel
from wfo.flow.bundles import Packing
from wfo.flow.functions import Source, WakeFunctions, functions_of
from wfo.flow.model import FlowModel
from wfo.lanes.lifting import lifted


def record_fields(wake: WakeFunctions) -> int:
    return 3 + len(wake.source(0.8, 0.1, 0.1))


@functools.cache
def assemble(model: FlowModel, packing: Packing) -> Compiled:
    wake = model.wake
    functions = functions_of(wake, model.superposition)
    functions["reach"] = wake.reach or _everywhere
    functions["turbulence_reach"] = wake.turbulence_reach or functions["reach"]
    functions["added_turbulence"] = wake.added_turbulence or _nothing
    copies: dict[Any, Any] = {}
    functions = {name: _snapshot(function, copies) for name, function in functions.items()}
    namespace = vars(kernel) | {name: lifted(function) for name, function in functions.items()}
    namespace |= {
        "BUNDLE": packing.bundle,
        "PACK": packing.pack,
        "WIDTH": packing.bundle * packing.pack,
        "PARTS": tuple(range(packing.pack)),
        "FIELDS": record_fields(wake),
        "ADDS_TURBULENCE": wake.added_turbulence is not None,
    }
    for name, value in vars(kernel).items():
        if isinstance(value, FunctionType) and value.__module__ == kernel.__name__:
            namespace[name] = rebound(value, namespace)
    return Compiled(namespace["sweep"], f"the kernel for {model.label}", *functions.values())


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
