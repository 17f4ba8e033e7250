"""Turns features into exclusion zones, each with any setback or width that its fields state.

A setback is the distance that turbines must keep from a zone. A width gives a line or a point an area.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.plugin import Draft, Shape, account, fault, listed, units, warn
from wfo_plugins.reader.feature import Feature, fields_of, polygons_of, simple_parts, system_of
from wfo_plugins.reader.fields import Fields, without_unit, words_of
from wfo_plugins.reader.labels import AREA_KINDS, BOUNDARY, CABLES, SUBSTATION, TURBINE, Certainty, Label, labels_of

SETBACK_FIELDS = (
    r"(?:min |minimum )?(?:set ?back|stand ?off|mindestabstand)(?: dist| distance)?(?: tips?(?: heights?)?)?"
)
# These fields give a setback only to lines and points, because a polygon may have been drawn with its buffer included.
BUFFER_FIELDS = r"buff(?:er)?(?: dist| distance)?|radius|abstand|clearance"
WIDTH_FIELDS = r"(?:corridor )?width|breite"
LENGTH_UNITS = ("d", "tip", "tips", "nmi", *units.LENGTHS)
# An area is taken to be the site, or one of its parcels, if it overlaps more than this fraction of it.
SAME_AREA = 0.9
# A map with more vertices than this is cut down to the site's surroundings.
MANY_CORNERS = 50_000
# How far those surroundings extend from the site: further than any setback or any detour of a cable.
REACH_M = 5000.0


def without_own_site(parts: Sequence[Feature], given: Draft, named: Mapping[str, str], path: Path) -> list[Feature]:
    """Drop the site's own boundary, turbines, substations and cables, if a file of exclusions holds them too."""
    fields = fields_of(parts, named)
    labels = labels_of(fields, (*AREA_KINDS, SUBSTATION, TURBINE), [part.layer for part in parts])
    whole = [label.kind if label and label.certainty is Certainty.WHOLE_CELL else None for label in labels]
    # In a file that wfo exported, a field or a layer labels the features with exactly these words.
    is_export = {TURBINE, BOUNDARY} <= {label.cell.lower() for label in labels if label}
    is_outline = [
        part.has_area and label is not None and label.kind == BOUNDARY and _is_the_site(part, label, given, is_export)
        for part, label in zip(parts, labels, strict=True)
    ]
    is_site = any(is_outline) or any(part.fields.get("kind") == TURBINE for part in parts)
    is_own = [
        outline or (is_site and not part.has_area and kind in (TURBINE, SUBSTATION, CABLES, BOUNDARY))
        for part, kind, outline in zip(parts, whole, is_outline, strict=True)
    ]
    if own := [label.cell for label, left_out in zip(labels, is_own, strict=True) if left_out and label]:
        account().leave_out(len(own), "feature", f"the site's own ({listed(dict.fromkeys(own))})")
        warn(
            f"{path} holds a whole site, whose own features ({listed(dict.fromkeys(own))}) are not taken as "
            f"exclusions. '{path}#*' takes them all."
        )
    return [part for part, left_out in zip(parts, is_own, strict=True) if not left_out]


def _is_the_site(part: Feature, label: Label, given: Draft, is_export: bool) -> bool:
    """Whether an area that is labelled as a boundary covers the whole site, or is one of the site's parcels."""
    import shapely

    if is_export and label.cell.lower() == BOUNDARY:
        return True
    if (site := given.site_in(system_of([part], [part]))) is None:
        return label.cell.lower() == BOUNDARY
    area = shapely.build_area(shapely.make_valid(part.geometry))
    if not site.area:
        return bool(area.covers(site))
    parcels = shapely.get_parts(site)
    shared = shapely.area(shapely.intersection(parcels, area))
    is_parcel = (shared > SAME_AREA * np.maximum(shapely.area(parcels), area.area)).any()
    return bool(is_parcel or shared.sum() > SAME_AREA * site.area)


def zones_of(parts: Sequence[Feature], given: Draft, path: Path) -> tuple[Shape, ...]:
    """Group the features into zones: one shape for each combination of coordinate system, setback and width."""
    import shapely

    fields = fields_of(parts := _near_the_site(parts, given), {})
    widths = _lengths(parts, fields, "width", given.pick.width, path)
    is_area = [
        part.geometry.geom_type == "Polygon" or (width is None and part.has_area)
        for part, width in zip(parts, widths, strict=True)
    ]
    setbacks = _lengths(parts, fields, "setback", given.pick.setback, path)
    if given.pick.width is not None and all(is_area):
        warn(f"{path} has only polygons, to which a width does not apply. --setback keeps turbines off them.")
    groups: dict[tuple[str | None, bool, str | None, str | None], list[Feature]] = defaultdict(list)
    for part, has_area, width, setback in zip(parts, is_area, widths, setbacks, strict=True):
        if not (has_area or width or setback):
            if any(setbacks) or any(widths):
                raise fault(path, f"{part.place} has no setback or width, as others there have. Give it one.")
            raise fault(
                path,
                f"{part.place} is a {part.geometry.geom_type}, which has no area. Give the distance to keep from lines "
                f"and points, as in '{path}#setback=100m', or their full width, as in '{path}#width=200m'.",
            )
        groups[part.crs, has_area, None if has_area else width, setback].append(part)
    zones = []
    for (crs, has_area, width, setback), alike in groups.items():
        if not has_area:
            geometry = shapely.force_2d(shapely.GeometryCollection([part.geometry for part in alike]))
            crs = crs or system_of(alike, [part for part in parts if part.crs is None])
        zone = (polygons_of(alike, path) if has_area else None) or Shape(geometry, crs, str(path), width)
        zones.append(attrs.evolve(zone, setback=setback, setback_is_the_files=given.pick.setback is None))
    return tuple(zones)


