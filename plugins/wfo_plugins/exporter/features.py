"""A design as the features of a map."""

from __future__ import annotations

from typing import Any

from wfo.plugin import Design

Features = dict[str, list[tuple[Any, dict[str, Any]]]]


def features_of(design: Design, in_degrees: bool) -> Features:
    """The design's shapely geometries with their properties, by kind: turbine, cables, substation and so on."""
    import shapely

    site, types = design.case.site, design.type_columns
    turbines = zip(design.layout.tolist(), design.turbine_power_kw.tolist(), strict=True)
    features: Features = {
        "turbine": [
            (
                shapely.Point(x, y),
                {"turbine": number, "x": x, "y": y, "power_kw": round(power, 3)}
                | {key: values[number] for key, values in types.items()},
            )
            for number, ((x, y), power) in enumerate(turbines)
        ]
    }
    if design.network is not None:
        labels, links = [kind.label for kind in design.network.types], design.network.links()
        features["cables"] = [
            (
                shapely.LineString(link.pop("path")),
                link | {"length_m": round(link["length_m"], 3), "type": labels[link["type"]]},
            )
            for link in links
        ]
    elif len(design.cables):
        features["cables"] = [(shapely.multilinestrings(design.cables), {"length_km": design.figures["cable_km"]})]
    if len(design.substations):
        features["substation"] = [(point, {}) for point in shapely.points(design.substations)]
    if design.receptors:
        rows = (dict(zip(design.receptors, row, strict=True)) for row in zip(*design.receptors.values(), strict=True))
        features["receptor"] = [(shapely.Point(row["x"], row["y"]), row) for row in rows]
    others = {"boundary": site.boundary, "exclusion": site.excluded}
    features |= {kind: [(geometry, {})] for kind, geometry in others.items() if geometry is not None}

    def placed(geometry: Any) -> Any:
        return shapely.orient_polygons(shapely.transform(geometry, design.degrees) if in_degrees else geometry)

    return {
        kind: [(placed(geometry), {"kind": kind, **properties}) for geometry, properties in members]
        for kind, members in features.items()
    }
