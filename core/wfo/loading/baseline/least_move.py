"""Mending a layout that breaks its limits by a little, with the least movement."""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array
from wfo.case.site.site import DECIMALS, Site
from wfo.loading.baseline.grid import own_violations

PUSHES = 300
SLACK_M = 0.01


def nudged(layout: Array, site: Site) -> Array | None:
    """Pull turbines into the site and push them apart until every limit holds; None if that fails."""
    import shapely
    from scipy.spatial import KDTree

    core = None if site.region is None else site.region.buffer(-SLACK_M)
    points, fixed, spacing = layout.copy(), len(site.fixed), site.min_spacing_m + SLACK_M
    for _ in range(PUSHES):
        points[:fixed] = site.fixed
        if core is not None and not core.is_empty:
            outside = fixed + np.flatnonzero(~shapely.contains_xy(site.region, *points[fixed:].T))
            points[outside] = shapely.get_coordinates(shapely.shortest_line(core, shapely.points(points[outside])))[::2]
        first, second = KDTree(points @ site.squeeze).query_pairs(spacing - SLACK_M / 2, output_type="ndarray").T
        if not (second >= fixed).any():
            break
        apart = points[first] - points[second] + 1e-6
        push = 0.6 * apart * (spacing / np.hypot(*(apart @ site.squeeze).T)[:, None] - 1)
        np.add.at(points, first, push)
        np.add.at(points, second, -push)
    return None if own_violations(site, points.round(DECIMALS)) else points.round(DECIMALS)
