"""The shortest way between each two nodes, round the walls. For compiled code.

Nodes are the turbines, and after them the substations.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.compiling.cache import compiled
from wfo.scoring.routing.walls import FAR_M, Walls, is_walled, span

NEAREST = 24
STRAIGHT = -1


class Chart(NamedTuple):
    walls: Walls
    points: Array  # The nodes, then the walls' corners.
    domain: Array  # By node: its part of the site, or open water.
    group: Array  # By node. No cable joins two groups.
    apart: Array  # (nodes, nodes)
    bend: Array  # (nodes, nodes): the point at which the way from one to the other first turns, or STRAIGHT.
    nearest: Array  # (turbines, NEAREST at most): other turbines, the nearest first.
    rivals: Array  # Scratch: the turbines whose cables one cable may cross.
    is_at_edge: Array  # By node: whether no cable can pass between it and a wall.
    sight: Array  # (nodes, corners): the distance to each corner that a node sees.
    way: Array  # (nodes, corners): the shortest way to each corner.


def chart_for(walls: Walls, layout: Array, substations: Array, domain: Array, group: Array) -> Chart:
    nodes, corners = len(domain), len(walls.corners)
    return Chart(
        walls=walls,
        points=np.vstack([layout, substations, walls.corners[:, :2]]),
        domain=domain.astype(np.int64),
        group=group.astype(np.int64),
        apart=np.zeros((nodes, nodes), np.float32),
        bend=np.full((nodes, nodes), STRAIGHT, np.int16),
        nearest=np.zeros((len(layout), min(NEAREST, len(layout) - 1)), np.int32),
        rivals=np.zeros(nodes, np.int32),
        is_at_edge=np.zeros(nodes, bool),
        sight=np.zeros((nodes, corners)),
        way=np.zeros((nodes, corners)),
    )


@compiled("the cables' distances")
def measure_all(chart: Chart) -> None:
    for node in range(len(chart.apart)):
        measure(chart, node, node)
    nearest, apart = chart.nearest, chart.apart
    for turbine in range(len(nearest)):
        count = 0
        for other in range(len(nearest)):
            if other != turbine and (
                count < nearest.shape[1] or apart[turbine, other] < apart[turbine, nearest[turbine, -1]]
            ):
                count = min(count + 1, nearest.shape[1])
                place = count - 1
                while place > 0 and apart[turbine, nearest[turbine, place - 1]] > apart[turbine, other]:
                    nearest[turbine, place] = nearest[turbine, place - 1]
                    place -= 1
                nearest[turbine, place] = other


def measure(chart: Chart, node: int, others: int) -> None:
    """From where a node now stands to each of the first `others`."""
    walls, nodes = chart.walls, len(chart.apart)
    x, y, open_water = chart.points[node, 0], chart.points[node, 1], len(walls.runs) - 1
    for domain in range(open_water + 1):
        if domain == chart.domain[node] or domain == open_water:
            _look_around(chart, node, domain)
    for other in range(others):
        domain = shared_domain(chart, node, other)
        length, there, back = span(x, y, chart.points[other, 0], chart.points[other, 1]), STRAIGHT, STRAIGHT
        if chart.group[node] != chart.group[other]:
            length = FAR_M
        elif is_blocked(chart, domain, x, y, other):
            length = length_back = FAR_M
            for corner in range(walls.first_corner[domain], walls.first_corner[domain + 1]):
                if chart.sight[node, corner] + chart.way[other, corner] < length:
                    length, there = chart.sight[node, corner] + chart.way[other, corner], nodes + corner
                if chart.sight[other, corner] + chart.way[node, corner] < length_back:
                    length_back, back = chart.sight[other, corner] + chart.way[node, corner], nodes + corner
        chart.apart[node, other] = chart.apart[other, node] = length
        chart.bend[node, other], chart.bend[other, node] = there, back


def reach_from(chart: Chart, node: int, x: float, y: float, other: int) -> float:
    """The shortest way to another node, if this one stood at a place in the same domain."""
    walls, domain = chart.walls, shared_domain(chart, node, other)
    if not is_blocked(chart, domain, x, y, other):
        return span(x, y, chart.points[other, 0], chart.points[other, 1])
    length = FAR_M
    for corner in range(walls.first_corner[domain], walls.first_corner[domain + 1]):
        through = span(x, y, walls.corners[corner, 0], walls.corners[corner, 1]) + chart.way[other, corner]
        if through < length and not is_blocked(chart, domain, x, y, len(chart.apart) + corner):
            length = through
    return length


def shared_domain(chart: Chart, node: int, other: int) -> int:
    return int(chart.domain[node]) if chart.domain[node] == chart.domain[other] else len(chart.walls.runs) - 1


def is_blocked(chart: Chart, domain: int, x: float, y: float, point: int) -> bool:
    runs = chart.walls.runs
    return is_walled(
        chart.walls, runs[domain, 0], runs[domain, 1], x, y, chart.points[point, 0], chart.points[point, 1]
    )


def _look_around(chart: Chart, node: int, domain: int) -> None:
    walls, x, y = chart.walls, chart.points[node, 0], chart.points[node, 1]
    first, end = walls.first_corner[domain], walls.first_corner[domain + 1]
    for corner in range(first, end):
        chart.sight[node, corner] = chart.way[node, corner] = FAR_M
    for corner in range(first, end):
        if not is_blocked(chart, domain, x, y, len(chart.apart) + corner):
            chart.sight[node, corner] = length = span(x, y, walls.corners[corner, 0], walls.corners[corner, 1])
            for other in range(first, end):
                chart.way[node, other] = min(chart.way[node, other], length + walls.between[corner, other - first])
