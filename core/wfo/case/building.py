"""From a draft whose files are read to a checked case."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case import plausibility
from wfo.case.adjusting import resource_on_site, turbine_on_site, types_on_site, wind_on_site
from wfo.case.case import MOST_TURBINES, USUAL_TURBULENCE, Case
from wfo.case.draft import Draft
from wfo.case.earth import LONGITUDE_LATITUDE
from wfo.case.grid import regular_grid
from wfo.case.placing import Placed, fixed_and_free, neighbours_of
from wfo.case.projection import NEARBY_M, common_crs, in_plane, is_geographic, without_hairlines
from wfo.case.shape import Shape
from wfo.case.site import Site, measure
from wfo.case.wind import Wind

USUAL_SPACING = "2.5D"
LENGTHS_OF_BASELINE = 3  # The paper's rule, for a farm with no boundary.
WIDEST_SITE_M = 1_000_000.0
ARC_CHORDS = 16  # In a quarter circle.


def build_case(draft: Draft) -> Case:
    notes: list[str] = []
    turbine = turbine_on_site(draft, notes)
    shapes = _shapes(draft)
    crs = common_crs(shapes, draft.crs)
    fixed, free = fixed_and_free(Placed.of([draft.fixed], crs), Placed.of([draft.layout], crs))
    own = Placed(np.vstack([fixed.points, free.points]), [*fixed.types, *free.types])
    neighbours = neighbours_of(draft.neighbours or (), own, crs)
    diameter = max(kind.diameter_m for kind in (turbine, *own.types) if kind is not None)
    site = _site(draft, shapes, crs, own.points if draft.layout else None, diameter)
    if isinstance(draft.wind, Wind) and draft.wind.resource is not None:
        draft = attrs.evolve(draft, wind=(wind := resource_on_site(draft.wind, site.boundary)))
        site = attrs.evolve(site, surveyed=wind.resource and wind.resource.survey.area)
    site = attrs.evolve(site, fixed=fixed.points, neighbours=neighbours.points)
    baseline = _baseline(draft, site, own)
    types, type_of = types_on_site(draft, turbine, [*baseline.types, *neighbours.types])
    layout, is_mixed = baseline.points, bool(type_of[: len(baseline.points)].any())
    case = Case(
        name=draft.name or "site",
        turbine=turbine,
        other_types=tuple(types[1:]),
        type_of=type_of if len(types) > 1 else None,
        wind=wind_on_site(draft, types, is_mixed, site, layout, notes),
        site=site,
        layout=layout,
        layout_is_grid=baseline is not own,
        turbulence=USUAL_TURBULENCE if draft.turbulence is None else draft.turbulence,
        directions=None if draft.directions is None else quantities.whole(draft.directions, "--directions", 1, 3600),
        plugins=dict(draft.plugins or {}),
        settings=dict(draft.settings or {}),
        notes=tuple(notes),
    )
    if case.wake_free_power_mw() == 0:
        raise InputError("The turbine gives no power in this wind. Check that both have their speeds in m/s.")
    plausibility.check_climate(case)
    return case


def _shapes(draft: Draft) -> list[Shape]:
    parts = (draft.boundary, draft.layout, draft.fixed, *(draft.exclude or ()), *(draft.neighbours or ()))
    return [part for part in parts if isinstance(part, Shape)]


def _baseline(draft: Draft, site: Site, own: Placed) -> Placed:
    """The turbines as given, if they are as many as are wanted; else a grid around the fixed ones."""
    wanted = len(own.points) if draft.turbines is None and len(own.points) else draft.turbines
    if wanted is None:
        raise InputError(f"{draft.name} has no layout. Give --turbines N, or a --layout.")
    turbines, fixed = quantities.whole(wanted, "The number of turbines", 1, MOST_TURBINES), len(site.fixed)
    if turbines == len(own.points):
        return own
    if turbines < fixed:
        raise InputError(f"--turbines {turbines} is fewer than the {fixed} fixed turbines, which it includes.")
    if len(set(own.types[fixed:])) > 1:
        raise InputError(f"The layout has several turbine types, so it cannot be made into one of {turbines} turbines.")
    centre = (site.fixed if fixed else own.points).mean(axis=0) if len(own.points) else None
    free = [next(iter(own.types[fixed:]), None)] * (turbines - fixed)
    return Placed(regular_grid(site, turbines, centre), [*own.types[:fixed], *free])


def _site(draft: Draft, shapes: list[Shape], crs: str | None, layout: Array | None, diameter_m: float) -> Site:
    import shapely

    zones = [zone for zone in draft.exclude or () if isinstance(zone, Shape)]
    geographic = any(map(is_geographic, shapes))
    outline = without_hairlines(in_plane(draft.boundary, crs)) if isinstance(draft.boundary, Shape) else None
    points = next((part for part in (draft.layout, draft.fixed) if isinstance(part, Shape)), None)
    farm = outline if outline is not None or points is None else in_plane(points, crs)
    if farm is not None:
        _check_places(shapes, crs, farm, zones)
    if layout is not None and draft.turbines in (None, len(layout)):
        _check_layout(layout, getattr(draft.layout, "source", "") or "The layout")

    spacing = quantities.distance_m(
        USUAL_SPACING if draft.min_spacing is None else draft.min_spacing, "--min-spacing", diameter_m
    )
    area = quantities.limit(draft.max_area, "--max-area", {"": 1, "km2": 1, "km²": 1})
    length = quantities.length_km(draft.max_length, "--max-length")
    if outline is None and layout is not None and len(layout) > 1:
        own = measure(layout)
        if draft.max_area is None and own.area_km2 * 1e6 > spacing**2:
            area = own.area_km2
        if draft.max_length is None:
            length = LENGTHS_OF_BASELINE * own.length_km
    return Site(
        min_spacing_m=quantities.within(spacing, "--min-spacing (in metres)", 1, 100_000),
        max_area_km2=area,
        max_length_km=length,
        boundary=outline,
        exclusions=shapely.union_all([_zone(zone, crs, diameter_m) for zone in zones]) if zones else None,
        setback_m=quantities.distance_m(draft.setback or 0, "--setback", diameter_m),
        substation=_substation(draft.substation, crs, geographic, farm),
        crs=crs,
        geographic=geographic,
    )


def _zone(zone: Shape, crs: str | None, diameter_m: float) -> Any:
    placed = in_plane(zone, crs, excluded=True)
    if zone.width is None:
        return placed
    width = quantities.distance_m(zone.width, f"{zone.source}: the width", diameter_m)
    if width == 0:
        raise InputError(f"{zone.source}: the width must be above zero.")
    # Arcs are drawn as chords, which must not cut into the zone.
    return placed.buffer(width / 2 / math.cos(math.pi / 4 / ARC_CHORDS), quad_segs=ARC_CHORDS)


def _check_places(shapes: list[Shape], crs: str | None, farm: Any, zones: list[Shape]) -> None:
    if np.ptp(np.reshape(farm.bounds, (2, 2)), axis=0).max() > WIDEST_SITE_M:
        raise InputError(
            f"{shapes[0].source} spans over {WIDEST_SITE_M / 1000:.0f} km. Look for a stray point or mixed units, "
            "or pick one site from it with FILE#FIELD=VALUE."
        )
    for shape in shapes[1:]:
        if (distance := in_plane(shape, crs).distance(farm)) > NEARBY_M:
            message = (
                f"{shape.source} lies {distance / 1000:,.0f} km from the site. Are both in the same coordinate system?"
            )
            if shape not in zones:
                raise InputError(message)
            warn(message)


def _check_layout(layout: Array, source: str) -> None:
    if len(layout) > MOST_TURBINES:
        raise InputError(f"{source} has {len(layout):,} turbines; wfo takes at most {MOST_TURBINES:,}.")
    places, counts = np.unique(layout, axis=0, return_counts=True)
    if counts.max() > 1:
        x, y = places[counts.argmax()]
        warn(f"{source} has {counts.max()} turbines at the same place, ({x:.10g}, {y:.10g}).")


def _substation(point: Shape | None, crs: str | None, geographic: bool, farm: Any) -> tuple[float, float] | None:
    if point is None:
        return None
    if point.crs is None and geographic and (np.abs(point.points) <= [360, 90]).all():
        point = attrs.evolve(point, crs=LONGITUDE_LATITUDE)
    placed = in_plane(point, crs)
    if farm is not None and (distance := placed.distance(farm)) > NEARBY_M:
        raise InputError(
            f"The substation lies {distance / 1000:,.0f} km from the site. Give it in the site's coordinates."
        )
    x, y = Shape(placed).points[0]
    return float(x), float(y)
