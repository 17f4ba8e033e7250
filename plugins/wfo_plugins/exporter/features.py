"""A design as the features of a map."""

from __future__ import annotations

from typing import Any

from wfo.plugin import Design

Features = dict[str, list[tuple[Any, dict[str, Any]]]]


def features_of(design: Design, in_degrees: bool) -> Features:
    """For each kind that the design has, its shapely geometries with their properties."""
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
    if len(design.cables):
        features["cables"] = [(shapely.multilinestrings(design.cables), {"length_km": design.figures["cable_km"]})]
    others = {
        "substation": site.substation and shapely.Point(site.substation),
        "boundary": site.boundary,
        "exclusion": site.exclusions,
    }
    features |= {kind: [(geometry, {})] for kind, geometry in others.items() if geometry is not None}

    def placed(geometry: Any) -> Any:
        return shapely.orient_polygons(shapely.transform(geometry, design.degrees) if in_degrees else geometry)

    return {
        kind: [(placed(geometry), {"kind": kind, **properties}) for geometry, properties in members]
        for kind, members in features.items()
    }
