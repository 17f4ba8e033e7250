"""Convex hulls. A hull is the first `corners` rows of an array, anticlockwise."""

from __future__ import annotations

import math

from wfo.base.arrays import Array

SORT_GAPS = (701, 301, 132, 57, 23, 10, 4, 1)  # Ciura's gaps for Shell sort.


def convex_hull(points: Array, order: Array, hull: Array) -> int:
    """Write the convex hull of `points` to `hull`, anticlockwise, and return its number of corners.

    `hull` needs twice as many rows as `points`. `order` is any permutation of the points' indices. It is left sorted,
    which speeds up the next call.
    """
    count = len(points)
    _sort(points, order)
    corners, floor = 0, 1
    for step in range(2 * count - 1):  # Andrew's monotone chain: east along the bottom, then back.
        if step == count:
            floor = corners
        point = order[step if step < count else 2 * count - 2 - step]
        x, y = points[point, 0], points[point, 1]
        while corners > floor and turn(hull, corners - 2, corners - 1, x, y) <= 0:
            corners -= 1
        hull[corners, 0], hull[corners, 1] = x, y
        corners += 1
    return max(corners - 1, 1)


def turn(hull: Array, first: int, second: int, x: float, y: float) -> float:
    """Twice the signed area of the triangle of two corners and a point: positive if the point is on their left."""
    x0, y0 = hull[first, 0], hull[first, 1]
    return float((hull[second, 0] - x0) * (y - y0) - (hull[second, 1] - y0) * (x - x0))


def in_hull(hull: Array, corners: int, x: float, y: float) -> bool:
    """Whether a point lies inside a convex hull or on its edge. Always false with fewer than three corners."""
    inside = corners >= 3
    for corner in range(corners):
        inside &= turn(hull, corner - 1 if corner else corners - 1, corner, x, y) >= 0
    return inside


def hull_area(hull: Array, corners: int) -> float:
    """The area of a convex hull, given as the first `corners` rows of `hull`."""
    twice = 0.0
    for corner in range(2, corners):
        twice += turn(hull, 0, corner - 1, hull[corner, 0], hull[corner, 1])
    return twice / 2


def hull_centroid(hull: Array, corners: int) -> tuple[float, float]:
    """The centre of a convex hull's area, or the mean of its corners if it has almost no area."""
    x = y = weight = 0.0
    for corner in range(2, corners):
        share = turn(hull, 0, corner - 1, hull[corner, 0], hull[corner, 1])
        x += share * (hull[corner - 1, 0] + hull[corner, 0] - 2 * hull[0, 0]) / 3
        y += share * (hull[corner - 1, 1] + hull[corner, 1] - 2 * hull[0, 1]) / 3
        weight += share
    if weight < 1.0:
        x = y = 0.0
        weight = float(corners)
        for corner in range(corners):
            x += hull[corner, 0] - hull[0, 0]
            y += hull[corner, 1] - hull[0, 1]
    return hull[0, 0] + x / weight, hull[0, 1] + y / weight


def hull_length(hull: Array, corners: int) -> float:
    """The length of a convex hull: the largest distance between two of its corners."""
    longest = 0.0
    for first in range(corners):
        for second in range(first):
            longest = max(longest, (hull[first, 0] - hull[second, 0]) ** 2 + (hull[first, 1] - hull[second, 1]) ** 2)
    return math.sqrt(longest)


def _sort(points: Array, order: Array) -> None:
    """Shell sort by x, then y: in place, and quick on a list that is nearly in order."""
    for gap in SORT_GAPS:
        for start in range(gap, len(order)):
            point, slot = order[start], start
            x, y = points[point, 0], points[point, 1]
            while slot >= gap:
                other = order[slot - gap]
                if points[other, 0] < x or (points[other, 0] == x and points[other, 1] <= y):
                    break
                order[slot] = other
                slot -= gap
            order[slot] = point
