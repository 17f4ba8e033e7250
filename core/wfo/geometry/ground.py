"""A site's limits in the form that compiled loops need.

The *region* is the area in which turbines may stand. To test a point quickly, the region's bounding box is cut into a
grid of *cells*, each marked as inside, outside or mixed. A point in a mixed cell is tested by counting the edges east
of it. For that, the box is also cut into west-east *strips*, each with a list of the edges that enter it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.geometry.hull import hull_area, hull_length

CELLS = 96  # Along each side of the bounding box.
STRIPS = 1024
MIXED = 2  # The state of a cell that the region's edge may pass through.
NUDGE_M = 1e-4  # How far inside the edge `onto_edge` puts a point.


class Ground(NamedTuple):
    """A site's limits on spacing, area, length and position, in metres, for compiled code.

    They are a little tighter than the site's own, so that rounding cannot break those. A limit that the site does not
    have is infinite. The arrays describe the allowed region; if there are no edges, every point is allowed. The first
    `fixed` turbines of a layout do not move, and are exempt from every limit but their spacing from the others.
    """

    spacing: float
    max_area: float
    max_length: float
    bounds: tuple[float, float, float, float]  # West, south, east, north.
    edges: Array  # (edges, 4): from x, y to x, y, with the region on the left.
    neighbours: Array  # (edges, 2): the edge before and the edge after.
    cell_state: Array  # 0 outside, 1 inside, or MIXED.
    cell_edge: Array  # The edge nearest to each cell's centre.
    strip_start: Array  # Where each west-east strip's list begins in `strip_edges`.
    strip_edges: Array
    fixed: int = 0


def edges_of(areas: Any) -> Array:
    """The edges of all the rings of one shapely area or of several, as rows of x and y at the start and at the end."""
    import shapely

    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(areas)))
    return np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])


def ground_of(region: Any, spacing: float, max_area: float, max_length: float) -> Ground:
    import shapely

    if region is None:
        none, square = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
        return Ground(
            spacing, max_area, max_length, (0.0, 0.0, 1.0, 1.0), np.zeros((0, 4)), square, square, square, none, none
        )
    polygons = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(region)]
    edges = edges_of(polygons)
    numbers = np.split(np.arange(len(edges)), np.cumsum(shapely.get_num_points(shapely.get_rings(polygons)) - 1)[:-1])
    neighbours = np.vstack([np.column_stack([np.roll(ring, 1), np.roll(ring, -1)]) for ring in numbers])

    west, south, east, north = region.bounds
    middles = (np.arange(CELLS) + 0.5) / CELLS
    x, y = (grid.ravel() for grid in np.meshgrid(west + middles * (east - west), south + middles * (north - south)))
    tree = shapely.STRtree(shapely.linestrings(edges.reshape(-1, 2, 2)))
    (_, nearest), distance = tree.query_nearest(shapely.points(x, y), return_distance=True, all_matches=False)
    cell_radius = math.hypot(east - west, north - south) / CELLS / 2
    state = np.where(distance > cell_radius * 1.001, shapely.contains_xy(region, x, y), MIXED)

    first, last = np.minimum((np.sort(edges[:, 1::2]) - south) / (north - south) * STRIPS, STRIPS - 1).astype(int).T
    members = [np.flatnonzero((first <= strip) & (strip <= last)) for strip in range(STRIPS)]
    return Ground(
        spacing,
        max_area,
        max_length,
        (west, south, east, north),
        edges,
        neighbours.astype(np.int64),
        state.astype(np.int64).reshape(CELLS, CELLS),
        nearest.astype(np.int64).reshape(CELLS, CELLS),
        np.cumsum([0, *map(len, members)], dtype=np.int64),
        np.concatenate(members).astype(np.int64),
    )


def is_allowed(ground: Ground, x: float, y: float) -> bool:
    """Whether a point is inside the boundary and clear of exclusions and setbacks."""
    if len(ground.edges) == 0:
        return True
    west, south, east, north = ground.bounds
    if not (west < x < east and south < y < north):
        return False
    state = ground.cell_state[_slot(y, south, north, CELLS), _slot(x, west, east, CELLS)]
    if state != MIXED:
        return bool(state == 1)
    strip, inside = _slot(y, south, north, STRIPS), False
    for member in range(ground.strip_start[strip], ground.strip_start[strip + 1]):
        inside ^= lies_east(ground.edges[ground.strip_edges[member]], x, y)
    return inside


def lies_east(edge: Array, x: float, y: float) -> bool:
    """Whether a line east from a point crosses an edge of `edges_of`. From inside, it crosses an odd number."""
    x0, y0, x1, y1 = edge[0], edge[1], edge[2], edge[3]
    return bool((y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))


def onto_edge(ground: Ground, x: float, y: float) -> tuple[float, float]:
    """A point just inside the allowed region's edge, near the given point.

    In a very sharp corner the result may still fail `is_allowed`.
    """
    west, south, east, north = ground.bounds
    edge = ground.cell_edge[_slot(y, south, north, CELLS), _slot(x, west, east, CELLS)]
    best, best_x, best_y = _foot(ground.edges, edge, x, y)
    for way in range(2):
        while True:
            squared, foot_x, foot_y = _foot(ground.edges, ground.neighbours[edge, way], x, y)
            if not squared < best:
                break
            edge, best, best_x, best_y = ground.neighbours[edge, way], squared, foot_x, foot_y
    return best_x, best_y


def is_clear(points: Array, count: int, skip: int, x: float, y: float, spacing: float) -> bool:
    """Whether a point is at least `spacing` from each of the first `count` points, other than number `skip`."""
    close = 0
    for other in range(count):  # Counting vectorises; stopping early would not.
        close += ((points[other, 0] - x) ** 2 + (points[other, 1] - y) ** 2 < spacing**2) & (other != skip)
    return close == 0


def hull_fits(ground: Ground, hull: Array, corners: int) -> bool:
    """Whether a convex hull keeps the ground's limits on the farm's area and length."""
    return hull_area(hull, corners) <= ground.max_area and hull_length(hull, corners) <= ground.max_length


def _slot(value: float, low: float, high: float, slots: int) -> int:
    return int(min(max((value - low) / (high - low) * slots, 0.0), slots - 1.0))


def _foot(edges: Array, edge: int, x: float, y: float) -> tuple[float, float, float]:
    """The squared distance to the nearest point of an edge, and that point's x and y, nudged into the region."""
    x0, y0 = edges[edge, 0], edges[edge, 1]
    dx, dy = edges[edge, 2] - x0, edges[edge, 3] - y0
    inverse = 1 / math.sqrt(max(dx**2 + dy**2, 1e-18))
    margin = min(10 * NUDGE_M * inverse, 0.5)
    along = min(max(((x - x0) * dx + (y - y0) * dy) * inverse**2, margin), 1 - margin)
    foot_x, foot_y = x0 + along * dx - dy * inverse * NUDGE_M, y0 + along * dy + dx * inverse * NUDGE_M
    return (foot_x - x) ** 2 + (foot_y - y) ** 2, foot_x, foot_y
