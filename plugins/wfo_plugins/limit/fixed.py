"""Turbines that already stand."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Case, Limit, Site, hookimpl
from wfo_plugins.limit.distances import TOLERANCE_M


class Fixed:
    """A layout begins with the turbines that may not move. Set by --fixed."""

    name = "fixed"
    in_ground = True
    has_margin = False

    def is_set_by(self, site: Site) -> bool:
        return len(site.fixed) > 0

    def excess(self, layouts: Array, case: Case) -> Array:
        """The share of the fixed turbines that are not in their places."""
        fixed = case.site.fixed
        first = layouts[:, : len(fixed)]
        in_place = np.abs(first - fixed[: first.shape[1]]).max(axis=2) <= TOLERANCE_M
        return np.asarray(1 - in_place.sum(axis=1, keepdims=True) / len(fixed))

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        return [f"fixed: the layout does not begin with the {len(case.site.fixed)} fixed turbines"]


@hookimpl
def wfo_limit() -> type[Limit]:
    return Fixed
