"""What every GIS format comes to: features in layers, from which a layout or polygons are taken."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, Draft, InputError, Pick, Shape, fault, warn
from wfo_plugins.reader import labels
from wfo_plugins.reader.labels import BOUNDARY, CABLES, EXCLUSION, OTHER, SUBSTATION, TURBINE

POINT_KINDS = (SUBSTATION, OTHER, TURBINE)
AREA_KINDS = (EXCLUSION, CABLES, BOUNDARY)


class Feature(NamedTuple):
    """`geometry` is shapely's, or None. `place` says where in the file it stands."""

    geometry: Any
    place: str
    fields: Mapping[str, object] = {}
    layer: str = ""
    crs: str | None = None


def draft_of(
    features: Sequence[Feature], role: str, pick: Pick, path: Path, zone_counts: Sequence[int] | None = None
) -> Draft:
    layers = pick.among(dict.fromkeys(feature.layer for feature in features))
    features = [feature for feature in features if feature.layer in layers]
    features = [features[row] for row in pick.rows(_fields(features), len(features))]
    parts = [feature._replace(geometry=part) for feature in features for part in _simple_parts(feature.geometry)]
    if role not in ("layout", "boundary", "exclude"):
        return Draft()
    if empty := sum(feature.geometry is None or feature.geometry.is_empty for feature in features):
        warn(f"{path}: {empty} of its features have no geometry, and are left out.")
    if role == "layout":
        return _layout([part for part in parts if part.geometry.geom_type == "Point"], pick, path)
    return _boundary(parts, pick, path, zone_counts) if role == "boundary" else _exclusions(parts, pick, path)


def _simple_parts(geometry: Any) -> Iterator[Any]:
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _simple_parts(part)
    elif geometry is not None and not geometry.is_empty:
        yield geometry


def _fields(features: Sequence[Feature]) -> dict[str, list[str]]:
    names = dict.fromkeys(name for feature in features for name in feature.fields)
    values = {name: [feature.fields.get(name) for feature in features] for name in names}
    return {name: ["" if value is None else str(value) for value in column] for name, column in values.items()}


def _kinds(features: Sequence[Feature], kinds: Sequence[str]) -> list[str | None]:
    """By its fields, or by its layer's name if the file has several."""
    layers = {feature.layer for feature in features}
    by_layer = {layer: labels.kind_in(layer, kinds) for layer in layers if len(layers) > 1}
    by_field = labels.kinds_of(_fields(features), len(features), kinds)
    return [kind or by_layer.get(feature.layer) for feature, kind in zip(features, by_field, strict=True)]


def _of_one_layer(features: list[Feature], kind: str, pick: Pick, path: Path) -> list[Feature]:
    layers = list(dict.fromkeys(feature.layer for feature in features))
    if pick.layers or len(layers) < 2:
        return features
    named = [layer for layer in layers if labels.kind_in(layer, [kind])]
    if len(named) != 1:
        raise fault(
            path, f"has the layers {', '.join(layers)}. Name one, as in '{path}#{layers[0]}', or take all with '#*'."
        )
    warn(f"{path}: of the layers {', '.join(layers)}, only {named[0]} is read. Name another with '{path}#LAYER'.")
    return [feature for feature in features if feature.layer == named[0]]


def _layout(points: list[Feature], pick: Pick, path: Path) -> Draft:
    kinds = _kinds(points, POINT_KINDS)
    kept = _of_one_layer(
        [one for one, kind in zip(points, kinds, strict=True) if kind in (None, TURBINE)], TURBINE, pick, path
    )
    layers = {point.layer for point in kept}
    rows = [row for row, kind in enumerate(kinds) if kind in (SUBSTATION, OTHER) or points[row].layer in layers]
    points = [points[row] for row in rows]
    fields = _fields(points)
    turbines, substations = labels.sort_points(fields, [kinds[row] for row in rows], path)

    def shape(rows: list[int]) -> Shape:
        chosen = [points[row] for row in rows]
        return Shape.of_points([point.geometry.coords[0][:2] for point in chosen], _crs(chosen, points), str(path))

    layout = (
        attrs.evolve(
            shape(turbines), types=labels.type_labels(fields, turbines), names=labels.names_of(fields, turbines)
        )
        if turbines
        else None
    )
    return Draft(layout=layout, substation=shape(substations) if substations else None)


def _boundary(parts: list[Feature], pick: Pick, path: Path, zone_counts: Sequence[int] | None) -> Draft:
    parts = [part for part in parts if part.geometry.geom_type != "Point"]
    kinds = _kinds(parts, AREA_KINDS)
    lines = [part for part, kind in zip(parts, kinds, strict=True) if not _has_area(part) and kind != CABLES]
    areas = [(part, kind) for part, kind in zip(parts, kinds, strict=True) if _has_area(part)]
    zones = [part for part, kind in areas if kind == EXCLUSION]
    outline = _of_one_layer([part for part, kind in areas if kind != EXCLUSION], BOUNDARY, pick, path)
    if lines and not outline:
        outline = _enclosed_by(lines, path)
    elif lines:
        warn(f"{path}: {len(lines)} of its features are open lines, which bound nothing and are left out.")
    if not zone_counts:  # Whoever counts them knows that there are several.
        _say_if_several(outline, path)
    return Draft(boundary=_polygons(outline, path), exclude=(_polygons(zones, path),) if zones else None)  # type: ignore[arg-type]


