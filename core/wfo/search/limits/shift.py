"""Shifting whole farms away from their limits, which costs them no power."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wfo.base.arrays import Array

STEPS = 8
LENGTHS = (1.3, 1.0, 0.7, 0.3)  # The multiples of Newton's step that are tried. The first leaves some room to spare.
MOST_TRIES = STEPS * (4 + len(LENGTHS))


def best_shift(layouts: Array, breach_of: Callable[[Array], Array], spacing_m: float) -> Array:
    """The one shift, east and north, that lowers these layouts' breaches most, by Newton's method."""

    def breach_at(shift: Array) -> float:
        return float(np.log1p(breach_of(layouts + shift)).sum())  # The logarithm keeps one farm from deciding.

    shift, probe_m, span_m = np.zeros(2), spacing_m, np.ptp(layouts, axis=1).max() + spacing_m
    breach = breach_at(shift)
    for _ in range(STEPS if breach else 0):
        downhill = np.array([breach_at(shift - side) - breach_at(shift + side) for side in probe_m * np.eye(2)])
        newton = (breach * 2 * probe_m * downhill / max(downhill @ downhill, 1e-30)).clip(-span_m, span_m)
        after = [breach_at(shift + length * newton) for length in LENGTHS]
        if min(after) < breach:
            shift, breach = shift + LENGTHS[np.argmin(after)] * newton, min(after)
        if not (breach and newton.any()):
            break
        probe_m /= 2  # Near the goal, a wide probe would feel other limits.
    return shift
