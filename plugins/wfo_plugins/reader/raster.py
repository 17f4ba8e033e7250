"""Depths or elevations as a raster."""

from __future__ import annotations

import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import Draft, Reader, Soundings, fault, hookimpl, needs_extra, read_text, suffix_of
from wfo_plugins.reader.soundings import metres_in, without_nodata

MOST_CELLS = 30_000_000
AROUND_SITE_DEG = 0.4
_HEADER_LINE = re.compile(r"\s*([A-Za-z_]+)[ \t]+(\S+)[ \t]*\r?\n")


class Raster:
    """Water depth as an Esri ASCII grid, or as a GeoTIFF, which needs the extra "gis"."""

    name = "raster"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".tif", ".tiff", ".asc")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        if role != "depth":
            raise fault(
                path,
                "is a raster, which wfo reads only as --depth. For wind, export .wrg or .lib; for a zone, trace "
                "polygons with gdal_polygonize.",
            )
        return Draft(
            depth=without_nodata(ascii_grid(path) if suffix_of(path) == ".asc" else _geotiff(path, given), given)
        )


def ascii_grid(path: Path) -> Soundings:
    text, header, start = read_text(path), dict[str, float](), 0
    try:
        while (line := _HEADER_LINE.match(text, start)) and line[1].lower() != "nan":
            header[line[1].lower()], start = float(line[2].replace(",", ".")), line.end()
        columns, rows = int(header["ncols"]), int(header["nrows"])
        axes = []
        for name, count in (("x", columns), ("y", rows)):
            step = header.get(f"d{name}") or header["cellsize"]
            first = header[f"{name}llcenter"] if f"{name}llcenter" in header else header[f"{name}llcorner"] + step / 2
            axes.append(first + step * np.arange(count))
        values = np.array(text[start:].replace(",", ".").split(), float)
    except KeyError as error:
        raise fault(path, f"is not an Esri ASCII grid: its header lacks {error}.") from None
    except (ValueError, OverflowError) as error:
        wrong = re.search(r"'(.*)'", str(error))
        line_number = text.count("\n", 0, text.find(wrong[1], start)) + 1 if wrong else None
        raise fault(path, f"has {wrong[0] if wrong else 'something'} where a number belongs.", line_number) from None
    if len(values) != rows * columns:
        raise fault(path, f"has {len(values):,} values, but its header promises {rows:,} rows of {columns:,}.")
    values[values == header.get("nodata_value", math.nan)] = np.nan
    beside = path.with_name(path.name.removesuffix(".gz")).with_suffix(".prj")
    crs = read_text(beside).strip() if beside.is_file() else None
    return Soundings(x=axes[0], y=axes[1][::-1], values=values.reshape(rows, columns), crs=crs, source=str(path))


def _geotiff(path: Path, given: Draft) -> Soundings:
    try:
        import rasterio
    except ImportError:
        raise fault(path, needs_extra("A GeoTIFF", "gis")) from None
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as raster:
            if raster.transform.is_identity:
                raise fault(path, "is a picture with no place on a map.")
            if raster.transform.b or raster.transform.d:
                raise fault(path, "is turned against its axes. Straighten it with: gdalwarp FILE depth.tif")
            if raster.colorinterp[0].name in ("red", "palette"):
                raise fault(path, "is a picture in colours, not a grid of depths.")
            band, window = _band(raster, given, path), _window(raster, given, path)
            values = raster.read(band + 1, window=window, masked=True).astype(float).filled(np.nan)
            values = (values * raster.scales[band] + raster.offsets[band]) * metres_in(raster.units[band])
            corner, crs = raster.window_transform(window), raster.crs.to_string() if raster.crs else None
    except rasterio.errors.RasterioError as error:
        raise fault(path, f"is not a readable GeoTIFF ({error}).") from None
    x, y = corner.c + corner.a * (np.arange(window.width) + 0.5), corner.f + corner.e * (np.arange(window.height) + 0.5)
    return Soundings(x=x, y=y, values=values, crs=crs, source=str(path))


def _band(raster: Any, given: Draft, path: Path) -> int:
    names = [name or str(number) for number, name in enumerate(raster.descriptions, 1)]
    wanted = given.pick.among(names, "band")
    wanted = [name for name in wanted if re.search("(?i)depth|elevation", name)] or wanted
    if len(wanted) > 1:
        raise fault(path, f"has the bands {', '.join(names)}. Name one, as in '{path}#{names[0]}'.")
    return names.index(wanted[0])


def _window(raster: Any, given: Draft, path: Path) -> Any:
    """All of it; or, if it is very large, the part around the site."""
    from rasterio import warp, windows

    window = windows.Window(0, 0, raster.width, raster.height)
    if raster.width * raster.height > MOST_CELLS and raster.crs and (place := given.location):
        reach = AROUND_SITE_DEG * np.array([1 / math.cos(math.radians(place[1])), 1])
        bounds = warp.transform_bounds("EPSG:4326", raster.crs, *(place - reach), *(place + reach))
        window = windows.from_bounds(*bounds, raster.transform).round_offsets().round_lengths().intersection(window)
    if window.width * window.height > MOST_CELLS:
        raise fault(path, f"has over {MOST_CELLS:,} cells. Thin it with: gdalwarp -tr 20 20 FILE depth.tif")
    return window


@hookimpl
def wfo_reader() -> type[Reader]:
    return Raster
