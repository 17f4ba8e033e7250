"""What GeoJSON and WKT have in common: geometries, as GeoJSON lays them out."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from wfo.plugin import LONGITUDE_LATITUDE, Array, Node, Shape


def shapes_of(geometries: list[Node], role: str, crs: str | None, path: Path) -> Shape | None:
    """The points of a layout, or the polygons of a boundary or an exclusion."""
    points: list[Any] = []
    polygons: list[list[Any]] = []
    for geometry in _flattened(geometries):
        kind, node = str(geometry["type"].value), geometry["coordinates"]
        parts = list(node) if kind.startswith("Multi") else [node]
        if role == "layout":
            points += [part.array()[:2] for part in parts if kind.endswith("Point") and part.array().ndim == 1]
        elif kind.endswith("Polygon"):
            polygons += [[ring.array() for ring in part] for part in parts if part.value]
        elif kind.endswith("LineString") and all(_is_closed(part.array()) for part in parts):
            polygons += [[part.array()] for part in parts]
        elif role == "exclude" or not kind.endswith("Point"):
            raise geometry.fault(f"is a {kind}, which has no area. Buffer it into a polygon, or remove it")
    if not (points or polygons):
        return None
    shape = Shape.of_points(points, crs, str(path)) if points else Shape.of_polygons(polygons, crs, str(path))
    return attrs.evolve(shape, crs=LONGITUDE_LATITUDE) if crs is None and shape.looks_geographic else shape


def _is_closed(line: Array) -> bool:
    return line.ndim == 2 and len(line) > 3 and bool((line[0] == line[-1]).all())


def _flattened(geometries: Any) -> Iterator[Node]:
    for geometry in geometries:
        if "geometries" in geometry:
            yield from _flattened(geometry["geometries"])
        else:
            yield geometry
