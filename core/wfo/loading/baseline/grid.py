"""A plain feasible layout: the baseline of a site that has none, and proof that the limits can be met."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, NoRoomError
from wfo.case.site.site import DECIMALS, MARGIN_M, Site
from wfo.geometry.measures import measure
from wfo.loading.baseline.lattice import lattice_layouts
from wfo.loading.baseline.packing import HEXAGONAL, SQUARE, packings, tightest_count

OPEN_PITCH_SPACINGS = 3  # If nothing bounds the farm, the grid's pitch is this many times the minimum spacing.
MOST_LATTICE_ROWS = 120
# The limits that a baseline is laid out to keep, besides spacing, area, length and where turbines may stand.
KEEPS = ("ellipse", "zones", "pattern", "move")


def own_violations(site: Site, layout: Array) -> list[str]:
    """How a layout breaks the limits that a baseline is made to keep. A search finds its own way into any other."""
    return site.limits.only(lambda limit: getattr(limit, "in_ground", False) or limit.name in KEEPS).violations(layout)


def regular_grid(site: Site, turbines: int, centre: Array | None = None) -> Array:
    """The widest square grid that keeps the limits; failing that, a tighter pattern. The fixed turbines come first."""
    _refuse_the_impossible(site, turbines)
    if turbines == len(site.fixed):
        return site.fixed
    if site.pattern is not None:
        return _on_lattice(site, turbines, _centre(site, centre))
    if site.zones.counts:
        return _zone_by_zone(site)
    return _plain_grid(site, turbines, centre) if site.ellipse is None else _squeezed(site, turbines, centre)


def room_for(site: Site) -> int | None:
    """About how many turbines fit at most, by the best of some tight packings; None if nothing bounds the site."""
    if not site.is_bounded:
        return None
    plain = _with_round_spacing(site)
    return len(site.fixed) + tightest_count(plain.region, plain.min_spacing_m + 2 * MARGIN_M)


def _on_lattice(site: Site, turbines: int, centre: Array) -> Array:
    bearing, _, widest = _frame(site, turbines, centre)
    for layout in lattice_layouts(site, turbines, centre, widest, 90 - math.degrees(bearing)):
        if _keeps_hull_limits(site, layout) and not own_violations(site, layout):
            return layout
    raise NoRoomError(
        f"Found no way to place {turbines} turbines on {site.pattern} in this site. Use fewer turbines, a smaller "
        "--min-spacing or --lane-width, or another --bearing."
    )


def _zone_by_zone(site: Site) -> Array:
    layout = site.fixed
    for number, (zone, count) in enumerate(zip(site.zones.interiors, site.free_counts.tolist(), strict=True), 1):
        area, others = zone.intersection(site.region).buffer(0), np.vstack([site.neighbours, layout])
        try:
            if count < 0 or (count and area.is_empty):
                raise InputError("It has more fixed turbines than that." if count < 0 else "It has no room at all.")
            alone = Site(min_spacing_m=site.min_spacing_m, ellipse=site.ellipse, boundary=area, neighbours=others)
            layout = np.vstack([layout, regular_grid(alone, count)])
        except InputError as error:
            raise InputError(f"Zone {number} is to hold {site.zones.counts[number - 1]} turbines. {error}") from None
    return _within_hull_limits(site, layout)


def _squeezed(site: Site, turbines: int, centre: Array | None) -> Array:
    """A grid for an elliptical spacing. It is laid out where the ellipse is a circle, and then transformed back."""
    centre = None if centre is None else centre @ site.squeeze
    layout = _plain_grid(_with_round_spacing(site), turbines - len(site.fixed), centre) @ np.linalg.inv(site.squeeze)
    return _within_hull_limits(site, np.vstack([site.fixed, layout.round(DECIMALS)]))


def _with_round_spacing(site: Site) -> Site:
    """The site that is left for the free turbines, in coordinates in which the spacing ellipse is a circle."""
    import shapely

    region = site.free_region and shapely.transform(site.free_region, lambda points: points @ site.squeeze)
    is_open, ratio = not site.is_bounded, abs(float(np.linalg.det(site.squeeze)))
    return Site(
        min_spacing_m=site.min_spacing_m + MARGIN_M,
        boundary=None if is_open else region,
        exclusions=(region.convex_hull.buffer(-1).difference(region) or None) if is_open and region else None,
        max_area_km2=site.max_area_km2 and site.max_area_km2 * ratio,
        max_length_km=site.max_length_km and site.max_length_km * ratio,
    )


def _within_hull_limits(site: Site, layout: Array) -> Array:
    if not _keeps_hull_limits(site, layout):
        raise NoRoomError("Found no layout that keeps --max-area and --max-length too. Give a feasible --layout.")
    return layout


def _plain_grid(site: Site, turbines: int, centre: Array | None) -> Array:
    most, free = 0, turbines - len(site.fixed)
    around = attrs.evolve(site, neighbours=np.vstack([site.neighbours, site.fixed])) if len(site.fixed) else site
    for points in _candidates(around, free, _centre(site, centre)):
        most = max(most, len(site.fixed) + len(points))
        if len(points) >= free and _keeps_hull_limits(site, np.vstack([site.fixed, points[:free]])):
            layout = np.round(points[:free], DECIMALS)
            return np.vstack([site.fixed, layout[np.lexsort(layout.T)]])
    room = f"it found room for only about {most}" if most < turbines else "no pattern keeps the area and length limits"
    raise NoRoomError(
        f"Found no way to place {turbines} turbines {site.min_spacing_m:g} m apart in this site: {room}. "
        "Use fewer turbines, a smaller --min-spacing or wider limits, or give a feasible --layout."
    )


def _keeps_hull_limits(site: Site, layout: Array) -> bool:
    """Whether the layout keeps the limits on area and length. No other limit is checked."""
    area_km2, length_km, _ = measure(layout)
    return area_km2 * 1e6 <= site.ground.max_area and length_km * 1000 <= site.ground.max_length


def _refuse_the_impossible(site: Site, turbines: int) -> None:
    if site.max_length_km is None:
        return
    # Oler's inequality bounds the number of spaced points in a convex shape by its area and perimeter. The limit on
    # length bounds both of those.
    span = site.max_length_km * 1000 / site.min_spacing_m
    area = min(math.pi * span**2 / 4, (site.max_area_km2 or math.inf) * 1e6 / site.min_spacing_m**2)
    room = int(2 / math.sqrt(3) * area + math.pi * span / 2 + 1)
    if turbines > room:
        within = f" and an area of {site.max_area_km2:g} km2" if area < math.pi * span**2 / 4 else ""
        raise NoRoomError(
            f"{turbines} turbines cannot stand {site.min_spacing_m:g} m apart within a length of "
            f"{site.max_length_km:g} km{within}: at most {room} fit. Raise the limit or lower --min-spacing."
        )


def _centre(site: Site, given: Array | None) -> Array:
    import shapely

    if site.is_bounded:
        centroid = site.region.centroid
        point = centroid if site.region.contains(centroid) else site.region.representative_point()
        return np.asarray(shapely.get_coordinates(point)[0])
    if given is None and site.exclusions is not None:
        return np.asarray(shapely.get_coordinates(site.exclusions.centroid)[0])
    if given is None and len(site.neighbours):
        return np.asarray(site.neighbours.mean(axis=0))
    return np.zeros(2) if given is None else given


def _frame(site: Site, turbines: int, centre: Array) -> tuple[float, float, float]:
    """The angle of the site's long side from the x axis, the site's radius about `centre`, and the widest pitch."""
    import shapely

    angle, radius = 0.0, math.inf
    room = min(site.ground.max_area, site.ground.max_length**2)
    if site.is_bounded:
        corners = shapely.get_coordinates(shapely.minimum_rotated_rectangle(site.region))
        side = max(np.diff(corners, axis=0), key=lambda side: float(np.hypot(*side)))
        angle, radius = math.atan2(side[1], side[0]), np.hypot(*(corners - centre).T).max()
        room = min(room, site.region.convex_hull.area)
    open_pitch = OPEN_PITCH_SPACINGS * (site.min_spacing_m + 2 * MARGIN_M)
    return angle, radius, 1.6 * math.sqrt(room / turbines) if math.isfinite(room) else open_pitch


def _candidates(site: Site, turbines: int, centre: Array) -> Iterator[Array]:
    """Ever tighter sets of allowed positions. Each set is sorted in the order in which to use its points."""
    import shapely

    spacing = site.min_spacing_m + 2 * MARGIN_M
    bearing, radius, widest = _frame(site, turbines, centre)

    def allowed(points: Array) -> Array:
        if site.region is not None:
            points = points[shapely.contains_xy(site.region, *points.T)]
        return points[np.argsort(np.hypot(*(points - centre).T), kind="stable")]

    def lattice(cell: Array, pitch: float, angle: float, shift: tuple[float, float]) -> Array:
        rows = int(min(1.2 * radius / pitch + 1, MOST_LATTICE_ROWS, 2 * (turbines + len(site.neighbours))))
        steps = np.mgrid[-rows : rows + 1, -rows : rows + 1].reshape(2, -1).T + shift
        turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
        return allowed(centre + steps @ cell @ turn * pitch)

    shifts = list(itertools.product((0.0, 0.5), (0.0, 0.5)))
    for pitch in np.geomspace(max(widest, spacing), spacing, 1 + int(40 * math.log(max(widest / spacing, 1)))):
        yield from (lattice(SQUARE, pitch, bearing, shift) for shift in shifts)
    for turn, shift in itertools.product(np.radians(np.arange(0, 60, 10)), [*shifts, (1 / 3, 1 / 3)]):
        yield lattice(HEXAGONAL, spacing, bearing + turn, shift)
    for rows in range(1, min(math.isqrt(turbines), 12) + 1):  # A strip has less area than a cluster.
        steps = np.column_stack(np.divmod(np.arange(turbines), rows)) * [1, math.sqrt(3) / 2]
        steps[:, 0] += np.arange(turbines) % rows % 2 / 2
        along, across = (steps - steps.mean(axis=0)).T * spacing
        cos, sin = math.cos(bearing), math.sin(bearing)
        yield allowed(centre + np.column_stack([along * cos - across * sin, along * sin + across * cos]))
    if site.boundary is not None:
        yield from packings(site.region, spacing, turbines, lattice(HEXAGONAL, spacing / 6, bearing, (0, 0))[::-1])
