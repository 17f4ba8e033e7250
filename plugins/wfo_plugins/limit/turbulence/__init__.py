"""Each turbine's effective turbulence against its class, after Frandsen (2007) and IEC 61400-1 annex E.

This is a screening: it leaves out the standard's corrections for deep arrays and for complex terrain. A turbine's
*ratio* is its effective turbulence over what its class bears, at the worst wind speed.

`ambient.py` has the site's own turbulence, and `effective.py` adds the wakes, in compiled code.
"""

from __future__ import annotations

import functools
import re
from typing import Any

import attrs
import numpy as np

from wfo.plugin import Array, Case, ExcessLimit, InputError, MoveTest, hookimpl, parameter, warn
from wfo_plugins.limit.turbulence import effective
from wfo_plugins.limit.turbulence.ambient import ambient_of

MEAN_SPEEDS_M_S = {"I": 10.0, "II": 8.5, "III": 7.5}
REFERENCE_INTENSITIES = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
USUAL_CLASS = "IIB"
# The standard raises the ambient turbulence beyond this many turbines from the edge, or closer than this in a row.
DEEP_ROWS, CLOSE_DIAMETERS = 5, 3


@attrs.frozen
class Turbulence:
    """Each turbine's effective turbulence stays within its IEC class."""

    name = "turbulence"
    per_turbine = True
    iec_class: str | None = parameter(None, f"I, II or III, and A+, A, B or C (default: {USUAL_CLASS}, with a warning)")
    reference: float | None = parameter(None, "the reference intensity, in place of the class's", low=0.01, high=1)
    deviation: float | None = parameter(
        None, "the turbulence's deviation over its mean (default: a series' own, else 0.2)", low=0, high=2
    )

    def __attrs_post_init__(self) -> None:
        _parsed(self.iec_class)

    def excess(self, layouts: Array, case: Case) -> Array:
        """A neighbour's excess counts for the nearest of our turbines."""
        turbines, excess = layouts.shape[1], np.empty(layouts.shape[:2])
        for row, layout in enumerate(layouts):
            points, over = self._excess_of_all(layout, case)
            nearest = np.linalg.norm(points[turbines:, None] - layout, axis=2).argmin(axis=1)
            excess[row] = over[:turbines]
            np.maximum.at(excess[row], nearest, over[turbines:])
        return excess

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        points, over = self._excess_of_all(layout, case)
        (x, y), worst = points[over.argmax()], int(over.argmax())
        name = case.names_in(layout)[worst] if worst < len(layout) else f"the neighbour at ({x:.0f}, {y:.0f})"
        return [f"turbulence: {(over > 0).sum()} of the turbines get too much, by up to {over.max():.2%} at {name}"]

    def move_test(self, case: Case) -> MoveTest:
        site, layout = case.site, case.layout
        box = np.reshape(site.ground.bounds if site.is_bounded else (-np.inf, -np.inf, np.inf, np.inf), (2, 2))
        points, types = _with_neighbours(layout, case, box)
        most_ratio = np.maximum(self._prior_ratios(points, types, len(layout), case), 1)
        return MoveTest(effective.test_move, effective.packed(_tables(self, case), points, types, most_ratio))

    def figures(self, layout: Array, case: Case) -> dict[str, Any]:
        _warn_of_deep_arrays(layout, case)
        ratios = self._ratios(*_with_neighbours(layout, case), case)[: len(layout)]
        if len(case.site.fixed) and (worst := ratios[: len(case.site.fixed)].max()) > 1:
            warn(f"Fixed turbines are over their class for turbulence, by up to {worst - 1:.0%}. They may get no more.")
        return {"turbulence_ratio": ratios.round(6).tolist()}

    def _excess_of_all(self, layout: Array, case: Case) -> tuple[Array, Array]:
        """The places of our turbines and the near neighbours', and each one's excess."""
        points, types = _with_neighbours(layout, case)
        ratios, prior = self._ratios(points, types, case), self._prior_ratios(points, types, len(layout), case)
        # A fixed turbine or a neighbour counts only if our free turbines add to its turbulence.
        return points, np.where(ratios > prior * (1 + 1e-9), ratios / np.maximum(prior, 1) - 1, -np.inf)

    def _ratios(self, points: Array, types: Array, case: Case) -> Array:
        ratios = np.empty(len(points))
        effective.all_ratios(effective.packed(_tables(self, case), points, types, with_bounds=False), ratios)
        return ratios

    def _prior_ratios(self, points: Array, types: Array, turbines: int, case: Case) -> Array:
        """Each fixed turbine's and neighbour's ratio before our free turbines are built, and 0 for those."""
        built, prior = np.r_[: min(len(case.site.fixed), turbines), turbines : len(points)], np.zeros(len(points))
        if len(built):
            prior[built] = self._ratios(points[built], types[built], case)
        return prior


