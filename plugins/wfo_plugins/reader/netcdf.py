"""A time series in NetCDF, as reanalyses, wind atlases and lidars give it."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.plugin import (
    Array,
    Draft,
    Evidence,
    InputError,
    Pick,
    Reader,
    account,
    fault,
    hookimpl,
    open_netcdf,
    read_yaml,
    suffix_of,
    suggest,
    units,
    warn,
)
from wfo_plugins.reader import cf, channels
from wfo_plugins.reader.channel import Channel, Flag, array_channel
from wfo_plugins.reader.channels import Meaning
from wfo_plugins.reader.dates import Calendar, counting
from wfo_plugins.reader.direction_convention import stated_convention, turn_deg
from wfo_plugins.reader.netcdf_depths import netcdf_depths
from wfo_plugins.reader.series import series_wind
from wfo_plugins.reader.windio.resource import read_resource

DESCRIPTIONS = ("standard_name", "long_name")
HEIGHTS = r"(?i)height\w*|z|alt\w*|lev\w*|range"
KM_A_DEGREE = 111.2
# A nearest grid point further from the site gives a warning. This is more than half a cell of any reanalysis in use.
FURTHEST_KM = 75.0
# A standard name of the Climate and Forecast (CF) conventions says what a variable is, whatever its own name.
STANDARD_NAMES = {
    "wind_speed": channels.SPEED,
    **dict.fromkeys(("wind_from_direction", "wind_to_direction"), channels.DIRECTION),
    **dict.fromkeys(("eastward_wind", "x_wind", "grid_eastward_wind"), channels.EAST),
    **dict.fromkeys(("northward_wind", "y_wind", "grid_northward_wind"), channels.NORTH),
    "air_density": channels.DENSITY,
}


class Point(NamedTuple):
    """The grid point that is read: its index along each horizontal dimension, and longitude and latitude if known."""

    indices: dict[str, int]
    degrees: tuple[float, float] | None = None


class NetCdf:
    """NetCDF: speed and direction, or u and v, at the point nearest the site; a windIO resource; or depths."""

    name = "netcdf"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".nc", ".nc4")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        if role == "depth":
            return Draft(depth=netcdf_depths(path, given))
        if role != "wind":
            return Draft()
        with open_netcdf(path) as dataset:
            if dataset.variables.keys() & {"weibull_a", "probability"}:
                return Draft(wind=read_resource(read_yaml(path), given))
            said = _said(given.pick)
            point = _nearest_point(dataset, given.location, said, path)
            named = channels.named_channels(given.wind_columns)
            named |= {quantity: said[keyword] for keyword, quantity in channels.KEYWORDS.items() if keyword in said}
            account().offer(*dataset.variables)
            found = list(_channels(dataset, point, named, said, path))
            if not {channel.quantity for channel in found} & {channels.SPEED, channels.EAST}:
                listed = ", ".join(dataset.variables)
                raise fault(
                    path, f"has no wind that wfo recognises among {listed}. Name it with --wind-columns u=A,v=B."
                )
            wind = series_wind(found, given, path, _calendar(dataset, found[0].name), said.get("tz"))
        if point.degrees is None:
            return Draft(wind=wind)
        account().facts["place on Earth"] = where = "longitude {:.4g}, latitude {:.4g}".format(*point.degrees)
        return Draft(wind=attrs.evolve(wind, source=f"{wind.source} Read at {where}."))


def _said(pick: Pick) -> dict[str, str]:
    if pick.layers:
        raise InputError("takes a place after its name, as in FILE#lon=3.5#lat=55.")
    where = {name[:3] if re.match("(?i)lon|lat", name) else name: values for name, values in pick.where.items()}
    return Pick(where=where).said("lon", "lat", "blows", "flags", "unit", "tz", *channels.KEYWORDS)


def _nearest_point(dataset: Any, site: tuple[float, float] | None, said: Mapping[str, str], path: Path) -> Point:
    axes: list[Any] = [
        next((variable for name, variable in dataset.variables.items() if re.fullmatch(pattern, name.lower())), None)
        for pattern in ("x?lon|x?long|longitude", "x?lat|latitude")
    ]
    if axes[0] is None or axes[1] is None or any("time" in name.lower() for axis in axes for name in axis.dimensions):
        return Point({})
    dimensions = list(dict.fromkeys([*axes[0].dimensions, *axes[1].dimensions]))
    longitude, latitude = np.broadcast_arrays(
        *(
            cf.in_order(axis, cf.numbers(axis), dimensions).reshape(
                [len(dataset.dimensions[name]) if name in axis.dimensions else 1 for name in dimensions]
            )
            for axis in axes
        )
    )
    if said.keys() & {"lon", "lat"}:
        try:
            site = float(said["lon"]), float(said["lat"])
        except (KeyError, ValueError):
            raise fault(path, f"takes a place after its name, as in '{path}#lon=3.5#lat=55'.") from None
    if site is None and longitude.size > 1:
        raise fault(path, f"is a grid, and the site has no place on Earth. Give --crs, or '{path}#lon=3.5#lat=55'.")
    site = site or (float(longitude.flat[0]), float(latitude.flat[0]))
    east = ((longitude - site[0] + 180) % 360 - 180) * np.cos(np.radians(site[1]))
    distance = KM_A_DEGREE * np.hypot(east, latitude - site[1])
    index = np.unravel_index(np.nanargmin(distance), distance.shape)
    point = f"longitude {longitude[index]:.4g}, latitude {latitude[index]:.4g}"
    if distance[index] > FURTHEST_KM:
        warn(f"{path}: its nearest point, at {point}, is {distance[index]:,.0f} km from the site.")
    account().columns |= {axes[0].name: "longitude", axes[1].name: "latitude"}
    return Point(dict(zip(dimensions, map(int, index), strict=True)), (float(longitude[index]), float(latitude[index])))


def _channels(
    dataset: Any, point: Point, named: dict[str, str], said: Mapping[str, str], path: Path
) -> Iterator[Channel]:
    for name in named.values():
        if name not in dataset.variables:
            raise fault(path, f"has no variable '{name}'. {suggest(name, dataset.variables)}")
    for name, variable in dataset.variables.items():
        meaning = _meaning(name, variable, named)
        if meaning is None or not variable.dimensions or variable.dimensions == (name,):
            continue
        factors, unit = channels.UNITS[meaning.quantity], units.spelled(str(getattr(variable, "units", "")))
        unit = units.spelled(said["unit"]) if units.spelled(said.get("unit", "")) in factors else unit
        if factors and unit not in ("", "1", *factors):
            raise fault(
                path, f"'{name}' has the unit '{variable.units}', which wfo does not know. '#unit=' states one."
            )
        account().columns[name] = meaning.quantity + f", in {units.shown(unit)}" * bool(unit)
        flags = _flags(dataset, variable, point, path) if said.get("flags", "").lower() != "none" else {}
        turn = functools.partial(_turn_deg, dataset, variable, meaning.quantity, point, said, path)
        for level, (height, series) in enumerate(_by_height(dataset, variable, point, path)):
            marks = tuple(Flag(flag, bad[min(level, len(bad) - 1)].copy) for flag, bad in flags.items())
            height = height or meaning.height_m or _lone_height(dataset, variable)
            factor, has_unit = factors.get(unit, 1.0), bool(unit)
            yield array_channel(
                meaning.quantity,
                name,
                height,
                series,
                path,
                factor,
                has_unit=has_unit,
                unit=unit,
                flags=marks,
                turn_deg=turn,
            )


def _by_height(dataset: Any, variable: Any, point: Point, path: Path) -> list[tuple[float | None, Array]]:
    """The variable's time series at the point, as one (height, values) pair per level; (None, values) if no levels."""
    values = cf.numbers(variable, tuple(point.indices.get(axis, slice(None)) for axis in variable.dimensions))
    axes = [axis for axis in variable.dimensions if axis not in point.indices]
    if "expver" in axes:  # ERA5 splits its final and provisional records along this axis.
        values = np.fmax.reduce(values, axis=axes.index("expver"))
        axes.remove("expver")
    levels = (axis for axis in axes if re.fullmatch(HEIGHTS, axis) and axis in dataset.variables)
    level = next((axis for axis in levels if _metres_in(dataset[axis])), None)
    if len([axis for axis, size in zip(axes, values.shape, strict=True) if size > 1 and axis != level]) > 1:
        raise fault(path, f"'{variable.name}' varies with {', '.join(axes)}, but wfo reads only time and height.")
    if level is None:
        return [(None, values.ravel())]
    account().columns[level] = "height"
    heights = (cf.numbers(dataset[level]) * _metres_in(dataset[level])).tolist()
    return list(zip(heights, np.moveaxis(values, axes.index(level), 0).reshape(len(heights), -1), strict=True))


