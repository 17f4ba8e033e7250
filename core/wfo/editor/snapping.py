"""Finding the nearest allowed place for turbines that move together. An *offset* is their move, east and north."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from wfo.base.arrays import Array
from wfo.case.site.site import MARGIN_M, OPEN_SEA_M
from wfo.editor.figures import Figures
from wfo.editor.plan import Plan
from wfo.scoring.evaluator import Evaluator
from wfo.search.limits.places import ALLOWED

SNAPS = ("off", "site", "limits")
CHORDS = 32  # In each quarter of a circle round a turbine, which is then true to 0.03 %.
CABLE_ROOM = 1.01  # A substation keeps this many of the cables' clearances from each turbine.
RINGS, SPOKES = 24, 48  # To snap to every limit, places are tried on this polar grid round the wanted place.
MOST_TESTS = 16  # At most this many of those places get the limits' exact test.
HALVINGS = 3  # Steps of bisection from the first place that passes towards the wanted one.


def snapped_substation(evaluator: Evaluator, plan: Plan, now: tuple[float, float], wanted: Array) -> Array:
    """The nearest place that cables can reach. A substation that is inside the boundary stays there."""
    site, router = evaluator.case.site, evaluator.router
    room = shapely.Point(wanted).buffer(OPEN_SEA_M)
    if site.boundary is not None and shapely.intersects_xy(site.boundary, *now):
        room = site.boundary.buffer(-MARGIN_M)
    near = shapely.buffer(shapely.points(plan.layout), CABLE_ROOM * router.clearance_m) if router else []
    return _nearest_in(room.difference(shapely.union_all([*near, site.obstacles])), wanted)


def _nearest_in(area: Any, point: Array) -> Array:
    if area.is_empty or shapely.intersects_xy(area, *point):
        return point
    return np.asarray(shapely.get_coordinates(shapely.shortest_line(area, shapely.Point(point)))[0])


class Snapper:
    """Snaps the moves of the turbines in these `rows`, from where the plan has them.

    A turbine that `is_new` has no zone or place of its own to keep to yet.
    """

    def __init__(self, figures: Figures, plan: Plan, rows: Sequence[int], is_new: bool = False) -> None:
        self._is_new = is_new
        self._figures, self._plan, self._rows = figures, plan, list(rows)
        self._evaluator, self._layout = figures.evaluator(plan), plan.layout

    def snapped(self, offset: Array, snap: str) -> Array:
        if snap == "off" or self._offsets.is_empty:
            return offset
        offset = _nearest_in(self._offsets, offset)
        return offset if snap == "site" else self._within_all_limits(offset)

    @functools.cached_property
    def _offsets(self) -> Any:
        """The area of offsets at which all the turbines keep to the site, their spacing and their limit on moves."""
        site, router = self._evaluator.case.site, self._evaluator.router
        region = site.region or shapely.multipoints(self._layout).envelope.buffer(OPEN_SEA_M).envelope
        taken = [site.around(np.delete(self._layout, self._rows, axis=0), CHORDS)]
        if router is not None:  # A cable cannot be laid to a substation that is too near a turbine.
            taken += list(shapely.buffer(shapely.points(site.substations), CABLE_ROOM * router.clearance_m))
        room, each = region.difference(shapely.union_all(taken)), []
        for row in self._rows:
            own = room
            if site.max_move_m is not None and not self._is_new:
                own &= shapely.Point(site.anchors[row]).buffer(site.max_move_m - MARGIN_M, CHORDS)
            if site.zones.counts and not self._is_new:
                own &= site.zones.interiors[site.zones.of(self._layout[[row]])[0]]
            each.append(shapely.transform(own, lambda points, place=self._layout[row]: points - place))
        shapely.prepare(offsets := shapely.intersection_all(each))
        return offsets

    def _within_all_limits(self, wanted: Array) -> Array:
        """A layout that breaks a limit already need only be no worse. So staying where it is always serves."""
        if self._keeps_limits(wanted):
            return wanted
        radii = np.hypot(*wanted) * (np.arange(1, RINGS + 1) / RINGS) ** 2
        around = np.outer(radii, np.exp(2j * np.pi * np.arange(SPOKES) / SPOKES)).ravel()
        offsets = wanted + np.column_stack([around.real, around.imag])
        offsets = offsets[shapely.contains_xy(self._offsets, *offsets.T)]
        if len(self._rows) == 1:
            row, keeper = self._rows[0], self._figures.keeper(self._plan)
            offsets = offsets[: keeper.affordable(len(offsets), 1)]
            offsets = offsets[keeper.places_for(self._layout, row, self._layout[row] + offsets) == ALLOWED]
        # The nearest few, and then ever fewer of those further off.
        tried = np.unique(np.geomspace(1, len(offsets), MOST_TESTS).astype(int) - 1) if len(offsets) else slice(0)
        good, bad = next(filter(self._keeps_limits, offsets[tried]), np.zeros(2)), wanted
        for _ in range(HALVINGS):
            middle = (good + bad) / 2
            is_good = shapely.intersects_xy(self._offsets, *middle) and self._keeps_limits(middle)
            good, bad = (middle, bad) if is_good else (good, middle)
        return good

    def _keeps_limits(self, offset: Array) -> bool:
        layouts = self._plan.moved(self._rows, offset).layout[None]
        return all(limit.breach(layouts)[0] <= before for limit, before in self._breaches)

    @functools.cached_property
    def _breaches(self) -> list[tuple[Any, float]]:
        """Each limit alone, with the plan's own breach of it. No turbine could move alone within a pattern."""
        limits = self._evaluator.limits.in_modes(self._plan.night_modes_in(self._evaluator.case))
        movable = [plugin for plugin in limits.plugins if not getattr(plugin, "needs_own_search", False)]
        each = [limits.only(lambda limit, own=plugin: limit is own) for plugin in movable]  # type: ignore[misc]
        return [(limit, float(limit.breach(self._layout[None])[0])) for limit in each]
