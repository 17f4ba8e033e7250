"""A design as a GeoPackage or as shapefiles, through GDAL. Both use the case's own coordinates, in metres."""

from __future__ import annotations

import contextlib
import io
import tempfile
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from wfo.plugin import Design, Exporter, InputError, hookimpl, needs_extra
from wfo_plugins.exporter.features import features_of

# A shapefile's fields have names of ten letters at most. Cut off there, these would not be told apart.
SHORT_NAMES = {
    "day_limit_db": "day_limit",
    "night_limit_db": "nightlimit",
    "noise_margin": "noise_marg",
    "flicker_limit_h": "flickermax",
    "flicker_min_day": "flick_mind",
    "flicker_margin": "flick_marg",
}


class GeoPackage:
    """A layer each of turbines, cables, substation, boundary and exclusions. Needs the extra "gis"."""

    name = "gpkg"
    aliases = ("geopackage",)
    suffix = ".gpkg"

    def files(self, design: Design, name: str) -> dict[str, bytes]:
        return {name: _written(design, "GPKG", lambda kind: "design.gpkg")["design.gpkg"]}


class Shapefile:
    """One shapefile each for turbines, cables and so on; zipped if the name ends in .zip. Needs the extra "gis"."""

    name = "shapefile"
    aliases = ("shp",)
    suffix = ".shp"

    def files(self, design: Design, name: str) -> dict[str, bytes]:
        stem = name.removesuffix(".zip").removesuffix(".shp")
        files = _written(
            design, "ESRI Shapefile", lambda kind: f"{stem}.shp" if kind == "turbine" else f"{stem}-{kind}.shp"
        )
        if not name.endswith(".zip"):
            return {f"{stem}.shp": files[f"{stem}.shp"], **files}
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for member, content in files.items():
                archive.writestr(zipfile.ZipInfo(member), content, zipfile.ZIP_DEFLATED)
        return {name: packed.getvalue()}


def _written(design: Design, driver: str, file_for: Callable[[str], str]) -> dict[str, bytes]:
    import shapely

    try:
        from pyogrio import raw, set_gdal_config_options
    except ImportError:
        raise InputError(needs_extra("A shapefile or GeoPackage", "gis")) from None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(), contextlib.ExitStack() as stack:
        # A fixed date makes the same design always give the same bytes.
        set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
        stack.callback(set_gdal_config_options, {"OGR_CURRENT_DATE": None})
        warnings.filterwarnings("ignore", "'crs' was not provided")
        for kind, members in features_of(design, in_degrees=False).items():
            geometries, properties = zip(*members, strict=True)
            columns = [np.array([row[key] for row in properties]) for key in properties[0]]
            raw.write(
                str(Path(folder, file_for(kind))),
                shapely.to_wkb(geometries),
                [column.astype(object) if column.dtype.kind == "U" else column for column in columns],
                [SHORT_NAMES.get(key, key) if driver != "GPKG" else key for key in properties[0]],
                layer=kind,
                driver=driver,
                geometry_type=geometries[0].geom_type,
                crs=design.case.site.crs,
            )
        return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


@hookimpl
def wfo_exporter() -> list[type[Exporter]]:
    return [GeoPackage, Shapefile]
