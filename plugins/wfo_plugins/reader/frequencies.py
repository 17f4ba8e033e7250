"""What every reader of wind does with frequencies and with gaps in a time series."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import Array, Wind, fault, warn

WHOLES = (1.0, 100.0, 1000.0)
ROUNDING = 0.02


def whole_of(total: float) -> float | None:
    """1, 100 or 1000, if the total is within rounding of it."""
    return next((whole for whole in WHOLES if abs(total / whole - 1) <= ROUNDING), None)


def as_shares(frequency: Array, path: Path, exact: bool) -> Array:
    """Fractions, from fractions, percent or counts. With `exact`, a total a little short stays short."""
    total = float(frequency.sum())
    if total <= 0:
        raise fault(path, "its frequencies are all zero.")
    whole = whole_of(total)
    if whole is None:
        warn(
            f"{path}: the frequencies sum to {total:.6g}, not 1 or 100, so they are scaled to sum to 1. Is "
            "a row missing?"
        )
    return np.asarray(frequency / (max(whole, total) if whole and exact else total))


def series_wind(direction: Array, speed: Array, turbulence: Array | None, path: Path) -> Wind:
    """A climate from records in which NaN marks a gap."""
    whole = ~(np.isnan(direction) | np.isnan(speed))
    if not whole.any():
        raise fault(path, "has no record with both a direction and a speed.")
    if not whole.all():
        warn(f"{path}: {(~whole).sum():,} of {len(whole):,} records have a gap, and are left out.")
    if turbulence is not None:
        known = turbulence[whole]
        turbulence = (
            None if np.isnan(known).all() else np.minimum(np.where(np.isnan(known), np.nanmean(known), known), 1.0)
        )
    return Wind.from_series(direction[whole], speed[whole], turbulence)
