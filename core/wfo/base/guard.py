"""Calling a plugin's methods so that any failure is reported with the plugin's name."""

from __future__ import annotations

import traceback
from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, PluginError


def call(hook: str, plugin: Any, method: str, *arguments: Any) -> Any:
    """Call a plugin's method, and turn an unexpected exception into a `PluginError` that says where it arose."""
    try:
        return getattr(plugin, method)(*arguments)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        if len(frames) == 1:  # The call itself failed, before any line of the plugin ran.
            given = ", ".join(type(argument).__name__ for argument in arguments)
            raise PluginError(
                f"The {hook} '{plugin.name}' cannot be called as {method}({given}): {type(error).__name__}: {error}."
            ) from error
        frame = frames[1]
        mend = " Copy an input before changing it." if "read-only" in str(error) else ""
        raise PluginError(
            f"The {hook} '{plugin.name}' failed in {method}() at {frame.filename}, line {frame.lineno}: "
            f"{type(error).__name__}: {error}.{mend}"
        ) from error


def numbers(
    hook: str, plugin: Any, method: str, shape: tuple[int | None, ...], *arguments: Any, finite: bool = True
) -> Array:
    """Call a plugin's method, and check that it returns an array of numbers with this shape. None is any length."""
    result = call(hook, plugin, method, *arguments)
    label = f"The {hook} '{plugin.name}' returned"
    try:
        values = np.require(result, np.float64, ["C", "W"])
    except (TypeError, ValueError):
        values = np.empty(0)
    fits = values.ndim == len(shape) and all(n in (None, found) for n, found in zip(shape, values.shape, strict=True))
    if result is None or not fits:
        found = f"shape {values.shape}" if isinstance(result, np.ndarray) else type(result).__name__
        raise PluginError(
            f"{label} {found}; {method}() must return an array of shape {str(shape).replace('None', 'k')}."
        )
    if finite and not np.isfinite(values).all():
        raise PluginError(f"{label} NaN or infinity; {method}() must return finite numbers.")
    return values


def selected(plugin: Any, costs: Array, ideal: Array, count: int, rng: np.random.Generator) -> Array:
    """Call a selection plugin, and check that it returns `count` row numbers of `costs`."""
    values = numbers("selection", plugin, "select", (count,), costs, ideal, count, rng)
    rows = values.astype(np.int64)
    if (rows != values).any() or rows.min() < 0 or rows.max() >= len(costs):
        raise PluginError(f"The selection '{plugin.name}' must return whole row numbers from 0 to {len(costs) - 1}.")
    return rows
