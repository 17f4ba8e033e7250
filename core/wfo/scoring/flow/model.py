"""Pairing a wake model with a superposition, and checking both on sample numbers before they are compiled."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

import attrs

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.base.errors import InputError, PluginError
from wfo.case.turbine import Turbine
from wfo.compiling.numba_support import require_numba
from wfo.compiling.reach import Reach
from wfo.scoring.flow.functions import (
    NO_GROUND,
    Effect,
    Pair,
    PairEffect,
    PairFunctions,
    Source,
    SuperpositionFunctions,
    WakeFunctions,
    functions_of,
)

TRIAL_CT = (0.0, 0.1, 0.8, 1.2)
TRIAL_TURBULENCE = (0.02, 0.2)
TRIAL_X = (0.5, 2.5, 30.0)
TRIAL_Y = (0.0, 0.7, 20.0)
_tried: set[str] = set()


@attrs.frozen
class FlowModel:
    """The functions of a wake model and a superposition. Two models are equal if their code and constants are."""

    wake: WakeFunctions = attrs.field(eq=False)
    superposition: SuperpositionFunctions = attrs.field(eq=False)
    by_pair: PairFunctions = attrs.field(eq=False)
    name: str  # The wake plugin's.
    label: str
    digest: str

    @classmethod
    def of(cls, wake: Any, superposition: Any) -> FlowModel:
        """Build the model from a wake plugin and a superposition plugin, and check their functions."""
        require_numba()
        parts = (
            _functions("wake", wake, WakeFunctions),
            _functions("superposition", superposition, SuperpositionFunctions),
        )
        digest = Reach(attrs.astuple(parts[0]), attrs.astuple(parts[1])).digest
        if digest not in _tried:
            _try_wake(parts[0], f"wake '{wake.name}'")
            _try_superposition(parts[1], f"superposition '{superposition.name}'")
            _tried.add(digest)
        label = f"wake '{wake.name}' with superposition '{superposition.name}'"
        return cls(*parts, _by_pair(parts[0]), wake.name, label, digest)

    @property
    def speeds_share_wakes(self) -> bool:
        """Whether the merged deficits are the same at every wind speed, so that one pass serves a whole direction."""
        return self.wake.fixed and not self.superposition.uses_source_speed

    def check_hubs(self, types: Sequence[Turbine]) -> None:
        if self.by_pair.mirrored and any(kind.hub_height_m is None for kind in types):
            raise InputError(f"The {self.label} reflects wakes off the ground, so it needs --hub-height.")

    def check_outcome(self, values: Array) -> None:
        if not math.isfinite(values.sum()):
            raise PluginError(
                f"The {self.label} gave NaN or infinity. Guard each square root, power "
                "and division, for any Ct from 0 to above 1 and any distance above 0."
            )


def _by_pair(wake: WakeFunctions) -> PairFunctions:
    """The wake's own `PairFunctions`, or else ones built from its `deficit` and `added_turbulence`.

    Its own are not used if they disagree with those two functions, as happens when a plugin has replaced one of the
    two.
    """
    if (own := wake.by_pair) is not None:
        source = wake.source(0.8, 0.1, 0.1)
        effects = (wake.deficit, own.deficit), (wake.added_turbulence, own.added_turbulence)
        if all(
            (plain and plain(x, y, source)) == (paired and paired(own.pair(x, y, 0.5, NO_GROUND), source))
            for (plain, paired), x, y in itertools.product(effects, TRIAL_X, TRIAL_Y)
        ):
            return own

    def of_pair(effect: Effect) -> PairEffect:
        def paired(pair: Pair, source: Source) -> float:
            return effect(pair[0], pair[1], source)

        paired.__name__ = effect.__name__
        return paired

    return PairFunctions(
        pair=_place,
        deficit=of_pair(wake.deficit),
        added_turbulence=wake.added_turbulence and of_pair(wake.added_turbulence),
    )


def _place(x: float, y: float, rotor_radius: float, to_image: float) -> Pair:
    return x, y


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
