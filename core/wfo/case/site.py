"""Where turbines may stand, and the limits on a layout."""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError
from wfo.geometry.ground import Ground, ground_of

TOLERANCE_M = 1e-3
# A search stays this far inside each limit, so that layouts are feasible once rounded for a file.
MARGIN_M = 3e-4
DECIMALS = 4
OPEN_SEA_M = 200_000.0
DISC_CHORDS = 4  # In a quarter of the circle around a neighbour.


class Measures(NamedTuple):
    area_km2: float
    length_km: float
    min_spacing_m: float
    perimeter_m: float


def measure(layout: Array) -> Measures:
    import shapely

    hull = shapely.convex_hull(shapely.multipoints(layout - layout[0]))
    squared = np.subtract.outer(layout[:, 0], layout[:, 0]) ** 2 + np.subtract.outer(layout[:, 1], layout[:, 1]) ** 2
    longest = squared.max()
    np.fill_diagonal(squared, np.inf)
    return Measures(hull.area / 1e6, math.sqrt(longest) / 1000, math.sqrt(squared.min()), hull.length)


def _points(values: Any) -> Array:
    return floats(values).reshape(-1, 2)


def _least_apart(first: Array, second: Array) -> Array:
    """For each of the first points, the distance to the nearest of the second."""
    return np.asarray(np.hypot(*(np.subtract.outer(first[:, axis], second[:, axis]) for axis in (0, 1))).min(axis=1))


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Site:
    """Polygons are shapely geometries in metres. A limit of None is lifted.

    `crs` is the coordinate system of those metres, if known, and `geographic` says that the
    user's files gave longitude and latitude. Every layout begins with the `fixed` turbines, and keeps
    its spacing from the `neighbours`. A resource that varies is known within `surveyed`.
    """

    min_spacing_m: float
    max_area_km2: float | None = None
    max_length_km: float | None = None
    boundary: Any = None
    exclusions: Any = None
    setback_m: float = 0.0
    substation: tuple[float, float] | None = None
    crs: str | None = None
    geographic: bool = False
    fixed: Array = attrs.field(default=(), converter=_points)
    neighbours: Array = attrs.field(default=(), converter=_points)
    surveyed: Any = None

    @functools.cached_property
    def region(self) -> Any:
        """Where a search may put turbines, or None for anywhere."""
        import shapely

        region = self._permitted
        if self.surveyed is not None:
            known = self.surveyed.buffer(-MARGIN_M, join_style="mitre")
            region = known if region is None else region.intersection(known).buffer(0)
            if region.is_empty:
                raise InputError("The wind resource's points cover no part of the site, so no turbine can be placed.")
        if len(self.neighbours):
            # Circles are drawn as chords, which must not cut into them.
            radius = (self.min_spacing_m + MARGIN_M) / math.cos(math.pi / 4 / DISC_CHORDS)
            discs = shapely.union_all(shapely.buffer(shapely.points(self.neighbours), radius, quad_segs=DISC_CHORDS))
            region = (discs.envelope.buffer(OPEN_SEA_M).envelope if region is None else region).difference(discs)
            if region.is_empty:
                raise InputError("The spacing from the neighbours leaves no room in the site.")
        shapely.prepare(region)
        return region

    @functools.cached_property
    def _permitted(self) -> Any:
        """Inside the boundary, outside the exclusions, and set back from both."""
        import shapely

        if self.boundary is None and self.exclusions is None:
            return None
        free = self.boundary
        if free is None:
            free = shapely.envelope(self.exclusions.envelope.buffer(OPEN_SEA_M))
        if self.exclusions is not None:
            free = free.difference(self.exclusions)
        wanted = inset = self.setback_m + MARGIN_M
        region = free.buffer(-inset, quad_segs=16)
        # A buffer draws arcs as chords, which cut slightly into the setback.
        while not region.is_empty and (short := wanted - region.distance(free.boundary)) > MARGIN_M / 4:
            inset += 1.5 * short
            region = free.buffer(-inset, quad_segs=16)
        if region.is_empty:
            raise InputError("The exclusions and the setback leave no room inside the boundary.")
        shapely.prepare(region)
        return region

    @functools.cached_property
    def ground(self) -> Ground:
        area = math.inf if self.max_area_km2 is None else self.max_area_km2 * 1e6 * (1 - 1e-7)
        length = math.inf if self.max_length_km is None else self.max_length_km * 1000 - MARGIN_M
        return ground_of(self.region, self.min_spacing_m + MARGIN_M, area, length)._replace(fixed=len(self.fixed))

    @property
    def length_is_unbounded(self) -> bool:
        return self.boundary is None and self.surveyed is None and self.max_length_km is None

    def violations(self, layout: Array, measures: Measures | None = None) -> list[str]:
        """Each limit that a layout breaks by more than a millimetre, in words."""
        area, length, spacing, perimeter = measures or measure(layout)
        broken, free = [], layout[len(self.fixed) :]
        if len(self.fixed):
            if len(layout) < len(self.fixed) or np.abs(layout[: len(self.fixed)] - self.fixed).max() > TOLERANCE_M:
                broken.append(f"fixed: the layout does not begin with the {len(self.fixed)} fixed turbines")
            spacing = min(measure(free).min_spacing_m, _least_apart(free, self.fixed).min()) if len(free) else math.inf
        if len(self.neighbours) and len(free):
            nearest = _least_apart(free, self.neighbours).min()
            if nearest < self.min_spacing_m - TOLERANCE_M:
                broken.append(
                    f"min spacing: a turbine is {nearest:.3f} m from a neighbour, under {self.min_spacing_m:g} m"
                )
        if spacing < self.min_spacing_m - TOLERANCE_M:
            broken.append(f"min spacing: two turbines are {spacing:.3f} m apart, under {self.min_spacing_m:g} m")
        if self.max_area_km2 is not None and area > self.max_area_km2 + perimeter * TOLERANCE_M / 1e6:
            broken.append(f"max area: the hull covers {area:.4f} km2, over {self.max_area_km2:.6g} km2")
        if self.max_length_km is not None and length > self.max_length_km + TOLERANCE_M / 1000:
            broken.append(f"max length: the farm is {length:.4f} km long, over {self.max_length_km:.6g} km")
        if self._permitted is not None:
            broken += self._trespasses(free)
        return broken

    def _trespasses(self, layout: Array) -> list[str]:
        import shapely

        doubtful = layout[~shapely.contains_xy(self._permitted, *layout.T)]
        broken = []
        for limit, polygon, side in (("boundary", self.boundary, 1), ("exclusion", self.exclusions, -1)):
            if polygon is None or not len(doubtful):
                continue
            distance = shapely.distance(polygon.boundary, shapely.points(doubtful))
            clearance = side * np.where(shapely.contains_xy(polygon, *doubtful.T), distance, -distance)
            if (count := (clearance < -TOLERANCE_M).sum()) > 0:
                place = "outside it" if side > 0 else "inside an excluded zone"
                broken.append(f"{limit}: {count} of the turbines stand {place}, by up to {-clearance.min():.3f} m")
            elif (count := (clearance < self.setback_m - TOLERANCE_M).sum()) > 0:
                broken.append(f"setback: {count} of the turbines stand within {self.setback_m:g} m of the {limit}")
        return broken
