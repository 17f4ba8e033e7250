"""Water depth on a grid, and what a foundation costs in it."""

from __future__ import annotations

import functools
import math
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError
from wfo.geometry.coordinates import longitudes_near, system_named, transformed

NO_DEPTH = -1.0  # Marks a node with no data. NaN cannot, because a case is stored as JSON.
CONTOUR_NODES = 600_000  # Before depth contours are drawn, a coarse grid is refined to at most this many nodes.
CONTOUR_SLACK_M = 1.0  # The allowed area is shrunk by this, which covers the error of simplifying its outline.


def _depths(values: Any) -> Array:
    return np.nan_to_num(floats(values), nan=NO_DEPTH)


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Depth:
    """Water depth in metres on a grid, interpolated bilinearly.

    `depth_m` has the shape (y, x), and both axes ascend. Land has a negative depth. A cell has no depth if any of its
    corners has no data. `crs` is the coordinate system of the axes, and is set only if it differs from the site's,
    which is `site_crs`.
    """

    x: Array = attrs.field(converter=floats)
    y: Array = attrs.field(converter=floats)
    depth_m: Array = attrs.field(converter=_depths)
    source: str = ""
    crs: str | None = None
    site_crs: str | None = None

    @functools.cached_property
    def _interpolator(self) -> Any:
        from scipy.interpolate import RegularGridInterpolator

        known = np.where(self.depth_m == NO_DEPTH, np.nan, self.depth_m)
        return RegularGridInterpolator((self.y, self.x), known, bounds_error=False)

    def at(self, points: Array) -> Array:
        """The depth at points of shape (..., 2) in the site's metres. It is NaN on land and where there is no data."""
        flat = points.reshape(-1, 2)
        if self.crs is not None:
            flat = transformed(flat, str(self.site_crs), self.crs)
            if system_named(self.crs).is_geographic:  # The grid may run on past the date line.
                flat[:, 0] = longitudes_near(self.x.mean(), flat[:, 0])
        depths = self._interpolator(flat[:, ::-1]).reshape(points.shape[:-1])
        return np.where(depths > 0, depths, np.nan)

    def under(self, layouts: Array) -> Array:
        """The depth under each turbine. Raises if a turbine stands on land or where there is no data."""
        depths = self.at(layouts)
        if len(missing := np.argwhere(np.isnan(depths))):
            x, y = layouts[tuple(missing[0])]
            raise InputError(
                f"{self.source} has no depth under turbine {missing[0][-1]}, at ({x:.0f}, {y:.0f}). "
                "Give depths that cover every turbine, in the right coordinate system."
            )
        return depths

    def area_between(self, least_m: float | None, most_m: float | None) -> Any:
        """The area whose depth is known and within these limits, as a shapely geometry in the site's metres."""
        import contourpy
        import shapely

        has_land = bool(((self.depth_m <= 0) & (self.depth_m != NO_DEPTH)).any())
        has_limits = least_m is not None or most_m is not None or has_land
        finer = max(math.isqrt(CONTOUR_NODES // self.depth_m.size), 1) if has_limits else 1
        x, y = (np.interp(np.arange(finer * (len(a) - 1) + 1) / finer, np.arange(len(a)), a) for a in (self.x, self.y))
        depths = np.where(self.depth_m == NO_DEPTH, np.nan, self.depth_m)
        if finer > 1:
            depths = self._interpolator(np.stack(np.meshgrid(y, x, indexing="ij"), axis=-1))
        room = np.minimum(depths - (least_m or 0), (most_m or math.inf) - depths) if has_limits else 0 * depths + 1
        # A contour is drawn straight across a cell, but the bilinear depth departs from a plane by up to a quarter of
        # the cell's twist (its mixed second difference). That much is kept as a margin from the limits.
        twist = np.pad(np.abs(np.nan_to_num(np.diff(np.diff(depths, axis=0), axis=1))), 1) / 4 * has_limits
        room -= np.maximum.reduce([twist[1:, 1:], twist[:-1, 1:], twist[1:, :-1], twist[:-1, :-1]])
        contours = contourpy.contour_generator(
            x, y, np.ma.masked_invalid(room), corner_mask=False, fill_type="OuterOffset"
        )
        rings = (np.split(points, offsets[1:-1]) for points, offsets in zip(*contours.filled(0, 1e9), strict=True))
        area: Any = shapely.MultiPolygon([(outer, holes) for outer, *holes in rings if len(outer) > 3])
        if self.crs is not None:
            area = shapely.transform(area, lambda points: transformed(points, str(self.crs), str(self.site_crs)))
        area = area.buffer(0).simplify(CONTOUR_SLACK_M / 2)
        return area.buffer(-CONTOUR_SLACK_M, join_style="mitre", mitre_limit=2)


@attrs.frozen(eq=False)
class Foundations:
    """The cost of one foundation against water depth, as a table that is interpolated linearly.

    In shallower water the first row's cost applies. In deeper water the last slope is extrapolated, if it rises.
    """

    depth_m: Array = attrs.field(converter=floats)
    cost_eur: Array = attrs.field(converter=floats)
    source: str = ""

    def cost_at(self, depth_m: Array) -> Array:
        slope = np.diff(self.cost_eur[-2:]).sum() / (np.diff(self.depth_m[-2:]).sum() or 1.0)
        beyond = np.maximum(depth_m - self.depth_m[-1], 0)
        return np.asarray(np.interp(depth_m, self.depth_m, self.cost_eur) + max(slope, 0.0) * beyond)
