"""Turns the features of a map into a layout, a boundary, exclusions or receptors. Every GIS reader calls `draft_of`.

`named` maps a keyword to the field that the user chose for it, as in FILE#name=Bezeichnung.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, Draft, Pick, Shape, account, fault, warn
from wfo_plugins.reader import receptors, turbine_rows
from wfo_plugins.reader.boundaries import classify_areas, say_if_several
from wfo_plugins.reader.crs import users_system
from wfo_plugins.reader.exclusions import SETBACK_FIELDS, without_own_site, zones_of
from wfo_plugins.reader.feature import Feature, cells_of, fields_of, polygons_of, simple_parts, system_of
from wfo_plugins.reader.fields import HEADINGS, Fields, words_of
from wfo_plugins.reader.labels import AREA_KINDS, BOUNDARY, CABLES, POINT_KINDS, TURBINE, WORDS, kind_of, labels_of

RECEPTOR = "receptor"
WIDEST_BUILDING_M, METRES_A_DEGREE = 250.0, 111_000.0


def draft_of(features: Sequence[Feature], role: str, given: Draft, path: Path) -> Draft:
    if role == "receptors":
        return _receptors(features, given.pick, path)
    if role not in ("layout", "boundary", "exclude"):
        return Draft()
    features, named = _picked(features, given.pick)
    if empty := sum(feature.geometry is None or feature.geometry.is_empty for feature in features):
        account().leave_out(empty, "feature", "no geometry")
        warn(f"{path}: {empty} of its features have no geometry, and are left out.")
    parts = [feature._replace(geometry=part) for feature in features for part in simple_parts(feature.geometry)]
    if any(part.fields.get("kind") == TURBINE for part in parts):  # In wfo's own export, houses are none of these.
        parts = [part for part in parts if part.fields.get("kind") != RECEPTOR]
    if role == "exclude":
        return exclusions_among(parts, given, named, path)
    wanted = [part for part in parts if (part.geometry.geom_type == "Point") == (role == "layout")]
    why = "lines or areas, which are no turbines" if role == "layout" else "points, which bound nothing"
    account().leave_out(len(parts) - len(wanted), "feature", why)
    if role == "layout":
        return _layout(wanted, given, named, path)
    outline, zones = boundary_among(wanted, given, named, path)
    # A user who gave a turbine count for each area already knows that there are several.
    if not (given.zone_counts or given.blades_within):
        say_if_several(outline, given.pick, path)
    return Draft(boundary=parcels_of(outline, named, given, path), exclude=zones)


def parcels_of(areas: Sequence[Feature], named: Mapping[str, str], given: Draft, path: Path) -> Shape | None:
    """The areas as a boundary, with each one's owner if that is needed."""
    shape, fields = polygons_of(areas, path), fields_of(areas, named)
    if shape is None or str(given.blades_within).lower() != "owner" or not (headings := fields.headings("owner")):
        return shape
    owners = [cell.strip().casefold() for cell in fields.use(headings[0], "owner")]
    if unknown := owners.count(""):
        warn(f"{path}: {unknown} of its parcels have no {headings[0]}, so each is taken to have an owner of its own.")
    each = (owner for area, owner in zip(areas, owners, strict=True) for _ in simple_parts(area.geometry))
    return attrs.evolve(shape, names=tuple(each))


