"""A design for a GIS."""

from __future__ import annotations

import json
from typing import Any

from wfo.plugin import Design, hookimpl


class GeoJson:
    """Turbines, cables, boundary and exclusions; in longitude and latitude if the site came that way."""

    name = "geojson"
    suffix = ".geojson"

    def files(self, design: Design, name: str) -> dict[str, str]:
        import shapely

        site = design.case.site

        def feature(kind: str, geometry: Any, **properties: Any) -> dict[str, Any]:
            placed = shapely.transform(geometry, design.degrees) if site.geographic else geometry
            return {
                "type": "Feature",
                "properties": {"kind": kind, **properties},
                "geometry": shapely.orient_polygons(placed).__geo_interface__,
            }

        features = [
            feature("turbine", shapely.Point(x, y), turbine=number, x=x, y=y, power_kw=round(power, 3))
            for number, ((x, y), power) in enumerate(
                zip(design.layout.tolist(), design.turbine_power_kw.tolist(), strict=True)
            )
        ]
        if len(design.cables):
            features.append(
                feature("cables", shapely.multilinestrings(design.cables), length_km=design.figures["cable_km"])
            )
        others = {
            "substation": site.substation and shapely.Point(site.substation),
            "boundary": site.boundary,
            "exclusion": site.exclusions,
        }
        features += [feature(kind, geometry) for kind, geometry in others.items() if geometry is not None]
        collection: dict[str, Any] = {"type": "FeatureCollection", "name": design.title}
        if site.crs is not None and not site.geographic:
            collection["crs"] = {"type": "name", "properties": {"name": site.crs}}
        return {name: json.dumps({**collection, "features": features}) + "\n"}


@hookimpl
def wfo_exporter() -> type:
    return GeoJson
