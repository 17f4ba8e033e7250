"""From a draft's shapes and limits to a site."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.case import MOST_TURBINES
from wfo.case.site.depth import Foundations
from wfo.case.site.pattern import KINDS, Pattern
from wfo.case.site.site import Site
from wfo.case.site.spacing import spacing_of
from wfo.case.site.zones import Zones
from wfo.geometry.coordinates import LONGITUDE_LATITUDE, Orientation, orientation
from wfo.geometry.measures import measure
from wfo.geometry.offsets import ARC_CHORDS, grown
from wfo.loading.assembly.depth import depth_on_site
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.projection import NEARBY_M, in_plane, is_geographic, location, without_hairlines
from wfo.loading.draft.shape import Shape
from wfo.loading.draft.soundings import DEEPEST_M, Soundings

USUAL_SPACING = "2.5D"
# With no boundary, a farm may by default be this many times as long as its baseline. The rule is that of Kirchner-Bossi
# & Porte-Agel (2021).
LENGTHS_OF_BASELINE = 3
WIDEST_SITE_M = 1_000_000.0
MOST_ZONES = 50


def site_of(
    draft: Draft, shapes: list[Shape], crs: str | None, layout: Array | None, size: quantities.TurbineSize
) -> Site:
    import shapely

    obstacles = [zone for zone in draft.obstacle or () if isinstance(zone, Shape)]
    zones = [zone for zone in draft.exclude or () if isinstance(zone, Shape)] + obstacles
    geographic = any(map(is_geographic, shapes))
    outline = without_hairlines(in_plane(draft.boundary, crs)) if isinstance(draft.boundary, Shape) else None
    points = next((part for part in (draft.layout, draft.fixed) if isinstance(part, Shape)), None)
    farm = outline if outline is not None or points is None else in_plane(points, crs)
    if farm is not None:
        _check_places(shapes, crs, farm, zones)
    if layout is not None and draft.turbines in (None, len(layout)):
        _check_layout(layout, getattr(draft.layout, "source", "") or "The layout")

    turn = Orientation()
    has_bearing = draft.bearing is not None or "@" in str(draft.min_spacing)
    if has_bearing and crs is not None and shapes and str(draft.north or "true").lower() == "true":
        turn = orientation(crs, *location(shapes[0], crs))
    spacing, ellipse = spacing_of(USUAL_SPACING if draft.min_spacing is None else draft.min_spacing, size, turn)
    area = quantities.limit(draft.max_area, "--max-area", {"": 1, "km2": 1, "km²": 1})
    length = quantities.length_km(draft.max_length, "--max-length")
    if outline is None and layout is not None and len(layout) > 1:
        own = measure(layout)
        if draft.max_area is None and own.area_km2 * 1e6 > spacing**2:
            area = own.area_km2
        if draft.max_length is None:
            length = LENGTHS_OF_BASELINE * own.length_km

    setback_m = quantities.distance_m(draft.setback or 0, "--setback", size)

    def own_setback_m(zone: Shape) -> float:
        own = quantities.distance_m(zone.setback, f"{zone.source}: the setback", size)
        if own == 0 and zone.geometry.area == 0 and zone.width is None:
            raise InputError(f"{zone.source}: lines and points need a setback or a width above zero.")
        return max(own, setback_m) if zone.setback_is_the_files else own

    def union(some: list[Shape], with_setbacks: bool = False) -> Any:
        placed = [_zone(zone, crs, size) for zone in some]
        if with_setbacks:
            placed = list(map(grown, placed, map(own_setback_m, some)))
        return shapely.union_all(placed) if some else None

    substations = _substations(draft.substation, crs, geographic, farm)
    return Site(
        min_spacing_m=spacing,
        ellipse=ellipse,
        max_area_km2=area,
        max_length_km=length,
        boundary=outline,
        zones=_zones(draft, crs),
        exclusions=union([zone for zone in zones if zone.setback is None]),
        keep_out=union([zone for zone in zones if zone.setback is not None], with_setbacks=True),
        obstacles=union([zone for zone in obstacles if zone.width is not None or zone.geometry.area > 0]),
        setback_m=setback_m,
        pattern=_pattern(draft, size, turn),
        substation=(float(substations[0, 0]), float(substations[0, 1])) if len(substations) else None,
        more_substations=substations[1:],
        crs=crs,
        geographic=geographic,
    )


def _zones(draft: Draft, crs: str | None) -> Zones:
    boundary, counts = draft.boundary if isinstance(draft.boundary, Shape) else Shape(None), draft.zone_counts or ()
    if counts and len(counts) != len(boundary.parts):
        has = f"{boundary.source} has {len(boundary.parts)}" if boundary.parts else "there is no --boundary"
        raise InputError(f"--turbines gives {len(counts)} counts, one for each of the boundary's polygons, but {has}.")
    if len(boundary.parts) < 2 or (len(boundary.parts) > MOST_ZONES and not counts):
        return Zones()
    polygons = tuple(in_plane(attrs.evolve(boundary, geometry=part), crs) for part in boundary.parts)
    return Zones(polygons, counts, bool(draft.own_substations))


def _pattern(draft: Draft, size: quantities.TurbineSize, turn: Orientation) -> Pattern | None:
    kind = quantities.choice(draft.pattern or "free", "--pattern", KINDS)
    if kind == "free":
        if draft.bearing is not None or draft.lane_width is not None:
            raise InputError("--bearing and --lane-width are for the rows of --pattern grid or --pattern rows.")
        return None
    bearing = None if draft.bearing is None else float(turn.on_grid(quantities.bearing_deg(draft.bearing, "--bearing")))
    return Pattern(kind, bearing, quantities.distance_m(draft.lane_width or 0, "--lane-width", size))


def _zone(zone: Shape, crs: str | None, size: quantities.TurbineSize) -> Any:
    placed = in_plane(zone, crs, excluded=True)
    if zone.width is None:
        return placed
    width = quantities.distance_m(zone.width, f"{zone.source}: the width", size)
    if width == 0:
        raise InputError(f"{zone.source}: the width must be above zero.")
    return grown(placed, width / 2, ARC_CHORDS)


def _check_places(shapes: list[Shape], crs: str | None, farm: Any, zones: list[Shape]) -> None:
    if np.ptp(np.reshape(farm.bounds, (2, 2)), axis=0).max() > WIDEST_SITE_M:
        raise InputError(
            f"{shapes[0].source} spans over {WIDEST_SITE_M / 1000:.0f} km. Look for a stray point or mixed units, "
            "or pick one site from it with FILE#FIELD=VALUE."
        )
    outline = farm.convex_hull
    for shape in shapes[1:]:
        if (distance := in_plane(shape, crs).convex_hull.distance(outline)) > NEARBY_M:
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


def _substations(points: Shape | None, crs: str | None, geographic: bool, farm: Any) -> Array:
    import shapely

    if points is None:
        return np.zeros((0, 2))
    if points.crs is None and geographic and (np.abs(points.points) <= [360, 90]).all():
        points = attrs.evolve(points, crs=LONGITUDE_LATITUDE)
    placed = Shape(in_plane(points, crs)).points
    if farm is not None and (distance := shapely.distance(farm, shapely.points(placed)).max()) > NEARBY_M:
        raise InputError(
            f"The substation lies {distance / 1000:,.0f} km from the site. Give it in the site's coordinates."
        )
    if len(np.unique(placed.round(), axis=0)) < len(placed):
        raise InputError("Two substations stand at the same place.")
    return placed


def with_depth(site: Site, draft: Draft, own: Array, notes: list[str]) -> Site:
    import shapely

    if not isinstance(draft.depth, Soundings):
        return site
    least, most = (
        value if value is None else quantities.within(value, option, 0, DEEPEST_M)
        for value, option in ((draft.min_depth, "--min-depth"), (draft.max_depth, "--max-depth"))
    )
    if most is not None and (least or 0) >= most:
        raise InputError(f"--max-depth must be above {'--min-depth' if least else 'zero'}.")
    farm = site.boundary
    if farm is None and len(own):
        farm = shapely.multipoints(own).convex_hull.buffer(500 * (site.max_length_km or 0) + site.min_spacing_m)
    depth = depth_on_site(draft.depth, site.crs, farm, own, notes)
    foundations = draft.foundations if isinstance(draft.foundations, Foundations) else None
    site = attrs.evolve(site, depth=depth, min_depth_m=least, max_depth_m=most, foundations=foundations)
    if not site.is_bounded:
        return attrs.evolve(site, surveyed=depth.area_between(None, None))
    return site


def check_depths(site: Site, layout: Array) -> None:
    if site.depth is not None and site.foundations is not None:
        deepest, priced = site.depth.under(layout).max(), site.foundations.depth_m[-1]
        if deepest > priced:
            warn(
                f"{site.foundations.source} ends at {priced:g} m, but the baseline stands in up to {deepest:.1f} m. "
                "Its last slope is carried on; --max-depth keeps turbines out of such water."
            )


def with_anchors(site: Site, draft: Draft, layout: Array | None, size: quantities.TurbineSize) -> Site:
    """The site with the limit of --max-move, which is measured from each turbine's position in `layout`."""
    if draft.max_move is None or str(draft.max_move).lower() == "none":
        return site
    if layout is None:
        raise InputError("--max-move counts from your own layout. Give a --layout, and leave out --turbines.")
    if site.pattern is not None:
        raise InputError("--max-move and --pattern cannot be used together.")
    distance = quantities.within(quantities.distance_m(draft.max_move, "--max-move", size), "--max-move", 0.1, 1e5)
    return attrs.evolve(site, anchors=layout, max_move_m=distance)
