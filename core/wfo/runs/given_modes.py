"""The night modes that a user gives for layouts, or asks wfo to choose."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.sound import FREE
from wfo.loading.assembly.sounds import mode_named
from wfo.scoring.evaluator import Evaluator

BEST = "best"


def given_or_usual_modes(layouts: Array, given: Any, evaluator: Evaluator, is_baseline: bool) -> Array | None:
    """The modes that are `given`; else the baseline's own, or for any other layout the loudest. None with no modes."""
    case = evaluator.case
    if given is None and is_baseline:
        given = case.night_modes
    if given is None and case.has_modes:
        given = case.loudest_modes(layouts.shape[1])
    return None if given is None else modes_for(layouts, given, evaluator)


def modes_for(layouts: Array, given: Any, evaluator: Evaluator) -> Array:
    """An index into its modes for each turbine of each layout, from "best", or from names or indices that broadcast."""
    case = evaluator.case
    if case.sounds is None or not case.has_modes:
        raise InputError("There are no night modes to choose from. Give a --sound with a row for each mode.")
    if isinstance(given, str) and given.lower() == BEST:
        from wfo.scoring.night_modes import ModeChooser

        limits = evaluator.limits.with_shown_held.only(lambda limit: hasattr(limit, "mode_loads"))
        if not (chooser := ModeChooser(evaluator.plant, limits)):
            raise InputError("The best night modes are those that keep the noise limits. Give the --receptors.")
        best = np.array([chooser.best(layout) for layout in layouts])
        for layout, own in zip(layouts, best, strict=True):
            for broken in limits.in_modes(own).violations(layout):
                warn(f"No night modes keep every limit ({broken}). Those that come nearest are taken.")
        return best
    try:
        modes = np.broadcast_to(np.asarray(given), layouts.shape[:2])
    except ValueError:
        raise InputError(f"Give one night mode for each of the {layouts.shape[1]} turbines, or '{BEST}'.") from None
    if isinstance(given, str):  # One mode for the whole farm does not overrule those of the fixed turbines.
        fixed = [mode for mode in enumerate(case.sounds.fixed_modes[: layouts.shape[1]]) if mode[1] != FREE]
        modes = modes_for(layouts, [given], evaluator)
        for turbine, mode in fixed:
            modes[:, turbine] = mode
        return modes
    choices = [case.sounds.modes[kind] for kind in case.own_types(layouts.shape[1])]
    if modes.dtype.kind not in "iu":
        named = ([mode_named(str(name), choices[at], f"Turbine {at}") for at, name in enumerate(row)] for row in modes)
        return np.array(list(named))
    if (wrong := (modes < 0) | (modes >= [len(own) for own in choices])).any():
        raise InputError(f"There is no night mode {modes[wrong][0]}. Indices count from 0; names serve too.")
    return modes.copy()
