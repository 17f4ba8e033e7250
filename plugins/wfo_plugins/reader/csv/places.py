"""Layouts and polygons from a table."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, Array, Column, Shape, Table, fault, read_table, warn
from wfo_plugins.reader.csv.columns import DIAMETER, HUB_HEIGHT, LATITUDE, LONGITUDE, X, Y, constant

SEVERAL_TYPES = "several turbine types"
KIND = Column("type", "turbinetype type model turbinemodel wtgtype", is_text=True)
SOLUTION = Column("solution", "solution")
PART = Column(
    "part", "polygon polygonid part partid zone zoneid area areaid region shapeid", "id name fid", is_text=True
)
RING = Column("ring", "ring ringid hole", is_text=True)
ORDER = Column("order", "order vertexindex sequence seq", "vertex corner point", is_text=True)


def read_layout(path: Path) -> Shape:
    table = read_table(path, (X, Y, LONGITUDE, LATITUDE, KIND, DIAMETER, HUB_HEIGHT, SOLUTION), unnamed=("x", "y"))
    if "type" in table and len(kinds := {kind.lower() for kind in table.text("type")} - {""}) > 1:
        raise fault(path, f"has {SEVERAL_TYPES} ({', '.join(sorted(kinds)[:4])}), which wfo does not model.")
    constant(table, "rotor diameter", SEVERAL_TYPES)
    constant(table, "hub height", SEVERAL_TYPES)
    constant(table, "solution", "several layouts at once; write one with wfo export")
    points, crs = _points(table)
    return Shape.of_points(points, crs, str(path))


def read_polygons(path: Path, with_holes: bool) -> Shape:
    import shapely

    table = read_table(path, (X, Y, LONGITUDE, LATITUDE, PART, RING, ORDER), unnamed=("x", "y"))
    points, crs = _points(table)
    polygons: list[list[Array]] = []
    rings = [ring for rows in _groups(table) for ring in _closed_rings(points[rows])]
    for ring in sorted(rings, key=lambda ring: -np.ptp(ring, axis=0).sum()):
        outline = Shape.of_polygons([[ring]]).geometry
        holders = [rings for rings in polygons if shapely.Polygon(rings[0], rings[1:]).contains(outline)]
        if holders and (with_holes or "ring" in table):
            holders[0].append(ring)
            if "ring" not in table:
                warn(f"{path}: a polygon lies inside another, and is taken as a hole in it.")
        else:
            polygons.append([ring])
    return Shape.of_polygons(polygons, crs, str(path))


def _points(table: Table) -> tuple[Array, str | None]:
    if not ("x" in table and "y" in table) and ("longitude" in table or "latitude" in table):
        return np.column_stack(
            [table.numbers("longitude", -180, 360), table.numbers("latitude", -90, 90)]
        ), LONGITUDE_LATITUDE
    points = np.column_stack([table.numbers("x", -1e8, 1e8), table.numbers("y", -1e8, 1e8)])
    if Shape.of_points(points).looks_geographic:
        raise fault(
            table.path,
            "its x and y span less than 10, too little for metres. If they are degrees, name the columns "
            "longitude and latitude; if kilometres, x_km and y_km.",
        )
    return points, None


def _groups(table: Table) -> list[list[int]]:
    """The rows of each ring, in order."""
    labels = [
        table.text(key) for key in ("part", "ring") if key in table and len(set(table.text(key))) < len(table) - 1
    ]
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table)):
        groups.setdefault(tuple(label[row].lower() for label in labels), []).append(row)
    order = table.text("order") if "order" in table else [""]
    if all(place.isdecimal() for place in order) and all(
        len({order[row] for row in rows}) == len(rows) for rows in groups.values()
    ):
        return [sorted(rows, key=lambda row: int(order[row])) for rows in groups.values()]
    return list(groups.values())


def _closed_rings(points: Array) -> Iterator[Array]:
    """A ring ends where it comes back to its first corner."""
    while len(points):
        returns = np.flatnonzero((points[3:] == points[0]).all(axis=1))
        end = returns[0] + 4 if len(returns) else len(points)
        yield points[:end]
        points = points[end:]
