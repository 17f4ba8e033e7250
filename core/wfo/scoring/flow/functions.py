"""What a wake model and a superposition hand to the kernel."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs

from wfo.base.branchless import choose

Source = tuple[float, ...]
"""The numbers that a wake model computes once for an upwind turbine, from its thrust and turbulence."""
Pair = tuple[float, ...]
"""The numbers that a wake model computes once for two turbines' geometry, for use at every wind speed."""
PairEffect = Callable[[Pair, Source], float]
Effect = Callable[[float, float, Source], float]
Wedge = Callable[[Source], tuple[float, float]]
NO_GROUND = 1e4  # A distance, in diameters, at which a wake's mirror image in the ground has no effect.


@attrs.frozen(kw_only=True)
class PairFunctions:
    """A wake model's effects, split so that rotors may differ and geometry is computed once for all speeds.

    Lengths are in diameters of the rotor that casts the wake.

    pair(x, y, rotor_radius, to_image) -> tuple
        Whatever depends only on where two turbines stand. The rotor that is hit has the radius `rotor_radius`.
        It is x downwind, y from the wake's axis, and `to_image` from the axis of the wake's mirror image in the ground.
    deficit(pair, source), added_turbulence(pair, source) -> float
        As in `WakeFunctions`.
    wake_radius(pair, source) -> float
        Optional. Within this radius of the wake's axis, blockage does not speed the wind up. By default it is 4/9 of
        the half width that `WakeFunctions.reach` gives.
    ceiling(x, y, ct, turbulence) -> float
        Optional. An upper bound on the deficit between equal turbines with at most this Ct and at least this
        turbulence. It lets the kernel skip strong winds in which every turbine is sure to run at rated power.
    mirrored
        True if `to_image` is used, so that the hub height must be known.
    of_target_wind
        True if the deficit is a share of the free wind at the hub that is hit, not at the hub that casts the wake.
    """

    pair: Callable[[float, float, float, float], Pair]
    deficit: PairEffect
    added_turbulence: PairEffect | None = None
    wake_radius: PairEffect | None = None
    ceiling: Callable[[float, float, float, float], float] | None = None
    mirrored: bool = False
    of_target_wind: bool = False


@attrs.frozen(kw_only=True)
class WakeFunctions:
    """A wake model as functions of plain numbers. Lengths are in rotor diameters.

    source(ct, turbulence, ambient_turbulence) -> tuple
        Whatever depends only on the turbine that casts the wake. It is computed once for each turbine, and
        passed to the other functions as `source`.
    deficit(x, y, source) -> float
        The share of wind speed lost by a rotor x > 0 downwind and y >= 0 to the side.
    reach(source) -> (half_width, spread)
        The deficit is negligible where y > half_width + spread * x, and such pairs are
        skipped. Without it, every downwind turbine is visited.
    added_turbulence(x, y, source) -> float
        Optional. The turbulence that the wake adds. The greatest among the wakes on a rotor is added in quadrature
        to the ambient turbulence.
    turbulence_reach(source) -> (half_width, spread)
        Like `reach`, for the added turbulence, if that is narrower.
    fixed
        True if the deficit is the same whatever the Ct and the turbulence. All the speeds of a
        direction can then share one pass through the farm.
    by_pair
        The model's `PairFunctions`, which `of_pairs` sets. Without them, lengths are in diameters of the rotor that
        casts the wake, y includes any difference in hub height, and both rotors are taken to be equally large.
    """

    source: Callable[[float, float, float], Source]
    deficit: Effect
    reach: Wedge | None = None
    added_turbulence: Effect | None = None
    turbulence_reach: Wedge | None = None
    fixed: bool = False
    by_pair: PairFunctions | None = None

    @classmethod
    def of_pairs(cls, by_pair: PairFunctions, **rest: Any) -> WakeFunctions:
        """Build a wake model from `PairFunctions`. `rest` gives the other fields, such as `source` and `reach`.

        `deficit` and `added_turbulence` are derived from `by_pair`, for equal rotors with no reflection off the ground.
        """
        pair = by_pair.pair

        def between_equals(effect: PairEffect) -> Effect:
            def of_equals(x: float, y: float, source: Source) -> float:
                return effect(pair(x, y, 0.5, NO_GROUND), source)

            return of_equals

        added = by_pair.added_turbulence and between_equals(by_pair.added_turbulence)
        return cls(deficit=between_equals(by_pair.deficit), added_turbulence=added, by_pair=by_pair, **rest)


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
        False if `term` ignores its second argument. Only then can all the speeds of a direction share one pass
        through the farm, under a `fixed` wake.
    monotonic
        True if a deeper wake or a faster source never leaves more inflow, and if twice the wind
        with the same deficits gives twice the inflow. The kernel uses a wake's `ceiling` only if this holds.
    """

    term: Callable[[float, float], float]
    merge: Callable[[float, float], float]
    speed: Callable[[float, float], float]
    uses_source_speed: bool = True
    monotonic: bool = False


def functions_of(*records: WakeFunctions | PairFunctions | SuperpositionFunctions) -> dict[str, Any]:
    """The functions that these records hold, by name."""
    fields = (field for record in records for field in attrs.asdict(record, recurse=False).items())
    return {name: value for name, value in fields if not isinstance(value, (bool, PairFunctions, type(None)))}


def rotor_overlap(y: float, radius: float, rotor_radius: float = 0.5) -> float:
    """The share of a rotor's disc that lies inside a wake of this `radius`, whose axis is `y` from the hub."""
    y = max(y, 1e-6)
    # The overlap is two circular segments. They are found from their heights, as their angles lose precision in
    # float32.
    beyond, ratio = radius - rotor_radius, radius * (1 / rotor_radius)
    depth = (radius + rotor_radius - y) * (0.5 / (y * radius))
    return _segment(depth * (y + beyond) * ratio) + ratio**2 * _segment(depth * (y - beyond))


def _segment(height: float) -> float:
    """The share of a disc of radius 1 that lies in a circular segment of this height, to within 1e-6."""
    h = max(min(height, 2 - height), 0.0)
    fit = 0.60021018 - h * (0.0899983373 + h * (0.00828855012 + h * (9.30636e-4 + h * 9.91791e-4)))
    minor = h * math.sqrt(h) * fit
    return choose(height > 1, 1 - minor, minor)