def _enclosed_by(lines: list[Feature], path: Path) -> list[Feature]:
    """An outline that was drawn a side at a time."""
    import shapely

    enclosed, *left_over = shapely.polygonize_full([line.geometry for line in lines])
    if enclosed.is_empty or not all(geometry.is_empty for geometry in left_over):
        raise fault(path, f"{lines[0].place} is an open line, which has no area. Close it, or remove it.")
    return [lines[0]._replace(geometry=shapely.build_area(shapely.GeometryCollection([one.geometry for one in lines])))]


def _say_if_several(areas: list[Feature], path: Path) -> None:
    fields = {name: list(dict.fromkeys(cells)) for name, cells in _fields(areas).items()}
    differing = [name for name, values in fields.items() if len(values) > 1]
    if differing:
        name = next((name for name in differing if "name" in name.lower()), differing[0])
        warn(
            f"{path} has several areas ({name}: {', '.join(fields[name][:5])}), all taken as one site. "
            f"To take one, write '{path}#{name}={fields[name][0]}'."
        )


def _exclusions(parts: list[Feature], pick: Pick, path: Path) -> Draft:
    import shapely

    if not (pick.layers or pick.where):  # A whole site's file, as wfo exports it, also holds what is no exclusion.
        kinds = _kinds(parts, (*AREA_KINDS, SUBSTATION, TURBINE))
        is_site = any(part.fields.get("kind") in (TURBINE, BOUNDARY) for part in parts) or (
            EXCLUSION in kinds and BOUNDARY in kinds
        )
        if is_site:
            warn(f"{path} holds a whole site; its boundary, turbines and cables are not taken as exclusions.")
            parts = [part for part, kind in zip(parts, kinds, strict=True) if kind in (None, EXCLUSION)]
        elif len(layers := list(dict.fromkeys(part.layer for part in parts))) > 1:
            warn(f"{path}: all its layers ({', '.join(layers)}) are excluded. Name one with '{path}#LAYER'.")
    zones: list[Shape | None] = []
    for crs in dict.fromkeys(part.crs for part in parts):
        alike = [part for part in parts if part.crs == crs]
        is_area = [part.geometry.geom_type == "Polygon" or (pick.width is None and _has_area(part)) for part in alike]
        thin = [part for part, has_area in zip(alike, is_area, strict=True) if not has_area]
        if thin and pick.width is None:
            raise fault(
                path,
                f"{thin[0].place} is a {thin[0].geometry.geom_type}, which has no area. Give lines and points "
                f"their full width, as in '{path}#width=200m'.",
            )
        if pick.width is not None and not thin:
            warn(f"{path} has only polygons, to which a width does not apply. --setback keeps turbines off them.")
        zones.append(_polygons([part for part, has_area in zip(alike, is_area, strict=True) if has_area], path))
        if thin:
            geometry = shapely.force_2d(shapely.GeometryCollection([part.geometry for part in thin]))
            zones.append(Shape(geometry, _crs(thin, alike), str(path), pick.width))
    return Draft(exclude=tuple(filter(None, zones)))


def _has_area(part: Feature) -> bool:
    geometry = part.geometry
    return bool(geometry.geom_type == "Polygon" or (geometry.is_closed and len(geometry.coords) > 3))


def _polygons(areas: list[Feature], path: Path) -> Shape | None:
    import shapely

    if not areas:
        return None
    polygons = [
        [shapely.get_coordinates(ring) for ring in (shapely.get_rings(part) if part.geom_type == "Polygon" else [part])]
        for area in areas
        for part in _simple_parts(area.geometry)
    ]
    try:
        return Shape.of_polygons(polygons, _crs(areas, areas), str(path))
    except InputError:
        for area, rings in zip(areas, polygons, strict=False):
            try:
                Shape.of_polygons([rings])
            except InputError as error:
                raise fault(path, str(error).replace("Polygon 1", area.place)) from None
        raise


def _crs(features: Sequence[Feature], among: Sequence[Feature]) -> str | None:
    """The system that they state; else longitude and latitude, if the numbers can be nothing else."""
    import shapely

    if len(systems := {feature.crs for feature in features}) > 1:
        raise InputError("has features in different coordinate systems. Pick one layer.")
    if (crs := systems.pop()) is not None:
        return crs
    points = shapely.get_coordinates([feature.geometry for feature in among])
    is_lone = not np.ptp(points, axis=0).any() and (np.abs(points) <= [180, 90]).all() and (points % 1).any()
    return LONGITUDE_LATITUDE if is_lone or Shape.of_points(points).looks_geographic else None


def in_degrees_unless_stated(features: list[Feature]) -> list[Feature]:
    """For formats whose rule is longitude and latitude, but which people fill with metres too."""
    import shapely

    if (np.abs(shapely.get_coordinates([feature.geometry for feature in features])) <= [180, 90]).all():
        return [feature._replace(crs=feature.crs or LONGITUDE_LATITUDE) for feature in features]
    return features