def _receptors(features: Sequence[Feature], pick: Pick, path: Path) -> Draft:
    """A receptor at each point, and at the middle of each building's outline."""
    features, said = _picked_with(features, pick, receptors.KEYWORDS)
    if any(feature.fields.get("kind") == RECEPTOR for feature in features):  # wfo's own export of a whole design.
        features = [feature for feature in features if feature.fields.get("kind") == RECEPTOR]
    parts = [feature._replace(geometry=part) for feature in features for part in simple_parts(feature.geometry)]
    places = [part._replace(geometry=part.geometry.centroid) if _is_building(part) else part for part in parts]
    points = [place for place in places if place.geometry.geom_type == "Point"]
    if left_out := len(places) - len(points) + sum(not one.geometry for one in features):
        account().leave_out(left_out, "feature", "open lines, or no geometry")
        warn(f"{path}: {left_out} of its features are open lines or have no geometry, and are left out.")
    if len(layers := list(dict.fromkeys(point.layer for point in points))) > 1 and not pick.layers:
        warn(f"{path}: all its layers ({', '.join(layers)}) are taken as receptors. Name one with '{path}#LAYER'.")
    if not points:
        return Draft()
    shape = Shape.of_points([point.geometry.coords[0][:2] for point in points], system_of(points, points), str(path))
    if buildings := list(filter(_is_building, parts)):
        account().facts["outlines"] = f"{len(buildings):,}, each taken at its middle"
        widths = np.ptp(np.reshape([one.geometry.bounds for one in buildings], (-1, 2, 2)), axis=1).max(axis=1)
        if (large := widths * (METRES_A_DEGREE if np.abs(shape.points).max() <= 360 else 1) > WIDEST_BUILDING_M).any():
            warn(
                f"{path}: {large.sum():,} of its outlines, such as {buildings[large.argmax()].place}, are too large "
                "for a house, yet each counts only at its middle. Give points along the edge that faces the farm."
            )
    where = [point.place for point in points]
    return Draft(receptors=receptors.receptors_of(shape, fields_of(points, {}), said, where, path))


def _is_building(part: Feature) -> bool:
    return bool(part.geometry.length) and part.has_area


def _picked(features: Sequence[Feature], pick: Pick) -> tuple[list[Feature], Mapping[str, str]]:
    """The features that the user wants, and the fields that the user named."""
    kept, said = _picked_with(features, pick, {*HEADINGS, "crs"})
    return kept, Fields.of(cells_of(kept), len(kept), said).named


def _picked_with(
    features: Sequence[Feature], pick: Pick, keywords: Collection[str]
) -> tuple[list[Feature], dict[str, str]]:
    """The features that the user wants, and what the user said for any of these keywords."""
    layers = pick.among(dict.fromkeys(feature.layer for feature in features))
    kept = [feature for feature in features if feature.layer in layers]
    cells = cells_of(kept)
    picking, said = pick.split_off(cells, keywords)
    kept = [kept[row] for row in picking.rows(cells, len(kept))]
    account().offer(*cells)
    account().facts["features"] = f"{len(features):,}"
    account().leave_out(len(features) - len(kept), "feature", f"not picked by {Pick(pick.layers, picking.where)}")
    if crs := users_system(said.get("crs")):
        kept = [feature._replace(crs=crs.value) for feature in kept]
    return kept, said


def _of_one_layer(features: list[Feature], kind: str, pick: Pick, path: Path) -> list[Feature]:
    """If there are several layers and the user picked none, keep only the layer whose name mentions `kind`."""
    layers = list(dict.fromkeys(feature.layer for feature in features))
    if pick.layers or len(layers) < 2:
        return features
    named = [layer for layer in layers if re.search(rf"\b(?:{WORDS[kind]})\b", words_of(layer))]
    if len(named) != 1:
        raise fault(
            path, f"has the layers {', '.join(layers)}. Name one, as in '{path}#{layers[0]}', or take all with '#*'."
        )
    warn(f"{path}: of the layers {', '.join(layers)}, only {named[0]} is read. Name another with '{path}#LAYER'.")
    kept = [feature for feature in features if feature.layer == named[0]]
    account().leave_out(len(features) - len(kept), "feature", f"not in the layer {named[0]}")
    return kept