def _metres_in(height: Any) -> float:
    """The length in metres of a height variable's unit; 0 if the unit is not a length, as for pressure levels."""
    return units.LENGTHS.get(units.spelled(str(getattr(height, "units", "m")).partition(" ")[0]), 0.0)


def _flags(dataset: Any, variable: Any, point: Point, path: Path) -> dict[str, list[Array]]:
    """For each quality flag of the variable, by the flag's name: a mask of the bad records at each height."""
    found = {}
    for name in str(getattr(variable, "ancillary_variables", "")).split():
        if name in dataset.variables and re.search(
            "(?i)flag|qc|quality|status", " ".join([name, *dataset[name].ncattrs()])
        ):
            marks = [
                cf.flagged_bad(dataset[name], values) for _, values in _by_height(dataset, dataset[name], point, path)
            ]
            if marks[0] is None or dataset[name].dimensions != variable.dimensions:
                warn(f"{path}: '{name}' may flag records of '{variable.name}', but does not say how. All are used.")
            else:
                found[name] = [np.asarray(level) for level in marks]
    return found


def _turn_deg(dataset: Any, variable: Any, quantity: str, point: Point, said: Mapping[str, str], path: Path) -> float:
    """The angle to add to the variable's directions so that they are where the wind comes from, from true north.

    Wind components may lie along a weather model's grid instead of east and north.
    """
    standard = str(getattr(variable, "standard_name", ""))
    if quantity == channels.DIRECTION:
        stated = (
            Evidence.of_file(stated_convention(str(getattr(variable, key, ""))), f"its {key}") for key in DESCRIPTIONS
        )
        return turn_deg(variable.name, said, path, *stated)
    is_wrf = {"SINALPHA", "COSALPHA"} <= dataset.variables.keys() or "MAP_PROJ" in dataset.ncattrs()
    if not (
        re.match("[xy]_wind|grid_", standard)
        or getattr(variable, "GRIB_uvRelativeToGrid", 0) == 1
        or (is_wrf and not standard)
    ):
        return 0.0
    if {"SINALPHA", "COSALPHA"} <= dataset.variables.keys():
        sine, cosine = (_by_height(dataset, dataset[name], point, path)[0][1][0] for name in ("SINALPHA", "COSALPHA"))
        turn = -float(np.degrees(np.arctan2(sine, cosine)))
    elif (crs := cf.system_of(dataset, variable)) and point.degrees:
        turn = round(cf.bearing_of_y_axis(crs, *point.degrees), 6)
    elif any(re.fullmatch("(?i)lon(gitude)?", axis) for axis in variable.dimensions):
        return 0.0
    else:
        raise fault(
            path,
            f"'{variable.name}' is along a model's grid, and the file does not say how that lies on the Earth. Turn "
            "the wind to east and north, or add the grid's mapping with its longitude and latitude.",
        )
    account().facts["directions"] = f"along the model's grid, and turned by {turn:+.1f} degrees to true north"
    return turn


