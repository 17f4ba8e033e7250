"""The area and the length of the farm as a whole."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Case, Limit, Site, hookimpl
from wfo_plugins.limit.distances import TOLERANCE_M, TurbineDistance


class MaxArea:
    """The farm's convex hull covers no more than an area. Set by --max-area."""

    name = "max-area"
    in_ground = True
    unit = "km2"

    def is_set_by(self, site: Site) -> bool:
        return site.max_area_km2 is not None

    def excess(self, layouts: Array, case: Case) -> Array:
        area_km2 = [(hull.area - hull.length * TOLERANCE_M) / 1e6 for hull in _hulls(layouts)]
        return np.divide(area_km2, case.site.max_area_km2 or np.inf)[:, None] - 1

    def in_units(self, excess: Array, case: Case) -> Array:
        return excess * (case.site.max_area_km2 or np.inf)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        area_km2 = _hulls(layout[None])[0].area / 1e6
        return [f"max area: the hull covers {area_km2:.4f} km2, over {case.site.max_area_km2:.6g} km2"]


class MaxLength(TurbineDistance):
    """No two turbines are further apart than a length. Set by --max-length."""

    name = "max-length"
    in_ground = True

    def is_set_by(self, site: Site) -> bool:
        return site.max_length_km is not None

    def scale_m(self, case: Case) -> float:
        return 1000 * (case.site.max_length_km or np.inf)

    def metres_over(self, layouts: Array, case: Case) -> Array:
        points = layouts @ [1, 1j]
        return np.abs(points[:, :, None] - points[:, None]).max(axis=2) - self.scale_m(case)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        length_km = (self.scale_m(case) + self.in_units(excess, case).max()) / 1000
        return [f"max length: the farm is {length_km:.4f} km long, over {case.site.max_length_km:.6g} km"]


def _hulls(layouts: Array) -> Array:
    import shapely

    return np.asarray(shapely.convex_hull(shapely.multipoints(layouts - layouts[:, :1])))


@hookimpl
def wfo_limit() -> list[type[Limit]]:
    return [MaxArea, MaxLength]
