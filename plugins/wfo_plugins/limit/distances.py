"""What the limits on distances share. This module is not a plugin."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from wfo.plugin import Array, Case

TOLERANCE_M = 1e-3  # A layout from a file is rounded, so it may be over a limit by this much.


class TurbineDistance:
    """A limit with a column for each turbine, whose excess is a distance as a share of `scale_m`."""

    per_turbine = True
    unit = "m"

    def metres_over(self, layouts: Array, case: Case) -> Array:
        raise NotImplementedError

    def scale_m(self, case: Case) -> float:
        return case.site.min_spacing_m

    def excess(self, layouts: Array, case: Case) -> Array:
        return (self.metres_over(layouts, case) - TOLERANCE_M) / self.scale_m(case)

    def in_units(self, excess: Array, case: Case) -> Array:
        return excess * self.scale_m(case) + TOLERANCE_M


def of_free_turbines(layouts: Array, case: Case, over: Callable[[Array], Array]) -> Array:
    """`over(points)` for each turbine that is not fixed. Fixed turbines are exempt, so they get minus infinity."""
    values, fixed = np.full(layouts.shape[:2], -np.inf), len(case.site.fixed)
    if layouts.shape[1] > fixed:
        values[:, fixed:] = over(layouts[:, fixed:].reshape(-1, 2)).reshape(len(layouts), -1)
    return values


def depth_inside(area: Any, points: Array) -> Array:
    """How far each point is inside an area's edge. It is negative outside."""
    import shapely

    shapely.prepare(area)
    distance = shapely.length(shapely.shortest_line(_edge_of(area), shapely.points(points)))
    return np.where(shapely.contains_xy(area, *points.T), distance, -distance)


_edges: dict[int, tuple[Any, Any]] = {}
EDGES_KEPT = 8


def _edge_of(area: Any) -> Any:
    """An area's edge, indexed for quick distances. It is cached by identity, as hashing a large area is slow."""
    import shapely

    if (known := _edges.get(id(area))) is None:
        if len(_edges) >= EDGES_KEPT:
            _edges.clear()
        known = _edges[id(area)] = area, area.boundary  # Holding the area keeps its id from being used again.
        shapely.prepare(known[1])
    return known[1]
