"""Bringing shapes from any coordinate system into one plane in metres."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from wfo.arrays import Array
from wfo.case.draft import LONGITUDE_LATITUDE, Shape
from wfo.errors import InputError, warn

LARGEST_SCALE_ERROR = 0.01
NEARBY_M = 100_000.0


def transformed(points: Array, source: str, target: str) -> Array:
    import pyproj

    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


def is_geographic(shape: Shape) -> bool:
    return shape.crs is not None and not _is_within_utm_zone(shape) and _system(shape.crs).is_geographic


def _is_within_utm_zone(shape: Shape) -> bool:
    """The usual case, which can be settled without the time that pyproj takes to load."""
    is_utm = re.fullmatch(r"EPSG:32[67](0[1-9]|[1-5]\d|60)", shape.crs or "")
    return bool(is_utm and (np.abs(shape.points[:, 0] - 500_000) < 400_000).all())


def common_crs(shapes: list[Shape], given: str | None) -> str | None:
    """The user's system, else a file's own if it is true to scale, else the site's UTM zone."""
    placed = [shape for shape in shapes if shape.crs is not None]
    for shape in filter(is_geographic, placed):
        if (np.abs(shape.points) > [360, 90]).any():
            raise InputError(f"{shape.source}: a latitude lies beyond 90 degrees. Give longitude first, then latitude.")
    if given is not None:
        given = f"EPSG:{given}" if given.isdigit() else given
        if shapes and (fault := _unfit(given, (placed or shapes)[0])):
            raise InputError(
                f"The coordinate system {given} {fault}. Name a projected one in metres, such as a UTM zone."
            )
        return given
    if not placed:
        return None
    for shape in placed:
        if _is_within_utm_zone(shape) or not _unfit(str(shape.crs), shape):
            return shape.crs
    longitude, latitude = _location(placed[0], str(placed[0].crs))
    zone = f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"
    for shape in shapes:
        if shape.crs is None:
            mixed = f"{shape.source} is in metres but {placed[0].source} is not"
            if in_plane(placed[0], zone).distance(shape.geometry) > NEARBY_M:
                raise InputError(
                    f"{mixed}, and they do not meet in {zone}. Name the system of those metres with --crs."
                )
            warn(f"{mixed}; the metres are taken as {zone}. Name their system with --crs if that is wrong.")
    return zone


def in_plane(shape: Shape, crs: str | None, excluded: bool = False) -> Any:
    import shapely

    if shape.crs is None or crs is None or shape.crs == crs:
        return shape.geometry

    def project(geometry: Any) -> Any:
        moved = shapely.transform(geometry, lambda points: transformed(points, str(shape.crs), crs))
        if not (np.abs(shapely.get_coordinates(moved)) < 1e8).all():
            raise InputError(f"{shape.source} lies outside the coordinate system {crs}.")
        return moved

    if shape.geometry.area == 0:
        return project(shape.geometry)
    if is_geographic(shape) and np.ptp(shape.points[:, 0]) > 180:  # Across the date line.
        return project(shape.geometry).buffer(0)
    # An edge may be meant straight on the map or straight in degrees, which differ by metres: obey both.
    straight = project(shape.geometry).buffer(0)
    curved = project(shapely.segmentize(shape.geometry, shape.geometry.length / 200)).buffer(0)
    return (straight.union(curved) if excluded else straight.intersection(curved)).buffer(0)


def _system(name: str) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        raise InputError(f"'{name}' is not a known coordinate system. Give a code such as EPSG:32632.") from None


def _location(shape: Shape, crs: str) -> tuple[float, float]:
    points = shape.points
    middle = points[:1] if np.ptp(points[:, 0]) > 180 and is_geographic(shape) else points.mean(axis=0)[None]
    longitude, latitude = transformed(middle, shape.crs or crs, LONGITUDE_LATITUDE)[0]
    return float(longitude), float(latitude)


def _unfit(crs: str, shape: Shape) -> str | None:
    """Why distances in this system would be wrong where the shape is."""
    import pyproj

    system = _system(crs)
    if not system.is_projected:
        return "is not projected"
    if system.axis_info[0].unit_conversion_factor != 1:
        return f"is in {system.axis_info[0].unit_name}"
    factors = pyproj.Proj(system).get_factors(*_location(shape, crs))
    error = max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1))
    return None if error <= LARGEST_SCALE_ERROR else f"distorts distances at this site by {min(error, 9.99):.0%}"
