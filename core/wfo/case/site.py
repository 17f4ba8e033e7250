"""Where turbines may stand, and the limits on a layout."""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError
from wfo.case.cables import CableType, GivenNetwork
from wfo.case.depth import Depth, Foundations
from wfo.case.pattern import Pattern
from wfo.case.spacing import Ellipse
from wfo.case.zones import Zones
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


def _discs(centres: Array, radius_m: float) -> Any:
    """None if there are none. Circles are drawn as chords, which must not cut into them."""
    import shapely

    radius_m = (radius_m + MARGIN_M) / math.cos(math.pi / 4 / DISC_CHORDS)
    return shapely.union_all(shapely.buffer(shapely.points(centres), radius_m, quad_segs=DISC_CHORDS)) or None


def _without(region: Any, zone: Any, cause: str) -> Any:
    if zone is None:
        return region
    region = (zone.envelope.buffer(OPEN_SEA_M).envelope if region is None else region).difference(zone)
    if region.is_empty:
        raise InputError(f"{cause} no room in the site.")
    return region


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Site:
    """Polygons are shapely geometries in metres. A limit of None is lifted.

    `crs` is the coordinate system of those metres, if known, and `geographic` says that the
    user's files gave longitude and latitude. Every layout begins with the `fixed` turbines, and keeps
    its spacing from the `neighbours`. A resource that varies is known within `surveyed`.

    The `exclusions` include the `obstacles`, which keep out cables too. `keep_out` are zones that
    already have a setback of their own. With an `ellipse`, `min_spacing_m` is its short axis. No
    turbine moves further than `max_move_m` from its place among the `anchors`. `ratings_mw` has
    one value, or one for each turbine; `substation_mw` is empty, or has each one's limit or 0.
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
    keep_out: Any = None
    zones: Zones = attrs.field(factory=Zones)
    ellipse: Ellipse | None = None
    pattern: Pattern | None = None
    anchors: Array = attrs.field(default=(), converter=_points)
    max_move_m: float | None = None
    depth: Depth | None = None
    min_depth_m: float | None = None
    max_depth_m: float | None = None
    foundations: Foundations | None = None
    more_substations: Array = attrs.field(default=(), converter=_points)
    substation_mw: tuple[float, ...] = ()
    obstacles: Any = None
    cable_types: tuple[CableType, ...] = ()
    ratings_mw: tuple[float, ...] = ()
    given_network: GivenNetwork | None = None

    @property
    def substations(self) -> Array:
        return np.vstack([_points(self.substation or ()), self.more_substations])

    @property
    def squeeze(self) -> Array:
        """`points @ squeeze` are points that must keep `min_spacing_m` in every direction."""
        return np.eye(2) if self.ellipse is None else self.ellipse.squeeze

    @property
    def special_limits(self) -> list[str]:
        """Those that `ground` does not hold, by the names in a search's `keeps`."""
        limits = {"ellipse": self.ellipse, "zones": self.zones.counts, "pattern": self.pattern, "move": self.max_move_m}
        return [name for name, limit in limits.items() if limit]

    @property
    def free_counts(self) -> Array:
        """How many turbines of each zone are not fixed."""
        return np.asarray(self.zones.counts - np.bincount(self.zones.of(self.fixed), minlength=len(self.zones.counts)))

    @functools.cached_property
    def excluded(self) -> Any:
        """All the zones to keep out of, for maps."""
        if self.keep_out is None or self.exclusions is None:
            return self.exclusions or self.keep_out
        return self.exclusions.union(self.keep_out)

    @functools.cached_property
    def region(self) -> Any:
        """Where a search may put turbines, or None for anywhere."""
        import shapely

        def within(region: Any, area: Any, otherwise: str) -> Any:
            if (region := area if region is None else region.intersection(area).buffer(0)).is_empty:
                raise InputError(otherwise)
            return region

        region = self._permitted
        if self.surveyed is not None:
            known = self.surveyed.buffer(-MARGIN_M, join_style="mitre")
            region = within(
                region, known, "The wind resource's points cover no part of the site, so no turbine can be placed."
            )
        if self.depth is not None:
            deep = self.depth.area_between(self.min_depth_m, self.max_depth_m)
            region = within(region, deep, f"In {self.depth.source}, no part of the site has a depth within the limits.")
        if self.zones.counts:
            region = within(region, shapely.union_all(self.zones.interiors), "The boundary's polygons all overlap.")
        if self.keep_out is not None:
            region = _without(region, self.keep_out.buffer(MARGIN_M, join_style="mitre"), "The exclusions leave")
        region = _without(region, self._around(self.neighbours), "The spacing from the neighbours leaves")
        shapely.prepare(region)
        return region

    @functools.cached_property
    def free_region(self) -> Any:
        """The region, less the spacing from the fixed turbines."""
        return _without(self.region, self._around(self.fixed), "The spacing from the fixed turbines leaves")

    def _around(self, turbines: Array) -> Any:
        import shapely

        discs = _discs(turbines @ self.squeeze, self.min_spacing_m)
        return discs and shapely.transform(discs, lambda points: points @ np.linalg.inv(self.squeeze))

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
        return self._ground(self.region)

    def ground_clear_of_substations(self, radius_m: float) -> Ground:
        discs = _discs(self.substations, radius_m) if radius_m else None
        return (
            self._ground(_without(self.region, discs, "The room around the substations leaves"))
            if discs
            else self.ground
        )

    def _ground(self, region: Any) -> Ground:
        area = math.inf if self.max_area_km2 is None else self.max_area_km2 * 1e6 * (1 - 1e-7)
        length = math.inf if self.max_length_km is None else self.max_length_km * 1000 - MARGIN_M
        return ground_of(region, self.min_spacing_m + MARGIN_M, area, length)._replace(fixed=len(self.fixed))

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
        return broken + self._further_violations(layout, free)

    def _further_violations(self, layout: Array, free: Array) -> list[str]:
        import shapely

        broken = self.zones.violations(layout)
        if not len(free):
            return broken
        if self.ellipse is not None:
            own, others = free @ self.squeeze, np.vstack([self.fixed, self.neighbours]) @ self.squeeze
            least = min(measure(own).min_spacing_m, _least_apart(own, others).min() if len(others) else math.inf)
            if least < self.min_spacing_m - TOLERANCE_M:
                broken.append(f"min spacing: two turbines keep only {least / self.min_spacing_m:.2%} of {self.ellipse}")
        if self.keep_out is not None:
            inside = free[shapely.contains_xy(self.keep_out, *free.T)]
            if count := (shapely.distance(self.keep_out.boundary, shapely.points(inside)) > TOLERANCE_M).sum():
                broken.append(f"setback: {count} of the turbines stand in an excluded zone or its own setback")
        if self.depth is not None and (self.min_depth_m or self.max_depth_m):
            depths, least, most = self.depth.at(free), self.min_depth_m or 0, self.max_depth_m or math.inf
            if count := (~((depths >= least - TOLERANCE_M) & (depths <= most + TOLERANCE_M))).sum():
                broken.append(f"depth: {count} of the turbines stand in water that is not {least:g} to {most:g} m deep")
        moved = np.hypot(*(layout - self.anchors).T).max() if len(layout) == len(self.anchors) else 0.0
        if self.max_move_m is not None and moved > self.max_move_m + TOLERANCE_M:
            broken.append(f"max move: a turbine is {moved:.3f} m from its place, over {self.max_move_m:g} m")
        return broken + (self.pattern.violations(free, self.min_spacing_m) if self.pattern else [])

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
