"""windIO's bathymetry: a list of soundings, or a grid from an included NetCDF file."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Draft, Node, Soundings
from wfo_plugins.reader.netcdf_depths import netcdf_depths
from wfo_plugins.reader.soundings import KEYWORDS, with_metadata
from wfo_plugins.reader.windio.places import points


def read_bathymetry(site: Node, given: Draft) -> Soundings | None:
    key = next((key for key in ("bathymetry", "Bathymetry") if key in site), None)
    included = getattr(site.value[key], "path", site.path) if key else site.path
    # An included NetCDF file is opened directly, because following the !include would load all of it.
    if included.suffix in (".nc", ".nc4") and included.is_file():
        return netcdf_depths(included, given)
    node, said = site if key is None else site[key], given.pick.said(*KEYWORDS)
    if "depth" not in node:
        return None
    depth, place = node["depth"], node.get("coordinates") or node
    values = (depth.get("data") or depth).array(gaps=True)
    if values.ndim == 1:
        shape = points([place])
        if len(values) != len(shape.points):
            raise depth.fault(f"has {len(values)} values for {len(shape.points)} places")
        x, y = shape.points.T
        return with_metadata(Soundings(x=x, y=y, values=values, crs=shape.crs, source=str(node.path)), given, said)
    x, y, dims = place["x"].array(), place["y"].array(), depth["dims"].value if "dims" in depth else None
    if dims is None and len(x) == len(y):
        raise depth.fault("is a square grid with no 'dims', so its axes cannot be told apart")
    values = values.T if (dims or ["x" if len(values) == len(x) else "y"])[0] == "x" else values
    if values.shape != (len(y), len(x)):
        raise depth.fault(f"has the shape {np.shape(values)}, but there are {len(x)} of x and {len(y)} of y")
    crs = str(place["crs"].value) if "crs" in place else None
    return with_metadata(Soundings(x=x, y=y, values=values, crs=crs, source=str(node.path)), given, said)
