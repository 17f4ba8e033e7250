"""Points, lines or polygons as a file gives them, in its own coordinate system."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.sound import Mode
from wfo.case.turbine import Turbine
from wfo.geometry.coordinates import (
    LONGITUDE_LATITUDE,
    crosses_date_line,
    past_date_line,
    transformed,
    unfit_for_distances,
    utm_zone,
)

MOST_VERTICES = 200_000


class TypeLabel(NamedTuple):
    """What a layout's file says about one turbine's type: its name, sizes and rating.

    `turbine` is set if the file holds the curves too, or once the label has been matched to a turbine.
    """

    name: str = ""
    diameter_m: float | None = None
    hub_height_m: float | None = None
    rating_kw: float | None = None
    turbine: Turbine | None = None

    def __str__(self) -> str:
        sizes = (("rotor", self.diameter_m, "m"), ("rating", self.rating_kw, "kW"))
        return self.name or " and ".join(f"{name} {size:g} {unit}" for name, size, unit in sizes if size) or "no type"


@attrs.frozen(eq=False)
class SoundTable:
    """The modes in one file of sound power, the loudest first.

    wfo fills in the rest: the curves that its first mode names, the names of our own types that it is for, and the
    neighbours that it is for, each as its farm's number and its type's name.
    """

    modes: tuple[Mode, ...]
    source: str
    first_curves: Turbine | None = None
    own_types: tuple[str, ...] = ()
    neighbours: tuple[tuple[int, str], ...] = ()


@attrs.frozen(eq=False)
class Shape:
    """Points, lines or polygons from a file, as a shapely geometry with its coordinate system.

    With no `crs`, the coordinates are metres in the case's system. A layout may have `types`, `names` and
    `night_modes`, one for each point, and receptors may have `names` and `values`, such as "night_limit_db". `parts`
    are the polygons as the file lists them, before those that touch are merged. A boundary's `names` are their owners.

    Lines and points become an exclusion by being given a `width`: metres, or text such as "2D". An exclusion may have
    its own `setback`. If that came from the file (`setback_is_the_files`), the site's setback applies instead where it
    is greater.
    """

    geometry: Any
    crs: str | None = None
    source: str = ""
    width: float | str | None = None
    types: tuple[TypeLabel, ...] = ()
    setback: float | str | None = None
    parts: tuple[Any, ...] = ()
    names: tuple[str, ...] = ()
    setback_is_the_files: bool = False
    night_modes: tuple[str, ...] = ()
    values: Mapping[str, tuple[float | None, ...]] = attrs.field(factory=dict)

    @classmethod
    def of_points(cls, points: Any, crs: str | None = None, source: str = "") -> Shape:
        import shapely

        return cls(shapely.multipoints(_coordinates(points, 1, "A layout")), crs, source)

    @classmethod
    def of_substation(cls, place: Any) -> Shape:
        """The positions of substations, from a pair of numbers, the text "X,Y", or a list of either."""
        try:
            is_list = not isinstance(place, str) and (not np.isscalar(place[0]) or "," in str(place[0]))
            points = []
            for one in place if is_list else [place]:
                x, y = map(float, one.split(",") if isinstance(one, str) else one)
                points.append((x, y))
        except (TypeError, ValueError, LookupError):
            shown = " ".join(map(str, place)) if isinstance(place, list) else place
            raise InputError(
                f"The substation cannot be '{shown}'. Give X,Y in the coordinates of the site's files."
            ) from None
        return cls.of_points(points, source="the substation")

    @classmethod
    def of_polygons(cls, polygons: list[list[Any]], crs: str | None = None, source: str = "") -> Shape:
        """The union of polygons, each a list of rings: the outline, then any holes."""
        import shapely

        if not polygons:
            raise InputError("There is no polygon in it.")
        if sum(len(ring) for rings in polygons for ring in rings) > MOST_VERTICES:
            raise InputError(f"Its polygons have over {MOST_VERTICES:,} corners. Simplify them.")
        checked = [[_coordinates(ring, 3, f"Polygon {n}") for ring in rings] for n, rings in enumerate(polygons, 1)]
        if crosses_date_line(np.vstack([ring for rings in checked for ring in rings])):
            checked = [[past_date_line(ring) for ring in rings] for rings in checked]
        parts = [_valid(shapely.Polygon(rings[0], rings[1:]), number) for number, rings in enumerate(checked, 1)]
        return cls(shapely.union_all(parts), crs, source, parts=tuple(parts))

    @classmethod
    def of_circle(cls, x: float, y: float, radius_m: float, crs: str | None = None, source: str = "") -> Shape:
        """A polygon that is nowhere more than half a millimetre inside the circle.

        The radius is in metres on the ground, whatever the units of the centre.
        """
        if not 0 < radius_m < 1e6:
            raise InputError(f"A circle cannot have a radius of {radius_m:g} m.")
        angles = np.linspace(0, 2 * math.pi, 4 * math.ceil(math.pi * math.sqrt(radius_m * 1000) / 4), endpoint=False)
        ring = np.column_stack([np.cos(angles), np.sin(angles)]) * radius_m + [x, y]
        if crs is not None:
            longitude, latitude = transformed(np.array([[x, y]]), crs, LONGITUDE_LATITUDE)[0]
            if unfit_for_distances(crs, longitude, latitude):
                zone = utm_zone(longitude, latitude)
                ring = transformed(ring - [x, y] + transformed(np.array([[x, y]]), crs, zone), zone, crs)
        return cls.of_polygons([[ring]], crs, source)

    @property
    def points(self) -> Array:
        import shapely

        return np.asarray(shapely.get_coordinates(self.geometry))

    @property
    def looks_geographic(self) -> bool:
        """Whether the coordinates must be degrees: within 360 of zero, and spanning too little for a farm in metres."""
        points = self.points
        extent = np.ptp(points, axis=0)
        extent[0] = min(extent[0], np.ptp(points[:, 0] % 360))
        return bool((np.abs(points) <= 360).all() and 0 < extent.max() < 10)


def _coordinates(points: Any, least: int, label: str) -> Array:
    try:
        values = np.array(points, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2 or values.shape[1] not in (2, 3) or not (np.abs(values) < 1e9).all():
        raise InputError(f"{label} must be a list of pairs of finite numbers.")
    if len(values) < least:
        raise InputError(f"{label} has {len(values)} points; it needs at least {least}.")
    return values[:, :2]


def _valid(polygon: Any, number: int) -> Any:
    import shapely

    if polygon.area > 0 and polygon.is_valid:
        return polygon
    # An outline through unordered points crosses itself everywhere, and mending it would take minutes.
    is_scribble = shapely.get_num_geometries(shapely.node(shapely.LineString(polygon.exterior.coords[:100]))) > 300
    mended = polygon.envelope if is_scribble else shapely.make_valid(polygon).buffer(0)
    # Mending a small digitising error hardly changes the area. A bow tie is ambiguous, so it is refused.
    if is_scribble or mended.area == 0 or abs(mended.area - polygon.area) > 1e-4 * mended.area:
        cause = "has no area" if mended.area == 0 else f"crosses itself ({shapely.is_valid_reason(polygon)})"
        raise InputError(f"Polygon {number} {cause}. List its corners in order around the edge.")
    return mended
