"""Water depth on a grid, and what a foundation costs in it."""

from __future__ import annotations

import functools
import math
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError
from wfo.geometry.contours import area_between, bilinear
from wfo.geometry.coordinates import longitudes_near, system_named, transformed

NO_DEPTH = -1.0  # Marks a node with no data. NaN cannot, because a case is stored as JSON.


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
    def _known(self) -> Array:
        return np.where(self.depth_m == NO_DEPTH, np.nan, self.depth_m)

    def at(self, points: Array) -> Array:
        """The depth at points of shape (..., 2) in the site's metres. It is NaN on land and where there is no data."""
        flat = points.reshape(-1, 2)
        if self.crs is not None:
            flat = transformed(flat, str(self.site_crs), self.crs)
            if system_named(self.crs).is_geographic:  # The grid may run on past the date line.
                flat[:, 0] = longitudes_near(self.x.mean(), flat[:, 0])
        depths = bilinear(self.x, self.y, self._known)(flat).reshape(points.shape[:-1])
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
        has_limits = least_m is not None or most_m is not None or (self._known <= 0).any()
        to_site = functools.partial(transformed, source=self.crs, target=str(self.site_crs)) if self.crs else None
        limits = (least_m or 0, most_m or math.inf) if has_limits else None
        return area_between(self.x, self.y, self._known, limits, to_site)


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
