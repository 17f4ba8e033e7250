"""Shapefiles and GeoPackages, through GDAL."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from wfo.plugin import Draft, Reader, account, fault, hookimpl, listed, needs_extra, suffix_of, warn
from wfo_plugins.reader.exclusions import REACH_M
from wfo_plugins.reader.feature import Feature
from wfo_plugins.reader.maps import draft_of

# In a layer of exclusions with more features than this, only those near the site are read.
MANY_FEATURES = 20_000


class Gis:
    """Shapefiles, also zipped, and GeoPackages. Needs the extra "gis"."""

    name = "gis"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".shp", ".gpkg", ".zip", ".shz")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        try:
            from pyogrio import errors
        except ImportError:
            raise fault(path, needs_extra("a shapefile or GeoPackage", "gis")) from None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # GDAL's warnings about M values and winding order are harmless.
                features = list(_features(path, role, given))
        except (errors.DataSourceError, errors.DataLayerError, zipfile.BadZipFile, UnicodeError) as error:
            mend = " A shapefile needs its .shx and .dbf beside it." * (suffix_of(path) == ".shp")
            raise fault(path, f"cannot be read ({str(error).split(';')[0].rstrip('.')}).{mend}") from None
        draft = draft_of(features, role, given, path)
        if given.crs is None and "crs" not in given.pick.where and any(feature.crs is None for feature in features):
            warn(f"{path} does not state its coordinate system (a shapefile's is in its .prj). Name it with --crs.")
        return draft


def _features(path: Path, role: str, given: Draft) -> Iterator[Feature]:
    import pyogrio
    import shapely

    layers = [(name, source) for source in _sources(path) for name, kind in pyogrio.list_layers(source) if kind]
    wanted = given.pick.among(name for name, _ in layers)
    others = [name for name, _ in layers if name not in wanted]
    account().leave_out(len(others), "layer", f"not picked ({listed(others)})")
    for layer, source in (pair for pair in layers if pair[0] in wanted):
        box = _box(source, layer, given) if role == "exclude" else None
        about, _, geometries, columns = pyogrio.raw.read(source, layer=layer, force_2d=True, bbox=box)
        crs = None if about["crs"] is None or "undefined" in about["crs"][:40].lower() else about["crs"]
        for row, geometry in enumerate(shapely.from_wkb(geometries, on_invalid="fix")):
            fields = {name: column[row] for name, column in zip(about["fields"], columns, strict=True)}
            yield Feature(
                geometry, f"feature {row + 1}{' near the site' * bool(box)} of the layer {layer}", fields, layer, crs
            )


def _box(source: str, layer: str, given: Draft) -> tuple[float, ...] | None:
    """The bounding box around the site to which a very large layer is limited, or None to read the whole layer.

    A layer that has no feature in the box is read whole.
    """
    import pyogrio

    about = pyogrio.read_info(source, layer=layer)
    if about["features"] <= MANY_FEATURES or "crs" in given.pick.where or not about["crs"]:
        return None
    if (window := given.site_in(about["crs"], REACH_M)) is None:
        return None
    if not (near := len(pyogrio.read_bounds(source, layer=layer, bbox=window.bounds)[0])):
        return None
    account().leave_out(about["features"] - near, "feature", f"over {REACH_M / 1000:g} km from the site")
    return tuple(window.bounds)


def _sources(path: Path) -> list[str]:
    if not zipfile.is_zipfile(path):
        return [str(path.resolve())]
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    sources = [f"/vsizip/{{{path.resolve()}}}/{name}" for name in names if name.lower().endswith((".shp", ".gpkg"))]
    if not sources:
        raise fault(path, "holds no shapefile or GeoPackage. Unpack it, and give the file inside.")
    return sources


@hookimpl
def wfo_reader() -> type[Reader]:
    return Gis
