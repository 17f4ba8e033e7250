"""GeoJSON (RFC 7946), and its older form with a `crs` member."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from wfo.plugin import Draft, Node, Reader, fault, hookimpl, suffix_of
from wfo_plugins.reader.feature import Feature
from wfo_plugins.reader.json_files import is_power_curve, read_json
from wfo_plugins.reader.maps import draft_of, in_degrees_unless_stated

# For each type of geometry, how many levels of lists surround a list of positions. A point is one bare position.
DEPTHS = {"Point": -1, "MultiPoint": 0, "LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


class GeoJson:
    """GeoJSON points, lines and polygons, in longitude and latitude or a named system."""

    name = "geojson"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".geojson", ".json") and not is_power_curve(path)

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        root = read_json(path)
        if "type" not in root or root["type"].value == "Topology":
            raise fault(
                path,
                "is JSON, but not GeoJSON. Convert a map with ogr2ogr site.gpkg FILE; download a series as CSV.",
            )
        crs = None
        if named := root.get("crs", "properties"):
            crs = f"EPSG:{named['code'].value}" if "code" in named else str(named["name"].value)
        features = []
        for item in root["features"] if root["type"].value == "FeatureCollection" else [root]:
            is_feature = isinstance(item.value, dict) and bool(item.value.keys() & {"geometry", "properties"})
            geometry, fields = item.get("geometry") if is_feature else item, item.get("properties")
            properties = fields.value if fields and isinstance(fields.value, dict) else {}
            features.append(Feature(geometry and _geometry(geometry), item.place or "it", properties, crs=crs))
        return draft_of(in_degrees_unless_stated(features), role, given, path)


def _geometry(node: Node) -> Any:
    import shapely

    kind = str(node["type"].value)
    if kind == "GeometryCollection":
        return shapely.GeometryCollection([_geometry(part) for part in node["geometries"]])
    if kind not in DEPTHS:
        raise node.fault(f"is a {kind}, which GeoJSON does not have")
    coordinates = _flat(node["coordinates"], DEPTHS[kind])
    try:
        return shapely.geometry.shape({"type": kind, "coordinates": coordinates})
    except (ValueError, TypeError, IndexError, shapely.errors.ShapelyError) as error:
        raise node.fault(f"is not a valid {kind} ({str(error).strip().rstrip('.')})") from None


def _flat(node: Node, depth: int) -> Any:
    """The nested lists of coordinates, with only x and y of each position."""
    return [_flat(part, depth - 1) for part in node] if depth > 0 else node.array()[..., :2].tolist()


@hookimpl
def wfo_reader() -> type[Reader]:
    return GeoJson
