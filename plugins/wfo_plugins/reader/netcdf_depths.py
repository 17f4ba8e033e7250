"""Depths or elevations in NetCDF, as GEBCO, EMODnet and windIO give them."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import attrs

from wfo.plugin import (
    LONGITUDE_LATITUDE,
    Array,
    Draft,
    Encoding,
    Evidence,
    Soundings,
    account,
    fault,
    open_netcdf,
    suggest,
    system_named,
    units,
)
from wfo_plugins.reader import cf
from wfo_plugins.reader.crs import in_units_of, split_vertical
from wfo_plugins.reader.soundings import KEYWORDS, stated_sign, with_metadata

NAMES = r"(?i)(water_?)?depths?|elevation|z|bathymetry|band1|topo|deptho|height"
EAST, NORTH = r"(?i)x|lon(gitude)?|east(ing)?", r"(?i)y|lat(itude)?|north(ing)?"


def netcdf_depths(path: Path, given: Draft) -> Soundings:
    with open_netcdf(path) as dataset:
        variable = _variable(dataset, given, path)
        east, north = (_axis(dataset, variable, pattern, path) for pattern in (EAST, NORTH))
        account().offer(*dataset.variables)
        account().columns |= {variable.name: "depth", east.name: "x", north.name: "y"}
        crs, vertical_unit = split_vertical(cf.system_of(dataset, variable))
        if east.name.lower().startswith("lon") and not (crs and system_named(crs).is_geographic):
            crs = LONGITUDE_LATITUDE
        x, y = (_coordinates(axis, crs) for axis in (east, north))
        if set(east.dimensions) == set(north.dimensions):  # Not a regular grid: each value has its own x and y.
            if variable.size != x.size:
                raise fault(path, f"{variable.name} has several depths at each place.")
            values: Any = cf.in_order(variable, Encoding().decoded(_stored(variable, ...)), east.dimensions).ravel()
            x, y = x.ravel(), cf.in_order(north, y, east.dimensions).ravel()
        else:
            values = _Grid(path, variable.name, (north.dimensions[0], east.dimensions[0]))
        stated = vars(variable)
        encoding = Encoding(scale=float(stated.get("scale_factor", 1)), offset=float(stated.get("add_offset", 0)))
        found = Soundings(
            x=x, y=y, values=values, crs=crs, source=str(path), encoding=encoding, positive=stated_sign(stated)
        )
        unit = Evidence.of_file(stated.get("units"), "its attribute"), Evidence.of_file(vertical_unit, "its system")
        return with_metadata(found, given, given.pick.said(*KEYWORDS), *unit, name=variable.name)


@attrs.frozen(eq=False)
class _Grid:
    """A NetCDF variable as a grid indexed by (y, x). Only the part that is sliced is read from the file."""

    path: Path
    name: str
    dimensions: tuple[str, str]

    def __getitem__(self, window: tuple[slice, slice]) -> Array:
        with open_netcdf(self.path) as dataset:
            variable, slices = dataset[self.name], dict(zip(self.dimensions, window, strict=True))
            values = _stored(variable, tuple(slices.get(name, 0) for name in variable.dimensions))
            order = tuple(name for name in variable.dimensions if name in slices)
        return values if order == self.dimensions else values.T


def _stored(variable: Any, index: Any) -> Array:
    """A variable's values as stored: gaps are masked, but the scale factor and offset are not yet applied."""
    variable.set_auto_scale(False)
    values = variable[index]
    is_unsigned = str(getattr(variable, "_Unsigned", "")).lower() == "true" and values.dtype.kind == "i"
    return values.view(values.dtype.str.replace("i", "u")) if is_unsigned else values


def _coordinates(axis: Any, crs: str | None) -> Array:
    """An axis's values in the unit of the coordinate system, or in metres if there is no system."""
    metres = units.LENGTHS.get(units.spelled(str(getattr(axis, "units", ""))))
    return in_units_of(crs, cf.numbers(axis) * metres, metres) if metres else cf.numbers(axis)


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
