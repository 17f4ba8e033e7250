"""Choosing the layout with the least cable."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Scores, Utility, hookimpl


class MinCable:
    """Least cable, whatever the power."""

    name = "min-cable"
    column = "cable_saved_km"
    maximise = True

    def score(self, front: Scores, baseline: Scores) -> Array:
        return np.asarray(baseline.cable_km[0] - front.cable_km)


@hookimpl
def wfo_utility() -> type[Utility]:
    return MinCable
