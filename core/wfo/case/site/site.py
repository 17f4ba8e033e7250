"""Where turbines may stand, and the limits on a layout."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from wfo.base.arrays import Array, as_points, floats
from wfo.base.errors import InputError
from wfo.case.site.cables import CableType, GivenNetwork
from wfo.case.site.depth import Depth, Foundations
from wfo.case.site.pattern import Pattern
from wfo.case.site.receptors import Receptors
from wfo.case.site.spacing import Ellipse
from wfo.case.site.terrain import Terrain
from wfo.case.site.zones import Zones
from wfo.geometry.ground import Ground, ground_of
from wfo.geometry.measures import Measures
from wfo.geometry.offsets import shrunk

if TYPE_CHECKING:
    from wfo.scoring.limits import Limits

# A search stays this far inside each limit, so that layouts are feasible once rounded for a file.
MARGIN_M = 3e-4
DECIMALS = 4  # Coordinates in metres are rounded to this many decimals.
OPEN_SEA_M = 200_000.0  # A site with no boundary is modelled as a box that reaches this far beyond its excluded areas.
DISC_CHORDS = 4  # A circle that turbines must keep out of is drawn with this many chords in each quarter.


def _discs(centres: Array, radius_m: float, chords: int = DISC_CHORDS) -> Any:
    """The union of discs around the centres, or None if there are no centres.

    Each disc is drawn as a polygon, which is enlarged so that it contains the true circle.
    """
    import shapely

    radius_m = (radius_m + MARGIN_M) / math.cos(math.pi / 4 / chords)
    return shapely.union_all(shapely.buffer(shapely.points(centres), radius_m, quad_segs=chords)) or None


def _without(region: Any, zone: Any, cause: str) -> Any:
    if zone is None:
        return region
    region = (zone.envelope.buffer(OPEN_SEA_M).envelope if region is None else region).difference(zone)
    if region.is_empty:
        raise InputError(f"{cause} no room in the site.")
    return region


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Site:
    """Where turbines may stand, and the limits that a layout must keep.

    Areas are shapely geometries in metres. A limit of None does not apply. `crs` is the coordinate system of those
    metres, if it is known, and `geographic` says that the user's files gave longitude and latitude.

    Every layout begins with the `fixed` turbines, and keeps its spacing from the `neighbours`, the turbines of other
    farms. With an `ellipse`, `min_spacing_m` is its short semi-axis. No turbine moves further than `max_move_m` from
    its own position in `anchors`.

    Turbines keep `setback_m` from the boundary and the `exclusions`. The exclusions include the `obstacles`, which keep
    out cables too. `keep_out` holds the excluded areas that have a setback of their own, already enlarged by it.
    `surveyed` is the area covered by a wind resource that varies; with no boundary and no such resource, it is the area
    covered by the depth data.

    On land, noise and flicker are judged at the `receptors`. `blade_room` is the area in which a tower's blades stay
    over its own parcel.

    `ratings_mw` has one rated power for all turbines, or one for each. `substation_mw` is empty, or has each
    substation's capacity, with 0 for no limit.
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
    fixed: Array = attrs.field(default=(), converter=as_points)
    neighbours: Array = attrs.field(default=(), converter=as_points)
    surveyed: Any = None
    keep_out: Any = None
    zones: Zones = attrs.field(factory=Zones)
    ellipse: Ellipse | None = None
    pattern: Pattern | None = None
    anchors: Array = attrs.field(default=(), converter=as_points)
    max_move_m: float | None = None
    depth: Depth | None = None
    min_depth_m: float | None = None
    max_depth_m: float | None = None
    foundations: Foundations | None = None
    more_substations: Array = attrs.field(default=(), converter=as_points)
    substation_mw: tuple[float, ...] = ()
    obstacles: Any = None
    cable_types: tuple[CableType, ...] = ()
    ratings_mw: tuple[float, ...] = ()
    given_network: GivenNetwork | None = None
    receptors: Receptors | None = None
    terrain: Terrain | None = None
    max_slope_deg: float | None = None
    blade_room: Any = None

    def ground_height_m(self, points: Array) -> Array:
        """The ground's height at points of shape (..., 2). It is zero on a site with no terrain."""
        return np.zeros(points.shape[:-1]) if self.terrain is None else self.terrain.at(points)

    def _why_too_steep(self) -> str:
        assert self.terrain is not None
        return (
            f"No part of the site has a known slope within --max-slope, {self.max_slope_deg:.3g} degrees. "
            f"{self.terrain.source} has slopes of {self.terrain.slopes_in_words} in and around it."
        )

    @functools.cached_property
    def gentle_ground(self) -> Any:
        """The area that keeps the limit on slope, or None if there is no such limit."""
        return self.terrain.area_up_to(self.max_slope_deg) if self.terrain and self.max_slope_deg else None

    @property
    def substations(self) -> Array:
        return np.vstack([as_points(self.substation or ()), self.more_substations])

    @property
    def squeeze(self) -> Array:
        """The matrix that turns the spacing ellipse into a circle; the identity if there is no ellipse.

        A layout keeps its spacing if the points `layout @ squeeze` are at least `min_spacing_m` apart.
        """
        return np.eye(2) if self.ellipse is None else self.ellipse.squeeze

    @property
    def special_limits(self) -> list[str]:
        """The limits of this site that `ground` does not cover, by the names that a search lists in its `keeps`."""
        return [limit.name for limit in self.limits.beyond_ground.plugins]

    @property
    def free_counts(self) -> Array:
        """How many turbines of each zone are not fixed."""
        return np.asarray(self.zones.counts - np.bincount(self.zones.of(self.fixed), minlength=len(self.zones.counts)))

    @functools.cached_property
    def excluded(self) -> Any:
        """All the areas that turbines must keep out of, as one geometry for drawing maps."""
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

        region = self.permitted
        if self.surveyed is not None:
            known = self.surveyed.buffer(-MARGIN_M, join_style="mitre")
            region = within(
                region, known, "The wind resource's points cover no part of the site, so no turbine can be placed."
            )
        if self.depth is not None:
            deep = self.depth.area_between(self.min_depth_m, self.max_depth_m)
            region = within(region, deep, f"In {self.depth.source}, no part of the site has a depth within the limits.")
        if self.gentle_ground is not None:
            region = within(region, self.gentle_ground, self._why_too_steep())
        if self.blade_room is not None:
            room = self.blade_room.buffer(-MARGIN_M, join_style="mitre")
            region = within(region, room, "--blades-within and the exclusions leave no room in the site.")
        if self.zones.counts:
            region = within(region, shapely.union_all(self.zones.interiors), "The boundary's polygons all overlap.")
        if self.keep_out is not None:
            region = _without(region, self.keep_out.buffer(MARGIN_M, join_style="mitre"), "The exclusions leave")
        region = _without(region, self.around(self.neighbours), "The spacing from the neighbours leaves")
        shapely.prepare(region)
        return region

    @functools.cached_property
    def free_region(self) -> Any:
        """The part of `region` that keeps the minimum spacing from the fixed turbines."""
        return _without(self.region, self.around(self.fixed), "The spacing from the fixed turbines leaves")

    def around(self, turbines: Array, chords: int = DISC_CHORDS) -> Any:
        """The area that is too near these turbines for another, or None if there are none."""
        import shapely

        discs = _discs(turbines @ self.squeeze, self.min_spacing_m, chords)
        return discs and shapely.transform(discs, lambda points: points @ np.linalg.inv(self.squeeze))

    @functools.cached_property
    def permitted(self) -> Any:
        """The area inside the boundary, outside the exclusions and set back from both; None if there are neither."""
        import shapely

        if self.boundary is None and self.exclusions is None:
            return None
        free = self.boundary
        if free is None:
            free = shapely.envelope(self.exclusions.envelope.buffer(OPEN_SEA_M))
        if self.exclusions is not None:
            free = free.difference(self.exclusions)
        region = shrunk(free, self.setback_m + MARGIN_M, MARGIN_M / 4)
        if region.is_empty:
            raise InputError("The exclusions and the setback leave no room inside the boundary.")
        shapely.prepare(region)
        return region

    @functools.cached_property
    def ground(self) -> Ground:
        """The region and the limits on spacing, area and length, in the form that compiled code uses."""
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
    def is_bounded(self) -> bool:
        return self.boundary is not None or self.surveyed is not None

    @property
    def length_is_unbounded(self) -> bool:
        return not self.is_bounded and self.max_length_km is None

    @property
    def limits(self) -> Limits:
        """The limit plugins that this site sets."""
        # The registry is a higher layer, so it is imported late. Plugins reach the limits through this property.
        from wfo.registry.site_limits import limits_set_by

        return limits_set_by(self)

    def violations(self, layout: Array, measures: Measures | None = None) -> list[str]:
        """Each limit of the site that a layout breaks by more than a millimetre, in words. `measures` is not used.

        Limits that are held by name, with `--limit`, are not the site's. `Scores.violations` has those too.
        """
        return self.limits.violations(floats(layout))
