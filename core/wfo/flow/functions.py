"""What a wake model and a superposition hand to the kernel."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs

from wfo.base.branchless import choose

Source = tuple[float, ...]
Effect = Callable[[float, float, Source], float]
Wedge = Callable[[Source], tuple[float, float]]


@attrs.frozen(kw_only=True)
class WakeFunctions:
    """A wake model as functions of plain numbers. Lengths are in rotor diameters.

    source(ct, turbulence, ambient_turbulence) -> tuple
        Whatever depends only on the turbine that casts the wake. Called once a turbine.
    deficit(x, y, source) -> float
        The share of wind speed lost by a rotor x > 0 downwind and y >= 0 to the side.
    reach(source) -> (half_width, spread)
        The deficit is negligible where y > half_width + spread * x, and such pairs are
        skipped. Without it, every downwind turbine is visited.
    added_turbulence(x, y, source) -> float
        Optional. A rotor feels the greatest, added in quadrature to the ambient turbulence.
    turbulence_reach(source) -> (half_width, spread)
        Like `reach`, for the added turbulence, if that is narrower.
    fixed
        True if the deficit is the same whatever the Ct and the turbulence. All the speeds of a
        direction can then share one pass through the farm.
    """

    source: Callable[[float, float, float], Source]
    deficit: Effect
    reach: Wedge | None = None
    added_turbulence: Effect | None = None
    turbulence_reach: Wedge | None = None
    fixed: bool = False


@attrs.frozen(kw_only=True)
class SuperpositionFunctions:
    """How wakes add up, as functions of plain numbers.

    term(deficit, source_speed) -> float
        One wake's contribution, given the inflow of the turbine that casts it.
    merge(first, second) -> float
        Two contributions as one. Order and grouping must not matter, and 0 changes nothing.
    speed(merged, free_speed) -> float
        The rotor's inflow. The kernel keeps it at or above zero.
    uses_source_speed
        False if `term` ignores its second argument, which a `fixed` wake needs to gain.
    """

    term: Callable[[float, float], float]
    merge: Callable[[float, float], float]
    speed: Callable[[float, float], float]
    uses_source_speed: bool = True


def functions_of(*records: WakeFunctions | SuperpositionFunctions) -> dict[str, Any]:
    """The functions that these records hold, by name."""
    fields = (field for record in records for field in attrs.asdict(record).items())
    return {name: value for name, value in fields if value is not None and not isinstance(value, bool)}


def rotor_overlap(y: float, radius: float) -> float:
    """The share of a rotor inside a circle of `radius` whose centre is `y` from the hub."""
    y = max(y, 1e-6)
    # The lens is two circular segments. Their heights, unlike their angles, are exact in float32.
    beyond = radius - 0.5
    depth = radius + 0.5 - y
    inverse = 0.5 / (y * radius)
    of_circle = _segment(depth * (y - beyond) * inverse)
    of_rotor = _segment(depth * (y + beyond) * inverse * (2 * radius))
    return of_rotor + 4 * radius**2 * of_circle


def _segment(height: float) -> float:
    """The share of a unit disc that lies within `height` of one edge, to 1e-6."""
    h = max(min(height, 2 - height), 0.0)
    fit = 0.60021018 - h * (0.0899983373 + h * (0.00828855012 + h * (9.30636e-4 + h * 9.91791e-4)))
    minor = h * math.sqrt(h) * fit
    return choose(height > 1, 1 - minor, minor)
