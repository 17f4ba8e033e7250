"""Depths or elevations as a raster."""

from __future__ import annotations

import contextlib
import itertools
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.plugin import (
    Array,
    Draft,
    Encoding,
    Evidence,
    InputError,
    Reader,
    Soundings,
    account,
    fault,
    hookimpl,
    needs_extra,
    read_text,
    suffix_of,
)
from wfo_plugins.reader.crs import read_prj, split_vertical
from wfo_plugins.reader.soundings import KEYWORDS, stated_sign, with_metadata

MANY_CELLS = 1_000_000  # In an ASCII grid with more cells, only the rows that cross the site are parsed.
UNIT_TAGS = r"(?:(?:z|vertical|depth|elevation)[ _]?)?unit(?:s|type)?"
_HEADER_LINE = re.compile(r"\s*+([A-Za-z_]++)[ \t]++(\S++)[ \t]*+\n")


class Raster:
    """Water depth or terrain as an Esri ASCII grid, or as a GeoTIFF, which needs the extra "gis"."""

    name = "raster"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".tif", ".tiff", ".asc")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        if role != "depth":
            raise fault(
                path,
                "is a raster, which wfo reads only as --depth or --terrain. For wind, export .wrg or .lib; for a "
                "zone, trace polygons with gdal_polygonize.",
            )
        return Draft(depth=ascii_grid(path, given) if suffix_of(path) == ".asc" else _geotiff(path, given))


def ascii_grid(path: Path, given: Draft) -> Soundings:
    said = given.pick.said(*KEYWORDS)
    text, header, start = read_text(path), dict[str, float](), 0
    try:
        while (line := _HEADER_LINE.match(text, start)) and line[1].lower() != "nan":
            header[line[1].lower()], start = _numbers(path, text, *line.span(2))[0], line.end()
        columns, rows = int(header["ncols"]), int(header["nrows"])
        if not 0 < min(columns, rows) <= max(columns, rows) <= len(text):
            raise ValueError
        axes = []
        for name, count in (("x", columns), ("y", rows)):
            step = header.get(f"d{name}") or header["cellsize"]
            first = header[f"{name}llcenter"] if f"{name}llcenter" in header else header[f"{name}llcorner"] + step / 2
            axes.append(first + step * np.arange(count))
    except KeyError as error:
        raise fault(path, f"is not an Esri ASCII grid: its header lacks {error}.") from None
    except (ValueError, OverflowError) as error:
        raise error if isinstance(error, InputError) else fault(path, "cannot hold its ncols and nrows.") from None
    starts = [start, *(end.end() for end in re.compile(r"\n\s*+").finditer(text, start))]
    starts += [len(text)] * (starts[-1] < len(text))
    values: Any = _Lines(path, text, starts, columns)
    if rows * columns <= MANY_CELLS or len(starts) != rows + 1:
        values = _numbers(path, text, start, len(text))
        if len(values) != rows * columns:
            raise fault(path, f"has {len(values):,} values, but its header promises {rows:,} rows of {columns:,}.")
        values = values.reshape(rows, columns)
    plain = path.with_name(path.name.removesuffix(".gz"))
    beside = next(
        (one for one in map(plain.with_suffix, (".prj", ".PRJ")) if one.is_file() and "crs" not in said), None
    )
    crs, unit = read_prj(beside) if beside else (None, None)
    encoding = Encoding(nodata=(header["nodata_value"],) if "nodata_value" in header else ())
    found = Soundings(x=axes[0], y=axes[1][::-1], values=values, crs=crs, source=str(path), encoding=encoding)
    return with_metadata(found, given, said, Evidence.of_file(unit, "its .prj file"))


def _numbers(path: Path, text: str, start: int, end: int) -> Array:
    try:
        return np.array(text[start:end].replace(",", ".").split(), float)
    except ValueError as error:
        wrong = re.search(r"'(.*)'", str(error))
        line = text.count("\n", 0, max(text.find(wrong[1], start), start) if wrong else start) + 1
        raise fault(path, f"has {wrong[0][:40] if wrong else 'something'} where a number belongs.", line) from None


@attrs.frozen(eq=False)
class _Lines:
    """The rows of an ASCII grid, read when they are sliced."""

    path: Path
    text: str
    starts: list[int]
    columns: int

    def __getitem__(self, window: tuple[slice, slice]) -> Array:
        rows = []
        for start, end in list(itertools.pairwise(self.starts))[window[0]]:
            if len(row := _numbers(self.path, self.text, start, end)) != self.columns:
                line = self.text.count("\n", 0, start) + 1
                raise fault(self.path, f"has {len(row):,} values, but its header promises {self.columns:,}.", line)
            rows.append(row[window[1]].copy())
        return np.array(rows)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise fault(path, needs_extra("A GeoTIFF", "gis")) from None
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as raster:
            yield raster
    except rasterio.errors.RasterioError as error:
        raise fault(path, f"is not a readable GeoTIFF ({error}).") from None


@attrs.frozen(eq=False)
class _Band:
    """A band of a GeoTIFF, read when it is sliced."""

    path: Path
    number: int

    def __getitem__(self, window: tuple[slice, slice]) -> Array:
        with _opened(self.path) as raster:
            return raster.read(self.number, window=tuple((part.start, part.stop) for part in window), masked=True)


def _geotiff(path: Path, given: Draft) -> Soundings:
    with _opened(path) as raster:
        if (corner := raster.transform).is_identity:
            raise fault(path, "is a picture with no place on a map.")
        if corner.b or corner.d:
            raise fault(path, "is turned against its axes. Straighten it with: gdalwarp FILE depth.tif")
        if raster.colorinterp[0].name in ("red", "palette"):
            raise fault(path, "is a picture in colours, not a grid of depths.")
        band = _band(raster, given, path)
        tags = {key.lower(): value for key, value in (raster.tags() | raster.tags(band + 1)).items()}
        name, unit = raster.descriptions[band] or "", raster.units[band]
        crs, vertical_unit = split_vertical(raster.crs.to_string() if raster.crs else None)
        found = Soundings(
            x=corner.c + corner.a * (np.arange(raster.width) + 0.5),
            y=corner.f + corner.e * (np.arange(raster.height) + 0.5),
            values=_Band(path, band + 1),
            crs=crs,
            source=str(path),
            encoding=Encoding(scale=raster.scales[band], offset=raster.offsets[band]),
            positive=stated_sign(tags),
        )
    stated = [Evidence.of_file(unit, "its band"), Evidence.of_file(vertical_unit, "its system")]
    stated += [
        Evidence.of_file(value, f"its tag '{key}'") for key, value in tags.items() if re.fullmatch(UNIT_TAGS, key)
    ]
    return with_metadata(found, given, given.pick.said(*KEYWORDS), *stated, name=name)


def _band(raster: Any, given: Draft, path: Path) -> int:
    names = [name or str(number) for number, name in enumerate(raster.descriptions, 1)]
    wanted = given.pick.among(names, "band")
    wanted = [name for name in wanted if re.search("(?i)depth|elevation", name)] or wanted
    if len(wanted) > 1:
        raise fault(path, f"has the bands {', '.join(names)}. Name one, as in '{path}#{names[0]}'.")
    account().offer(*(f"band {name}" for name in names))
    account().columns[f"band {wanted[0]}"] = account().option or "depth"
    return names.index(wanted[0])


@hookimpl
def wfo_reader() -> type[Reader]:
    return Raster
