"""Geometries in well-known text (WKT), with PostGIS's optional prefix `SRID=N;` for the coordinate system."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wfo.plugin import Draft, Reader, fault, hookimpl, read_text, suffix_of
from wfo_plugins.reader.feature import Feature
from wfo_plugins.reader.maps import draft_of

CURVED = "CURVEPOLYGON|CIRCULARSTRING|COMPOUNDCURVE|MULTICURVE|MULTISURFACE|POLYHEDRALSURFACE|TRIANGLE|TIN"
START = re.compile(
    rf"\b((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|{CURVED})\s*+(ZM|Z|M)?\s*+(?=\(|EMPTY)",
    re.IGNORECASE,
)
# The deepest nesting of brackets that is accepted.
DEEPEST = 32


class Wkt:
    """Well-known text: one or more geometries, in metres or in longitude and latitude."""

    name = "wkt"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".wkt", ".ewkt")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        text = read_text(path)
        systems = set(re.findall(r"SRID=([1-9]\d*);", text, re.IGNORECASE))  # 0 and -1 mean "unknown".
        if len(systems) > 1:
            raise fault(path, "has geometries in different coordinate systems.")
        crs = f"EPSG:{systems.pop()}" if systems else None
        features = [
            Feature(geometry_of(piece, path, line), f"the geometry on line {line}", crs=crs)
            for line, piece in _pieces(text, path)
        ]
        return draft_of(features, role, given, path)


def geometry_of(text: str, path: Path, line: int) -> Any:
    import shapely

    if curved := re.search(rf"\b(?:{CURVED})", text, re.IGNORECASE):
        mend = "Turn it into straight sides, as PostGIS's ST_CurveToLine or ogr2ogr -nlt CONVERT_TO_LINEAR do."
        raise fault(path, f"is a {curved[0].upper()}, which wfo does not read. {mend}", line)
    try:
        return shapely.force_2d(shapely.from_wkt(START.sub(lambda start: f"{start[1]} {start[2] or ''} ", text)))
    except (shapely.errors.ShapelyError, ValueError) as error:
        raise fault(path, f"is not valid WKT ({str(error).strip()}).", line) from None


def _pieces(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """Each outermost geometry and the line on which it starts."""
    depth = start = 0
    line = 1
    for mark in re.finditer(r"[()]|\bEMPTY\b", text, re.IGNORECASE):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth > DEEPEST:
            raise fault(path, "is nested too deeply.", line)
        if depth == 0:
            piece = text[start : mark.end()]
            begins = keyword.start() if (keyword := START.search(piece)) else 0
            yield line + piece.count("\n", 0, begins), piece[begins:]
            start, line = mark.end(), line + piece.count("\n")
    if depth or re.search("POINT|LINESTRING|POLYGON", text[start:], re.IGNORECASE):
        raise fault(path, "is not valid WKT (its brackets do not match).", line)


@hookimpl
def wfo_reader() -> type[Reader]:
    return Wkt
