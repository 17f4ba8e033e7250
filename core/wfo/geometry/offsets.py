"""Polygons shrunk or grown by at least a distance, quickly even for a traced coast or thousands of boulders."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

MANY_CORNERS = 20_000  # GEOS takes minutes to offset a ragged outline of ten times as many.
FEW_CORNERS = 2000
# An outline is ragged if it is this many times as long as its most simplified form: it then zigzags at a scale too
# small to matter to a turbine.
RAGGED = 1.02
ROUGHNESSES_M = (0.0, 0.03, 0.125, 0.5, 2.0)  # Tolerances for simplifying an outline, tried in this order.
ARC_CHORDS = 16  # The number of straight pieces that stand for a quarter circle.


def shrunk(area: Any, distance_m: float, slack_m: float) -> Any:
    """The part of `area` that is at least `distance_m` from its edge, to within `slack_m`. It may be empty."""
    area, roughness = _smoothed(area)
    wanted = inset = distance_m + roughness
    region = area.buffer(-inset, quad_segs=ARC_CHORDS)
    # A buffer draws arcs as chords, which cut slightly into the distance.
    while not region.is_empty and (short := wanted - _gap(region, area.boundary)) > slack_m:
        inset += 1.5 * short
        region = area.buffer(-inset, quad_segs=ARC_CHORDS)
    return region


def grown(zone: Any, distance_m: float, chords: int = 2 * ARC_CHORDS) -> Any:
    """The zone widened by `distance_m`, and a little more, as arcs are drawn as chords that would cut into it."""
    zone, roughness = _smoothed(zone)
    return zone.buffer((distance_m + roughness) / math.cos(math.pi / 4 / ARC_CHORDS), quad_segs=chords)


def _smoothed(shape: Any) -> tuple[Any, float]:
    """Simplify a shape that is ragged or has very many corners. Also returns how far an edge may have moved."""
    import shapely

    def most_corners(geometry: Any) -> int:
        return int(shapely.get_num_coordinates(shapely.get_parts(geometry)).max(initial=0))

    if most_corners(shape) <= FEW_CORNERS:
        return shape, 0.0
    smoothest = shapely.simplify(shape, ROUGHNESSES_M[-1])
    if most_corners(smoothest) > most_corners(shape) / 2:  # Simplifying removes few corners, so they are not noise.
        return shape, 0.0
    for roughness in ROUGHNESSES_M[:-1]:
        # Simplifying without keeping the topology is quick but may drop small zones, so it only picks the tolerance.
        trial = shapely.simplify(shape, roughness, preserve_topology=False)
        if most_corners(trial) <= MANY_CORNERS and trial.length <= RAGGED * smoothest.length:
            return shapely.simplify(shape, roughness) if roughness else shape, roughness
    return smoothest, ROUGHNESSES_M[-1]


def _gap(region: Any, edge: Any) -> float:
    import shapely

    if shapely.get_num_coordinates([region, edge]).prod(dtype=float) < 1e8:
        return float(region.distance(edge))

    def sides(lines: Any) -> Any:
        points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
        return shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]])

    tree = shapely.STRtree(sides(edge))
    return float(tree.query_nearest(sides(region.boundary), return_distance=True, all_matches=False)[1].min())
