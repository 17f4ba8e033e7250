"""The minimum spanning tree."""

from __future__ import annotations

import math

from wfo.base.arrays import Array


def spanning_tree(points: Array, parent: Array, waiting: Array, scratch: Array) -> float:
    """Find the minimum spanning tree of the points by Prim's algorithm, and return its length.

    `parent` is filled with the point that each one is joined to, and -1 for point 0. `waiting` is integer scratch space
    of shape (2, points), and `scratch` is float scratch space of shape (3, points).
    """
    left = len(points) - 1
    for slot in range(left):  # The points outside the tree stay packed, so the inner loop vectorises.
        waiting[0, slot], waiting[1, slot] = slot + 1, 0
        scratch[0, slot], scratch[1, slot], scratch[2, slot] = points[slot + 1, 0], points[slot + 1, 1], math.inf
    parent[0], newest, length = -1, 0, 0.0
    while left > 0:
        x, y = points[newest, 0], points[newest, 1]
        for slot in range(left):
            squared = (scratch[0, slot] - x) ** 2 + (scratch[1, slot] - y) ** 2
            closer = squared < scratch[2, slot]
            waiting[1, slot] = newest if closer else waiting[1, slot]
            scratch[2, slot] = squared if closer else scratch[2, slot]
        nearest, least = 0, math.inf
        for slot in range(left):
            if scratch[2, slot] < least:
                nearest, least = slot, scratch[2, slot]
        newest = waiting[0, nearest]
        parent[newest] = waiting[1, nearest]
        length += math.sqrt(least)
        left -= 1
        waiting[0, nearest], waiting[1, nearest] = waiting[0, left], waiting[1, left]
        for row in range(3):
            scratch[row, nearest] = scratch[row, left]
    return length
