"""Interpolating between the points at which something is known, and never beyond them."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from wfo.base.arrays import Array

SAME_PLACE_M = 1.0  # Points this close count as the same, because files round their coordinates.
ON_EDGE_M = 0.01
LEAST_GRID_FILL = 0.3  # The share of a grid's nodes that must be known for the points to count as a grid.


class Blend(NamedTuple):
    """Interpolation weights: for each place, the indices of some known points and the share that each has.

    A place outside the surveyed area is not `covered`, and takes the value of the nearest known point.
    """

    point: Array
    share: Array
    covered: Array

    def of(self, values: Array) -> Array:
        """The interpolated value at each place. `values` has a row for each known point, or one row for them all."""
        if len(values) == 1:
            return np.broadcast_to(values, (len(self.point), *values.shape[1:]))
        return np.asarray(np.einsum("pk,pk...->p...", self.share, values[self.point]))


class Survey:
    """An interpolator between known points.

    If the points form a grid, it is bilinear in each cell whose four corners are known. Otherwise it is linear in the
    points' Delaunay triangles.
    """

    def __init__(self, points: Array) -> None:
        self._points = points
        (self._x, column), (self._y, row) = (np.unique(axis, return_inverse=True) for axis in points.T)
        nodes, steps = len(self._x) * len(self._y), (np.diff(self._x), np.diff(self._y))
        self.is_grid = min(map(len, steps)) > 0 and (
            nodes == len(points)
            or (len(points) >= max(LEAST_GRID_FILL * nodes, 16) and all(np.ptp(step) <= SAME_PLACE_M for step in steps))
        )
        if self.is_grid:
            self._node = np.full((len(self._x), len(self._y)), -1)
            self._node[column, row] = np.arange(len(points))

    def at(self, places: Array) -> Blend:
        point, share, covered = self._in_cells(places) if self.is_grid else self._in_triangles(places)
        if not covered.all():
            distance, nearest = self._tree.query(places[~covered])
            point[~covered], share[~covered] = nearest[:, None], 1 / share.shape[1]
            covered[~covered] = distance <= SAME_PLACE_M
        return Blend(point, share, covered)

    @functools.cached_property
    def area(self) -> Any:
        """The area in which values can be interpolated, as a shapely geometry."""
        import shapely

        if not self.is_grid:
            return shapely.multipoints(self._points).convex_hull
        known = self._node >= 0
        whole = known[:-1, :-1] & known[1:, :-1] & known[:-1, 1:] & known[1:, 1:]
        column, edge = np.nonzero(np.diff(whole, prepend=False, append=False))
        runs = shapely.box(self._x[column[::2]], self._y[edge[::2]], self._x[column[::2] + 1], self._y[edge[1::2]])
        return shapely.union_all(runs).simplify(0)

    def _in_cells(self, places: Array) -> Blend:
        cells, parts, covered = [], [], np.ones(len(places), bool)
        for axis, values in zip((self._x, self._y), places.T, strict=True):
            covered &= (values >= axis[0] - ON_EDGE_M) & (values <= axis[-1] + ON_EDGE_M)
            cells.append(cell := np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2))
            part = np.clip((values - axis[cell]) / (axis[cell + 1] - axis[cell]), 0, 1)
            parts.append(np.column_stack([1 - part, part]))
        point = self._node[cells[0][:, None] + [0, 0, 1, 1], cells[1][:, None] + [0, 1, 0, 1]]
        share = (parts[0][:, :, None] * parts[1][:, None, :]).reshape(-1, 4) * (point >= 0)
        total = share.sum(axis=1)
        return Blend(point, share / np.maximum(total, 1e-9)[:, None], covered & (total > 1 - 1e-4))

    def _in_triangles(self, places: Array) -> Blend:
        if self.area.area < SAME_PLACE_M**2:
            return Blend(np.zeros((len(places), 1), int), np.ones((len(places), 1)), np.zeros(len(places), bool))
        mesh, local = self._mesh, places - self._points[0]
        triangle = mesh.find_simplex(local, tol=1e-5)
        affine = mesh.transform[triangle]
        first_two = np.einsum("pij,pj->pi", affine[:, :2], local - affine[:, 2])
        share = np.clip(np.column_stack([first_two, 1 - first_two.sum(axis=1)]), 0, 1)
        return Blend(mesh.simplices[triangle], share / share.sum(axis=1, keepdims=True), triangle >= 0)

    @functools.cached_property
    def _mesh(self) -> Any:
        from scipy.spatial import Delaunay

        return Delaunay(self._points - self._points[0])

    @functools.cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._points)
