"""Building the kernels for one wake model and superposition."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from pathlib import Path
from types import CellType, FunctionType
from typing import Any

from numba.core.errors import NumbaError, UnsupportedBytecodeError

from wfo.base.errors import PluginError
from wfo.compiling.cache import Compiled, compiler_lock
from wfo.compiling.constants import Constants
from wfo.compiling.reach import Reach, is_library
from wfo.lanes.vectorising import vectorised
from wfo.scoring.flow import block_kernel, blockage_kernel, bundle_kernel, state_kernel
from wfo.scoring.flow.functions import Pair, Source, functions_of
from wfo.scoring.flow.model import FlowModel


class Kernel:
    """A kernel's `sweep` function, compiled for one flow model, which is passed as its first argument."""

    def __init__(self, sweep: Any, what: str, model: FlowModel, functions: dict[str, Any], **numbers: int) -> None:
        wake, copies = model.wake, dict[Any, Any]()
        reach = wake.reach or _everywhere
        functions = functions_of(model.superposition) | functions
        functions |= {"source": wake.source, "reach": reach, "turbulence_reach": wake.turbulence_reach or reach}
        functions = {name: _snapshot(function, copies) for name, function in functions.items()}
        self.source_fields = 1 + len(wake.source(0.8, 0.1, 0.1))
        self.pair_fields = len(model.by_pair.pair(5.0, 1.0, 0.5, 2.0))
        numbers |= {
            "source_fields": self.source_fields,
            "record_fields": self.source_fields + 2,
            "pair_fields": self.pair_fields,
            "adds_turbulence": wake.added_turbulence is not None,
        }
        self._label = model.label
        self.sweep = Compiled(sweep, f"{what} for {model.label}", *numbers.values(), *functions.values())
        members = numbers | {name: vectorised(function) for name, function in functions.items()}
        reached = Reach(list(members), *numbers.values(), *functions.values())
        # Register now: these members replace those of any earlier kernel with the same digest, which may be compiled
        # already.
        reached.register_helpers()
        self._constants = Constants(reached.digest, members)

    def __call__(self, *arguments: Any) -> None:
        try:
            self.sweep(self._constants, *arguments)
        except (NumbaError, UnsupportedBytecodeError) as error:
            raise PluginError(
                f"numba cannot compile the {self._label}: {_gist(error)} Use only numbers, tuples, "
                "math or numpy functions of one number, and plain helper functions. Copy "
                "parameters out of `self` into local names first."
            ) from error


def _built_once(build: Callable[..., Kernel]) -> Callable[..., Kernel]:
    """Cache a function that builds kernels, so that each is built once even if several threads ask at once."""
    cached = functools.cache(build)

    def locked(*arguments: Any) -> Kernel:
        with compiler_lock:
            return cached(*arguments)

    return locked


@_built_once
def bundle_kernel_for(model: FlowModel) -> Kernel:
    functions = {"deficit": model.wake.deficit, "added_turbulence": model.wake.added_turbulence or _none_added}
    return Kernel(bundle_kernel.sweep, "the kernel of few speeds", model, functions)


@_built_once
def block_kernel_for(model: FlowModel, varied: bool, blockage: bool) -> Kernel:
    """The block kernel, or the blockage kernel. `varied` allows mixed turbine types and wind that varies by place."""
    if not blockage:
        return _of_pairs(block_kernel.sweep, "the kernel", model, varied)
    radius = {} if model.by_pair.wake_radius else _radius_from_reach(model)
    return _of_pairs(blockage_kernel.sweep, "blockage", model, varied, **radius)


@_built_once
def state_kernel_for(model: FlowModel, varied: bool) -> Kernel:
    return _of_pairs(state_kernel.sweep, "the kernel for time series", model, varied)


def _of_pairs(sweep: Any, what: str, model: FlowModel, varied: bool, **replaced: Any) -> Kernel:
    """A kernel that takes the wake's `PairFunctions`, of which some may be `replaced`."""
    by_pair, rule = model.by_pair, model.superposition
    return Kernel(
        sweep,
        what,
        model,
        {"added_turbulence": _none_added_in_pair, "ceiling": _no_ceiling} | functions_of(by_pair) | replaced,
        varied=varied,
        by_state=sweep is state_kernel.sweep,
        has_ceiling=by_pair.ceiling is not None and rule.monotonic and not varied,
        follows_shear=varied and not (rule.uses_source_speed or by_pair.of_target_wind),
    )


def _radius_from_reach(model: FlowModel) -> dict[str, Any]:
    """Pair functions with a `wake_radius`, which blockage needs, for a wake model that gives none.

    The radius is 4/9 of the reach: two sigma, if the reach is 4.5 sigma of a Gaussian wake. It depends on the distance
    x, so x is appended to each pair, and removed again before the model's own functions see the pair.
    """
    pair, reach = model.by_pair.pair, model.wake.reach or _one_rotor

    def pair_with_x(x: float, y: float, rotor_radius: float, to_image: float) -> Pair:
        return (*pair(x, y, rotor_radius, to_image), x)

    def wake_radius(pair: Pair, source: Source) -> float:
        half_width, spread = reach(source)
        return (half_width + spread * pair[-1]) * (4 / 9)

    def without_x(effect: Any) -> Any:
        return lambda pair, source: effect(pair[:-1], source)

    effects = {
        "deficit": model.by_pair.deficit,
        "added_turbulence": model.by_pair.added_turbulence or _none_added_in_pair,
    }
    return {"pair": pair_with_x, "wake_radius": wake_radius} | {name: without_x(one) for name, one in effects.items()}


def _snapshot(value: Any, copies: dict[Any, Any]) -> Any:
    """Copy a plugin's function and its helpers, with the values that their constants have now.

    numba remembers what it compiled for each function object, so without a copy it would miss a constant or a helper
    that was redefined in a notebook.
    """
    value = getattr(value, "py_func", value)
    if not isinstance(value, FunctionType) or is_library(value.__module__):
        return value
    # wfo's own closures may hold a plugin's function, so only those among wfo's functions are copied.
    if value.__module__.startswith("wfo.") and not value.__closure__:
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
    return bundle_kernel.EVERYWHERE, 0.0


def _one_rotor(source: Source) -> tuple[float, float]:
    return 1.125, 0.15


def _none_added(x: float, y: float, source: Source) -> float:
    return 0.0


def _none_added_in_pair(pair: Pair, source: Source) -> float:
    return 0.0


def _no_ceiling(x: float, y: float, ct: float, turbulence: float) -> float:
    return 1.0


def _gist(error: Exception) -> str:
    """The root cause picked out of a long numba error, with its file and line."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    causes = re.findall(r"(?:Untyped global name|Unknown attribute|Cannot |Use of unsupported|NRT )[^\n]*", text)
    places = [
        place
        for place in re.findall(r'File "([^"]+)", line (\d+)', text)
        if Path(place[0]).parent != Path(__file__).parent
    ]
    where = f" ({places[0][0]}, line {places[0][1]})" if places else ""
    return f"{causes[0].strip() if causes else 'it uses something that numba lacks'}{where}."
