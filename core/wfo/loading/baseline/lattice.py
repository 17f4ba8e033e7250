"""A plain layout on one lattice, for a site whose turbines must keep a pattern."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from wfo.base.arrays import Array
from wfo.case.site.site import DECIMALS, MARGIN_M, Site

# The offsets of the lattice to try, as shares of a cell.
SHIFTS = tuple(itertools.product((0.0, 1 / 3, 2 / 3), repeat=2))
SCALES = 40  # How many sizes of lattice are tried, from the widest to the tightest.
MOST_STEPS = 150  # The lattice reaches at most this many cells from the centre.


def lattice_layouts(site: Site, turbines: int, centre: Array, widest_m: float, bearing_deg: float) -> Iterator[Array]:
    """Layouts on lattices from wide to tight, with the right number of turbines in all and in each zone.

    The caller must check the other limits.
    """
    import shapely

    assert site.pattern is not None
    bearings = [site.pattern.bearing_deg]
    if site.pattern.bearing_deg is None:
        bearings = [bearing_deg, bearing_deg + 90, *([site.ellipse.bearing_deg] if site.ellipse else [])]
    cells = [_tightest(site, float(bearing or 0), skew) for bearing in bearings for skew in (0.0, 0.5)]
    region, free = site.free_region, turbines - len(site.fixed)
    radius = math.inf if region is None else np.hypot(*(shapely.get_coordinates(region.envelope) - centre).T).max()
    for scale, cell in itertools.product(np.geomspace(max(widest_m / site.min_spacing_m, 1), 1, SCALES), cells):
        sides = np.hypot(*cell.T)
        cell = cell * max(scale * site.min_spacing_m / math.sqrt(sides.prod()), 1.0)
        reach = int(min(1.5 * radius / np.hypot(*cell.T).min() + 2, 2 * turbines, MOST_STEPS))
        steps = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
        for shift in SHIFTS:
            points = centre + (steps + shift) @ cell
            points = points if region is None else points[shapely.contains_xy(region, *points.T)]
            if len(points) >= free:
                points = points[np.argsort(np.hypot(*(points - centre).T), kind="stable")]
                if len(taken := _by_zone(points, site, free)) == free:
                    yield np.vstack([site.fixed, taken.round(DECIMALS)])


def _tightest(site: Site, bearing_deg: float, skew: float) -> Array:
    """The smallest lattice cell that keeps the spacing and lanes: a step along a row, and a step to the next row.

    Each row is shifted by `skew` of a step along the one before.
    """
    assert site.pattern is not None
    sin, cos = math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))
    squeeze, spacing = site.squeeze, site.min_spacing_m + 10 * MARGIN_M
    along = np.array([sin, cos]) * spacing / np.hypot(*([sin, cos] @ squeeze))
    east, north = along @ squeeze
    across = (np.array([north, -east]) * math.sqrt(1 - skew**2) + skew * along @ squeeze) @ np.linalg.inv(squeeze)
    least_lane = site.pattern.lane_m or site.min_spacing_m * (site.pattern.kind == "rows")
    lane = across @ [cos, -sin]
    return np.array([along, across + np.array([cos, -sin]) * np.sign(lane) * max(least_lane + 0.01 - abs(lane), 0)])


def _by_zone(points: Array, site: Site, count: int) -> Array:
    if not site.zones.counts:
        return points[:count]
    zone = site.zones.of(points)
    return np.vstack([points[zone == place][:wanted] for place, wanted in enumerate(site.free_counts)])
