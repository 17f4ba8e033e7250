"""Where a turbine may stand on land: on gentle ground, and with its blades over its own parcel."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Case, Limit, Site, hookimpl
from wfo_plugins.limit.distances import TOLERANCE_M, TurbineDistance, depth_inside, of_free_turbines


class Slope:
    """Turbines stand on ground of a known slope, no steeper than a limit. Set by --max-slope, with --terrain."""

    name = "slope"
    in_ground = True
    per_turbine = True
    unit = "degrees"

    def is_set_by(self, site: Site) -> bool:
        return site.terrain is not None and site.max_slope_deg is not None

    def excess(self, layouts: Array, case: Case) -> Array:
        """A turbine where the slope is not known is over by the whole limit."""
        terrain, most = case.site.terrain, case.site.max_slope_deg
        assert terrain is not None and most is not None
        return of_free_turbines(
            layouts, case, lambda points: np.nan_to_num(terrain.slope_deg(points) / most - 1, nan=1)
        )

    def in_units(self, excess: Array, case: Case) -> Array:
        return np.asarray(excess * case.site.max_slope_deg)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        steep = f"steeper than {case.site.max_slope_deg:.3g} degrees, or whose slope is not known"
        return [f"slope: {(excess > 0).sum()} of the turbines stand on ground that is {steep}"]


class Oversail(TurbineDistance):
    """Each rotor stays over one parcel, one owner's land or the site. Set by --blades-within."""

    name = "oversail"
    in_ground = True

    def is_set_by(self, site: Site) -> bool:
        return site.blade_room is not None

    def metres_over(self, layouts: Array, case: Case) -> Array:
        return of_free_turbines(layouts, case, lambda points: -depth_inside(case.site.blade_room, points))

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        count = (self.in_units(excess, case) > TOLERANCE_M).sum()
        return [f"oversail: {count} of the turbines have blades over land that --blades-within does not allow"]


@hookimpl
def wfo_limit() -> list[type[Limit]]:
    return [Slope, Oversail]
