"""A limit in the quick form: each turbine uses up a share of a budget, by where it stands."""

import attrs
import numpy as np

from wfo.plugin import Array, Case, LoadsLimit, hookimpl, parameter


@attrs.frozen
class Skyline:
    """The rotors may fill only so much of the view from a village."""

    name = "skyline"
    x: float = parameter(0.0, "the village's x, in the site's metres")
    y: float = parameter(0.0, "the village's y")
    degrees: float = parameter(30.0, "the most that the rotors' widths may add up to", low=0.1)

    def loads(self, points: Array, case: Case) -> Array:
        distance_m = np.linalg.norm(points - [self.x, self.y], axis=1, keepdims=True)
        return np.degrees(2 * np.arctan2(case.turbine.diameter_m / 2, distance_m)) / self.degrees


@hookimpl
def wfo_limit() -> type[LoadsLimit]:
    return Skyline
