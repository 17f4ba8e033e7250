"""How many turbines each of the boundary's polygons holds."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Case, Limit, MoveTest, Site, edges_of, hookimpl, lies_east

EDGE_NUMBERS = 5  # An edge is its two ends, x and y, and then its zone.


class ZoneCounts:
    """Each of the boundary's polygons holds its own number of turbines. Set by --turbines 33,33,34."""

    name = "zones"
    has_margin = False

    def is_set_by(self, site: Site) -> bool:
        return bool(site.zones.counts)

    def excess(self, layouts: Array, case: Case) -> Array:
        """The share of the turbines that are one too many or too few in some zone."""
        zones = case.site.zones
        zone_of = zones.of(layouts.reshape(-1, 2)).reshape(len(layouts), -1, 1)
        counts = (zone_of == np.arange(len(zones.counts))).sum(axis=1)
        return np.asarray(np.abs(counts - zones.counts).sum(axis=1, keepdims=True) / (2 * layouts.shape[1]))

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        return case.site.zones.violations(layout)

    def move_test(self, case: Case) -> MoveTest:
        each = enumerate(map(edges_of, case.site.zones.polygons))
        edges = [np.column_stack([own, np.full(len(own), number)]) for number, own in each]
        return MoveTest(_leaves_its_zone, np.vstack(edges).ravel())


def _leaves_its_zone(layout: Array, turbine: int, x: float, y: float, edges: Array) -> float:
    """No single move to another zone can keep the counts, so none is worth any price."""
    return 0.0 if _zone_at(x, y, edges) == _zone_at(layout[turbine, 0], layout[turbine, 1], edges) else math.inf


def _zone_at(x: float, y: float, edges: Array) -> int:
    """The number of the one zone that holds a place, counted from 1.

    A line east from the place crosses that zone's edges an odd number of times, and any other's an even number.
    """
    zone = 0
    for start in range(0, len(edges), EDGE_NUMBERS):
        if lies_east(edges[start:], x, y):
            zone ^= 1 + int(edges[start + 4])
    return zone


@hookimpl
def wfo_limit() -> type[Limit]:
    return ZoneCounts
