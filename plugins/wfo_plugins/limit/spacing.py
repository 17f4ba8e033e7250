"""The least distance between turbines, ours and the neighbours' alike."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Case, Limit, MoveTest, Site, hookimpl
from wfo_plugins.limit.distances import TOLERANCE_M, TurbineDistance


class MinSpacing(TurbineDistance):
    """Turbines keep their distance from each other. Set by --min-spacing."""

    name = "min-spacing"
    in_ground = True

    def is_set_by(self, site: Site) -> bool:
        return True

    def metres_over(self, layouts: Array, case: Case) -> Array:
        return case.site.min_spacing_m - np.minimum(*_nearest(layouts, case.site, np.eye(2)))

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        spacing, (own, neighbour) = case.site.min_spacing_m, map(np.min, _nearest(layout[None], case.site, np.eye(2)))
        pairs = {
            f"a turbine is {neighbour:.3f} m from a neighbour": neighbour,
            f"two turbines are {own:.3f} m apart": own,
        }
        return [f"min spacing: {pair}, under {spacing:g} m" for pair, m in pairs.items() if m < spacing - TOLERANCE_M]


class EllipticalSpacing(TurbineDistance):
    """Turbines keep out of an ellipse around each other. Set by --min-spacing 7Dx4D@240."""

    name = "ellipse"

    def is_set_by(self, site: Site) -> bool:
        return site.ellipse is not None

    def metres_over(self, layouts: Array, case: Case) -> Array:
        """In metres of the ellipse's short axis."""
        return case.site.min_spacing_m - np.minimum(*_nearest(layouts, case.site, case.site.squeeze))

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        kept = 1 - self.in_units(excess, case).max() / case.site.min_spacing_m
        return [f"min spacing: two turbines keep only {kept:.2%} of {case.site.ellipse}"]

    def move_test(self, case: Case) -> MoveTest:
        return MoveTest(_intrusion, (case.site.squeeze / (case.site.min_spacing_m + TOLERANCE_M)).ravel())


def _nearest(layouts: Array, site: Site, squeeze: Array) -> tuple[Array, Array]:
    """For each turbine, the distance to the nearest of ours and to the nearest of the neighbours'.

    Fixed turbines already stand, so only their distance to turbines that are not fixed counts.
    """
    points, fixed = (layouts @ squeeze).view(complex)[..., 0], len(site.fixed)
    own = _squared(points[:, :, None] - points[:, None])
    own[:, :fixed, :fixed] = np.inf
    np.einsum("lii->li", own)[:] = np.inf
    others = _squared(points[:, :, None] - (site.neighbours @ squeeze).view(complex)[:, 0])
    others[:, :fixed] = np.inf
    return np.sqrt(own.min(axis=2)), np.sqrt(others.min(axis=2, initial=np.inf))


def _squared(steps: Array) -> Array:
    return np.asarray(steps.real**2 + steps.imag**2)


def _intrusion(layout: Array, turbine: int, x: float, y: float, squeeze: Array) -> float:
    """How far a place is inside the other turbines' ellipses, in sum. `squeeze` turns each into a unit circle.

    The neighbours' ellipses are already cut out of the site's region.
    """
    intrusion = 0.0
    for other in range(len(layout)):
        east, north = x - layout[other, 0], y - layout[other, 1]
        squared = (east * squeeze[0] + north * squeeze[2]) ** 2 + (east * squeeze[1] + north * squeeze[3]) ** 2
        if squared < 1 and other != turbine:
            intrusion += 1 - math.sqrt(squared)
    return intrusion


@hookimpl
def wfo_limit() -> list[type[Limit]]:
    return [MinSpacing, EllipticalSpacing]
