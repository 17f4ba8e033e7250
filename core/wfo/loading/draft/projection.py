"""Bringing shapes from any coordinate system into one plane in metres."""

from __future__ import annotations

import re
from typing import Any

import attrs
import numpy as np

from wfo.base.errors import InputError, warn
from wfo.base.units import FOOT_M
from wfo.geometry.coordinates import (
    LONGITUDE_LATITUDE,
    crosses_date_line,
    metres_in_unit,
    past_date_line,
    system_named,
    transformed,
    unfit_for_distances,
    utm_zone,
)
from wfo.geometry.offsets import MANY_CORNERS
from wfo.loading.draft.shape import Shape

NEARBY_M = 100_000.0  # Shapes that are further apart than this are not taken to belong to the same site.
HAIRLINE_M = 0.25  # Gaps between polygons up to twice this wide are taken as rounding errors.


def is_geographic(shape: Shape) -> bool:
    return shape.crs is not None and not _is_within_utm_zone(shape) and system_named(shape.crs).is_geographic


def _is_within_utm_zone(shape: Shape) -> bool:
    """Whether the shape is in a WGS 84 UTM zone, and within 400 km of that zone's central meridian.

    This is the usual case, and testing for it avoids the time that pyproj takes to import.
    """
    is_utm = re.fullmatch(r"EPSG:32[67](0[1-9]|[1-5]\d|60)", shape.crs or "")
    return bool(is_utm and (np.abs(shape.points[:, 0] - 500_000) < 400_000).all())


def placed_in_feet(shapes: list[Shape], given: str | None) -> str | None:
    """The coordinate system to assume for files that state none, if it is in feet; otherwise None.

    It is the system that the user gave, or else the system of another file whose coordinates lie near theirs.
    """
    if given is not None:
        return given if metres_in_unit(given) != 1 else None
    bare = [shape for shape in shapes if shape.crs is None]
    for stated in (shape for shape in shapes if bare and shape.crs and not _is_within_utm_zone(shape)):
        if metres_in_unit(str(stated.crs)) != 1 and stated.geometry.envelope.distance(bare[0].geometry) < NEARBY_M:
            warn(
                f"{bare[0].source or 'The layout'} states no coordinate system, so it is taken to be in that of "
                f"{stated.source}, which is in feet. --crs overrules that."
            )
            return stated.crs
    return None


def common_crs(shapes: list[Shape], given: str | None) -> str | None:
    """The coordinate system to work in: the user's, else a file's if it is true to scale, else the UTM zone."""
    placed = [shape for shape in shapes if shape.crs is not None]
    for shape in filter(is_geographic, placed):
        if (np.abs(shape.points) > [360, 90]).any():
            raise InputError(f"{shape.source}: a latitude lies beyond 90 degrees. Give longitude first, then latitude.")
    if given is not None:
        if shapes and (fault := _unfit(given, (placed or shapes)[0])):
            raise InputError(f"The coordinate system {given} {fault}. Name a projected one, such as a UTM zone.")
        return given
    if not placed:
        return None
    for shape in placed:
        if _is_within_utm_zone(shape) or not _unfit(str(shape.crs), shape):
            return shape.crs
    zone = utm_zone(*location(placed[0], None))
    for shape in shapes:
        if shape.crs is None:
            mixed = f"{shape.source or 'The layout'} is in metres but {placed[0].source} is not"
            if in_plane(placed[0], zone).distance(shape.geometry) > NEARBY_M:
                raise InputError(
                    f"{mixed}, and they do not meet in {zone}. Name the system of those metres with --crs."
                )
            warn(f"{mixed}; the metres are taken as {zone}. Name their system with --crs if that is wrong.")
    return zone


def in_plane(shape: Shape, crs: str | None, excluded: bool = False) -> Any:
    """The shape's geometry, projected into `crs`. Set `excluded` for an area that turbines must keep out of."""
    import shapely

    if shape.crs is None or crs is None or shape.crs == crs:
        return shape.geometry

    def project(geometry: Any) -> Any:
        moved = shapely.transform(geometry, lambda points: transformed(points, str(shape.crs), crs))
        if not (np.abs(shapely.get_coordinates(moved)) < 1e8).all():
            raise InputError(f"{shape.source} lies outside the coordinate system {crs}.")
        return moved

    geometry = shape.geometry
    if is_geographic(shape) and crosses_date_line(shape.points):
        geometry = shapely.transform(geometry, past_date_line)
    if geometry.length == 0:
        return project(geometry)
    # An edge may be meant as straight on the map or as straight in degrees, and the two differ by metres. To obey both,
    # an exclusion takes the union of the two readings, and a boundary their intersection.
    divided = shapely.segmentize(geometry, geometry.length / 200)
    straight = project(geometry)
    if shapely.get_num_coordinates(geometry) == shapely.get_num_coordinates(divided) > MANY_CORNERS:
        return straight if straight.is_valid else straight.buffer(0)
    curved = project(divided)
    if geometry.area == 0:
        return shapely.GeometryCollection([straight, curved])
    straight, curved = straight.buffer(0), curved.buffer(0)
    return (straight.union(curved) if excluded else straight.intersection(curved)).buffer(0)


def without_hairlines(polygons: Any) -> Any:
    """Close the thin gaps that rounding leaves between touching parcels, which a setback would widen into lanes."""
    if polygons.geom_type == "Polygon" and not polygons.interiors and len(polygons.exterior.coords) > MANY_CORNERS:
        return polygons  # This is a traced coastline, whose every wiggle would be mistaken for such a gap.
    closed = polygons.buffer(HAIRLINE_M, join_style="mitre").buffer(-HAIRLINE_M, join_style="mitre")
    return polygons.union(closed) if closed.length < polygons.length - 40 * HAIRLINE_M else polygons


def location(shape: Shape, crs: str | None) -> tuple[float, float]:
    """The longitude and latitude of a shape's middle. `crs` is assumed if the shape has no system of its own."""
    points = shape.points
    if np.ptp(points[:, 0]) > 180 and is_geographic(shape):
        points = points[:1]
    longitude, latitude = transformed(points.mean(axis=0)[None], str(shape.crs or crs), LONGITUDE_LATITUDE)[0]
    return float(longitude), float(latitude)


def outline_in(site: Shape, crs: str | None, margin_m: float) -> Any:
    """The site's outline in `crs`, or with a margin the box around it; None if that cannot be worked out."""
    import shapely

    geometry = site.geometry if site.geometry.area else site.geometry.convex_hull
    if site.crs is None or crs is None:
        if any(system is not None and system_named(system).is_geographic for system in (site.crs, crs)):
            return None
        # The unit is not known, so the margin is made large enough for coordinates in feet too.
        return geometry.envelope.buffer(margin_m / FOOT_M).envelope if margin_m else geometry
    if margin_m:
        zone = utm_zone(*location(site, None))
        box = in_plane(attrs.evolve(site, geometry=geometry.convex_hull), zone).buffer(margin_m).envelope
        site, geometry = Shape(box, zone), box.segmentize(box.length / 40)
    moved = shapely.transform(geometry, lambda points: transformed(points, str(site.crs), str(crs)))
    corners = shapely.get_coordinates(moved)
    if not np.isfinite(corners).all() or (system_named(crs).is_geographic and crosses_date_line(corners)):
        return None
    return moved.envelope if margin_m else shapely.make_valid(moved)


def _unfit(crs: str, shape: Shape) -> str | None:
    return unfit_for_distances(crs, *location(shape, crs))
