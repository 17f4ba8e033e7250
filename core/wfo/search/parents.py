"""Pairs of parents, and the box that bounds their children."""

from __future__ import annotations

import functools
import math

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.compiling.cache import compiled
from wfo.geometry.ground import Ground
from wfo.geometry.hull import convex_hull, hull_area, hull_centroid, hull_length
from wfo.search.population import Population

OPEN_GROWTH = 1.2


def outline_scale(ground: Ground, hull: Array, corners: int) -> float:
    """The largest factor by which a convex hull can be scaled and still keep the limits on area and length.

    With no area limit, the hull may grow by a fifth at most.
    """
    by_area = OPEN_GROWTH
    if math.isfinite(ground.max_area):
        by_area = math.sqrt(ground.max_area / max(hull_area(hull, corners), ground.spacing**2))
    return min(by_area, ground.max_length / max(hull_length(hull, corners), 1e-9))


@attrs.frozen(eq=False, slots=False)
class Parents:
    """The pairs of layouts to breed from: row i of `first` and row i of `second` are the parents of child i."""

    first: Population
    second: Population
    _ground: Ground

    def __len__(self) -> int:
        return len(self.first)

    @functools.cached_property
    def box(self) -> tuple[Array, Array]:
        """Lower and upper bounds on each child's coordinates, each of shape (pairs, 1, 2).

        They enclose the convex hull of both parents, after it is grown by `outline_scale`.
        """
        points = np.concatenate([self.first.layouts, self.second.layouts], axis=1)
        box = np.empty((2, len(points), 1, 2))
        _boxes(points, self._ground, np.arange(points.shape[1]), np.empty((2 * points.shape[1], 2)), box)
        return box[0], box[1]


@compiled("the bounds of crossover and mutation")
def _boxes(points: Array, ground: Ground, order: Array, hull: Array, box: Array) -> None:
    for pair in range(len(points)):
        corners = convex_hull(points[pair], order, hull)
        centre = hull_centroid(hull, corners)
        scale = max(outline_scale(ground, hull, corners), 1.0)  # The parents must lie within their own bounds.
        for axis in range(2):
            low, high = math.inf, -math.inf
            for corner in range(corners):
                low, high = min(low, hull[corner, axis]), max(high, hull[corner, axis])
            box[0, pair, 0, axis] = centre[axis] + scale * min(low - centre[axis], -ground.spacing)
            box[1, pair, 0, axis] = centre[axis] + scale * max(high - centre[axis], ground.spacing)
