"""The area in which a quantity on a grid lies between two limits."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wfo.base.arrays import Array

CONTOUR_NODES = 600_000  # Before contours are drawn, a coarse grid is refined to at most this many nodes.
CONTOUR_SLACK_M = 1.0  # The area is shrunk by this, which covers the error of simplifying its outline.


def bilinear(x: Array, y: Array, values: Array) -> Callable[[Array], Array]:
    """A function that interpolates a grid of shape (y, x) at points of shape (..., 2). It gives NaN off the grid."""
    from scipy.interpolate import RegularGridInterpolator

    interpolator = RegularGridInterpolator((y, x), values, bounds_error=False)
    return lambda points: np.asarray(interpolator(points.reshape(-1, 2)[:, ::-1]).reshape(points.shape[:-1]))


def area_between(
    x: Array, y: Array, values: Array, limits: tuple[float, float] | None, to_site: Callable[[Array], Array] | None
) -> Any:
    """The area in which a grid's values are known and within any `limits`, as a shapely geometry.

    `to_site` takes points from the grid's coordinates to the site's metres, if the two differ.
    """
    import contourpy
    import shapely

    room = 0 * values + 1
    if limits is not None:
        if (finer := math.isqrt(CONTOUR_NODES // values.size)) > 1:
            at = bilinear(x, y, values)
            x, y = (np.interp(np.arange(finer * (len(a) - 1) + 1) / finer, np.arange(len(a)), a) for a in (x, y))
            values = at(np.stack(np.meshgrid(x, y), axis=-1))
        # A contour is drawn straight across a cell, but a bilinear surface departs from a plane by up to a quarter of
        # the cell's twist (its mixed second difference). That much is kept as a margin from the limits.
        twist = np.pad(np.abs(np.nan_to_num(np.diff(np.diff(values, axis=0), axis=1))), 1) / 4
        room = np.minimum(values - limits[0], limits[1] - values)
        room -= np.maximum.reduce([twist[1:, 1:], twist[:-1, 1:], twist[1:, :-1], twist[:-1, :-1]])
    contours = contourpy.contour_generator(x, y, np.ma.masked_invalid(room), corner_mask=False, fill_type="OuterOffset")
    rings = (np.split(points, offsets[1:-1]) for points, offsets in zip(*contours.filled(0, 1e9), strict=True))
    area: Any = shapely.MultiPolygon([(outer, holes) for outer, *holes in rings if len(outer) > 3])
    area = (shapely.transform(area, to_site) if to_site else area).buffer(0).simplify(CONTOUR_SLACK_M / 2)
    return area.buffer(-CONTOUR_SLACK_M, join_style="mitre", mitre_limit=2)
