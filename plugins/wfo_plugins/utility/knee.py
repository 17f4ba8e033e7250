"""Choosing the knee of the front, beyond which more cable buys little more power."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Scores, Utility, hookimpl


class Knee:
    """The bend of the front: furthest from the line between its ends."""

    name = "knee"
    column = "knee"
    maximise = True
    is_relative = True

    def score(self, front: Scores, baseline: Scores) -> Array:
        power, cable = (
            (values - values.min()) / (np.ptp(values) or 1.0) for values in (front.power_mw, front.cable_km)
        )
        return np.asarray((power - cable) / math.sqrt(2))


@hookimpl
def wfo_utility() -> type[Utility]:
    return Knee
