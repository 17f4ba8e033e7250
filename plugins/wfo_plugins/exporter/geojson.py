"""A design for a GIS."""

from __future__ import annotations

import json
from typing import Any

from wfo.plugin import Design, Exporter, hookimpl
from wfo_plugins.exporter.features import features_of


class GeoJson:
    """Turbines, cables, boundary and exclusions; in longitude and latitude if the site was given in them."""

    name = "geojson"
    suffix = ".geojson"

    def files(self, design: Design, name: str) -> dict[str, str]:
        site = design.case.site
        features = [
            {"type": "Feature", "properties": properties, "geometry": geometry.__geo_interface__}
            for members in features_of(design, site.geographic).values()
            for geometry, properties in members
        ]
        collection: dict[str, Any] = {"type": "FeatureCollection", "name": design.title}
        if site.crs is not None and not site.geographic:
            collection["crs"] = {"type": "name", "properties": {"name": site.crs}}
        return {name: json.dumps({**collection, "features": features}) + "\n"}


@hookimpl
def wfo_exporter() -> type[Exporter]:
    return GeoJson
