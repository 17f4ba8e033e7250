"""A layout's area, length and least spacing."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array


class Measures(NamedTuple):
    area_km2: float
    length_km: float
    min_spacing_m: float


def measure(layout: Array) -> Measures:
    import shapely

    hull = shapely.convex_hull(shapely.multipoints(layout - layout[0]))
    squared = np.subtract.outer(layout[:, 0], layout[:, 0]) ** 2 + np.subtract.outer(layout[:, 1], layout[:, 1]) ** 2
    longest = squared.max()
    np.fill_diagonal(squared, np.inf)
    return Measures(hull.area / 1e6, math.sqrt(longest) / 1000, math.sqrt(squared.min()))
