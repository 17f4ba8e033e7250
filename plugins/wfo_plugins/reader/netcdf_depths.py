"""Depths or elevations in NetCDF, as GEBCO, EMODnet and windIO give them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, Array, Draft, Soundings, fault, open_netcdf, suggest
from wfo_plugins.reader.soundings import gridded, metres_in, without_nodata

NAMES = r"(?i)(water_?)?depths?|elevation|z|bathymetry|band1|topo|deptho|height"
EAST, NORTH = r"(?i)x|lon(gitude)?|east(ing)?", r"(?i)y|lat(itude)?|north(ing)?"
MARGIN_DEG = 1.0


def netcdf_depths(path: Path, given: Draft) -> Soundings:
    with open_netcdf(path) as dataset:
        variable = _variable(dataset, given, path)
        east, north = (_axis(dataset, variable, pattern, path) for pattern in (EAST, NORTH))
        crs = _crs(dataset, variable) or (LONGITUDE_LATITUDE if east.name.lower().startswith("lon") else None)
        factor, x, y = metres_in(getattr(variable, "units", None)), _numbers(east[:]), _numbers(north[:])
        if getattr(east, "units", "") == "km":
            x, y = 1000 * x, 1000 * y
        if set(east.dimensions) == set(north.dimensions):  # A place for each value.
            if variable.size != x.size:
                raise fault(path, f"{variable.name} has several depths at each place.")
            points = np.column_stack([x.ravel(), in_order(north, y, east.dimensions).ravel()])
            values = in_order(variable, _numbers(variable[:]), east.dimensions).ravel()
            return gridded(points, factor * values, crs, str(path), given)
        window = {east.dimensions[0]: slice(None), north.dimensions[0]: slice(None)}
        if crs == LONGITUDE_LATITUDE and (place := given.location):  # The file may cover the globe.
            window = {axis.dimensions[0]: _around(*at) for axis, at in ((east, (x, place[0])), (north, (y, place[1])))}
        values = factor * _numbers(variable[tuple(window.get(name, 0) for name in variable.dimensions)])
        if variable.dimensions.index(east.dimensions[0]) < variable.dimensions.index(north.dimensions[0]):
            values = values.T
        x, y = x[window[east.dimensions[0]]], y[window[north.dimensions[0]]]
    return without_nodata(Soundings(x=x, y=y, values=values, crs=crs, source=str(path)), given)


def _numbers(values: Any) -> Array:
    return np.asarray(np.ma.filled(np.ma.asarray(values, float), np.nan))


def in_order(variable: Any, values: Array, dimensions: Sequence[str]) -> Array:
    """A variable's values, with those of these dimensions that it has first, and in this order."""
    places = [variable.dimensions.index(name) for name in dimensions if name in variable.dimensions]
    return np.moveaxis(values, places, range(len(places)))


def _around(axis: Array, degrees: float) -> slice:
    near = np.flatnonzero(np.abs((axis - degrees + 180) % 360 - 180) < MARGIN_DEG + 2 * np.abs(np.diff(axis)).max())
    return slice(near[0], near[-1] + 1) if len(near) else slice(0, 2)


def _variable(dataset: Any, given: Draft, path: Path) -> Any:
    fields = {
        name: variable
        for name, variable in dataset.variables.items()
        if variable.ndim and variable.dimensions != (name,) and not re.fullmatch(f"{EAST}|{NORTH[4:]}", name)
    }
    names = given.pick.among(fields, "variable")
    names = [name for name in names if re.fullmatch(NAMES, name)] or names
    if len(names) != 1:
        raise fault(path, f"has no one variable that is the depth. Name it, as in FILE#NAME. {suggest('', fields)}")
    if sum(size > 1 for size in fields[names[0]].shape) > 2:
        raise fault(path, f"{names[0]} has the dimensions {', '.join(fields[names[0]].dimensions)}; a depth has two.")
    return fields[names[0]]


def _axis(dataset: Any, variable: Any, pattern: str, path: Path) -> Any:
    found = [
        axis
        for name, axis in dataset.variables.items()
        if re.fullmatch(pattern, name) and axis.ndim and set(axis.dimensions) <= set(variable.dimensions)
    ]
    if not found:
        raise fault(path, f"{variable.name} has no coordinates that wfo recognises: x and y, or lon and lat.")
    return min(found, key=lambda axis: axis.ndim)


def _crs(dataset: Any, variable: Any) -> str | None:
    mapping = dataset.variables.get(getattr(variable, "grid_mapping", "crs"))
    for holder in (mapping, variable, dataset):
        for name in ("crs_wkt", "spatial_ref", "epsg_code", "crs", "epsg", "proj4"):
            if holder is not None and name in holder.ncattrs():
                text = str(holder.getncattr(name))
                return f"EPSG:{text}" if text.isdigit() else LONGITUDE_LATITUDE if text == "EPSG:4326" else text
    if mapping is not None and "grid_mapping_name" in mapping.ncattrs():
        import pyproj

        return str(pyproj.CRS.from_cf(vars(mapping)).to_wkt())
    return None
