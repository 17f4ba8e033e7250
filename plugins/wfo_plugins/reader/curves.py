"""Repairs a turbine's curves: removes the standby consumption from measured power, and supplies a missing Ct."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import Array, warn

GENERIC_CT = 0.8


def without_standby(speed: Array, power: Array, path: Path) -> Array:
    """Set slightly negative power, a turbine's standby consumption, to zero. Later checks refuse anything lower."""
    standby = (power < 0) & (power >= -0.1 * power.max())
    if standby.any():
        warn(
            f"{path}: the power is below zero at {', '.join(f'{one:g}' for one in speed[standby][:5])} m/s. That is "
            "what a turbine draws on standby, and is taken as zero."
        )
    return np.where(standby, 0.0, power)


def generic_ct(speed: Array, power: Array) -> Array:
    """Estimate a thrust curve from the power curve.

    Ct is `GENERIC_CT` up to the speed of the rotor's best efficiency. Above that, momentum theory gives it from the
    power.
    """
    efficiency = power / np.maximum(speed, 3.0) ** 3
    induction = np.linspace(0, (1 - np.sqrt(1 - GENERIC_CT)) / 2, 200)
    extracted = induction * (1 - induction) ** 2
    ct = np.interp(
        efficiency / max(efficiency.max(), 1e-300), extracted / extracted[-1], 4 * induction * (1 - induction)
    )
    return np.where(power > 0, np.where(speed <= speed[efficiency.argmax()], GENERIC_CT, ct), 0.0)