def _lengths(parts: Sequence[Feature], fields: Fields, what: str, said: str | None, path: Path) -> list[str | None]:
    """Each feature's setback or width, as text with its unit.

    `what` is "setback" or "width". `said` is the user's value for it: either a length or the name of a field.
    """
    if said is not None and fields.like(said) is None:
        if not re.match(r"\s*+[-+.\d]", said):
            raise fault(path, f"has no field '{said}' to give a {what}. Its fields are: {', '.join(fields.cells)}.")
        if stated := fields.matching(SETBACK_FIELDS if what == "setback" else WIDTH_FIELDS):
            warn(f"{path}: every zone gets the {what} of {said} that you gave, and not that in its '{stated[0]}'.")
        return [said] * len(parts)
    for_any = [str(fields.like(said))] if said else fields.matching(SETBACK_FIELDS) * (what == "setback")
    for_thin = [] if said else fields.matching(BUFFER_FIELDS if what == "setback" else WIDTH_FIELDS)
    lengths: list[str | None] = [None] * len(parts)
    for heading in (*for_any, *for_thin):
        cells = {row: cell for row, cell in enumerate(fields.cells[heading]) if cell.strip() and not lengths[row]}
        if drawn := [row for row in cells if heading in for_thin and parts[row].has_area]:
            cells = {row: cell for row, cell in cells.items() if not parts[row].has_area}
            if what == "setback":
                mend = f"If they do not, write '{path}#setback={heading}'."
                warn(f"{path}: {len(drawn):,} polygons are taken to include their '{heading}' already. {mend}")
        stated_units = _units_beside(fields, heading) if cells else []
        for row, cell in cells.items():
            has_unit = cell.strip()[-1].isalpha() or without_unit(heading)[1]
            lengths[row] = _length(
                cell if has_unit else f"{cell.strip()} {stated_units[row]}", heading, parts[row], path
            )
        if used := list(dict.fromkeys(filter(None, (lengths[row] for row in cells)))):
            fields.use(heading, f"each one's {what}")
            if said is None:
                warn(f"{path}: its '{heading}' gives each zone a {what} ({listed(used)}). '#{what}=' overrules that.")
    return lengths


def _units_beside(fields: Fields, heading: str) -> Sequence[str]:
    """Each row's unit from a field such as `setback_unit` or `units`; empty strings if there is no such field."""
    for name in fields.matching(rf"(?:(?:{words_of(heading)}|dist(?:ance)?) )?(?:units?|uom|einheit)"):
        if any(cell.strip().lower() in LENGTH_UNITS for cell in fields.cells[name]):
            return fields.use(name, f"the unit of '{heading}'")
    return [""] * fields.count


def _length(cell: str, heading: str, part: Feature, path: Path) -> str | None:
    match = re.fullmatch(r"(\d++(?:[.,]\d*+)?) ?([a-z]*+)", cell.strip().lower())
    if not match or match[2] not in ("", *LENGTH_UNITS):
        raise fault(
            path, f"{part.place} has '{cell[:40]}' for its {heading}, which is no length such as 500m, 2D or 2tip."
        )
    in_heading = re.search(r"(?i)[ _(\[](?:(d)|(tip)s?(?:[ _]?heights?)?)\W?$", heading)
    unit = match[2] or (in_heading and ("D" if in_heading[1] else "tip")) or without_unit(heading)[1] or "m"
    # "1,500" or "1.500" metres means 1500, as no one states a setback of a metre or two to the millimetre.
    has_thousands = re.fullmatch(r"[1-9][.,]\d{3}", match[1]) and units.LENGTHS.get(unit, 1000) <= 1
    number = float(re.sub("[.,]", "" if has_thousands else ".", match[1]))
    return f"{number:.10g}{unit}" if number else None


def _near_the_site(parts: Sequence[Feature], given: Draft) -> Sequence[Feature]:
    """Cut a very large map, such as a national one, down to the site's surroundings."""
    import shapely

    geometries = np.array([part.geometry for part in parts], object)
    if shapely.get_num_coordinates(geometries).sum() <= MANY_CORNERS or len({part.crs for part in parts}) > 1:
        return parts
    if (window := given.site_in(system_of(parts, parts), REACH_M)) is None:
        return parts
    near = np.flatnonzero(shapely.intersects(shapely.envelope(geometries), window)).tolist()
    near = near or [int(shapely.distance(shapely.envelope(geometries), window).argmin())]
    account().leave_out(len(parts) - len(near), "feature", f"over {REACH_M / 1000:g} km from the site")

    def cut(geometry: Any) -> list[Any]:
        if shapely.get_num_coordinates(geometry) <= MANY_CORNERS:
            return [geometry]
        pieces = simple_parts(shapely.make_valid(geometry).intersection(window))
        return [piece for piece in pieces if piece.geom_type == geometry.geom_type] or [
            geometry.envelope.difference(window)
        ]

    return [parts[row]._replace(geometry=piece) for row in near for piece in cut(geometries[row])]
