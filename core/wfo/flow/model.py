"""A wake model and a superposition, tried on plain numbers and then compiled."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable
from types import FunctionType
from typing import Any

import attrs

from wfo.compiling import Reach
from wfo.errors import PluginError
from wfo.flow.bundles import Packing
from wfo.flow.functions import SuperpositionFunctions, WakeFunctions, functions_of
from wfo.numba_support import require_numba
from wfo.plugins import guard

TRIAL_CT = (0.0, 0.1, 0.8, 1.2)
TRIAL_TURBULENCE = (0.02, 0.2)
TRIAL_X = (0.5, 2.5, 30.0)
TRIAL_Y = (0.0, 0.7, 20.0)
_tried: set[str] = set()


@attrs.frozen
class FlowModel:
    """Two models are equal if their code and constants are."""

    wake: WakeFunctions = attrs.field(eq=False)
    superposition: SuperpositionFunctions = attrs.field(eq=False)
    label: str
    digest: str

    @classmethod
    def of(cls, wake: Any, superposition: Any) -> FlowModel:
        """The model of two plugins."""
        require_numba()
        parts = (
            _functions("wake", wake, WakeFunctions),
            _functions("superposition", superposition, SuperpositionFunctions),
        )
        digest = Reach(*attrs.astuple(parts[0]), *attrs.astuple(parts[1])).digest
        if digest not in _tried:
            _try_wake(parts[0], f"wake '{wake.name}'")
            _try_superposition(parts[1], f"superposition '{superposition.name}'")
            _tried.add(digest)
        return cls(*parts, f"wake '{wake.name}' with superposition '{superposition.name}'", digest)

    @property
    def speeds_share_wakes(self) -> bool:
        return self.wake.fixed and not self.superposition.uses_source_speed

    def kernel(self, packing: Packing) -> Callable[..., None]:
        from numba.core.errors import NumbaError, UnsupportedBytecodeError

        from wfo.flow.assembly import assemble

        sweep = assemble(self, packing)

        def run(*arguments: Any) -> None:
            try:
                sweep(*arguments)
            except (NumbaError, UnsupportedBytecodeError) as error:
                raise PluginError(
                    f"numba cannot compile the {self.label}: {_gist(error)} Use only numbers, tuples, "
                    "math or numpy functions of one number, and plain helper functions. Copy "
                    "parameters out of `self` into local names first."
                ) from error

        return run


def _functions(hook: str, plugin: Any, kind: Any) -> Any:
    functions = guard.call(hook, plugin, "functions")
    if not isinstance(functions, kind):
        raise PluginError(f"The {hook} '{plugin.name}' must return a wfo.plugin.{kind.__name__} from functions().")
    for name, function in functions_of(functions).items():
        if not isinstance(getattr(function, "py_func", function), FunctionType):
            raise PluginError(
                f"In the {hook} '{plugin.name}', {name} must be a plain function, not a method or an object."
            )
    return functions


def _try_wake(wake: WakeFunctions, label: str) -> None:
    for ct, turbulence in itertools.product(TRIAL_CT, TRIAL_TURBULENCE):
        source = _try(label, "source", wake.source, (ct, turbulence, turbulence), tuple)
        for name in ("reach", "turbulence_reach"):
            if getattr(wake, name) and len(_try(label, name, getattr(wake, name), (source,), tuple)) != 2:
                raise PluginError(f"The {label} must return (half_width, spread) from {name}().")
        for name, x, y in itertools.product(("deficit", "added_turbulence"), TRIAL_X, TRIAL_Y):
            if getattr(wake, name):
                _try(label, name, getattr(wake, name), (x, y, source), float)


def _try_superposition(rule: SuperpositionFunctions, label: str) -> None:
    term = _try(label, "term", rule.term, (0.3, 9.0), float)
    _try(label, "speed", rule.speed, (_try(label, "merge", rule.merge, (term, term), float), 9.0), float)


def _try(label: str, name: str, function: Callable[..., Any], arguments: tuple[Any, ...], kind: type) -> Any:
    try:
        value = function(*arguments)
        numbers = value if isinstance(value, tuple) else (value,)
        sound = isinstance(value, tuple) == (kind is tuple) and numbers and all(map(math.isfinite, numbers))
        outcome = f"gave {value!r}"
    except Exception as error:
        sound, outcome = False, f"raised {type(error).__name__}: {error}"
    if not sound:
        wanted = "a tuple of finite numbers" if kind is tuple else "one finite number"
        raise PluginError(
            f"In the {label}, {name}{arguments} {outcome}. It must give {wanted} (never NaN) for any "
            "Ct from 0 to above 1: guard each square root, power and division."
        )
    return value


def _gist(error: Exception) -> str:
    """The innermost cause in numba's many lines, with its place."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    causes = re.findall(r"(?:Untyped global name|Unknown attribute|Cannot |Use of unsupported|NRT )[^\n]*", text)
    places = [place for place in re.findall(r'File "([^"]+)", line (\d+)', text) if "kernel.py" not in place[0]]
    where = f" ({places[0][0]}, line {places[0][1]})" if places else ""
    return f"{causes[0].strip() if causes else 'it uses something that numba lacks'}{where}."
