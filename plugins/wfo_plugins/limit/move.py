"""How far turbines may move from their places in the baseline."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Case, Limit, MoveTest, Site, hookimpl
from wfo_plugins.limit.distances import TOLERANCE_M, TurbineDistance


class MaxMove(TurbineDistance):
    """Each turbine stays near its place in the baseline. Set by --max-move."""

    name = "move"

    def is_set_by(self, site: Site) -> bool:
        return site.max_move_m is not None

    def scale_m(self, case: Case) -> float:
        return case.site.max_move_m or math.inf

    def metres_over(self, layouts: Array, case: Case) -> Array:
        anchors = case.site.anchors
        if layouts.shape[1] != len(anchors):  # These are not the baseline's turbines.
            return np.full(layouts.shape[:2], -np.inf)
        return np.linalg.norm(layouts - anchors, axis=2) - self.scale_m(case)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        moved = self.scale_m(case) + self.in_units(excess, case).max()
        return [f"max move: a turbine is {moved:.3f} m from its place, over {case.site.max_move_m:g} m"]

    def move_test(self, case: Case) -> MoveTest:
        return MoveTest(_beyond_reach, np.append(case.site.anchors, self.scale_m(case) - TOLERANCE_M))


def _beyond_reach(layout: Array, turbine: int, x: float, y: float, anchors_then_reach: Array) -> float:
    east, north = x - anchors_then_reach[2 * turbine], y - anchors_then_reach[2 * turbine + 1]
    return float(math.sqrt(east**2 + north**2) / anchors_then_reach[-1] - 1)


@hookimpl
def wfo_limit() -> type[Limit]:
    return MaxMove
