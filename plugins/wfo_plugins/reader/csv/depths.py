"""Depths as a table of x, y and z."""

from __future__ import annotations

from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import Column, Draft, Soundings, read_table, read_text, suffix_of
from wfo_plugins.reader.csv.columns import METRES
from wfo_plugins.reader.csv.coordinates import COORDINATES, read_points
from wfo_plugins.reader.raster import ascii_grid
from wfo_plugins.reader.soundings import gridded, without_nodata

DEPTH = Column("depth", "depth waterdepth bathymetry z elevation", "height value", METRES)


def read_depths(path: Path, given: Draft) -> Soundings:
    if suffix_of(path) in (".txt", ".dat") and read_text(path)[:20].lstrip().lower().startswith("ncols"):
        return without_nodata(ascii_grid(path), given)
    pick = attrs.evolve(given.pick, where={})
    table = read_table(path, (*COORDINATES, DEPTH), ("x", "y", "depth"), pick=pick, about="depth bathy")
    if "x" in table and "y" in table:  # They may be degrees, which the grid itself will show.
        points, crs = np.column_stack([table.numbers("x"), table.numbers("y")]), None
    else:
        points, crs = read_points(table, given)
    return gridded(points, table.numbers("depth", gaps=True), crs, str(path), given)
