"""Compass directions, in degrees clockwise from north."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.base.arrays import Array, floats


def bearings(degrees: Any) -> Array:
    """Directions in [0, 360), with 360 and rounding noise folded away."""
    return np.round(floats(degrees) % 360, 9) % 360


def angle_from(reference: Any, degrees: Any) -> Any:
    """How far clockwise of the reference, from -180 up to 180."""
    return (degrees - reference + 180) % 360 - 180
