"""Choosing the layout with the most power."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Scores, Utility, hookimpl


class MaxPower:
    """Most power, whatever the cable."""

    name = "max-power"
    column = "power_ratio"
    maximise = True

    def score(self, front: Scores, baseline: Scores) -> Array:
        return np.asarray(front.power_mw / baseline.power_mw[0])


@hookimpl
def wfo_utility() -> type[Utility]:
    return MaxPower
