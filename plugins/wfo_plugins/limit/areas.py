"""The areas that turbines must stay in or out of, and their setbacks."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.plugin import Array, Case, Limit, Site, hookimpl
from wfo_plugins.limit.distances import TOLERANCE_M, TurbineDistance, depth_inside, of_free_turbines


class Boundary(TurbineDistance):
    """Turbines stand inside the boundary. Set by --boundary, with --setback."""

    name = "boundary"
    in_ground = True

    def is_set_by(self, site: Site) -> bool:
        return site.boundary is not None

    def metres_over(self, layouts: Array, case: Case) -> Array:
        return case.site.setback_m + _trespass(case.site.boundary, -1, layouts, case)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        return _in_words("boundary", "outside it", _trespass(case.site.boundary, -1, layout[None], case), case.site)


class Exclusions(TurbineDistance):
    """Turbines keep out of excluded areas. Set by --exclude and --obstacle, with their setbacks."""

    name = "exclusions"
    in_ground = True

    def is_set_by(self, site: Site) -> bool:
        return site.exclusions is not None or site.keep_out is not None

    def metres_over(self, layouts: Array, case: Case) -> Array:
        site = case.site
        return np.maximum(
            site.setback_m + _trespass(site.exclusions, 1, layouts, case), _trespass(site.keep_out, 1, layouts, case)
        )

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        site = case.site
        inside, in_own_setback = (_trespass(area, 1, layout[None], case) for area in (site.exclusions, site.keep_out))
        words = _in_words("exclusion", "inside an excluded zone", inside, site)
        if count := (in_own_setback > TOLERANCE_M).sum():
            words.append(f"setback: {count} of the turbines stand in an excluded zone or its own setback")
        return words


def _trespass(area: Any, side: int, layouts: Array, case: Case) -> Array:
    """How far each turbine is on the wrong side of an area's edge: inside if `side` is 1, and outside if it is -1."""
    if area is None:
        return np.full(layouts.shape[:2], -np.inf)
    return of_free_turbines(layouts, case, lambda points: side * depth_inside(area, points))


def _in_words(kind: str, wrong_side: str, trespass: Array, site: Site) -> list[str]:
    if count := (trespass > TOLERANCE_M).sum():
        return [f"{kind}: {count} of the turbines stand {wrong_side}, by up to {trespass.max():.3f} m"]
    if count := (trespass + site.setback_m > TOLERANCE_M).sum():
        return [f"setback: {count} of the turbines stand within {site.setback_m:g} m of the {kind}"]
    return []


@hookimpl
def wfo_limit() -> list[type[Limit]]:
    return [Boundary, Exclusions]
