"""Google Earth's KML, and KMZ, which is KML in a zip archive."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wfo.plugin import LONGITUDE_LATITUDE, Draft, InputError, Reader, fault, hookimpl, read_text, suffix_of, warn
from wfo_plugins.reader.feature import Feature
from wfo_plugins.reader.maps import draft_of
from wfo_plugins.reader.xml import LARGEST_BYTES, parse_xml


class Kml:
    """KML and KMZ. A folder is a layer, and a placemark's name and extended data are its fields."""

    name = "kml"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".kml", ".kmz")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        texts = _unpacked(path) if zipfile.is_zipfile(path) else [read_text(path, LARGEST_BYTES)]
        roots = [parse_xml(text, path) for text in texts]
        if len(roots) == 1 and roots[0].find(".//{*}NetworkLink") is not None:
            warn(f"{path} links to other files, which are not read.")
        try:
            features = [feature for root in roots for feature in _features(root, "")]
        except RecursionError:
            raise fault(path, "is nested too deeply.") from None
        return draft_of(features, role, given, path)


def _unpacked(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [one for one in archive.infolist() if re.fullmatch(r"(?i)(?!__MACOSX).*\.kml", one.filename)]
            if sum(member.file_size for member in members) > LARGEST_BYTES:
                raise fault(path, f"unpacks to over {LARGEST_BYTES / 2**20:.0f} MB, the most that wfo reads as KML.")
            return [archive.read(member).decode("utf-8-sig", errors="replace") for member in members]
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError, EOFError) as error:
        raise fault(path, f"cannot be unpacked ({error}).") from None


def _features(container: Any, layer: str) -> Iterator[Feature]:
    import shapely

    for element in container:
        tag, name = element.tag.rpartition("}")[2], (element.findtext("{*}name") or "").strip()
        if tag in ("Document", "Folder"):
            yield from _features(element, name or layer)
        elif tag == "Placemark":
            fields = {"name": name} | {data.get("name"): data.text for data in element.iterfind(".//{*}SimpleData")}
            fields |= {data.get("name"): data.findtext("{*}value") for data in element.iterfind(".//{*}Data")}
            place = f"the placemark '{name}'" if name else "a placemark"
            try:
                geometry = shapely.GeometryCollection(list(_geometries(element)))
            except (ValueError, IndexError, shapely.errors.ShapelyError):
                raise InputError(f"{place} has too few coordinates, or some that are not longitude,latitude.") from None
            yield Feature(
                geometry, place, {str(key): value for key, value in fields.items()}, layer, LONGITUDE_LATITUDE
            )


def _geometries(parent: Any) -> Iterator[Any]:
    import shapely

    for element in parent:
        tag = element.tag.rpartition("}")[2]
        if tag == "MultiGeometry":
            yield from _geometries(element)
        elif tag == "Polygon":
            outline, holes = (_positions(element, f"{{*}}{side}BoundaryIs//") for side in ("outer", "inner"))
            yield shapely.Polygon(outline[0], holes)
        elif tag in ("Point", "LineString", "LinearRing"):
            yield getattr(shapely, tag)(_positions(element, "")[0])


def _positions(element: Any, within: str) -> list[list[tuple[float, float]]]:
    texts = (
        ",".join(map(str.strip, (found.text or "").split(",")))
        for found in element.iterfind(f"{within}{{*}}coordinates")
    )
    tuples = ([[float(number) for number in place.split(",")] for place in text.split()] for text in texts)
    lists = list(tuples)
    if any(len(place) > 3 for places in lists for place in places):
        raise ValueError
    return [[(place[0], place[1]) for place in places] for places in lists]


@hookimpl
def wfo_reader() -> type[Reader]:
    return Kml
