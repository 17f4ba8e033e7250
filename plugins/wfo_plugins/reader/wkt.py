"""Well-known text, with PostGIS's optional SRID."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path

from wfo.plugin import Draft, Node, fault, hookimpl, read_text, suffix_of
from wfo_plugins.reader.geometries import shapes_of

START = re.compile(r"\b(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b|\bGEOMETRYCOLLECTION\b", re.IGNORECASE)
DEEPEST = 32


class Wkt:
    """Well-known text: one or more geometries, in metres or in longitude and latitude."""

    name = "wkt"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".wkt", ".ewkt")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        import shapely

        text = read_text(path)
        systems = set(re.findall(r"SRID=(\d+);", text, re.IGNORECASE))
        if len(systems) > 1:
            raise fault(path, "has geometries in different coordinate systems.")
        geometries = []
        for line, piece in _pieces(text, path):
            try:
                geometries.append(
                    Node(json.loads(shapely.to_geojson(shapely.from_wkt(piece))), path, f"the geometry on line {line}")
                )
            except (shapely.errors.ShapelyError, ValueError) as error:
                raise fault(path, f"is not valid WKT ({str(error).strip()}).", line) from None
        shape = shapes_of(geometries, role, f"EPSG:{systems.pop()}" if systems else None, path)
        return Draft(layout=shape) if role == "layout" else Draft(boundary=shape) if role != "case" else Draft()


def _pieces(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """Each outermost geometry and the line on which it starts."""
    depth = start = 0
    line = 1
    for bracket in re.finditer("[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth > DEEPEST:
            raise fault(path, "is nested too deeply.", line)
        if depth == 0:
            piece = text[start : bracket.end()]
            begins = keyword.start() if (keyword := START.search(piece)) else 0
            yield line + piece.count("\n", 0, begins), piece[begins:]
            start, line = bracket.end(), line + piece.count("\n")
    if depth or START.search(text, start):
        raise fault(path, "is not valid WKT (its brackets do not match).", line)


@hookimpl
def wfo_reader() -> type:
    return Wkt
