"""GeoJSON (RFC 7946), and its older form with a `crs` member."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, Draft, Node, Shape, fault, hookimpl, read_text, suffix_of
from wfo_plugins.reader.geometries import shapes_of

TYPE_KEYS = ("turbine_type", "type", "model")


class GeoJson:
    """GeoJSON points and polygons, in longitude and latitude or a named system."""

    name = "geojson"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".geojson", ".json")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        try:
            root = Node(json.loads(read_text(path)), path)
        except json.JSONDecodeError as error:
            raise fault(path, f"is not valid JSON ({error.msg}).", error.lineno) from None
        except RecursionError:
            raise fault(path, "is nested too deeply.") from None
        crs = str(root["crs"]["properties"]["name"].value) if "crs" in root else None
        features = list(root["features"]) if "features" in root else [root]

        def shape(wanted: str, kinds: Callable[[str], bool]) -> Shape | None:
            chosen = [feature for feature in features if kinds(_property(feature, "kind"))]
            geometries = [
                feature["geometry"] if "properties" in feature or "geometry" in feature else feature
                for feature in chosen
            ]
            found = shapes_of(geometries, wanted, crs, path)
            if found and found.crs is None and (np.abs(found.points) <= [180, 90]).all():
                return attrs.evolve(found, crs=LONGITUDE_LATITUDE)
            return found

        # `kind` is how wfo's own exports tell their features apart.
        if role == "layout":
            _check_one_type(
                [
                    feature
                    for feature in features
                    if (kind := feature.get("geometry", "type")) and "Point" in str(kind.value)
                ],
                path,
            )
            return Draft(
                layout=shape(role, lambda kind: kind != "substation"), substation=shape(role, "substation".__eq__)
            )
        if role not in ("boundary", "exclude"):
            return Draft()
        zones = shape("exclude", "exclusion".__eq__)
        others = shape(
            role,
            lambda kind: (
                kind not in ("exclusion", "cables", "turbine", "substation", *["boundary"] * (role == "exclude"))
            ),
        )
        if role == "exclude":
            return Draft(exclude=tuple(filter(None, (zones, others))))
        return Draft(boundary=others, exclude=(zones,) if zones else None)


def _property(feature: Node, key: str) -> str:
    node = feature.get("properties", key)
    return "" if node is None else str(node.value).lower()


def _check_one_type(points: list[Node], path: Path) -> None:
    for key in TYPE_KEYS:
        if len(kinds := {_property(point, key) for point in points} - {""}) > 1:
            raise fault(
                path, f"has several turbine types ({key}: {', '.join(sorted(kinds)[:4])}), which wfo does not model."
            )


@hookimpl
def wfo_reader() -> type:
    return GeoJson
