"""A case in the making: whatever one file, one built-in or the user's options say."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.arrays import Array
from wfo.case.turbine import Turbine
from wfo.case.wind import Wind
from wfo.errors import InputError

LONGITUDE_LATITUDE = "EPSG:4326"
MOST_VERTICES = 200_000


@attrs.frozen(eq=False)
class Shape:
    """Points or polygons as a shapely geometry. With no `crs`, they are metres in the case's system."""

    geometry: Any
    crs: str | None = None
    source: str = ""

    @classmethod
    def of_points(cls, points: Any, crs: str | None = None, source: str = "") -> Shape:
        import shapely

        return cls(shapely.multipoints(_coordinates(points, 1, "A layout")), crs, source)

    @classmethod
    def of_substation(cls, place: Any) -> Shape:
        """From a pair of numbers, or the text "X,Y"."""
        try:
            x, y = map(float, place.split(",") if isinstance(place, str) else place)
        except (TypeError, ValueError):
            raise InputError(
                f"The substation cannot be '{place}'. Give X,Y in the coordinates of the site's files."
            ) from None
        return cls.of_points([[x, y]], source="the substation")

    @classmethod
    def of_polygons(cls, polygons: list[list[Any]], crs: str | None = None, source: str = "") -> Shape:
        """The union of polygons, each a list of rings: the outline, then any holes."""
        import shapely

        if not polygons:
            raise InputError("There is no polygon in it.")
        if sum(len(ring) for rings in polygons for ring in rings) > MOST_VERTICES:
            raise InputError(f"Its polygons have over {MOST_VERTICES:,} corners. Simplify them.")
        parts = []
        for number, rings in enumerate(polygons, 1):
            outline, *holes = (_coordinates(ring, 3, f"Polygon {number}") for ring in rings)
            parts.append(_valid(shapely.Polygon(outline, holes), number))
        return cls(shapely.union_all(parts), crs, source)

    @classmethod
    def of_circle(cls, x: float, y: float, radius_m: float, crs: str | None = None, source: str = "") -> Shape:
        """A polygon that is nowhere more than half a millimetre inside the circle."""
        if not 0 < radius_m < 1e6:
            raise InputError(f"A circle cannot have a radius of {radius_m:g} m.")
        angles = np.linspace(0, 2 * math.pi, 4 * math.ceil(math.pi * math.sqrt(radius_m * 1000) / 4), endpoint=False)
        return cls.of_polygons([[np.column_stack([np.cos(angles), np.sin(angles)]) * radius_m + [x, y]]], crs, source)

    @property
    def points(self) -> Array:
        import shapely

        return np.asarray(shapely.get_coordinates(self.geometry))

    @property
    def looks_geographic(self) -> bool:
        """No farm is a few metres across, so numbers like these can only be degrees."""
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
    mended = shapely.make_valid(polygon).buffer(0)
    # A digitising slip changes next to nothing; a bow tie has no one meaning.
    if mended.area == 0 or abs(mended.area - polygon.area) > 1e-4 * mended.area:
        cause = "has no area" if mended.area == 0 else f"crosses itself ({shapely.is_valid_reason(polygon)})"
        raise InputError(f"Polygon {number} {cause}. List its corners in order around the edge.")
    return mended


@attrs.frozen(eq=False, kw_only=True)
class Draft:
    """Parts of a case; None means "not said". A part may be the path of a file that holds it.

    The names are those of the command line's options. `min_spacing` and `setback` are metres, or
    text such as "2.5D"; `max_area` (km2) and `max_length` (km) are numbers or "none".
    """

    name: str | None = None
    turbine: Turbine | Path | None = None
    wind: Wind | Path | None = None
    layout: Shape | Path | None = None
    boundary: Shape | Path | None = None
    exclude: tuple[Shape | Path, ...] | None = None
    substation: Shape | None = None
    turbines: int | None = None
    diameter: float | None = None
    hub_height: float | None = None
    air_density: float | None = None
    turbulence: float | None = None
    wind_height: float | None = None
    shear: float | None = None
    directions: int | None = None
    min_spacing: float | str | None = None
    setback: float | str | None = None
    max_area: float | str | None = None
    max_length: float | str | None = None
    crs: str | None = None
    plugins: Mapping[str, str] | None = None
    settings: Mapping[str, Any] | None = None

    def overlaid(self, other: Draft) -> Draft:
        said = {name: value for name, value in attrs.asdict(other, recurse=False).items() if value is not None}
        return attrs.evolve(self, **said)
