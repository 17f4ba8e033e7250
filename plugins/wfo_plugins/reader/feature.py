"""The record for one feature of a map or polygon of a table, and helpers that combine several of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, InputError, Shape, fault
from wfo_plugins.reader.fields import Fields


class Feature(NamedTuple):
    """One point, line or area, with the attribute values (`fields`) that its file gives it.

    `geometry` is a shapely geometry, or None. `place` locates the feature in its file, in words for messages.
    """

    geometry: Any
    place: str
    fields: Mapping[str, object] = {}
    layer: str = ""
    crs: str | None = None

    @property
    def has_area(self) -> bool:
        return bool(self.geometry.geom_type == "Polygon" or (self.geometry.is_closed and len(self.geometry.coords) > 3))


def cells_of(features: Sequence[Feature]) -> dict[str, list[str]]:
    """The features' attributes as a table: for each field, one cell of text per feature."""
    names = dict.fromkeys(name for feature in features for name in feature.fields)
    values = {name: [feature.fields.get(name) for feature in features] for name in names}
    # GDAL gives NaN for a number that is left out.
    return {name: ["" if one is None or one != one else str(one) for one in column] for name, column in values.items()}


def fields_of(features: Sequence[Feature], named: Mapping[str, str]) -> Fields:
    cells = cells_of(features)
    return Fields(cells, len(features), {keyword: name for keyword, name in named.items() if name in cells})


def simple_parts(geometry: Any) -> Iterator[Any]:
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from simple_parts(part)
    elif geometry is not None and not geometry.is_empty:
        yield geometry


def polygons_of(areas: Sequence[Feature], path: Path) -> Shape | None:
    import shapely

    if not areas:
        return None
    polygons = [
        (
            area,
            [
                shapely.get_coordinates(ring)
                for ring in (shapely.get_rings(part) if part.geom_type == "Polygon" else [part])
            ],
        )
        for area in areas
        for part in simple_parts(area.geometry)
    ]
    try:
        return Shape.of_polygons([rings for _, rings in polygons], system_of(areas, areas), str(path))
    except InputError:
        for area, rings in polygons:
            try:
                Shape.of_polygons([rings])
            except InputError as error:
                raise fault(path, str(error).replace("Polygon 1", area.place)) from None
        raise


def system_of(features: Sequence[Feature], among: Sequence[Feature]) -> str | None:
    """The coordinate system that the features state, or None if it is not known.

    If they state none, it is longitude and latitude when the coordinates of the features in `among` can only be
    degrees.
    """
    import shapely

    if len(systems := {feature.crs for feature in features}) > 1:
        raise InputError("has features in different coordinate systems. Pick one layer.")
    if (crs := systems.pop()) is not None:
        return crs
    points = shapely.get_coordinates([feature.geometry for feature in among])
    is_lone = not np.ptp(points, axis=0).any() and (np.abs(points) <= [180, 90]).all() and (points % 1).any()
    return LONGITUDE_LATITUDE if is_lone or Shape.of_points(points).looks_geographic else None