def _layout(points: list[Feature], given: Draft, named: Mapping[str, str], path: Path) -> Draft:
    labels = labels_of(fields_of(points, named), POINT_KINDS, [point.layer for point in points])
    is_turbine = [kind_of(label) in (None, TURBINE) for label in labels]
    kept = _of_one_layer(
        [point for point, wanted in zip(points, is_turbine, strict=True) if wanted], TURBINE, given.pick, path
    )
    layers = {point.layer for point in kept}
    rows = [row for row, point in enumerate(points) if not is_turbine[row] or point.layer in layers]
    points = [points[row] for row in rows]
    fields = fields_of(points, named)
    turbines, substations = turbine_rows.classify_points(fields, [labels[row] for row in rows], given, path)

    def shape(rows: list[int]) -> Shape:
        chosen = [points[row] for row in rows]
        places = [point.geometry.coords[0][:2] for point in chosen]
        return Shape.of_points(places, system_of(chosen, points), str(path))

    if not turbines:
        return Draft()
    own = fields.take(turbines)
    layout = attrs.evolve(shape(turbines), types=turbine_rows.type_labels(own), names=turbine_rows.names_of(own))
    layout = attrs.evolve(layout, night_modes=turbine_rows.night_modes_of(own, given))
    return Draft(layout=layout, substation=shape(substations) if substations else None)


def boundary_among(
    parts: Sequence[Feature], given: Draft, named: Mapping[str, str], path: Path
) -> tuple[list[Feature], tuple[Shape, ...] | None]:
    """The areas that make the site, and the exclusions beside them."""
    areas, zones = classify_areas([part for part in parts if part.has_area], named, path)
    outline = _of_one_layer(areas, BOUNDARY, given.pick, path)
    labels = labels_of(fields_of(parts, named), AREA_KINDS, [part.layer for part in parts])
    lines = [part for part, label in zip(parts, labels, strict=True) if not part.has_area and kind_of(label) != CABLES]
    account().leave_out(len(parts) - len(areas) - len(zones) - len(lines), "feature", "cables")
    if lines and not outline:
        outline = _enclosed_by(lines, path)
    elif lines:
        account().leave_out(len(lines), "feature", "open lines, which bound nothing")
        warn(f"{path}: {len(lines)} of its features are open lines, which bound nothing and are left out.")
    fields = fields_of(outline, named)
    for heading in fields.matching(SETBACK_FIELDS):
        if any(cell.strip("0. ") for cell in fields.cells[heading]):
            warn(f"{path}: the '{heading}' of a boundary is not used. Give it with --setback.")
    return outline, zones_of(zones, given, path) if zones else None


def exclusions_among(parts: Sequence[Feature], given: Draft, named: Mapping[str, str], path: Path) -> Draft:
    if not (given.pick.layers or given.pick.where):
        parts = without_own_site(parts, given, named, path)
        if len(layers := list(dict.fromkeys(part.layer for part in parts))) > 1:
            warn(f"{path}: all its layers ({', '.join(layers)}) are excluded. Name one with '{path}#LAYER'.")
    return Draft(exclude=zones_of(parts, given, path))


def _enclosed_by(lines: list[Feature], path: Path) -> list[Feature]:
    """The area that the lines enclose, for an outline whose sides were drawn as separate lines."""
    import shapely

    enclosed, *left_over = shapely.polygonize_full([line.geometry for line in lines])
    if enclosed.is_empty or not all(geometry.is_empty for geometry in left_over):
        raise fault(path, f"{lines[0].place} is an open line, which has no area. Close it, or remove it.")
    return [lines[0]._replace(geometry=shapely.build_area(shapely.GeometryCollection([one.geometry for one in lines])))]


def in_degrees_unless_stated(features: list[Feature]) -> list[Feature]:
    """Mark features that state no coordinate system as longitude and latitude, if all coordinates are in range.

    This is for formats that prescribe degrees, but which people also fill with metres.
    """
    import shapely

    if (np.abs(shapely.get_coordinates([feature.geometry for feature in features])) <= [180, 90]).all():
        return [feature._replace(crs=feature.crs or LONGITUDE_LATITUDE) for feature in features]
    return features
