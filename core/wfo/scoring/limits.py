"""Judging a layout by its site's limits. This is the exact test; a search keeps a margin inside it."""

from __future__ import annotations

import math

import numpy as np

from wfo.base.arrays import Array
from wfo.case.site.site import Site
from wfo.geometry.measures import Measures, measure

TOLERANCE_M = 1e-3


def _least_apart(first: Array, second: Array) -> Array:
    """For each of the first points, the distance to the nearest of the second."""
    return np.asarray(np.hypot(*(np.subtract.outer(first[:, axis], second[:, axis]) for axis in (0, 1))).min(axis=1))


def violations(site: Site, layout: Array, measures: Measures) -> list[str]:
    """A message for each limit that the layout breaks by more than `TOLERANCE_M`."""
    area, length, spacing, perimeter = measures
    broken, free = [], layout[len(site.fixed) :]
    if len(site.fixed):
        if len(layout) < len(site.fixed) or np.abs(layout[: len(site.fixed)] - site.fixed).max() > TOLERANCE_M:
            broken.append(f"fixed: the layout does not begin with the {len(site.fixed)} fixed turbines")
        spacing = min(measure(free).min_spacing_m, _least_apart(free, site.fixed).min()) if len(free) else math.inf
    if len(site.neighbours) and len(free):
        nearest = _least_apart(free, site.neighbours).min()
        if nearest < site.min_spacing_m - TOLERANCE_M:
            broken.append(f"min spacing: a turbine is {nearest:.3f} m from a neighbour, under {site.min_spacing_m:g} m")
    if spacing < site.min_spacing_m - TOLERANCE_M:
        broken.append(f"min spacing: two turbines are {spacing:.3f} m apart, under {site.min_spacing_m:g} m")
    if site.max_area_km2 is not None and area > site.max_area_km2 + perimeter * TOLERANCE_M / 1e6:
        broken.append(f"max area: the hull covers {area:.4f} km2, over {site.max_area_km2:.6g} km2")
    if site.max_length_km is not None and length > site.max_length_km + TOLERANCE_M / 1000:
        broken.append(f"max length: the farm is {length:.4f} km long, over {site.max_length_km:.6g} km")
    if site.permitted is not None:
        broken += _trespasses(site, free)
    return broken + _further_violations(site, layout, free)


def _further_violations(site: Site, layout: Array, free: Array) -> list[str]:
    import shapely

    broken = site.zones.violations(layout)
    if not len(free):
        return broken
    if site.ellipse is not None:
        own, others = free @ site.squeeze, np.vstack([site.fixed, site.neighbours]) @ site.squeeze
        least = min(measure(own).min_spacing_m, _least_apart(own, others).min() if len(others) else math.inf)
        if least < site.min_spacing_m - TOLERANCE_M:
            broken.append(f"min spacing: two turbines keep only {least / site.min_spacing_m:.2%} of {site.ellipse}")
    if site.keep_out is not None:
        inside = free[shapely.contains_xy(site.keep_out, *free.T)]
        if count := (shapely.distance(site.keep_out.boundary, shapely.points(inside)) > TOLERANCE_M).sum():
            broken.append(f"setback: {count} of the turbines stand in an excluded zone or its own setback")
    if site.depth is not None:
        depths, least, most = site.depth.at(free), site.min_depth_m or 0, site.max_depth_m or math.inf
        if count := np.isnan(depths).sum():
            broken.append(f"depth: {count} of the turbines stand on land, or where the depth is not known")
        if count := ((depths < least - TOLERANCE_M) | (depths > most + TOLERANCE_M)).sum():
            broken.append(f"depth: {count} of the turbines stand in water that is not {least:g} to {most:g} m deep")
    moved = np.hypot(*(layout - site.anchors).T).max() if len(layout) == len(site.anchors) else 0.0
    if site.max_move_m is not None and moved > site.max_move_m + TOLERANCE_M:
        broken.append(f"max move: a turbine is {moved:.3f} m from its place, over {site.max_move_m:g} m")
    return broken + (site.pattern.violations(free, site.min_spacing_m) if site.pattern else [])


def _trespasses(site: Site, layout: Array) -> list[str]:
    """Messages for turbines outside the boundary, inside an exclusion, or within the setback of either."""
    import shapely

    doubtful = layout[~shapely.contains_xy(site.permitted, *layout.T)]
    broken = []
    for limit, polygon, side in (("boundary", site.boundary, 1), ("exclusion", site.exclusions, -1)):
        if polygon is None or not len(doubtful):
            continue
        distance = shapely.distance(polygon.boundary, shapely.points(doubtful))
        clearance = side * np.where(shapely.contains_xy(polygon, *doubtful.T), distance, -distance)
        if (count := (clearance < -TOLERANCE_M).sum()) > 0:
            place = "outside it" if side > 0 else "inside an excluded zone"
            broken.append(f"{limit}: {count} of the turbines stand {place}, by up to {-clearance.min():.3f} m")
        elif (count := (clearance < site.setback_m - TOLERANCE_M).sum()) > 0:
            broken.append(f"setback: {count} of the turbines stand within {site.setback_m:g} m of the {limit}")
    return broken
