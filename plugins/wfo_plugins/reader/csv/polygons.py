"""Polygons from a table of their corners; or lines and points, if they are given a width."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from wfo.plugin import Array, Column, Draft, Shape, Table, read_table, warn
from wfo_plugins.reader import labels
from wfo_plugins.reader.csv.coordinates import COORDINATES, read_points

PART = Column(
    "part", "polygon polygonid part partid zone zoneid area areaid region shapeid line", "id name fid", is_text=True
)
RING = Column("ring", "ring ringid hole", is_text=True)
ORDER = Column("order", "order vertexindex sequence seq", "vertex corner point no nr", is_text=True)


def read_polygons(path: Path, role: str, given: Draft) -> Draft:
    about = "boundar lease site" if role == "boundary" else "exclu constraint"
    table = read_table(path, (*COORDINATES, PART, RING, ORDER), ("x", "y"), pick=given.pick, about=about)
    points, crs = read_points(table, given)
    if given.pick.width is not None:
        return Draft(exclude=(_lines(table, points, crs, given.pick.width),))
    kinds = labels.kinds_of(table.fields(), len(table), (labels.EXCLUSION, labels.BOUNDARY))
    groups = _groups(table, least=3)
    zones = [rows for rows in groups if kinds[rows[0]] == labels.EXCLUSION]
    others = [rows for rows in groups if rows not in zones and (role == "boundary" or not zones or not kinds[rows[0]])]

    def shape(groups: list[list[int]], with_holes: bool) -> Shape:
        rings = [ring for rows in groups for ring in _closed_rings(points[rows])]
        return Shape.of_polygons(_nested(rings, with_holes, table), crs, str(path))

    if role == "exclude":
        return Draft(exclude=(shape(zones + others, with_holes=False),))
    return Draft(boundary=shape(others, True), exclude=(shape(zones, False),) if zones else None)


def _lines(table: Table, points: Array, crs: str | None, width: str) -> Shape:
    """Rows that share a label are a line, and any other row a point."""
    import shapely

    groups = _groups(table, least=2)
    if len(groups) == 1 and not ("order" in table or len(set(table.text("part") if "part" in table else ())) == 1):
        groups = [[row] for row in groups[0]]
        if len(groups) > 1:
            warn(f"{table.source}: each row is taken as a point. For a line, add a column 'line' with its name.")
    parts = [shapely.LineString(points[rows]) if len(rows) > 1 else shapely.Point(points[rows[0]]) for rows in groups]
    return Shape(shapely.GeometryCollection(parts), crs, str(table.path), width)


def _nested(rings: list[Array], with_holes: bool, table: Table) -> list[list[Array]]:
    import shapely

    polygons: list[list[Array]] = []
    for ring in sorted(rings, key=lambda ring: -np.ptp(ring, axis=0).sum()):
        outline = Shape.of_polygons([[ring]]).geometry
        holders = [rings for rings in polygons if shapely.Polygon(rings[0], rings[1:]).contains(outline)]
        if holders and (with_holes or "ring" in table):
            holders[0].append(ring)
            if "ring" not in table:
                warn(f"{table.source}: a polygon lies inside another, and is taken as a hole in it.")
        else:
            polygons.append([ring])
    places = {id(ring): place for place, ring in enumerate(rings)}
    return sorted(polygons, key=lambda polygon: places[id(polygon[0])])


def _groups(table: Table, least: int) -> list[list[int]]:
    """The rows of each ring or line, in order."""
    columns = [_filled(table.text(key)) for key in ("part", "ring") if key in table]
    columns = [cells for cells in columns if len(set(cells)) < len(table) - (least > 2)]
    if not any(len(set(cells)) > 1 for cells in columns):
        columns = _unnamed_labels(table, least)
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table)):
        groups.setdefault(tuple(cells[row] for cells in columns), []).append(row)
    order = table.text("order") if "order" in table else [""]
    if all(place.isdecimal() for place in order) and all(
        len({order[row] for row in rows}) == len(rows) for rows in groups.values()
    ):
        return [sorted(rows, key=lambda row: int(order[row])) for rows in groups.values()]
    return list(groups.values())


def _unnamed_labels(table: Table, least: int) -> list[list[str]]:
    """A column of any name tells parts apart if it runs in blocks: A A A B B B, A1 A2 A3 B1 B2 B3, or 1 2 3 1 2 3."""
    coordinates = {heading.text for key, heading in table.headings.items() if key not in ("part", "ring", "order")}
    for heading, cells in table.fields().items():
        if heading in coordinates or re.match(r"(?i)(z|depth|elev|alt|height|lat|lon)(?!one)", heading):
            continue
        cells = _filled(cells)
        restarts = [str(count) for count in itertools.accumulate(int(cell == cells[0]) for cell in cells)]
        counts_up = cells[:3] in (["0", "1", "2"], ["1", "2", "3"])
        for values in (cells, [re.sub(r"\W*\d+$", "", cell) for cell in cells], restarts * counts_up):
            if _runs_in_blocks(values, least):
                warn(f"{table.source}: its column '{heading}' is taken to tell {len(set(values))} parts apart.")
                return [values]
        if 1 < len(set(cells)) <= len(cells) / least:
            warn(f"{table.source}: its column '{heading}' is not used. If it tells parts apart, name it 'polygon'.")
    if len(breaks := [row for row in range(1, len(table)) if table.line(row) > table.line(row - 1) + 1]) and (
        min(np.diff([0, *breaks, len(table)])) >= least
    ):
        warn(f"{table.source}: a break in the rows does not end a polygon. Close each, or add a column 'polygon'.")
    return []


def _runs_in_blocks(values: Sequence[str], least: int) -> bool:
    lengths = [len(list(block)) for _, block in itertools.groupby(values)]
    return len(lengths) == len(set(values)) > 1 and min(lengths) >= least


def _filled(cells: Sequence[str]) -> list[str]:
    """A label may stand only in the first of its rows."""
    filled = [""]
    for cell in cells:
        filled.append(cell.lower() or filled[-1])
    return filled[1:]


def _closed_rings(points: Array) -> Iterator[Array]:
    """A ring ends where it comes back to its first corner."""
    while len(points):
        returns = np.flatnonzero((points[3:] == points[0]).all(axis=1))
        end = returns[0] + 4 if len(returns) else len(points)
        yield points[:end]
        points = points[end:]
