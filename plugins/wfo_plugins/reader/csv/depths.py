"""Depths as a table of x, y and z."""

from __future__ import annotations

from pathlib import Path

import attrs

from wfo.plugin import (
    Column,
    Draft,
    Encoding,
    Evidence,
    Soundings,
    Table,
    read_table,
    read_text,
    settle,
    suffix_of,
    units,
)
from wfo_plugins.reader.csv.coordinates import COORDINATES, read_points
from wfo_plugins.reader.raster import ascii_grid
from wfo_plugins.reader.soundings import KEYWORDS, METRES_AMONG_FEET, with_metadata

DEPTH = Column(
    "depth",
    "depth waterdepth bathymetry z elevation altitude",
    "height value",
    units.LENGTHS,
    family="sounding vertical height",
)


def read_depths(path: Path, given: Draft) -> Soundings:
    if suffix_of(path) in (".txt", ".dat") and read_text(path)[:20].lstrip().lower().startswith("ncols"):
        return ascii_grid(path, given)
    # `#unit=` applies to the depth column. `#nodata=` is held back from the table reader, because its code may be in
    # the file's unit or in metres.
    where = {{"unit": "depth_unit"}.get(name, name): values for name, values in given.pick.where.items()}
    nodata = {"nodata": where.pop("nodata")[-1]} if "nodata" in where else {}
    pick = attrs.evolve(given.pick, where=where)
    columns = (*COORDINATES, DEPTH)
    table = read_table(
        path, columns, ("x", "y", "depth"), pick=pick, about="depth bathy terrain elev", keywords=KEYWORDS
    )
    points, crs = read_points(table, given, may_be_degrees=True)
    factor = units.LENGTHS.get(table.unit("depth"), 1.0)
    found = Soundings(
        x=points[:, 0],
        y=points[:, 1],
        values=table.numbers("depth", gaps=True) / factor,
        encoding=Encoding(unit=factor),
        crs=crs,
        source=str(path),
        positive=_stated_sign(table),
    )
    if not table.unit("depth") and (units.LENGTHS.get(table.unit("x") if "x" in table else "", 1) < 1):
        settle(table.source, "unit of depth", METRES_AMONG_FEET, overrule="'#unit=ft' or '#unit=m'")
    said, has_unit = {**table.said, **nodata}, bool(table.unit("depth"))
    return with_metadata(found, given, said, name=table.headings["depth"].text, has_unit=has_unit)


def _stated_sign(table: Table) -> Evidence | None:
    for line in table.preamble.search(r"(?i)\b((?:positive|negative)(?: is| values are|[:=])? ?(?:up|down))"):
        is_up = line.value.lower().startswith("positive") == line.value.lower().endswith("up")
        return line._replace(value="up" if is_up else "down")
    return None
