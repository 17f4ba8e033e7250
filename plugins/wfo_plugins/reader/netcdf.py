"""A time series in NetCDF, as reanalyses, wind atlases and lidars give it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.plugin import Array, Draft, Reader, fault, hookimpl, open_netcdf, read_yaml, suffix_of, suggest, warn
from wfo_plugins.reader import channels
from wfo_plugins.reader.channels import Meaning
from wfo_plugins.reader.netcdf_depths import in_order, netcdf_depths
from wfo_plugins.reader.series import Channel, array_channel, series_wind
from wfo_plugins.reader.windio.resource import read_resource

HEIGHTS = r"(?i)height\w*|z|alt\w*|lev\w*|range"
KM_A_DEGREE = 111.2
FURTHEST_KM = 75.0  # More than half a cell of any reanalysis in use.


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
            place, where = _nearest_point(dataset, given, path)
            found = list(_channels(dataset, place, channels.named_channels(given.wind_columns), path))
            if not {channel.quantity for channel in found} & {channels.SPEED, channels.EAST}:
                listed = ", ".join(dataset.variables)
                raise fault(
                    path, f"has no wind that wfo recognises among {listed}. Name it with --wind-columns u=A,v=B."
                )
        wind = series_wind(found, given, path)
        return Draft(wind=attrs.evolve(wind, source=wind.source + where))


def _numbers(variable: Any, index: Any = ...) -> Array:
    return np.asarray(np.ma.filled(np.ma.asarray(variable[index], float), np.nan))


def _nearest_point(dataset: Any, given: Draft, path: Path) -> tuple[dict[str, int], str]:
    """The index along each horizontal dimension, and words for it."""
    axes: list[Any] = [
        next((variable for name, variable in dataset.variables.items() if re.fullmatch(pattern, name.lower())), None)
        for pattern in ("x?lon|x?long|longitude", "x?lat|latitude")
    ]
    if axes[0] is None or axes[1] is None or any("time" in name.lower() for axis in axes for name in axis.dimensions):
        return {}, ""
    dimensions = list(dict.fromkeys([*axes[0].dimensions, *axes[1].dimensions]))
    longitude, latitude = np.broadcast_arrays(
        *(
            in_order(axis, _numbers(axis), dimensions).reshape(
                [len(dataset.dimensions[name]) if name in axis.dimensions else 1 for name in dimensions]
            )
            for axis in axes
        )
    )
    picked = {name.lower()[:3]: values[0] for name, values in given.pick.where.items()}
    site = given.location
    if picked or given.pick.layers:
        try:
            site = float(picked["lon"]), float(picked["lat"])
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
    return dict(zip(dimensions, map(int, index), strict=True)), f" Read at {point}."


def _channels(dataset: Any, place: dict[str, int], named: dict[str, str], path: Path) -> Iterator[Channel]:
    for name in named.values():
        if name not in dataset.variables:
            raise fault(path, f"has no variable '{name}'. {suggest(name, dataset.variables)}")
    for name, variable in dataset.variables.items():
        meaning = _meaning(name, variable, named)
        if meaning is None or not variable.dimensions or variable.dimensions == (name,):
            continue
        units = channels.UNITS[meaning.quantity]
        unit = re.sub(r"[^a-z0-9]", "", str(getattr(variable, "units", "")).lower().replace("%", "pct"))
        if units and unit not in ("", "1", *units):
            raise fault(path, f"'{name}' has the unit '{variable.units}', which wfo does not know.")
        values = _numbers(variable, tuple(place.get(axis, slice(None)) for axis in variable.dimensions))
        axes = [axis for axis in variable.dimensions if axis not in place]
        if "expver" in axes:  # ERA5 parts its final and its provisional records.
            values = np.fmax.reduce(values, axis=axes.index("expver"))
            axes.remove("expver")
        levels = [axis for axis in axes if re.fullmatch(HEIGHTS, axis) and axis in dataset.variables]
        in_metres = [axis for axis in levels if str(getattr(dataset[axis], "units", "m")).lower()[:3] in ("m", "met")]
        if (
            len([axis for axis, size in zip(axes, values.shape, strict=True) if size > 1 and axis not in in_metres[:1]])
            > 1
        ):
            raise fault(path, f"'{name}' varies with {', '.join(axes)}, but wfo reads only time and height in metres.")
        heights = _numbers(dataset[in_metres[0]]).tolist() if in_metres else [meaning.height_m or _lone_height(dataset)]
        by_height = np.moveaxis(values, axes.index(in_metres[0]), 0) if in_metres else values
        for height, series in zip(heights, by_height.reshape(len(heights), -1), strict=True):
            yield array_channel(meaning.quantity, name, height, series, path, units.get(unit, 1.0))


def _meaning(name: str, variable: Any, named: dict[str, str]) -> Meaning | None:
    descriptions = [str(getattr(variable, key, "")) for key in ("long_name", "standard_name")]
    meanings = [meaning for text in (name, *descriptions) if (meaning := channels.meaning_of(text))]
    height = next((meaning.height_m for meaning in meanings if meaning.height_m), None)
    for quantity, wanted in named.items():
        if wanted == name:
            return Meaning(quantity, height)
    is_unwanted = re.search(rf"(?i)\b(?:{channels.NO_MEAN_WIND})\b", re.sub("_", " ", " ".join([name, *descriptions])))
    if (
        not meanings
        or is_unwanted
        or meanings[0].quantity in named
        or channels.is_overruled(meanings[0].quantity, name, named)
    ):
        return None
    return meanings[0]._replace(height_m=height)


def _lone_height(dataset: Any) -> float | None:
    height = dataset.variables.get("height")
    return float(_numbers(height).item()) if height is not None and height.size == 1 else None


@hookimpl
def wfo_reader() -> type[Reader]:
    return NetCdf
