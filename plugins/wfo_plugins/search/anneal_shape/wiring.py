"""A quick stand-in for any cable model, and how it changes when one turbine moves. For compiled code.

The cable's length is `tree` times that of the minimum spanning tree, plus `star` times the sum of the turbines'
distances from the *hub*: the substation, or else the farm's centre.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, moves, spanning_tree

MOST_LINKS = 8  # A minimum spanning tree in the plane has at most six links at a point.


class CableFit(NamedTuple):
    tree: float
    star: float
    hub_x: float  # NaN for the farm's own centre.
    hub_y: float


class Wiring(NamedTuple):
    links: Array  # (turbines, MOST_LINKS)
    degree: Array
    hub: Array
    parent: Array
    waiting: Array
    scratch: Array


def wiring_for(turbines: int) -> Wiring:
    def whole(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    return Wiring(
        whole(turbines, MOST_LINKS),
        whole(turbines),
        np.zeros(2),
        whole(turbines),
        whole(2, turbines),
        np.zeros((3, turbines)),
    )


def farm_cable(layout: Array, fit: CableFit, wiring: Wiring) -> float:
    """The whole length in metres. It also readies `wiring` for moves in this layout."""
    tree = spanning_tree(layout, wiring.parent, wiring.waiting, wiring.scratch)
    mean_x = mean_y = star = 0.0
    for turbine in range(len(layout)):
        wiring.degree[turbine] = 0
        mean_x += layout[turbine, 0] / len(layout)
        mean_y += layout[turbine, 1] / len(layout)
    wiring.hub[0], wiring.hub[1] = (mean_x, mean_y) if math.isnan(fit.hub_x) else (fit.hub_x, fit.hub_y)
    for turbine in range(len(layout)):
        star += moves.distance(layout, turbine, wiring.hub[0], wiring.hub[1])
        if turbine:
            for one, other in ((turbine, wiring.parent[turbine]), (wiring.parent[turbine], turbine)):
                wiring.links[one, wiring.degree[one]] = other
                wiring.degree[one] = min(wiring.degree[one] + 1, MOST_LINKS - 1)
    return fit.tree * tree + fit.star * star


def cable_change(layout: Array, turbine: int, x: float, y: float, rewire: bool, fit: CableFit, wiring: Wiring) -> float:
    """An upper bound on the extra cable if the turbine moves to (x, y). It keeps its links, unless it may `rewire`."""
    old_x, old_y = layout[turbine, 0], layout[turbine, 1]
    kept = dropped = 0.0
    for slot in range(wiring.degree[turbine]):
        kept += moves.distance(layout, wiring.links[turbine, slot], x, y)
        dropped += moves.distance(layout, wiring.links[turbine, slot], old_x, old_y)
    if rewire and len(layout) > 1:
        kept = min(kept, _bridges(layout, turbine, wiring) + _joining(layout, turbine, x, y, wiring))
    hub_x, hub_y = wiring.hub[0], wiring.hub[1]
    star = math.sqrt((x - hub_x) ** 2 + (y - hub_y) ** 2) - moves.distance(layout, turbine, hub_x, hub_y)
    return fit.tree * (kept - dropped) + fit.star * star


def _bridges(layout: Array, turbine: int, wiring: Wiring) -> float:
    """The cable needed to reconnect the turbines that are linked to this one, once it is taken out."""
    length = 0.0
    for slot in range(1, wiring.degree[turbine]):
        one, shortest = wiring.links[turbine, slot], math.inf
        for earlier in range(slot):
            shortest = min(
                shortest, moves.distance(layout, wiring.links[turbine, earlier], layout[one, 0], layout[one, 1])
            )
        length += shortest
    return length


def _joining(layout: Array, turbine: int, x: float, y: float, wiring: Wiring) -> float:
    """The extra cable to connect a place: linked to its nearest turbine, or spliced into a link of that turbine."""
    nearest = moves.nearest_to(layout, turbine, x, y)
    length = reach = moves.distance(layout, nearest, x, y)
    for slot in range(wiring.degree[nearest]):
        other = wiring.links[nearest, slot]
        if other != turbine:
            link = moves.distance(layout, other, layout[nearest, 0], layout[nearest, 1])
            length = min(length, reach + moves.distance(layout, other, x, y) - link)
    return length
