"""Polygons from a table of their corners; or lines and points, if they are given a width."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import Array, Column, Draft, InputError, Shape, Table, account, fault, listed, read_table, warn
from wfo_plugins.reader.csv.coordinates import COORDINATES, read_points
from wfo_plugins.reader.exclusions import BUFFER_FIELDS, SETBACK_FIELDS, WIDTH_FIELDS
from wfo_plugins.reader.feature import Feature
from wfo_plugins.reader.fields import Fields
from wfo_plugins.reader.maps import boundary_among, exclusions_among, parcels_of

PART = Column(
    "part", "polygon polygonid part partid zone zoneid area areaid region shapeid line", "id name fid", is_text=True
)
RING = Column("ring", "ring ringid hole", is_text=True)
ORDER = Column("order", "order vertexindex sequence seq", "vertex corner point no nr", is_text=True)
ZIGZAG_DEG = 100  # A route may turn square corners, but seldom doubles back.


def read_polygons(path: Path, role: str, given: Draft) -> Draft:
    import shapely

    about = "boundar lease site" if role == "boundary" else "exclu constraint"
    columns = (*COORDINATES, PART, RING, ORDER)
    table = read_table(
        path, columns, ("x", "y"), pick=given.pick, about=about, keywords=("crs", "name", "kind", "owner")
    )
    points, crs = read_points(table, given)
    fields = Fields.of(table.fields(), len(table), table.said)
    coordinates = {table.headings[key].text for key in table.headings if key not in ("part", "ring", "order")}

    def feature(geometry: Any, row: int) -> Feature:
        own = {name: cells[row] for name, cells in fields.cells.items() if name not in coordinates}
        return Feature(geometry, f"the shape from line {table.line(row)}", own, crs=crs)

    is_receptors = str(given.receptors).partition("#")[0] == str(path).partition("#")[0]
    if role == "exclude" and (
        is_receptors or ("part" in given.pick.where and len(set(table.text("part"))) == len(table))
    ):
        parts = [feature(shapely.Point(point), row) for row, point in enumerate(points)]
    elif role == "exclude" and _are_lines_or_points(table, fields, points, given):
        parts = [feature(*found) for found in _lines(table, points)]
    else:
        rings = [rows[span] for rows in map(np.array, _rings(table, points)) for span in _closed_rings(points[rows])]
        parts = [feature(_polygon(points[rows], table, rows[0]), rows[0]) for rows in rings]
    if role == "exclude":
        return exclusions_among(_nested(parts, table) if "ring" in table else parts, given, fields.named, path)
    outline, zones = boundary_among(parts, given, fields.named, path)
    return Draft(boundary=parcels_of(_nested(outline, table), fields.named, given, path), exclude=zones)


def _are_lines_or_points(table: Table, fields: Fields, points: Array, given: Draft) -> bool:
    """Whether the rows of a table of exclusions are lines or points, and not the corners of polygons.

    They are if the user gave a width. With only a setback or a column of sizes, they are unless the rows form valid
    polygons, which a list of houses, for example, does not.
    """
    if given.pick.width is not None:
        return True
    if given.pick.setback is None and not fields.matching(f"{SETBACK_FIELDS}|{BUFFER_FIELDS}|{WIDTH_FIELDS}"):
        return False
    groups = _groups(table, least=3, points=points)
    is_each_named = "part" in table and len(set(table.text("part"))) == len(table) and "order" not in table
    sizes = (fields.cells[name] for name in fields.matching(f"{SETBACK_FIELDS}|{BUFFER_FIELDS}"))
    has_own_sizes = any(len({cells[row] for row in rows} - {""}) > 1 for cells in sizes for rows in groups)
    if has_own_sizes or not all(_is_polygon(points[rows]) for rows in groups):
        return True
    if len(groups) == 1 and (is_each_named or "part" not in table) and (points[0] != points[-1]).any():
        mend = "For a point a row, add '#width=1m'."
        warn(f"{table.source}: its {len(table)} rows are taken as the corners of one polygon. {mend}")
    elif any((points[rows[0]] != points[rows[-1]]).any() for rows in groups):
        mend = "For lines, add '#width=1m'."
        warn(f"{table.source}: its rows are taken as polygons, though they do not end where they begin. {mend}")
    return False


def _is_polygon(points: Array) -> bool:
    import shapely

    rings = [points[span] for span in _closed_rings(points)]
    return all(len(ring) > 2 and shapely.Polygon(ring).is_valid for ring in rings)


def _lines(table: Table, points: Array) -> list[tuple[Any, int]]:
    """The lines and points, each with its first row. Rows that share a label form a line; any other row is a point."""
    import shapely

    groups = _groups(table, least=2, points=points)
    if len(groups) == 1 and not ("order" in table or len(set(table.text("part") if "part" in table else ())) == 1):
        groups = [[row] for row in groups[0]]
        if len(groups) > 1:
            warn(f"{table.source}: each row is taken as a point. For a line, add a column 'line' with its name.")
    return [
        (shapely.LineString(points[rows]) if rows[1:] else shapely.Point(points[rows[0]]), rows[0]) for rows in groups
    ]


def _rings(table: Table, points: Array) -> list[list[int]]:
    """The rows of each ring, grouped by their labels.

    Without labels, blank lines separate the rings, unless all the rows together form one valid polygon.
    """
    groups = _groups(table, least=3)
    if len(groups) > 1 or groups[0] != sorted(groups[0]):
        return groups
    breaks: list[int] = []
    for row in range(3, len(table) - 2):
        if table.line(row) > table.line(row - 1) + 1 and row - max(breaks[-1:], default=0) >= 3:
            breaks.append(row)
    blocks = [list(range(*span)) for span in itertools.pairwise([0, *breaks, len(table)])]
    if not breaks or all((points[rows[0]] == points[rows[-1]]).all() for rows in blocks):
        return groups
    lines = listed(table.line(row) - 1 for row in breaks)
    if _is_polygon(points):
        mend = "Close each, or add a column 'polygon'."
        warn(f"{table.source}: the break in the rows at line {lines} does not end a polygon. {mend}")
        return groups
    warn(
        f"{table.source}: the break in the rows at line {lines} is taken to end a polygon. "
        "A column 'polygon' overrules that."
    )
    return blocks


def _polygon(corners: Array, table: Table, row: int) -> Any:
    import shapely

    if len(corners) < 3:
        mend = "For points or lines, give their setback or width, as in FILE#setback=100m."
        raise fault(table.path, f"a polygon has {len(corners)} points; it needs at least 3. {mend}", table.line(row))
    if not (polygon := shapely.Polygon(corners)).is_valid:
        try:
            Shape.of_polygons([[corners]])
        except InputError as error:
            raise fault(table.path, str(error).replace("Polygon 1", "the polygon"), table.line(row)) from None
    return polygon


def _nested(parts: Sequence[Feature], table: Table) -> list[Feature]:
    """A ring that lies inside another is a hole in it, and a ring inside that hole an island."""
    import shapely

    outlines = shapely.make_valid([part.geometry for part in parts])
    around: dict[int, list[int]] = defaultdict(list)
    for outer, inner in shapely.STRtree(outlines).query(outlines, "contains").T.tolist():
        if outlines[outer].area > outlines[inner].area:
            around[inner].append(outer)
    holes = defaultdict(list)
    for inner, outers in around.items():
        if len(outers) % 2:
            holes[min(outers, key=lambda outer: outlines[outer].area)].append(parts[inner].geometry.exterior)
    if holes and "ring" not in table:
        warn(f"{table.source}: a polygon lies inside another, and is taken as a hole in it.")
    return [
        part._replace(geometry=shapely.Polygon(part.geometry.exterior, holes.get(place)))
        for place, part in enumerate(parts)
        if not len(around.get(place, ())) % 2
    ]


def _groups(table: Table, least: int, points: Array | None = None) -> list[list[int]]:
    """The rows of each ring or line, in order. `least` is the fewest rows that such a shape needs.

    Give the `points` if the rows may also be single points, such as houses.
    """
    labels = {table.headings[key].text: _filled(table.text(key)) for key in ("part", "ring") if key in table}
    labels = {heading: cells for heading, cells in labels.items() if len(set(cells)) < len(table) - (least > 2)}
    account().columns |= dict.fromkeys(labels, "which shape a row belongs to")
    columns = list(labels.values())
    if not any(len(set(cells)) > 1 for cells in columns):
        columns = _unnamed_labels(table, least, points)
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table)):
        groups.setdefault(tuple(cells[row] for cells in columns), []).append(row)
    order = table.text("order") if "order" in table else [""]
    if all(place.isdecimal() for place in order) and all(
        len({order[row] for row in rows}) == len(rows) for rows in groups.values()
    ):
        account().columns[table.headings["order"].text] = "the order of the corners"
        return [sorted(rows, key=lambda row: int(order[row])) for rows in groups.values()]
    return list(groups.values())


def _unnamed_labels(table: Table, least: int, points: Array | None) -> list[list[str]]:
    """Find a column, whatever its heading, that shows which shape each row belongs to.

    Its values must run in blocks: A A A B B B, or A1 A2 A3 B1 B2 B3, or 1 2 3 1 2 3.
    """
    coordinates = {heading.text for key, heading in table.headings.items() if key not in ("part", "ring", "order")}
    for heading, cells in table.fields().items():
        if heading in coordinates or re.match(r"(?i)(z|depth|elev|alt|height|lat|lon)(?!one)", heading):
            continue
        cells = _filled(cells)
        restarts = [str(count) for count in itertools.accumulate(int(cell == cells[0]) for cell in cells)]
        counts_up = cells[:3] in (["0", "1", "2"], ["1", "2", "3"])
        for values in (cells, [cell.rstrip("0123456789").rstrip(" -_.#/") for cell in cells], restarts * counts_up):
            if _runs_in_blocks(values, least) and (points is None or _are_drawn(values, points)):
                mend = f" For a point a row, add '#part={heading}'." * (
                    points is not None and len(set(cells)) == len(cells)
                )
                warn(f"{table.source}: its column '{heading}' is taken to tell {len(set(values))} parts apart.{mend}")
                account().columns[heading] = "which shape a row belongs to (a guess)"
                return [values]
        if points is None and 1 < len(set(cells)) <= len(cells) / least:
            warn(f"{table.source}: its column '{heading}' is not used. If it tells parts apart, name it 'polygon'.")
    return []


def _are_drawn(labels: Sequence[str], points: Array) -> bool:
    """Whether the rows of each label trace a polygon or a route. A line through a village's houses zigzags instead."""
    import shapely

    for own in np.split(points, np.cumsum([len(list(block)) for _, block in itertools.groupby(labels)])[:-1]):
        if len(own) > 2 and not _is_polygon(own):
            steps = np.diff(own, axis=0) @ [1, 1j]
            turns_deg = np.abs(np.angle(steps[1:] * steps[:-1].conj(), deg=True))
            if not shapely.LineString(own).is_simple or np.median(turns_deg) > ZIGZAG_DEG:
                return False
    return True


def _runs_in_blocks(values: Sequence[str], least: int) -> bool:
    lengths = [len(list(block)) for _, block in itertools.groupby(values)]
    return len(lengths) == len(set(values)) > 1 and min(lengths) >= least


def _filled(cells: Sequence[str]) -> list[str]:
    """Fill each empty cell with the label above it, since a label may be written only in a shape's first row."""
    filled = [""]
    for cell in cells:
        filled.append(" ".join(cell.lower().split()) or filled[-1])
    return filled[1:]


def _closed_rings(points: Array) -> Iterator[slice]:
    """Split the points into rings, each of which ends where it comes back to its first corner."""
    corners, start = points.tolist(), 0
    for row, corner in enumerate(corners):
        if row >= start + 3 and corner == corners[start]:
            yield slice(start, row + 1)
            start = row + 1
    if start < len(corners):
        yield slice(start, None)
