"""Turbines on one lattice, or in straight rows."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Case, Limit, Site, hookimpl


class Pattern:
    """The turbines stand on one lattice or in straight rows. Set by --pattern."""

    name = "pattern"
    has_margin = False
    needs_own_search = True  # No turbine can move alone, so wfo cannot keep this for a search that does not.

    def is_set_by(self, site: Site) -> bool:
        return site.pattern is not None

    def excess(self, layouts: Array, case: Case) -> Array:
        return np.array([[len(_faults(layout, case.site))] for layout in layouts], float)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        return _faults(layout, case.site)


def _faults(layout: Array, site: Site) -> list[str]:
    free = layout[len(site.fixed) :]
    return site.pattern.violations(free, site.min_spacing_m) if site.pattern and len(free) else []


@hookimpl
def wfo_limit() -> type[Limit]:
    return Pattern
