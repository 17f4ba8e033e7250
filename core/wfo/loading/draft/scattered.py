"""Bringing depth soundings that are listed point by point onto a grid."""

from __future__ import annotations

import math

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError

LEAST_GRID_FILL = 0.2  # Points count as a grid if they fill this share of the nodes that their x and y values make.
MOST_NODES = 500_000
# A triangle is a hole in the survey, and gets no data, if its longest side is over this many times the median.
WIDEST_GAP_TIMES = 8


def on_a_grid(points: Array, values: Array, source: str) -> tuple[Array, Array, Array]:
    """The axes x and y of a grid, and the values on it as (y, x).

    Points that already form a grid keep it. Scattered points are triangulated, and interpolated linearly onto a fine
    grid.
    """
    (x, column), (y, row) = (np.unique(axis, return_inverse=True) for axis in points.T)
    if min(len(x), len(y)) < 2:
        raise InputError(f"{source}: has depths along one line only.")
    if len(points) >= LEAST_GRID_FILL * len(x) * len(y) and (len(points) > 25 or len(points) == len(x) * len(y)):
        grid = np.full((len(y), len(x)), np.nan)
        grid[row, column] = values
        if (differs := ~np.isclose(grid[row, column], values, 0, 0, equal_nan=True)).any():
            twice = points[differs.argmax()]
            raise InputError(f"{source}: has two different depths at ({twice[0]:.10g}, {twice[1]:.10g}).")
        return x, y, grid
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(points - points[0])
    except QhullError:
        raise InputError(f"{source}: has depths along one line only.") from None
    corners = mesh.points[mesh.simplices]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    step = math.sqrt(np.ptp(points, axis=0).prod() / min(max(36 * len(points), 40_000), MOST_NODES))
    x, y = (np.linspace(axis[0], axis[-1], int(np.ptp(axis) / step) + 2) for axis in (x, y))
    nodes = np.stack(np.meshgrid(x, y), axis=-1) - points[0]
    grid = LinearNDInterpolator(mesh, values)(nodes)
    grid[longest[mesh.find_simplex(nodes)] > WIDEST_GAP_TIMES * np.median(longest)] = np.nan
    return x, y, grid