def _calendar(dataset: Any, name: str) -> Calendar | None:
    import netCDF4

    to_dates: Any = netCDF4.num2date
    for time in dataset.variables.values():
        unit = str(getattr(time, "units", ""))
        if " since " in unit and time.ndim == 1 and time.size > 1 and time.dimensions[0] in dataset[name].dimensions:
            counts = cf.numbers(time)
            try:
                first, later = to_dates(
                    np.nanmin(counts) + np.arange(2),
                    unit,
                    only_use_cftime_datetimes=False,
                    only_use_python_datetimes=True,
                    calendar=getattr(time, "calendar", "standard"),
                )
            except (ValueError, OverflowError):  # A climate model's calendar, such as one of 360 days.
                return None
            account().columns[time.name] = "the date"
            seconds = (
                (counts - np.nanmin(counts)) * (later - first).total_seconds() + 3600 * first.hour + 60 * first.minute
            )
            return counting(str(first.date()), (seconds + first.second).__getitem__, "UTC")
    return None


def _meaning(name: str, variable: Any, named: dict[str, str]) -> Meaning | None:
    descriptions = [str(getattr(variable, key, "")) for key in reversed(DESCRIPTIONS)]
    meanings = [meaning for text in (name, *descriptions) if (meaning := channels.meaning_of(text))]
    height = next((meaning.height_m for meaning in meanings if meaning.height_m), None)
    for quantity, wanted in named.items():
        if wanted == name:
            return Meaning(quantity, height)
    is_unwanted = re.search(rf"(?i)\b(?:{channels.NO_MEAN_WIND})\b", re.sub("_", " ", " ".join([name, *descriptions])))
    # A standard name alone does not prove a mean: files give the same one to its standard deviation and maximum.
    is_mean = not meanings or meanings[0].quantity != channels.DEVIATION
    if is_mean and (quantity := STANDARD_NAMES.get(descriptions[1], "")):
        meanings.insert(0, Meaning(quantity))
    if not meanings or is_unwanted or name in named.values():
        return None
    if meanings[0].quantity in named or channels.RIVALS.get(meanings[0].quantity) in named:
        return None
    return meanings[0]._replace(height_m=height)


def _lone_height(dataset: Any, variable: Any) -> float | None:
    """The height of a variable with no height axis: a scalar among its coordinates, or else the file's `height`."""
    own = [name for name in str(getattr(variable, "coordinates", "")).split() if re.fullmatch(r"(?i)height\w*", name)]
    height = dataset.variables.get([*own, "height"][0])
    return (
        float(cf.numbers(height).item()) * _metres_in(height) or None
        if height is not None and height.size == 1
        else None
    )


@hookimpl
def wfo_reader() -> type[Reader]:
    return NetCdf
