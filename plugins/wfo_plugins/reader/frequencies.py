"""Normalises the frequencies and turbulence intensities of wind data, for every reader of wind.

A "whole" is the total that stands for all of the time: 1 for fractions, 100 for percent or 1000 for per mille.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import Array, fault, warn

WHOLES = (1.0, 100.0, 1000.0)
ROUNDING = 0.02
# A table of wind states that omits calms and storms is taken to cover at least this share of the time.
LEAST_WORKING_SHARE = 0.5


def whole_of(total: float) -> float | None:
    """1, 100 or 1000, if the total is within rounding of it."""
    return next((whole for whole in WHOLES if abs(total / whole - 1) <= ROUNDING), None)


def sector_shares(frequency: Array, path: Path) -> Array:
    """Fractions that sum to 1, from fractions, percent or counts."""
    total = _total(frequency, path)
    if whole_of(total) is None:
        warn(
            f"{path}: the frequencies sum to {total:.6g}, not 1 or 100, so they are scaled to sum to 1. Is "
            "a row missing?"
        )
    return frequency / total


def state_shares(frequency: Array, path: Path, wholes: tuple[float, ...] = WHOLES) -> Array:
    """The frequencies of wind states as fractions of the time, which may sum to less than 1.

    A table may omit winds that give no power, so it is divided by the first of `wholes` that fits its total. If none
    fits, it is scaled to sum to 1.
    """
    total = _total(frequency, path)
    whole = next((whole for whole in wholes if LEAST_WORKING_SHARE <= total / whole <= 1 + ROUNDING), None)
    if whole is None:
        return sector_shares(frequency, path)
    if total / whole < 1 - ROUNDING:
        warn(
            f"{path}: the frequencies sum to {total:.6g} of {whole:g}. The other {1 - total / whole:.1%} of the time "
            "is taken to give no power, as in a calm or a storm."
        )
    return frequency / max(whole, total)


def as_fractions(turbulence: Array) -> Array:
    """Turbulence intensities as fractions. They are taken to be in percent if most of them are above 1."""
    return turbulence / 100 if 2 * np.count_nonzero(turbulence > 1) > np.count_nonzero(turbulence >= 0) else turbulence


def _total(frequency: Array, path: Path) -> float:
    if not frequency.sum() > 0:
        raise fault(path, "its frequencies are all zero.")
    return float(frequency.sum())
