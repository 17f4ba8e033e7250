"""Coordinate systems, and how their grids lie on the Earth."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.geometry.bearings import angle_from

LONGITUDE_LATITUDE = "EPSG:4326"
"""The name of the coordinate system of GPS: degrees on WGS 84."""
LARGEST_SCALE_ERROR = 0.01


class Orientation(NamedTuple):
    """How compass bearings appear on a map grid, whose north may differ from true north.

    A bearing b becomes `turn_deg` + b on the grid, or `turn_deg` - b if the grid is a mirror image.
    """

    turn_deg: float = 0.0
    mirrored: bool = False

    def on_grid(self, bearing_deg: Any) -> Any:
        return self.turn_deg + (-bearing_deg if self.mirrored else bearing_deg)

    def seen_from(self, other: Orientation) -> Orientation:
        """The orientation that takes bearings measured on the `other` grid, rather than true ones, to this grid."""
        between = Orientation(self.turn_deg, self.mirrored != other.mirrored)
        return between._replace(turn_deg=round(angle_from(0, between.on_grid(-other.turn_deg)), 4))


@functools.lru_cache(64)
def system_named(name: str) -> Any:
    """The `pyproj.CRS` for a name such as "EPSG:32632". An unknown name raises `InputError`."""
    import pyproj

    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        raise InputError(f"'{name[:60]}' is not a known coordinate system. Give a code such as EPSG:32632.") from None


def transformed(points: Array, source: str, target: str) -> Array:
    return np.column_stack(_transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist()))


@functools.lru_cache(64)
def _transformer(source: str, target: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(system_named(source), system_named(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"There is no way from the coordinate system {source[:60]} to {target[:60]}.") from None


def metres_in_unit(crs: str) -> float:
    """The length in metres of a projected coordinate system's unit, or 1 if the system is not projected."""
    system = system_named(crs)
    return float(system.axis_info[0].unit_conversion_factor) if system.is_projected else 1.0


def longitudes_near(centre: float, longitudes: Array) -> Array:
    """The longitudes, shifted by multiples of 360 degrees to lie within 180 degrees of `centre`."""
    return np.asarray(longitudes - 360 * np.round((longitudes - centre) / 360))


def utm_zone(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"


def orientation(crs: str, longitude: float, latitude: float) -> Orientation:
    """How true bearings lie on a grid at one place."""
    import pyproj

    steps = pyproj.Geod(ellps="WGS84").fwd([longitude] * 4, [latitude] * 4, [0, 90, 180, 270], [100] * 4)
    around = transformed(np.column_stack(steps[:2]), LONGITUDE_LATITUDE, crs)
    north, east = np.degrees(np.arctan2(*(around[:2] - around[2:]).T))
    right_angle = angle_from(north, east)
    # An equal-area projection distorts angles a little. Split that error evenly between north and east.
    turn = north + (right_angle - np.copysign(90, right_angle)) / 2
    return Orientation(round(float(angle_from(0, turn)), 4), bool(right_angle < 0))


def unfit_for_distances(crs: str, longitude: float, latitude: float) -> str | None:
    """A phrase that says why distances in this system would be wrong at this place, or None if they are sound."""
    import pyproj

    system = system_named(crs)
    if not system.is_projected:
        return "is not projected"
    if metres_in_unit(crs) != 1:
        return f"is in {system.axis_info[0].unit_name}"
    factors = pyproj.Proj(system).get_factors(longitude, latitude)
    error = max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1))
    return None if error <= LARGEST_SCALE_ERROR else f"distorts distances at this site by {min(error, 9.99):.0%}"


def crosses_date_line(points: Array) -> bool:
    east = points[:, 0]
    return bool((np.abs(points) <= [180, 90]).all() and np.ptp(east) > 180 and np.ptp(east % 360) < 30)


def past_date_line(points: Array) -> Array:
    """The points with longitudes from 0 to 360, so that a shape across the date line stays in one piece."""
    return np.column_stack([points[:, 0] % 360, points[:, 1]])
