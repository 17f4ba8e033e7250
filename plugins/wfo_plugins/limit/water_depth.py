"""The depth of water in which turbines may stand."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Case, Limit, Site, hookimpl
from wfo_plugins.limit.distances import TurbineDistance, of_free_turbines

SCALE_M = 10.0  # The depth that counts as an excess of 1. A turbine with no depth under it is over by as much.


class WaterDepth(TurbineDistance):
    """Turbines stand in water of a known depth, within any bounds. Set by --depth, --min-depth and --max-depth."""

    name = "water-depth"
    in_ground = True

    def is_set_by(self, site: Site) -> bool:
        return site.depth is not None

    def scale_m(self, case: Case) -> float:
        return SCALE_M

    def metres_over(self, layouts: Array, case: Case) -> Array:
        def over(points: Array) -> Array:
            depths, least, most = _depths(points, case.site)
            return np.where(np.isnan(depths), SCALE_M, np.maximum(least - depths, depths - most))

        return of_free_turbines(layouts, case, over)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        depths, least, most = _depths(layout[excess > 0], case.site)
        counts = {
            "on land, or where the depth is not known": np.isnan(depths).sum(),
            f"in water that is not {least:g} to {most:g} m deep": np.isfinite(depths).sum(),
        }
        return [f"depth: {count} of the turbines stand {place}" for place, count in counts.items() if count]


def _depths(points: Array, site: Site) -> tuple[Array, float, float]:
    """The depth at each point, and the least and the most that are allowed."""
    assert site.depth is not None
    return site.depth.at(points), site.min_depth_m or 0, site.max_depth_m or np.inf


@hookimpl
def wfo_limit() -> type[Limit]:
    return WaterDepth
