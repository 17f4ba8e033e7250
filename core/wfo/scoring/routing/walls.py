"""The edges that a cable may not cross, and the corners at which it turns to get round them.

A cable between two places in one part of the site stays in that part. Any other may cross open
water. Each of these *domains* has its own walls: the parts first, and open water last.

Distances go by *rough* walls, a few metres back, so that turbines along an almost straight edge
see each other. Cables are laid by the exact ones.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.compiling.cache import compiled

ON_EDGE_M = 0.005  # Turbines stand on the very edge, so walls stand this far behind it.
CORNER_M = 2.0  # How wide a cable goes round a corner, unless the outline is too fine for that.
MOST_CORNERS = 160
RUN = 8  # Edges that share one test of a circle around them.
FAR_M = 1e8


class Walls(NamedTuple):
    edges: Array  # (runs, RUN, 4)
    circles: Array  # (runs, 3)
    runs: Array  # (domains, 3): where the rough walls begin, where the exact ones do, and where they end.
    corners: Array  # (corners, 5): x, y, the way away from the wall, and the sine of half the turn.
    first_corner: Array  # (domains + 1,)
    between: Array  # (corners, most in a domain): the shortest way from each to the others of its domain.


def walls_of(parts: Sequence[Any], obstacles: Any) -> Walls:
    import shapely

    solid = shapely.Polygon() if obstacles is None else obstacles.buffer(-ON_EDGE_M, join_style="mitre")
    outlines = [part.buffer(ON_EDGE_M, join_style="mitre") for part in parts]
    outlines.append(solid if solid.is_empty else solid.envelope.buffer(FAR_M / 100).envelope)
    runs, edges, corners = [], [np.zeros((0, RUN, 4))], []
    for outline in outlines:
        own, inset = _corners(exact := outline.difference(solid))
        core = solid.buffer(-2 * inset, join_style="mitre")
        thin = solid.difference(core.buffer(3 * inset, join_style="mitre"))
        rough = (
            outline.buffer(3 * inset, join_style="mitre").simplify(inset).difference(core.simplify(inset).union(thin))
        )
        sides, first = _edges(rough), sum(map(len, edges))
        if len(sides):  # Those on the hull cannot come between two places inside.
            sides = sides[
                shapely.distance(rough.convex_hull.boundary, shapely.points((sides[:, :2] + sides[:, 2:]) / 2)) > 1e-4
            ]
        edges += [_in_runs(sides), _in_runs(_edges(exact))]
        runs.append(first + np.cumsum([0, len(edges[-2]), len(edges[-1])]))
        corners.append(own)
    between = np.full((sum(map(len, corners)), max(1, *map(len, corners))), FAR_M)
    first_corner = np.cumsum([0, *map(len, corners)])
    ends = (all_edges := np.concatenate(edges)).reshape(-1, 2 * RUN, 2)
    centres = (ends.min(axis=1) + ends.max(axis=1)) / 2
    circles = np.column_stack([centres, np.linalg.norm(ends - centres[:, None], axis=2).max(axis=1)])
    walls = Walls(all_edges, circles, np.array(runs), np.vstack(corners), first_corner, between)
    for domain, (own, first) in enumerate(zip(corners, first_corner, strict=False)):
        between[first : first + len(own), : len(own)] = _between(walls, domain, len(own))
    return walls


def _rings(area: Any) -> list[Array]:
    """With the area on their left."""
    import shapely

    return [
        shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    ]


def _edges(area: Any) -> Array:
    return np.vstack([np.zeros((0, 4)), *(np.hstack([ring[:-1], ring[1:]]) for ring in _rings(area))])


def _in_runs(edges: Array) -> Array:
    return edges[np.minimum(np.arange(-(-len(edges) // RUN) * RUN), len(edges) - 1)].reshape(-1, RUN, 4)


def _corners(area: Any) -> tuple[Array, float]:
    """Those of a simpler outline just inside, at which it turns right; and how far inside it is."""
    inset = CORNER_M
    while True:
        found = [np.zeros((0, 5))]
        for ring in _rings(area.buffer(-inset, join_style="mitre", mitre_limit=2).simplify(0.6 * inset)):
            after = np.diff(ring, axis=0) / np.maximum(np.hypot(*np.diff(ring, axis=0).T), 1e-12)[:, None]
            before = np.roll(after, 1, axis=0)
            away, size = before - after, np.maximum(np.hypot(*(before - after).T), 1e-12)
            turns_right = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0] < 0
            found.append(np.column_stack([ring[:-1], away / size[:, None], size / 2])[turns_right])
        if sum(map(len, found)) <= MOST_CORNERS:
            return np.vstack(found), inset
        inset *= 2


def _between(walls: Walls, domain: int, corners: int) -> Array:
    from scipy.sparse.csgraph import shortest_path

    lengths = np.zeros((corners, corners))
    if corners < 2:
        return lengths
    _measure_in_sight(walls, domain, lengths)
    return np.asarray(np.minimum(shortest_path(lengths, directed=False), FAR_M))


@compiled("the ways between corners")
def _measure_in_sight(walls: Walls, domain: int, lengths: Array) -> None:
    corners = walls.corners[walls.first_corner[domain] :]
    for one in range(len(lengths)):
        for other in range(one):
            x0, y0, x1, y1 = corners[one, 0], corners[one, 1], corners[other, 0], corners[other, 1]
            if not is_walled(walls, walls.runs[domain, 0], walls.runs[domain, 1], x0, y0, x1, y1):
                lengths[one, other] = span(x0, y0, x1, y1)


def is_walled(walls: Walls, first_run: int, end_run: int, x0: float, y0: float, x1: float, y1: float) -> bool:
    for run in range(first_run, end_run):
        if squared_gap(walls.circles[run, 0], walls.circles[run, 1], x0, y0, x1, y1) <= walls.circles[run, 2] ** 2:
            for edge in range(RUN):
                ends = walls.edges[run, edge]
                if crosses(x0, y0, x1, y1, ends[0], ends[1], ends[2], ends[3]):
                    return True
    return False


def crosses(x0: float, y0: float, x1: float, y1: float, x2: float, y2: float, x3: float, y3: float) -> bool:
    """An end on the other's line counts as on its right, so that nothing slips between two edges of a wall."""
    if ((x1 - x0) * (y2 - y0) > (y1 - y0) * (x2 - x0)) == ((x1 - x0) * (y3 - y0) > (y1 - y0) * (x3 - x0)):
        return False
    return ((x3 - x2) * (y0 - y2) > (y3 - y2) * (x0 - x2)) != ((x3 - x2) * (y1 - y2) > (y3 - y2) * (x1 - x2))


def squared_gap(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """From a point to a segment."""
    dx, dy = x1 - x0, y1 - y0
    along = min(max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy + 1e-18), 0.0), 1.0)
    return (x - x0 - along * dx) ** 2 + (y - y0 - along * dy) ** 2


def span(x0: float, y0: float, x1: float, y1: float) -> float:
    return math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
