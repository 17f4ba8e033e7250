"""The ground's height and slope."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.geometry.contours import area_between, bilinear

NO_HEIGHT = -9999.0  # Marks a node with no data. NaN cannot, because a case is stored as JSON.


def _heights(values: Any) -> Array:
    return np.nan_to_num(floats(values), nan=NO_HEIGHT)


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Terrain:
    """The ground's height in metres on an even grid in the site's metres, interpolated bilinearly.

    `height_m` has the shape (y, x), and both axes ascend. Where it has no data, the nearest known height stands in,
    but the slope is unknown.
    """

    x: Array = attrs.field(converter=floats)
    y: Array = attrs.field(converter=floats)
    height_m: Array = attrs.field(converter=_heights)
    source: str = ""

    @functools.cached_property
    def filled_m(self) -> Array:
        """The grid with the nearest known height in each gap."""
        from scipy.ndimage import distance_transform_edt

        nearest = distance_transform_edt(self.height_m == NO_HEIGHT, return_distances=False, return_indices=True)
        return np.asarray(self.height_m[tuple(nearest)])

    @functools.cached_property
    def _height_at(self) -> Callable[[Array], Array]:
        return bilinear(self.x, self.y, self.filled_m)

    def at(self, points: Array) -> Array:
        """The ground's height at points of shape (..., 2)."""
        return self._height_at(points.clip([self.x[0], self.y[0]], [self.x[-1], self.y[-1]]))

    @functools.cached_property
    def _slopes_deg(self) -> Array:
        north, east = np.gradient(np.where(self.height_m == NO_HEIGHT, np.nan, self.height_m), self.y, self.x)
        return np.where(self.height_m == NO_HEIGHT, np.nan, np.degrees(np.arctan(np.hypot(north, east))))

    def slope_deg(self, points: Array) -> Array:
        """The slope at points of shape (..., 2), from the differences between nodes. NaN where it is not known."""
        return bilinear(self.x, self.y, self._slopes_deg)(points)

    @property
    def slopes_in_words(self) -> str:
        known = np.append(self._slopes_deg[~np.isnan(self._slopes_deg)], [math.nan])
        return f"{np.fmin.reduce(known):.1f} to {np.fmax.reduce(known):.1f} degrees"

    def area_up_to(self, slope_deg: float) -> Any:
        """The area whose slope is known and no steeper than this, as a shapely geometry."""
        return area_between(self.x, self.y, self._slopes_deg, (-math.inf, slope_deg), None)