def _parsed(iec_class: str | None) -> tuple[float, float]:
    """A class's mean wind speed and reference intensity."""
    text = re.sub(r"[\s_-]", "", str(iec_class or USUAL_CLASS).upper()).removeprefix("IEC")
    if not (match := re.fullmatch(r"(I{1,3}|[123])(A\+?|B|C)", text)):
        raise InputError(f"iec_class cannot be '{iec_class}'. Give I, II or III and A+, A, B or C, as in IIB.")
    return MEAN_SPEEDS_M_S["I" * int(match[1]) if match[1].isdigit() else match[1]], REFERENCE_INTENSITIES[match[2]]


@functools.lru_cache(maxsize=8)
def _tables(limit: Turbulence, case: Case) -> effective.Tables:
    if limit.iec_class is None:
        warn(f"The turbines' class is taken to be {USUAL_CLASS}. Give theirs with --set turbulence.iec_class=.")
    mean_speed, reference = _parsed(limit.iec_class)
    speeds = np.arange(np.ceil(mean_speed), np.floor(2 * mean_speed) + 1)
    class_turbulence = (limit.reference or reference) * (0.75 + 5.6 / speeds)
    tables = effective.tables_for(case.types, speeds, class_turbulence, ambient_of(case, speeds, limit.deviation))
    if (lone := tables.no_wakes.max() ** (0.5 / effective.POWERS)) > 1:
        warn(
            f"The site's own turbulence is {lone - 1:.0%} over the class, so no layout can keep it. Take a higher one."
        )
    return tables


def _with_neighbours(layout: Array, case: Case, box: Array | None = None) -> tuple[Array, Array]:
    """The places and types of our turbines, followed by those of the neighbours near enough to matter.

    Those are the neighbours that our wakes can reach, and any whose wakes reach them in turn. Our turbines are taken to
    stay within the corners `box`, which by default are the layout's own.
    """
    neighbours, box = case.site.neighbours, layout if box is None else box
    reach = 2 * effective.REACH_DIAMETERS * max(kind.diameter_m for kind in case.types)
    near = ((neighbours > box.min(axis=0) - reach) & (neighbours < box.max(axis=0) + reach)).all(axis=1)
    return np.vstack([layout, neighbours[near]]), np.append(case.own_types(len(layout)), case.neighbour_types[near])


def _warn_of_deep_arrays(layout: Array, case: Case) -> None:
    import shapely
    from scipy.spatial import KDTree

    if len(layout) < 2:
        return
    spacing = KDTree(layout).query(layout, k=2)[0][:, 1]
    hull = shapely.convex_hull(shapely.multipoints(layout))
    depth_m = shapely.distance(hull.boundary, shapely.points(layout)).max() if hull.area else 0.0
    causes = {
        f"over {DEEP_ROWS} turbines from the edge": depth_m > (DEEP_ROWS + 0.5) * np.median(spacing),
        f"under {CLOSE_DIAMETERS} diameters apart": spacing.min() < CLOSE_DIAMETERS * case.turbine.diameter_m - 1e-3,
    }
    for cause in filter(causes.get, causes):
        warn(f"Some turbines stand {cause}. There IEC 61400-1 adds turbulence for a deep array, which wfo leaves out.")


@hookimpl
def wfo_limit() -> type[ExcessLimit]:
    return Turbulence
