"""Compass directions, in degrees clockwise from north."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.base.arrays import Array, floats


def bearings(degrees: Any) -> Array:
    """Directions brought into [0, 360), and rounded so that floating-point noise cannot tell equal ones apart."""
    return np.round(floats(degrees) % 360, 9) % 360


def angle_from(reference: Any, degrees: Any) -> Any:
    """The angle in degrees by which a direction lies clockwise of `reference`, from -180 up to 180."""
    return (degrees - reference + 180) % 360 - 180
