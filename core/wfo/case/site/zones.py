"""The boundary's polygons, in their file's order, and how many turbines each must hold."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array

INSET_M = 0.02  # A search stays this far inside each zone's edge, so that no turbine is in two zones.


@attrs.frozen(eq=False, slots=False)
class Zones:
    """The boundary's polygons, each of which is called a zone.

    `counts` is the number of turbines that each zone must hold; if it is empty, they may be shared out in any way. With
    `own_substations`, a turbine must be connected to a substation in its own zone.
    """

    polygons: tuple[Any, ...] = ()
    counts: tuple[int, ...] = ()
    own_substations: bool = False

    def of(self, points: Array) -> Array:
        """For each point, the index of the zone that it is furthest inside, or of the nearest if it is in none."""
        import shapely

        if len(self.polygons) < 2:
            return np.zeros(len(points), np.int64)
        polygons = np.array(self.polygons)[:, None]
        shapely.prepare(polygons)
        inside = shapely.contains_xy(polygons, *points.T)
        zones, doubtful = inside.argmax(axis=0), inside.sum(axis=0) != 1
        distance = shapely.distance(shapely.boundary(polygons), shapely.points(points[doubtful]))
        zones[doubtful] = np.where(inside[:, doubtful], -distance, distance).argmin(axis=0)
        return np.asarray(zones)

    @functools.cached_property
    def interiors(self) -> list[Any]:
        """Each zone without the parts that it shares with other zones, shrunk by `INSET_M`."""
        import shapely

        return [
            zone.difference(shapely.union_all(self.polygons[:place] + self.polygons[place + 1 :])).buffer(
                -INSET_M, join_style="mitre"
            )
            for place, zone in enumerate(self.polygons)
        ]

    def violations(self, layout: Array) -> list[str]:
        if not self.counts:
            return []
        found = tuple(np.bincount(self.of(layout), minlength=len(self.counts)).tolist())
        listed = [", ".join(map(str, counts)) for counts in (found, self.counts)]
        return [] if found == self.counts else ["zones: they hold {} turbines, not {}".format(*listed)]
